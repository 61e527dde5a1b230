"""Operations that Numba lacks: a named tuple by pointer, copying a record, finding a bit, casting an index.

Numba passes a named tuple by value. With some sixty arrays that would cost more than the small functions
of the search do, so they take one pointer to the tuple instead.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba import extending
from numba.core import cgutils, config, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model


def _intrinsic(in_python: Callable[..., Any]) -> Callable[[Any], Any]:
    """Numba's `intrinsic`, with the function that stands for it when nothing is compiled."""
    return (lambda _: in_python) if config.DISABLE_JIT else extending.intrinsic  # type: ignore[attr-defined]


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        field = reference.target[reference.target.fields.index(name)]
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    address, field = cgutils.gep_inbounds(builder, pointer, 0, index), reference.target[index]
    if isinstance(field, types.BaseNamedTuple):
        return address
    value = builder.load(address)
    if context.enable_nrt:
        context.nrt.incref(builder, field, value)
    return value


@_intrinsic(lambda value: value)
def by_reference(_context: Any, value: Any) -> Any:
    """A pointer to a named tuple, read like the tuple itself. It lasts until the calling kernel returns."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(value)(value), generate


def _copy_fields(target: Any, source: Any) -> None:
    for name in source.dtype.names:
        target[name] = source[name]


@_intrinsic(_copy_fields)
def copy_record(_context: Any, target: Any, source: Any) -> Any:
    """`records[k] = source` would move the record one byte at a time."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        one = context.get_constant(types.intp, 1)
        cgutils.raw_memcpy(builder, arguments[0], arguments[1], one, target.size, 8)
        return context.get_dummy_value()

    return (types.none(target, source), generate) if target == source else None


@_intrinsic(lambda bits: (int(bits) & -int(bits)).bit_length() - 1)
def lowest_bit(_context: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set, in a number other than 0."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


wide: Callable[[Any], int] = cast(Any, np.int64)
"""Numba's `int` keeps a narrow type, and a kernel would be compiled again for each."""

unsigned: Callable[[Any], int] = cast(Any, np.uint16)
"""An index that needs no check for being negative."""
