"""The decorators that declare compiled code. Under `NUMBA_DISABLE_JIT=1` each leaves its function as it is.

A kernel is what Python calls: it is cached on disk, and free of the GIL.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher
from numba.extending import is_jitted, register_jitable

from hrnplatform.solvers.compiled.cache import cache_for

F = TypeVar("F", bound=Callable[..., Any])

# The way in from Python is most of what compiles, so a function without one builds several times faster.
_INNER: Any = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """A kernel that may make arrays."""
    return _cached(function)


def lean(function: F) -> F:
    """A kernel that counts no references to arrays, and so may not make any."""
    return _cached(function, _nrt=False)


def inner(function: F) -> F:
    """A function that only compiled code calls. It is cached with its callers, and may not make arrays."""
    return _uncached(function)


def folded(function: F) -> F:
    """An `inner` function that LLVM copies into its callers.

    A call passes each array of a named tuple as seven words, which can cost more than the function does.
    """
    return _uncached(function, forceinline=True)


def jitable(function: F) -> F:
    """A function that is `folded` into compiled code, and runs as plain Python when Python calls it."""
    return cast(F, register_jitable(forceinline=True, **_INNER)(function))


class _Inner(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile the function again for each constant that it is called with.
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


def _uncached(function: F, **options: Any) -> F:
    compiled = numba.njit(**_INNER, **options)(function)
    if is_jitted(compiled):
        compiled.__class__ = _Inner
    return cast(F, compiled)


def _cached(function: F, **options: Any) -> F:
    compiled: Any = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if is_jitted(compiled):
        cast(Any, compiled)._cache = cache_for(function)
    return cast(F, compiled)
