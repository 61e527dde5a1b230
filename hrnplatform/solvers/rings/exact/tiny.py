"""A tiny network needs no linear program: its designs are tried in turn, against tables of all sets."""

from typing import NamedTuple

import numpy as np

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.model.design import CandidateRing
from hrnplatform.model.problem import Problem
from hrnplatform.solvers.jit import folded, inner, lean
from hrnplatform.solvers.rings.arrays import RingArrays
from hrnplatform.solvers.rings.exact.numbers import wide
from hrnplatform.solvers.rings.exact.tables import (
    Ground,
    Tables,
    fill_tables,
    first_of,
    last_step,
    local_cost,
    new_tables,
    next_hubs,
)
from hrnplatform.solvers.rings.plan import Ring, to_layout
from hrnplatform.solvers.rings.rules import REQUIRED, Rules, excess, ring_cost
from hrnplatform.solvers.tracker import Tracker

MOST_SITES = 16
_MOST_STEPS = 30_000_000
_CLEAR = 1 - 1e-12


class _Stack(NamedTuple):
    """Place d holds the ring and hubs on trial for the first site that is `left` by the rings before it.

    Those have the hubs `named`, have cost `spent`, and keep the demand `kept` off the backbone.
    """

    ring: Ints
    hubs: Ints
    left: Ints
    named: Ints
    spent: Floats
    kept: Floats


class _Best(NamedTuple):
    """The local rings and then the backbone: each as a set, the set of its hubs, and its sites in order."""

    ring: Ints
    hubs: Ints
    order: Ints


def solve_if_tiny(problem: Problem, tracker: Tracker) -> bool:
    """True if the tracker now has a proven design. A problem with none, or with too many, is left alone."""
    options, sites = problem.options, problem.network.sites
    if len(sites) > MOST_SITES or options.links != "any" or options.levels > 2:
        return False
    arrays = RingArrays.of(problem)
    if arrays.changes.binds:
        return False
    cost, tables, best = _solved(_ground(arrays, options.levels))
    if cost == np.inf:
        return False
    rings = [
        Ring(order := tuple(row[: ring.bit_count()]), tuple(v for v in order if hubs >> v & 1))
        for ring, hubs, row in zip(*(values.tolist() for values in best), strict=True)
        if ring
    ]
    plan = [rings[:-1], rings[-1:]] if len(rings) > 1 else [rings]
    tracker.offer(to_layout(problem, plan))
    tracker.prove(min(cost, tracker.cost))
    tracker.candidates = [
        CandidateRing(tuple(sites[v].id for v in ring.sites), tuple(sites[v].id for v in ring.hubs), length)
        for ring, length in zip(plan[0], tables.tour[best.ring].tolist(), strict=False)
    ]
    return True


def compile_tiny(rules: Rules) -> None:
    _solved(Ground(rules, np.zeros((1, 1)), np.zeros((1, 1)), np.zeros(1), 0, 0))


def _ground(arrays: RingArrays, levels: int) -> Ground:
    rules, role = arrays.rules, arrays.roles.role[0].tolist()
    most_rings = rules.rings or len(role) // max(rules.min_size, rules.hubs_per_ring)
    most_hubs = min(most_rings * rules.hubs_per_ring, rules.max_backbone_size) if levels > 1 else 0
    required = sum(1 << v for v, kind in enumerate(role) if kind == REQUIRED)
    matrices = arrays.length_matrix(), arrays.demand_matrix()
    return Ground(rules, *matrices, arrays.roles.hub_cost, required, most_hubs)


def _solved(ground: Ground) -> tuple[float, Tables, _Best]:
    n = len(ground.length)
    tables, sets, figures = new_tables(n), np.zeros((6, n + 1), np.int64), np.zeros((2, n + 1))
    best = _Best(sets[4], sets[5], np.zeros((n + 1, n), np.int64))
    return try_all(ground, tables, _Stack(*sets[:4], *figures), best, _MOST_STEPS), tables, best


@lean
def try_all(ground: Ground, tables: Tables, stack: _Stack, best: _Best, steps: int) -> float:
    """The cost of the best design; infinite if there is none, or if the steps run out."""
    fill_tables(ground, tables)
    rules, everything, least = ground.rules, len(tables.size) - 1, np.inf
    length, fits = tables.tour[everything], rules.min_size <= len(ground.length) <= rules.max_size
    if fits and rules.rings <= 1 and not excess(rules, length, rules.total_demand):
        least, best.ring[0] = ring_cost(rules, wide(0), length, length, rules.total_demand), everything
    least = _branch(ground, tables, stack, best, least, steps)
    for k in range(len(best.ring) if least < np.inf else 0):
        sites, v = best.ring[k], first_of(best.ring[k] | 1 << 62)
        for place in range(tables.size[sites]):
            v = best.order[k, place] = last_step(ground, tables, sites, v)[1]
            sites ^= 1 << v
    return least


@inner
def _branch(ground: Ground, tables: Tables, stack: _Stack, best: _Best, least: float, steps: int) -> float:
    """Depth first through the designs with a backbone.

    The sites that are left cost their cheapest split or more, and the backbone is no shorter than the
    shortest tour that includes the hubs so far.
    """
    rules, d = ground.rules, wide(0)
    stack.left[0] = stack.ring[0] = len(tables.size) - 1
    while d >= 0 and steps > 0:
        if not stack.hubs[d]:
            steps -= _next_ring(ground, tables, stack, d, least * _CLEAR)
        ring = stack.ring[d]
        hubs = stack.hubs[d] = next_hubs(ground, ring, stack.hubs[d])
        d, steps = d - (ring == 0), steps - 20
        if not hubs:
            continue
        left, named = stack.left[d] ^ ring, stack.named[d] | hubs
        spent, kept = (
            stack.spent[d] + local_cost(ground, tables, ring, hubs),
            stack.kept[d] + tables.inside[ring],
        )
        length = tables.around[named] if left else tables.tour[named]
        load = max(rules.total_demand - kept - tables.inside[left], 0.0)
        cost = spent + tables.split[left] + (rules.backbone_factor + rules.capacity_cost * load) * length
        if not (cost < least * _CLEAR and tables.size[named] <= ground.most_hubs):
            continue
        if left:
            d += 1
            stack.left[d], stack.named[d], stack.spent[d], stack.kept[d] = left, named, spent, kept
            stack.ring[d] = stack.hubs[d] = 0
        elif d + 1 >= rules.rings:
            least = cost
            for k in range(len(best.ring)):
                best.ring[k] = stack.ring[k] if k <= d else named * (k == d + 1)
                best.hubs[k] = stack.hubs[k] * (k <= d)
    return least if d < 0 else np.inf


@folded
def _next_ring(ground: Ground, tables: Tables, stack: _Stack, d: int, limit: float) -> int:
    """Move on to the next ring that may stay below the limit, or to 0. Returns the number of rings seen."""
    left, ring, seen = stack.left[d], stack.ring[d], 0
    first = left & -left
    room = (
        limit - stack.spent[d] - (ground.rules.backbone_factor * tables.around[stack.named[d]] if d else 0.0)
    )
    while ring != first:
        ring, seen = ((ring ^ first) - 1) & left | first if ring else left, seen + 1
        if tables.ring[ring] + tables.split[left ^ ring] < room:
            stack.ring[d] = ring
            return seen
    stack.ring[d] = 0
    return seen
