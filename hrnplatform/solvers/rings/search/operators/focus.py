"""The choice of the site at which a step works."""

from hrnplatform.model.arrays import Ints
from hrnplatform.solvers.compiled.decorators import inner
from hrnplatform.solvers.compiled.random import below
from hrnplatform.solvers.rings.search.solution.state import SearchState

_FEW, _WINDOW = 256, 96


@inner
def pick(s: SearchState, focus: Ints) -> int:
    """One of the `focus` sites. Neighbours stand together there, and a window of them fits in the cache."""
    at = s.scalars[0].window + below(s.random, len(focus) if len(focus) <= _FEW else _WINDOW)
    return focus[at if at < len(focus) else at - len(focus)]
