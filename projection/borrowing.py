"""Handing the engine's records from formula to formula by address.

numba passes a named tuple by value, and counts a reference to each array in it at each call. For
`Cells`, with some thirty arrays, that took longer than the sums, and most of the time to compile.
A borrowed record reads the same, as `cells.heads`, but is one pointer. It lasts as long as the
call from Python, whose caller keeps the arrays alive. It may hold arrays, numbers, None and other
named tuples.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    overload,
    register_model,
    typeof_impl,
    unbox,
)


class Borrowed(types.Type):
    """numba's type for the address of a named tuple."""

    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"Borrowed({record})")

    @property
    def key(self) -> Any:
        return self.record

    @property
    def mangling_args(self) -> Any:
        return f"Borrowed{self.record.instance_class.__name__}", (self._code,)


@register_model(Borrowed)
class _Address(models.PrimitiveModel):
    def __init__(self, manager: Any, borrowed: Borrowed) -> None:
        super().__init__(manager, borrowed, cgutils.voidptr_t)


def _field_type(borrowed: Borrowed, name: str) -> Any:
    own = borrowed.record[borrowed.record.fields.index(name)]
    return Borrowed(own) if isinstance(own, types.BaseNamedTuple) else own


@infer_getattr
class _Fields(AttributeTemplate):
    key = Borrowed

    def generic_resolve(self, borrowed: Borrowed, name: str) -> Any:
        return _field_type(borrowed, name) if name in borrowed.record.fields else None


@lower_getattr_generic(Borrowed)
def _read_field(context: Any, builder: Any, borrowed: Borrowed, address: Any, name: str) -> Any:
    record = builder.bitcast(address, context.get_value_type(borrowed.record).as_pointer())
    field = cgutils.gep_inbounds(builder, record, 0, borrowed.record.fields.index(name))
    own = _field_type(borrowed, name)
    if isinstance(own, Borrowed):
        return builder.bitcast(field, cgutils.voidptr_t)
    value = builder.load(field)
    if isinstance(own, types.Array):  # without an owner on record, it has no references to count
        model = context.data_model_manager[own]
        place = model.get_field_position("meminfo")
        return builder.insert_value(
            value, cgutils.get_null_value(value.type.elements[place]), place
        )
    context.nrt.incref(builder, own, value)
    return value


@overload(operator.getitem, prefer_literal=True)
def _field_by_place(borrowed: Any, place: Any) -> Any:
    """As for the tuple itself, `state[0]` is `state.value`."""
    if not isinstance(borrowed, Borrowed) or not isinstance(place, types.IntegerLiteral):
        return None
    name = borrowed.record.fields[place.literal_value]

    def field(borrowed: Any, place: Any) -> Any:
        return getattr(borrowed, name)

    return field


def borrow_from_python(*records: type) -> None:
    """From now on, compiled code that is called with one of these named tuples borrows it."""
    of_any_tuple = typeof_impl.dispatch(tuple)
    for record in records:
        typeof_impl.register(record, lambda value, context: Borrowed(of_any_tuple(value, context)))


@unbox(Borrowed)
def _lay_out(borrowed: Borrowed, value: Any, call: Any) -> NativeValue:
    """Describe the tuple's fields on the stack of the call from Python."""
    record = cgutils.alloca_once(call.builder, call.context.get_value_type(borrowed.record))
    _fill_in(record, borrowed.record, value, call)
    return NativeValue(call.builder.bitcast(record, cgutils.voidptr_t))


def _fill_in(record: Any, fields: Any, value: Any, call: Any) -> None:
    builder = call.builder
    takes = ir.FunctionType(cgutils.int32_t, [call.pyapi.pyobj, cgutils.voidptr_t])
    describe_array = cgutils.get_or_insert_function(builder.module, takes, "numba_adapt_ndarray")
    for place, own in enumerate(fields):
        field = cgutils.gep_inbounds(builder, record, 0, place)
        item = call.pyapi.tuple_getitem(value, place)
        if isinstance(own, types.BaseNamedTuple):
            _fill_in(field, own, item, call)
        elif isinstance(own, types.Array):
            builder.call(describe_array, [item, builder.bitcast(field, cgutils.voidptr_t)])
        else:
            builder.store(call.unbox(own, item).value, field)
