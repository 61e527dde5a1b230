"""Leaner kernels for pricing, which allocates nothing and passes many arrays from call to call."""

from typing import Any, cast

from hrnplatform.solvers.jit import F, kernel


def entry(function: F) -> F:
    """A kernel that counts no references, and so may not allocate."""
    return _with(function, _nrt=False)


def inner(function: F) -> F:
    """Like `entry`, but only other kernels may call it: the way in from Python is most of what compiles."""
    return _with(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def _with(function: F, **options: bool) -> F:
    dispatcher = kernel(function)
    cast(Any, dispatcher).targetoptions.update(options)
    return dispatcher
