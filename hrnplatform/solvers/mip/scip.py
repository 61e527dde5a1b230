"""Branch-and-cut on SCIP, for a PuLP program that adds its own cuts."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pulp
from pyscipopt import SCIP_EVENTTYPE, SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model, quicksum

from hrnplatform.model.arrays import Floats
from hrnplatform.solvers.mip.program import Cut, Program
from hrnplatform.solvers.tracker import Tracker

_MEMORY_MB = 1200
_SETTINGS: dict[str, Any] = {
    "misc/catchctrlc": False,
    # SCIP cannot see the cuts to come, so it may not reason from symmetry or from separate components.
    "misc/usesymmetry": 0,
    "constraints/components/maxprerounds": 0,
    "constraints/components/propfreq": -1,
    "limits/memory": _MEMORY_MB,
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    # Relaxations are large and slow here, so branching early beats long rounds of cuts and trials.
    "separating/aggregation/freq": -1,
    "separating/gomory/freq": -1,
    "separating/zerohalf/freq": -1,
    "separating/maxrounds": 3,
    "separating/maxroundsroot": 30,
    "branching/relpscost/maxreliable": 1,
    "branching/relpscost/inititer": 30,
    "lp/pricing": "s",
    "lp/rowagelimit": 4,
}


def solve_on_scip(
    program: Program, tracker: Tracker, remaining: Callable[[], float], found: list[Cut] | None
) -> bool:
    """Report designs and bounds, and list the cuts in `found`. True if every branch was closed."""
    return _CutHandler(program, tracker, remaining, found).solve()


class _CutHandler(Conshdlr):
    def __init__(
        self, program: Program, tracker: Tracker, remaining: Callable[[], float], found: list[Cut] | None
    ) -> None:
        self.program, self.tracker, self.remaining, self.found = program, tracker, remaining, found
        self.ceiling = tracker.cost
        self.objective = program.objective(self.ceiling)
        self.failure: Exception | None = None
        self.scip = Model()
        self.scip.hideOutput()
        self.variables = [self._variable(k, v) for k, v in enumerate(program.variables)]

    def solve(self) -> bool:
        for row in self.program.pulp.constraints():
            if not self.remaining():
                return False
            self._copy(row)
        self._configure()
        try:
            self.scip.optimizeNogil()
        except Exception as error:  # PySCIPOpt has no error class of its own.
            if self.failure is None:
                self.tracker.note(f"The proof was given up ({error}).")
                return False
        closed = self.scip.getStatus() in ("optimal", "infeasible")
        if self.failure:
            raise self.failure
        if closed and self.tracker.layout is not None:
            self.tracker.prove(self.tracker.cost)
        elif not closed:
            self._report_bound()
        self.scip.freeProb()
        return closed

    def _variable(self, column: int, variable: pulp.LpVariable) -> Any:
        low, high = self.objective.lowest[column], self.objective.highest[column]
        kind = "C" if variable.cat != "Integer" else "B" if high <= 1 else "I"
        made = self.scip.addVar(variable.name, kind, low, high, self.objective.weights[column])
        self.scip.chgVarBranchPriority(made, self.program.priorities[column])
        return made

    def _copy(self, row: pulp.LpConstraint) -> None:
        total = quicksum(weight * self.variables[self.program.column(v)] for v, weight in row.items())
        limit = -row.constant
        if row.sense == pulp.LpConstraintEQ:
            self.scip.addCons(total == limit)
        else:
            self.scip.addCons(total <= limit if row.sense == pulp.LpConstraintLE else total >= limit)

    def _configure(self) -> None:
        scip = self.scip
        scip.setPresolve(SCIP_PARAMSETTING.FAST)
        scip.setHeuristics(SCIP_PARAMSETTING.OFF if math.isfinite(self.ceiling) else SCIP_PARAMSETTING.FAST)
        scip.setParams(_SETTINGS | {"limits/time": self.remaining()})
        if math.isfinite(self.ceiling):
            scip.setObjlimit(self.objective.scaled(self.ceiling * (1 - 1e-8)))
        scip.includeConshdlr(self, "cuts", "", 1_000_000, -9_000_000, -9_000_000, sepafreq=1, needscons=False)
        scip.attachEventHandlerCallback(
            lambda *_: self._guarded(self._offer_best), [SCIP_EVENTTYPE.BESTSOLFOUND], "designs"
        )
        scip.attachEventHandlerCallback(
            lambda *_: self._guarded(self._poll), [SCIP_EVENTTYPE.NODESOLVED, SCIP_EVENTTYPE.LPSOLVED], "poll"
        )

    def _guarded(self, step: Callable[[], Any]) -> dict[str, Any]:
        """An exception cannot cross SCIP, so it is kept until SCIP has stopped."""
        try:
            return {"result": step()}
        except Exception as error:
            self.failure = self.failure or error
            self.scip.interruptSolve()
            return {"result": SCIP_RESULT.CUTOFF}

    def _values(self, solution: Any) -> Floats:
        return np.array([self.scip.getSolVal(solution, v) for v in self.variables])

    def _offer_best(self) -> None:
        self.tracker.offer(self.program.layout(self._values(self.scip.getBestSol())))

    def _poll(self) -> None:
        self._report_bound()
        if not self.remaining():
            self.scip.interruptSolve()

    def _report_bound(self) -> None:
        """SCIP bounds the designs under the ceiling; any other costs at least the ceiling."""
        bound = self.scip.getDualbound()
        if not self.failure and not self.scip.isInfinity(abs(bound)):
            self.tracker.prove(min(self.objective.cost(bound), self.tracker.cost))

    def _separate(self, essential: bool, otherwise: Any) -> Any:
        cuts = self.program.cuts(np.array([v.getLPSol() for v in self.variables]), essential)
        if self.found is not None:
            self.found.extend(cuts)
        for cut in cuts:
            row = self.scip.createEmptyRowUnspec(lhs=cut.least, local=False)
            self.scip.cacheRowExtensions(row)
            for column, weight in zip(cut.columns.tolist(), cut.weights.tolist(), strict=True):
                self.scip.addVarToRow(row, self.variables[column], weight)
            self.scip.flushRowExtensions(row)
            infeasible = self.scip.addCut(row, forcecut=essential)
            self.scip.releaseRow(row)
            if infeasible:
                return SCIP_RESULT.CUTOFF
        return SCIP_RESULT.SEPARATED if cuts else otherwise

    def _judge(self, solution: Any, otherwise: Any) -> dict[str, Any]:
        valid = self._guarded(lambda: not self.program.cuts(self._values(solution), True))["result"] is True
        return {"result": SCIP_RESULT.FEASIBLE if valid else otherwise}

    def conssepalp(self, *_: Any) -> dict[str, Any]:
        return self._guarded(lambda: self._separate(False, SCIP_RESULT.DIDNOTFIND))

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        return self._guarded(lambda: self._separate(True, SCIP_RESULT.FEASIBLE))

    def consenfops(self, *_: Any) -> dict[str, Any]:
        return self._judge(None, SCIP_RESULT.SOLVELP)

    def conscheck(self, constraints: Any, solution: Any, *_: Any) -> dict[str, Any]:
        return self._judge(solution, SCIP_RESULT.INFEASIBLE)

    def conslock(self, constraint: Any, kind: Any, down: int, up: int) -> None:
        for variable in self.variables:
            self.scip.addVarLocksType(self.scip.getTransformedVar(variable), kind, down + up, down + up)
