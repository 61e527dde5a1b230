"""Runs a PuLP model on CBC, and claims no more than CBC has proven.

PuLP's own runner cannot be interrupted, rounds duals to eight digits, and calls a run that
stopped at its limit optimal. So PuLP writes the model, `cbc_process` runs it,
and this module reads the answer.
"""

import math
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
import pulp

from hrnplatform.solvers.mip.cbc_process import CbcError, run, workspace
from hrnplatform.solvers.tracker import Tracker

_INCREMENT = 1e-7
"""CBC ignores improvements smaller than this, in units of the scaled objective."""
_SOLVED = r"^Result - Optimal solution found"
_SOLVED_RELAXATION = r"^Optimal objective "
_INFEASIBLE = (
    r"^(Result - (Problem proven|Linear relaxation) infeasible|Problem is infeasible|PrimalInfeasible)"
)
_BARE = ["-cuts", "off", "-heuristics", "off", "-strong", "0"]


class CbcResult(NamedTuple):
    """The outcome of a run. `objective` is that of the solution now in the model's variables, if any.

    `bound` is a true lower bound whatever the status. "cut off" proves that nothing beats the cutoff.
    """

    status: Literal["optimal", "stopped", "infeasible", "cut off"]
    objective: float | None
    bound: float


def require() -> str:
    """The CBC program: the one that HRN_CBC names, or else PuLP's, or else one on the PATH."""
    named = os.environ.get("HRN_CBC")
    for program in [named] if named else [pulp.PULP_CBC_CMD.pulp_cbc_path, "cbc"]:
        if found := shutil.which(program):
            return str(Path(found).absolute())
    cause = f"HRN_CBC names {named}, which is no program" if named else "PuLP has none for this machine"
    raise CbcError(f"CBC is missing: {cause}; set HRN_CBC to a cbc program, or use --solver highs")


@contextmanager
def keeping_best(tracker: Tracker) -> Iterator[None]:
    """If CBC fails once a design is known, the solve ends with that design and a note."""
    try:
        yield
    except CbcError as error:
        if tracker.layout is None:
            raise
        tracker.note(f"{error}. This is the best that was known by then.")


def solve(
    model: pulp.LpProblem,
    remaining: Callable[[], float],
    *,
    relax: bool = False,
    cutoff: float = math.inf,
    gap: float = 0.0,
    nodes: int | None = None,
    bare: bool = False,
    first: Collection[pulp.LpVariable] = (),
) -> CbcResult:
    """Minimise until `remaining()` is 0 or `nodes` are searched. Raises CbcError.

    With `relax` only the linear relaxation is solved, and each constraint's `pi` is set. `bare` turns
    off CBC's cuts, heuristics and strong branching, which on a small model cost more than they save.
    CBC branches on the variables in `first` before any other.
    """
    if model.sense != pulp.LpMinimize:
        raise ValueError("the model must minimise")
    if not remaining():
        return CbcResult("stopped", None, -math.inf)
    objective = model.objective or pulp.LpAffineExpression()
    scale, offset = _scale(objective), objective.constant
    relax = relax or not model.isMIP()
    limit = (cutoff - offset) * scale if not relax else math.inf
    with workspace() as space:
        variables = _write(model, objective * scale, space.model, relax)
        branching = [*_search_options(limit, gap, nodes), *_BARE * bare, "-solve"]
        arguments = ["-initialSolve"] if relax else branching
        if first and not relax:
            arguments = [*_priorities(variables, first, space.folder / "first.csv"), *arguments]
        in_time = run(require(), arguments, space, remaining)
        if in_time is None:
            return CbcResult("stopped", None, -math.inf)
        log = space.log.read_text(errors="replace")
        proven = in_time and "Stopped" not in log
        if proven and not re.search(_SOLVED_RELAXATION if relax else _SOLVED, log, re.MULTILINE):
            if not re.search(_INFEASIBLE, log, re.MULTILINE):
                last = "; ".join(log.strip().splitlines()[-3:]) or "no message"
                raise CbcError(f"CBC could not solve the model {model.name} ({last})")
            if math.isfinite(limit):
                return CbcResult("cut off", None, cutoff - _INCREMENT / scale)
            return CbcResult("infeasible", None, math.inf)
        solved = (proven or not relax) and _load(model, variables, space.answer, scale, relax)
    if proven and not solved:
        raise CbcError(f"CBC's solution of the model {model.name} breaks its constraints")
    value = float(objective.valueOrDefault()) if solved else None
    if proven and value is not None:
        slack = 0.0 if relax else max(_INCREMENT / scale, _unsearched(log) / scale)
        return CbcResult("optimal", value, min(value, cutoff if math.isfinite(limit) else value) - slack)
    bound = min(_partial_bound(log) / scale + offset, cutoff, math.inf if value is None else value)
    return CbcResult("stopped", value, bound)


