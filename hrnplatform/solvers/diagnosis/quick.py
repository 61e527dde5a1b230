"""Proofs that no design exists which need no solve."""

from hrnplatform.model.problem import Problem
from hrnplatform.solvers.diagnosis import capacity, ducts, frozen, length, sizes

_CHECKS = (
    ducts.disconnected,
    sizes.no_partition,
    frozen.broken,
    ducts.unprotected,
    ducts.on_no_small_cycle,
    capacity.overloaded,
    length.too_far,
)


def refute(problem: Problem) -> str | None:
    """The cause and the smallest change likely to help, or None, which does not mean that a design exists."""
    return next(filter(None, (check(problem) for check in _CHECKS)), None)
