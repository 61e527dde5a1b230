"""How the innermost kernels of pricing are declared, and how they convert site numbers."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from hrnplatform.solvers.jit import F, inner

wide: Callable[[Any], int] = cast(Any, np.int64)
"""Numba's `int` keeps a narrow type, and a kernel would be compiled again for each."""

unsigned: Callable[[Any], int] = cast(Any, np.uint16)
"""An index that needs no check for being negative."""


def folded(function: F) -> F:
    """Like `inner`, but LLVM copies it into its callers.

    A call passes each array of a named tuple as seven words, which took two thirds of pricing's time.
    """
    compiled = inner(function)
    cast(Any, compiled).targetoptions["forceinline"] = True
    return compiled
