"""How every compiled kernel is declared: cached on disk, and free of the GIL."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core.registry import CPUDispatcher

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use."""
    return _cached(function)


def inlined(function: F) -> F:
    """For a tiny hot helper: a call that passes a tuple of arrays costs more than such a helper does."""
    return _cached(function, inline="always")


def lean(function: F) -> F:
    """A kernel that counts no references to arrays, and so may not make any."""
    return _cached(function, _nrt=False)


def inner(function: F) -> F:
    """Like `lean`, but compiled and cached with the kernels that call it. Python must not call it.

    The way in from Python is most of what compiles, so this builds several times faster.
    """
    options: Any = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled = numba.njit(error_model="numpy", **options)(function)
    compiled.__class__ = _Inner
    return cast(F, compiled)


def folded(function: F) -> F:
    """Like `inner`, but LLVM copies it into its callers.

    A call passes each array of a named tuple as seven words, which can cost more than the function does.
    """
    compiled = inner(function)
    cast(Any, compiled).targetoptions["forceinline"] = True
    return compiled


class _Inner(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Numba would compile the function again for each constant that it is called with.
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)


def _cached(function: F, **options: Any) -> F:
    # Numba notices a change to a kernel's own file only, but a cached kernel holds its callees too.
    # The name picks the cache file, so it takes in the sources that the module imports.
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function))


@cache
def _fingerprint(module: str) -> str:
    digest, seen, todo = hashlib.sha256(), {module}, [module]
    while todo:
        for name in sorted(set(map(_source_module, vars(sys.modules[todo.pop()]).values())) - seen):
            if name.startswith("hrnplatform.solvers."):
                seen.add(name)
                todo.append(name)
                digest.update(Path(str(sys.modules[name].__file__)).read_bytes())
    return digest.hexdigest()[:8]


def _source_module(value: object) -> str:
    """The module of a value that compiled code can hold: a kernel, a named tuple or a module."""
    if isinstance(value, ModuleType):
        return value.__name__
    if hasattr(value, "py_func") or (isinstance(value, type) and issubclass(value, tuple)):
        return str(value.__module__)
    return ""
