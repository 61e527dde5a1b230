"""Each family of cuts on its own: what it finds for a random fractional point, no true design breaks."""

import random
from collections import Counter
from itertools import combinations, permutations, product

import numpy as np
import pytest

from hrnplatform.model.layout import around
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.backbone.cuts import violated_cuts
from hrnplatform.solvers.backbone.step import BackboneStep
from hrnplatform.solvers.rings.bpc.cuts.backbone import crossing_cuts, neighbour_cuts
from hrnplatform.solvers.rings.bpc.cuts.ducts import duct_cuts
from hrnplatform.solvers.rings.bpc.cuts.subset_row import subset_cuts
from hrnplatform.solvers.rings.bpc.formulation import Formulation
from hrnplatform.solvers.rings.bpc.master.columns import joined, link_columns
from hrnplatform.solvers.rings.bpc.master.rows import coefficients, stacked
from hrnplatform.solvers.rings.bpc.master.support import Support
from hrnplatform.solvers.rings.bpc.tree.node import ColumnPool
from hrnplatform.solvers.rings.plan import Ring
from hrnplatform.solvers.survivable.exact.by_links import LinkProgram
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from tests.support import brute_groups
from tests.support.brute import _Search, partitions
from tests.support.networks import random_network

N = 6


def master_columns(model, rings, pairs):
    a, b = np.sort(np.array(pairs)).T
    return joined((model.columns(rings), link_columns(a, b, np.ones((N, N)), model.rules.max_size)))


def every_design(model):
    """The columns of each design with three hubs or more, in every order of its backbone."""
    for parts in partitions(list(range(N)), model.rules.min_size, model.rules.max_size):
        for hubs in product(*(combinations(part, model.data.hubs) for part in parts)):
            first, *others = (hub for named in hubs for hub in named)
            for order in permutations(others) if len(others) > 1 else ():
                if order[0] < order[-1]:
                    yield master_columns(model, map(Ring, parts, hubs), around((first, *order)))


def assert_kept(rows, designs, model):
    assert len(rows.kind)
    for columns in designs:
        values = coefficients(rows, columns, model.data.home, 1).sum(axis=0)
        assert (rows.low - 1e-9 <= values).all() and (values <= rows.high + 1e-9).all()


@pytest.mark.parametrize("homing", ["single", "dual"])
def test_the_master_s_rows_and_cuts_keep_every_design(homing):
    options = Options(homing=homing, min_ring_size=1 + (homing == "dual"), max_ring_size=4)
    model, rng = Formulation(Problem.of(random_network(0, N), options)), np.random.default_rng(0)
    designs, hubs = list(every_design(model)), model.data.hubs
    mixtures = (joined([designs[k] for k in rng.integers(len(designs), size=3)]) for _ in range(20))
    supports = [Support(columns, rng.uniform(0.1, 0.6, len(columns.key)), N) for columns in mixtures]
    root = model.roots(ColumnPool(designs[0], ()))[0]
    for family in (
        [root.warm.rows],
        [subset_cuts(support, 10) for support in supports],
        [neighbour_cuts(support, hubs) for support in supports],
        [crossing_cuts(support, hubs, 1, model.shortest) for support in supports],
    ):
        assert_kept(stacked(family), designs[::3], model)


@pytest.mark.parametrize("diversity", ["link", "site"])
@pytest.mark.parametrize("seed", range(4))
def test_the_cuts_on_ducts_keep_every_diverse_trail(seed, diversity):
    network, rng = random_network(seed, N, "sparse"), np.random.default_rng(seed)
    problem = Problem.of(network, Options(links="routed", diversity=diversity))
    model, routings = Formulation(problem), _Search(problem)._routings
    uses = np.triu(rng.uniform(0, 1.6, (10, N, N)) * np.isfinite(model.instance.link_matrix()))
    rows = stacked([duct_cuts(model.ducts, half + half.T) for half in uses])
    trails = [
        [
            model.instance.pair(duct.a, duct.b)
            for link in links
            for duct in map(network.link_by_id.get, link.over)
        ]
        for sites in combinations(network.index, 3)
        for *_, links in routings(around(sites), 1, frozenset())
    ]
    assert trails
    assert_kept(rows, [master_columns(model, [], pairs) for pairs in trails], model)


@pytest.mark.parametrize("hubs_per_ring", [1, 2])
def test_the_backbone_s_cuts_keep_every_tour(hubs_per_ring):
    rng = np.random.default_rng(hubs_per_ring)
    rings = [[0, 1], [2, 3], [4, 5], [6]] if hubs_per_ring == 1 else [[0, 1, 2], [3, 4, 5, 6]]
    apart = [(3, 4)] * (hubs_per_ring - 1)
    choices = BackboneStep(rings, np.ones((7, 7)), np.zeros(7), hubs_per_ring, apart=apart).choices
    cuts = []
    for half in np.triu(rng.random((30, 7, 7)) * (rng.random((30, 7, 7)) < 0.3), 1):
        cuts += violated_cuts(choices, half + half.T, rng.uniform(0.3, 1, 7))
    assert {cut.limit for cut in cuts} == {0.0, 1.0}
    for hubs in product(*(combinations(ring, hubs_per_ring) for ring in rings)):
        for tour in permutations(sum(hubs, ())) if not set(hubs) & set(apart) else ():
            for inside, weights, limit in cuts:
                links = sum(inside[a] and inside[b] for a, b in around(tour))
                assert links + weights[list(tour)].sum() <= limit + 1e-9


def values_of(program, layout):
    """The variables of the program over links for a design with several groups."""
    index, chosen = program.instance.network.index, Counter()
    for group in layout.groups:
        height, sites = layout.height(group), sorted(index[site] for site in group.sites)
        for link in group.links:
            a, b = program.instance.pair(link.a, link.b)
            name = f"{'xy'[height]}_{a}_{b}"
            chosen.update([f"{name}_{chosen[f'{name}_0']}", f"degree_{height}_{a}", f"degree_{height}_{b}"])
        if not height:
            chosen.update(f"z_{site}_{index[group.hubs[0]]}" for site in sites)
            chosen.update([f"lone_{sites[0]}"] if len(sites) == 1 else ())
            chosen.update(f"together_{a}_{b}" for a, b in combinations(sites, 2))
    return np.array([chosen[variable.name] for variable in program.variables], float)


@pytest.mark.parametrize("traffic_cost", [0, 1])
def test_the_cuts_of_2ec_designs_keep_every_design(traffic_cost):
    options = Options(
        local="2ec", backbone="2ec", min_ring_size=1, max_ring_size=3, traffic_cost=traffic_cost
    )
    problem, rng = Problem.of(random_network(1, 5), options), np.random.default_rng(0)
    program = LinkProgram(TwoLevelInstance(problem), Tracker(problem, Run()))
    designs = np.array([values_of(program, layout) for _, layout in brute_groups._Search(problem).designs()])
    points = rng.random((40, designs.shape[1])) ** 3 * rng.random((40, 1))
    cuts = [cut for values in points for cut in program.cuts(values, essential=False)]
    assert len(cuts) > 100 and len(designs) > 100
    for columns, weights, least in random.Random(0).sample(cuts, min(len(cuts), 3000)):
        assert (designs[:, columns] @ weights >= least - 1e-9).all()
