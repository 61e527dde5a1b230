"""The tuned engine against a compact model in CP-SAT and in SCIP, and against our PuLP/CBC path."""

import math
from typing import Any

from benchmarks.common import design, parser, print_table
from benchmarks.support.compact import Answer, cp_sat, scip
from hrnplatform.model.generate import generate
from hrnplatform.model.options import Options
from hrnplatform.model.problem import Problem

RIVALS = ("CP-SAT", "SCIP", "PuLP/CBC")
CP_SAT_WORKERS = 8
"""Fewer leave out most of its portfolio, which serves it worse than sharing the cores does."""


def _problem(sites: int, ring: int) -> Problem:
    return Problem.of(generate("uniform", sites), Options(max_ring_size=ring, traffic_cost=1))


def _ours(problem: Problem, limit: float, **run: Any) -> Answer:
    found = design(problem.network, problem.options, time_limit=limit, **run)
    return Answer(found.cost, found.lower_bound, found.status == "optimal", found.seconds)


def _rivals(problem: Problem, limit: float) -> list[Answer]:
    cbc = _ours(problem, limit, method="exact", solver="cbc")
    return [cp_sat(problem, limit, CP_SAT_WORKERS), scip(problem, limit), cbc]


def _proof_row(ours: Answer, rivals: list[Answer], limit: float) -> list[Any]:
    proven = [r for r in rivals if r.proven]
    for rival in proven if ours.proven else ():
        if not math.isclose(rival.cost or 0, ours.cost or 0, rel_tol=1e-4):
            raise SystemExit(f"the optima differ: {rival.cost} and {ours.cost}")
    best = min((r.seconds for r in proven), default=limit)
    ratio = f"{'' if proven else '> '}{best / ours.seconds:,.0f}" if ours.proven else None
    return [*(a.seconds if a.proven else "no proof" for a in (ours, *rivals)), ratio]


def _cost_row(ours: Answer, rivals: list[Answer]) -> list[Any]:
    cost = ours.cost or math.nan
    return [cost, *(f"{r.cost / cost - 1:+.2%}" if r.cost else "no design" for r in rivals)]


def main() -> None:
    quick = parser(__doc__).parse_args().quick
    limit, cases = (3.0, [(8, 4)]) if quick else (60.0, [(8, 4), (12, 4), (36, 6)])
    for sites in 9, 18:  # Loads the compiled code, as the rivals' libraries are loaded untimed.
        _ours(_problem(sites, 4), limit)
    proofs, costs = [], []
    for case in cases:
        problem = _problem(*case)
        rivals = _rivals(problem, limit)
        proofs.append([*case, *_proof_row(_ours(problem, limit), rivals, limit)])
        costs.append([*case, *_cost_row(_ours(problem, 1.0), rivals)])
    header = ["Sites", "Ring size", "Ours", *RIVALS]
    print_table(f"Seconds to a proof, within {limit:g} s", [*header, "Best rival / ours"], proofs)
    print_table(f"Our cost after 1 s, and how much dearer each rival's is after {limit:g} s", header, costs)


if __name__ == "__main__":
    main()
