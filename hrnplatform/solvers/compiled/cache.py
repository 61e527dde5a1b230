"""Numba's cache on disk, keyed by all the sources that a kernel holds, and optional."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, config

_PACKAGE = "hrnplatform.solvers."
_IMPORT = re.compile(rf"^from ({re.escape(_PACKAGE)}[\w.]+) import (\w*)", re.MULTILINE)

uncached: list[str] = []
"""The kernels that found no folder to write to, and so compile again in every process."""


def cache_for(function: Callable[..., Any]) -> Any:
    """The cache of one kernel, or a null cache if no folder can be written."""
    # Numba notices a change to a kernel's own file only, but a cached kernel holds its callees too.
    # Nor does it tell a build with bounds checks from one without. The name picks the cache file.
    function.__qualname__ += "_" + _fingerprint(function.__module__) + "_checked" * bool(config.BOUNDSCHECK)  # type: ignore[attr-defined]
    try:
        return _OptionalCache(function)
    except (RuntimeError, OSError):
        uncached.append(function.__name__)
        return caching.NullCache()


class _OptionalCache(caching.FunctionCache):
    """A cache whose files may be another user's, or on a full disk. The kernel is then compiled afresh."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(OSError):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            uncached.append(self._name)


@cache
def _fingerprint(module: str) -> str:
    """A hash of the solvers' modules that one imports, directly or not."""
    seen, todo = {module}, [module]
    while todo:
        fresh = _read(todo.pop())[1] - seen
        seen |= fresh
        todo += fresh
    return hashlib.sha256(b"".join(_read(name)[0] for name in sorted(seen))).hexdigest()[:8]


@cache
def _read(module: str) -> tuple[bytes, frozenset[str]]:
    """The hash of a module's source, and the modules that it imports."""
    path = Path(__file__).parents[1].joinpath(*module.removeprefix(_PACKAGE).split(".")).with_suffix(".py")
    source = path.read_bytes() if path.is_file() else b""
    imported = (
        name for a, b in _IMPORT.findall(source.decode()) for name in (a, f"{a}.{b}") if name.islower()
    )
    return hashlib.sha256(source).digest(), frozenset(imported)
