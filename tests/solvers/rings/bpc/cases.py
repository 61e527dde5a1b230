"""Cases and oracles for the tests of whole ring solves."""

import math
import random
from dataclasses import replace

from hrnplatform.model.change import Change
from hrnplatform.model.cost import stage_one_cost
from hrnplatform.model.problem import Problem
from tests.support.brute import _Search, cheapest
from tests.support.networks import without


def changed_problem(seed, network, options):
    """A network that has changed since an earlier design, and random terms."""
    rng = random.Random(f"change:{seed}")
    earlier = network
    if rng.random() < 0.4:
        earlier = without(network, network.sites[-1].id)
    other_prices = {"traffic_cost": rng.choice([0, 5]), "backbone_factor": rng.choice([0.1, 1])}
    looser = replace(options, hub=(), ring_capacity=None, rings=rng.choice([None, 2]), **other_prices)
    _, before = cheapest(Problem.of(earlier, looser))
    if before is None:
        return Problem.of(network, options)
    if rng.random() < 0.25 and network.sites[0].id not in options.hub:
        network = without(network, network.sites[0].id)
    positions = [(before.height(g), s) for g in before.groups for s in g.sites if s in network.index]
    frozen = frozenset(rng.sample(positions, rng.choice([0, 0, 1, 2])))
    change = Change(before, rng.choice([0, 5, 60]), frozen, rng.choice([None, None, 0, 1, 2]))
    return Problem.of(network, options, change)


class NoSearch:
    plan = None

    def __init__(self, *args, **keywords):
        pass

    def __getattr__(self, name):
        return lambda *args: []


def two_stage_optimum(problem):
    """The least stage-one objective of any whole design, by brute force."""
    # With no capacity cost, each ring of a design is built for its link cost alone.
    plain = replace(problem, options=replace(problem.options, capacity_cost=0.0))
    return min((stage_one_cost(plain, layout) for _, layout in _Search(plain).designs()), default=math.inf)