def _scale(objective: pulp.LpAffineExpression) -> float:
    """A power of two that brings typical costs near 100, since CBC's tolerances are absolute."""
    sizes = np.log2([abs(cost) for cost in objective.values() if cost] or [1.0])
    return float(2.0 ** round(min(7 - float(np.median(sizes)), 36 - sizes.max())))


def _write(
    model: pulp.LpProblem, objective: pulp.LpAffineExpression, path: Path, relax: bool
) -> list[pulp.LpVariable]:
    """Write the model with another objective, and return its variables in the order of the file."""
    scaled = model.copy()
    # CBC refuses a file that bounds a variable which is in no row, so all are named in the objective.
    scaled.setObjective(pulp.LpAffineExpression([(v, objective.get(v, 0.0)) for v in model.variables()]))
    return list(scaled.writeMPS(str(path), rename=True, mip=not relax)[0])


def _search_options(cutoff: float, gap: float, nodes: int | None) -> list[str]:
    # CBC's preprocessing can return solutions that break the original rows.
    options = ["-preprocess", "off", "-increment", str(_INCREMENT), "-ratioGap", str(gap)]
    if math.isfinite(cutoff):
        options += ["-cutoff", repr(float(cutoff))]
    return options if nodes is None else [*options, "-maxNodes", str(nodes)]


def _priorities(
    variables: list[pulp.LpVariable], first: Collection[pulp.LpVariable], path: Path
) -> list[str]:
    names = {variable.name for variable in first}
    rows = (f"{k},1\n" for k, variable in enumerate(variables) if variable.name in names)
    path.write_text("number,priority\n" + "".join(rows))
    return ["-priorityIn", path.name]


def _load(
    model: pulp.LpProblem, variables: list[pulp.LpVariable], path: Path, scale: float, relax: bool
) -> bool:
    """Put CBC's numbers into the model, and say whether they are a solution.

    The file holds two counts and the objective, then row values, duals, column values and reduced costs.
    """
    rows = model.constraints()
    numbers = np.fromfile(path, np.float64)[2:] if path.exists() else np.zeros(0)
    if len(numbers) != 2 * (len(rows) + len(variables)):
        return False
    for row, dual in zip(rows, numbers[len(rows) :].tolist(), strict=False):
        row.pi = dual / scale
    for variable, value in zip(variables, numbers[2 * len(rows) :].tolist(), strict=False):
        whole = not relax and variable.cat == pulp.LpInteger
        if whole and abs(value - round(value)) > 1e-4:
            return False
        variable.varValue = round(value) if whole else value
    return relax or all(map(_holds, rows))


def _holds(row: pulp.LpConstraint) -> bool:
    terms = [row.constant, *(weight * variable.varValue for variable, weight in row.items())]
    excess = abs(sum(terms)) if row.sense == pulp.LpConstraintEQ else -row.sense * sum(terms)
    return bool(excess <= 1e-5 or excess <= 1e-5 * max(map(abs, [row.constant, *row.values()])))


def _unsearched(log: str) -> float:
    """The gap that was left when CBC stopped at the relative gap asked for."""
    gaps = re.findall(r"Cbc0011I Exiting as integer gap of (\S+)", log)
    return max(map(float, gaps), default=0.0) * (1 + 1e-7)


def _partial_bound(log: str) -> float:
    """The bound of an unfinished search, less the rounding of its eight printed digits."""
    found = re.findall(r"Cbc0005I Partial search - best objective \S+ \(best possible (\S+)\)", log)
    bound = float(found[-1]) if found else math.inf
    return bound - 1e-7 * abs(bound) - _INCREMENT if abs(bound) < 1e30 else -math.inf
