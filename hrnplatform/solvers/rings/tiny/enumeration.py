"""A tiny network needs no linear program: its designs are tried in turn, against tables of all sets."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.design import TOLERANCE
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.capabilities import TINY
from hrnplatform.solvers.compiled.decorators import folded, inner, lean
from hrnplatform.solvers.compiled.intrinsics import lowest_bit, wide
from hrnplatform.solvers.graph.held_karp import shortest_path_to
from hrnplatform.solvers.rings import evaluate
from hrnplatform.solvers.rings.evaluate import RingFigures, RingRules
from hrnplatform.solvers.rings.instance import RingInstance
from hrnplatform.solvers.rings.plan import Ring, candidate_of, to_layout
from hrnplatform.solvers.rings.roles import REQUIRED
from hrnplatform.solvers.rings.tiny.tables import (
    SetTables,
    TinyData,
    fill_tables,
    local_cost,
    new_tables,
    next_hubs,
)
from hrnplatform.solvers.tracker import Tracker

_MOST_STEPS = 30_000_000
_CLEAR = 1 - 1e-12


class _Stack(NamedTuple):
    """The rings on trial. Place d has that of the first site which is `left` by the rings before it.

    Those have the hubs `named`, have cost `spent`, and have the demand `leaving` them.
    """

    ring: Ints
    hubs: Ints
    left: Ints
    named: Ints
    spent: Floats
    leaving: Floats


class _Best(NamedTuple):
    """The local rings and then the backbone: each as a set, the set of its hubs, and its sites in order."""

    ring: Ints
    hubs: Ints
    order: Ints


def solve_if_tiny(problem: Problem, tracker: Tracker) -> bool:
    """True if the tracker now has a proven design. A problem with none, or with too many, is left alone."""
    if not TINY.supports(problem, tracker.run):
        return False
    instance = RingInstance.of(problem)
    cost, tables, best = _solved(_tiny_data(instance))
    if cost == np.inf:
        return False
    rings = [
        Ring(order := tuple(row[: ring.bit_count()]), tuple(v for v in order if hubs >> v & 1))
        for ring, hubs, row in zip(*(values.tolist() for values in best), strict=True)
        if ring
    ]
    plan = [rings[:-1], rings[-1:]] if len(rings) > 1 else [rings]
    tracker.offer(to_layout(problem, plan))
    if tracker.cost > cost * (1 + TOLERANCE / 2):
        return False  # The model found the design past a limit, by rounding alone.
    tracker.prove(min(cost, tracker.cost))
    costed = zip(plan[0], tables.tour[best.ring].tolist(), strict=False)
    tracker.candidates = [candidate_of(problem.network, ring.sites, ring.hubs, cost) for ring, cost in costed]
    return True


def compile_tiny(rules: RingRules) -> None:
    _solved(TinyData(rules, np.zeros((1, 1)), np.zeros((1, 1)), np.zeros(1), 0, 0))


def _tiny_data(instance: RingInstance) -> TinyData:
    rules, role = instance.rules, instance.roles.role[0].tolist()
    most_rings = rules.rings or len(role) // max(rules.min_size, rules.hubs_per_ring)
    most_hubs = min(most_rings * rules.hubs_per_ring, rules.max_backbone_size) if rules.levels > 1 else 0
    required = sum(1 << v for v, kind in enumerate(role) if kind == REQUIRED)
    matrices = instance.links.length, instance.demand
    return TinyData(rules, *matrices, instance.roles.hub_cost, required, most_hubs)


def _solved(data: TinyData) -> tuple[float, SetTables, _Best]:
    n = len(data.length)
    tables, sets, figures = new_tables(n), np.zeros((6, n + 1), np.int64), np.zeros((2, n + 1))
    best = _Best(sets[4], sets[5], np.zeros((n + 1, n), np.int64))
    return try_all(data, tables, _Stack(*sets[:4], *figures), best, _MOST_STEPS), tables, best


@lean
def try_all(data: TinyData, tables: SetTables, stack: _Stack, best: _Best, steps: int) -> float:
    """The cost of the best design; infinite if there is none, or if the steps run out."""
    fill_tables(data, tables)
    rules, everything, least = data.rules, len(tables.size) - 1, np.inf
    length, fits = tables.tour[everything], rules.min_size <= len(data.length) <= rules.max_size
    lone = RingFigures(len(data.length), length, rules.total_demand)
    if fits and rules.rings <= 1 and not evaluate.excess(rules, lone):
        least, best.ring[0] = evaluate.ring_cost(rules, 0, length, length, rules.total_demand), everything
    least = _branch(data, tables, stack, best, least, steps)
    for k in range(len(best.ring) if least < np.inf else 0):
        sites, v = best.ring[k], lowest_bit(best.ring[k] | 1 << 62)
        for place in range(tables.size[sites]):
            v = best.order[k, place] = shortest_path_to(data.length, tables.path, sites, v)[1]
            sites ^= 1 << v
    return least


@inner
def _branch(data: TinyData, tables: SetTables, stack: _Stack, best: _Best, least: float, steps: int) -> float:
    """Depth first through the designs with a backbone.

    The sites that are left cost their cheapest split or more, and the backbone is no shorter than the
    shortest tour that includes the hubs so far.
    """
    rules, d = data.rules, wide(0)
    stack.left[0] = stack.ring[0] = len(tables.size) - 1
    while d >= 0 and steps > 0:
        if not stack.hubs[d]:
            steps -= _next_ring(data, tables, stack, d, least * _CLEAR)
        ring = stack.ring[d]
        hubs = stack.hubs[d] = next_hubs(data, ring, stack.hubs[d])
        d, steps = d - (ring == 0), steps - 20
        if not hubs:
            continue
        left, named = stack.left[d] ^ ring, stack.named[d] | hubs
        spent = stack.spent[d] + local_cost(data, tables, ring, hubs)
        leaving = stack.leaving[d] + tables.leaving[ring]
        length = tables.around[named] if left else tables.tour[named]
        load = (leaving + tables.leaving[left]) / 2
        cost = (
            spent
            + tables.split[left]
            + (evaluate.link_factor(rules, 1) + evaluate.length_price(rules, load)) * length
        )
        if not (cost < least * _CLEAR and tables.size[named] <= data.most_hubs):
            continue
        if left:
            d += 1
            stack.left[d], stack.named[d], stack.spent[d], stack.leaving[d] = left, named, spent, leaving
            stack.ring[d] = stack.hubs[d] = 0
        elif d + 1 >= rules.rings:
            least = cost
            for k in range(len(best.ring)):
                best.ring[k] = stack.ring[k] if k <= d else named * (k == d + 1)
                best.hubs[k] = stack.hubs[k] * (k <= d)
    return least if d < 0 else np.inf


@folded
def _next_ring(data: TinyData, tables: SetTables, stack: _Stack, d: int, limit: float) -> int:
    """Move on to the next ring that may stay below the limit, or to 0. Returns the number of rings seen."""
    left, ring, seen = stack.left[d], stack.ring[d], 0
    first = left & -left
    room = limit - stack.spent[d] - (data.rules.backbone_factor * tables.around[stack.named[d]] if d else 0.0)
    while ring != first:
        ring, seen = ((ring ^ first) - 1) & left | first if ring else left, seen + 1
        if tables.ring[ring] + tables.split[left ^ ring] < room:
            stack.ring[d] = ring
            return seen
    stack.ring[d] = 0
    return seen
