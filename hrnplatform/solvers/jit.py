"""How every compiled kernel is declared: cached on disk, and free of the GIL."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use."""
    return _compiled(function, "never")


def inlined(function: F) -> F:
    """For a tiny hot helper: a call that passes a tuple of arrays costs more than such a helper does."""
    return _compiled(function, "always")


def _compiled(function: F, inline: str) -> F:
    # Numba notices a change to a kernel's own file only, but a cached kernel holds its callees too.
    # The name picks the cache file, so it takes in the sources that the module imports.
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    options: Any = {"cache": True, "nogil": True, "error_model": "numpy", "inline": inline}
    return cast(F, numba.njit(**options)(function))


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
