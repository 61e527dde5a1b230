"""The compact model that a planner would write for a general solver: single-homed rings on two levels.

Each local ring is a path from its hub, closed by one more link. Both solvers get the same linear part.
CP-SAT rules out subtours with its own circuit constraints, and SCIP with flows.
"""

import time
from collections.abc import Callable
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np

from hrnplatform.model.problem import Problem

_SCALE = 10_000
"""CP-SAT takes whole numbers."""


class Answer(NamedTuple):
    cost: float | None
    bound: float | None
    proven: bool
    seconds: float


class _Parts(NamedTuple):
    homed: dict[tuple[int, int], Any]
    path: dict[tuple[int, int], Any]
    closing: dict[tuple[int, int], Any]
    backbone: dict[tuple[int, int], Any]
    terms: list[tuple[float, Any]]
    constant: float


def _linear_part(
    problem: Problem, binary: Callable[[], Any], add: Callable[[Any], Any], total: Any
) -> _Parts:
    network, sites = problem.network, range(len(problem.network.sites))
    arcs = list(permutations(sites, 2))
    homed = {(i, h): binary() for i in sites for h in sites}
    path, closing, backbone = ({arc: binary() for arc in arcs} for _ in range(3))
    together = {pair: binary() for pair in combinations(sites, 2)}
    for i in sites:
        others, hub = [j for j in sites if j != i], homed[i, i]
        add(total(homed[i, h] for h in sites) == 1)
        add(total(homed[j, i] for j in others) >= (problem.min_size - 1) * hub)
        add(total(homed[j, i] for j in others) <= (problem.max_size - 1) * hub)
        add(total(together[min(i, j), max(i, j)] for j in others) <= problem.max_size - 1)
        add(total(path[i, j] + closing[i, j] for j in others) == 1)
        add(total(path[j, i] for j in others) == 1 - hub)
        add(total(closing[j, i] for j in others) == hub)
        add(total(backbone[i, j] for j in others) == hub)
        add(total(backbone[j, i] for j in others) == hub)
    add(total(homed[i, i] for i in sites) >= -(-len(sites) // problem.max_size))
    for i, j in arcs:
        add(homed[i, j] + backbone[i, j] <= homed[j, j])
        add(closing[i, j] <= homed[i, j])
    for (i, j), same in together.items():
        add(path[i, j] + path[j, i] + closing[i, j] + closing[j, i] <= same)
        for h in sites:
            add(same + homed[i, h] - homed[j, h] <= 1)
            add(same - homed[i, h] + homed[j, h] <= 1)
    length = network.distances(np.array(sites)[:, None], np.array(sites))
    terms = [(length[arc], links[arc]) for arc in arcs for links in (path, closing, backbone)]
    for a, b, volume in zip(*network.demand_arrays, strict=True):
        # Three crossings, less one for each end that is a hub, or less two inside one ring.
        price = problem.traffic_cost * volume
        terms += [(-2 * price, together[a, b]), (-price, homed[a, a]), (-price, homed[b, b])]
        terms += [(price, homed[a, b]), (price, homed[b, a])]
    for (i, j), same in together.items():
        add(same <= 2 - homed[i, i] - homed[j, j])
    constant = 3 * problem.traffic_cost * float(network.demand_arrays.volume.sum())
    return _Parts(homed, path, closing, backbone, terms, constant)


def cp_sat(problem: Problem, limit: float, threads: int) -> Answer:
    from ortools.sat.python import cp_model

    model, n = cp_model.CpModel(), len(problem.network.sites)
    parts = _linear_part(problem, lambda: model.new_bool_var(""), model.add, sum)
    routes = [(i + 1, j + 1, used) for (i, j), used in parts.path.items()]
    for i in range(n):
        last = model.new_bool_var("")
        model.add(last == sum(parts.closing[i, h] for h in range(n) if h != i))
        routes += [(0, i + 1, parts.homed[i, i]), (i + 1, 0, last)]
    model.add_multiple_circuit(routes)
    skipped = [(i, i, ~parts.homed[i, i]) for i in range(n)]
    model.add_circuit([(i, j, used) for (i, j), used in parts.backbone.items()] + skipped)
    model.minimize(sum(round(_SCALE * price) * variable for price, variable in parts.terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, threads
    status = solver.solve(model)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    cost, bound = (v / _SCALE + parts.constant for v in (solver.objective_value, solver.best_objective_bound))
    return Answer(
        cost if found else None, bound if found else None, status == cp_model.OPTIMAL, solver.wall_time
    )


def scip(problem: Problem, limit: float) -> Answer:
    from pyscipopt import Model, quicksum

    model, sites = Model(), range(len(problem.network.sites))
    model.hideOutput()
    parts = _linear_part(problem, lambda: model.addVar(vtype="B"), model.addCons, quicksum)
    most_rings = len(sites) // problem.min_size
    local, upper = ({arc: model.addVar() for arc in parts.path} for _ in range(2))
    for arc in parts.path:
        model.addCons(local[arc] <= (problem.max_size - 1) * parts.path[arc])
        model.addCons(upper[arc] <= (most_rings - 1) * parts.backbone[arc])
    for i in sites:
        others, hub = [j for j in sites if j != i], parts.homed[i, i]
        supply = quicksum(parts.homed[j, i] for j in sites)
        model.addCons(quicksum(local[j, i] - local[i, j] for j in others) == 1 - supply)
        # The hub of the first site feeds the other hubs.
        model.addCons(
            quicksum(upper[j, i] - upper[i, j] for j in others) >= hub - most_rings * parts.homed[0, i]
        )
    model.setObjective(quicksum(float(price) * variable for price, variable in parts.terms) + parts.constant)
    model.setParam("limits/time", limit)
    began = time.perf_counter()
    model.optimize()
    cost = model.getObjVal() if model.getNSols() else None
    return Answer(cost, model.getDualbound(), model.getStatus() == "optimal", time.perf_counter() - began)
