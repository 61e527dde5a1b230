"""How the innermost kernels of pricing are declared."""

from typing import Any, cast

from hrnplatform.solvers.jit import F, inner


def folded(function: F) -> F:
    """Like `inner`, but LLVM copies it into its callers.

    A call passes each array of a named tuple as seven words, which took two thirds of pricing's time.
    """
    compiled = inner(function)
    cast(Any, compiled).targetoptions["forceinline"] = True
    return compiled
