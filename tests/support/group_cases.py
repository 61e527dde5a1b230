"""Seeded random problems of the kinds `2ec` and `mesh`, small enough for brute force."""

import math
import random
from dataclasses import replace

from hrnplatform.model.change import Change
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem
from hrnplatform.model.run import Run
from hrnplatform.solvers.mip.branch_and_cut import prove
from hrnplatform.solvers.task import Task
from hrnplatform.solvers.tracker import Tracker
from hrnplatform.solvers.two_level.instance import TwoLevelInstance
from tests.support.brute_groups import cheapest
from tests.support.networks import random_network, without


def survivable_problem(seed):
    rng = random.Random(f"survivable:{seed}")
    ducts = rng.choice(["none", "none", "dense", "dense", "complete", "sparse"])
    n = rng.randint(3, 5 if ducts == "complete" else 6)
    least = rng.choice([1, 1, 2, 3])
    local, backbone = rng.choice([("2ec", "2ec"), ("2ec", "ring"), ("ring", "2ec")])
    options = Options(
        local=local,
        backbone=backbone,
        min_ring_size=least,
        max_ring_size=rng.randint(max(least, 2), max(3, min(n, 5))),
        rings=rng.choice([None, None, None, None, 2, 3]),
        max_backbone_size=rng.choice([None, None, None, 3]) if n < 6 else 5,
        levels=1 if rng.random() < 0.04 else 2,
        backbone_factor=rng.choice([1, 0.3, 4]),
        traffic_cost=rng.choice([0, 0, 0.5, None]),
    )
    return _with_hubs(rng, random_network(seed, n, ducts), options)


def mesh_problem(seed):
    rng = random.Random(f"mesh:{seed}")
    n = rng.randint(2, 5)
    options = Options(
        local="mesh",
        backbone="mesh",
        rings=rng.randint(1 if n < 5 else 2, min(n, 3)),
        min_ring_size=rng.choice([None, None, None, 2]),
        max_ring_size=rng.choice([None, None, 3]),
        link_capacity=(rng.choice([15, 22, 40, 1000]), rng.choice([18, 30, 60, 1000])),
        setup_cost=rng.choice([(20, 40), (30, 5), (0, 10)]),
        flow_cost=rng.choice([(2, 1), (0.1, 0.5), (0, 0)]),
    )
    return _with_hubs(rng, random_network(seed, n, rng.choice(["none", "dense", "sparse"])), options)


def _with_hubs(rng, network, options):
    hubs = rng.sample(list(network.index), rng.choice([0, 0, 0, 1, 1, 2]))
    return Problem.of(network, replace(options, hub=tuple(hubs), hub_cost=rng.choice([0, 0, 25])))


def changed_problem(make, seed):
    """A re-optimisation: the earlier design was made for other prices, and perhaps for other sites."""
    rng = random.Random(f"change:{seed}")
    for attempt in range(100 * seed, 100 * seed + 100):
        problem = make(attempt)
        network, options = problem.network, replace(problem.options, hub=())
        gone = rng.choice(network.sites).id
        smaller = without(network, gone)
        then, now = rng.choice([(network, network), (smaller, network), (network, smaller)])
        shuffled = tuple(replace(s, x=100 * rng.random(), hub_cost=300 * rng.random()) for s in then.sites)
        if before := cheapest(Problem.of(replace(then, sites=shuffled), options))[1]:
            break
    places = [(before.height(g), site) for g in before.groups for site in g.sites]
    frozen = frozenset(rng.sample(places, min(len(places), rng.choice([0, 0, 1, 1, 2]))))
    cost = rng.choice([0, 15, 60, 1e9]) * (20 if options.local == "mesh" else 1)
    return Problem.of(now, options, Change(before, cost, frozen, rng.choice([None, None, 0, 1])))


def proven_cost(program, problem, solver):
    """What a program proves with no design to start from: the optimum, or infinity if there is none."""
    tracker = Tracker(problem, Run(method="exact", solver=solver))
    none_exists = prove(Task(problem, tracker.run, tracker), program(TwoLevelInstance(problem), tracker))
    assert none_exists if tracker.cost == math.inf else tracker.status() == "optimal"
    return tracker.cost
