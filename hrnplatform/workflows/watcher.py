"""How a workflow tells its caller what is going on."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hrnplatform.model.progress import Report

if TYPE_CHECKING:
    from hrnplatform.solvers.tracker import Progress

COMPILING = "Compiling the solver, which happens once and does not count towards the time limit"


def _ignore(*_: object) -> None:
    return None


@dataclass(frozen=True)
class Watcher:
    """`solving` gets None at the end; `tell` gets notes and warnings."""

    step: Report = _ignore
    solving: Callable[["Progress | None"], None] = _ignore
    tell: Callable[[str], None] = _ignore
