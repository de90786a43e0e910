"""Handing the engine's records from formula to formula by address.

numba passes a named tuple by value, and counts a reference to each array in it at each call. For
`Cells`, with some thirty arrays, that took longer than the sums, and most of the time to compile.
A borrowed record reads the same, as `cells.heads`, but is one pointer. It lasts as long as the
function that borrowed it, whose caller keeps the arrays alive.
"""

import operator
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    overload,
    register_model,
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


@intrinsic
def _borrow(typing_context: Any, record: Any) -> Any:
    def address_of(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, arguments[0]), cgutils.voidptr_t)

    return Borrowed(record)(record), address_of


def borrowing(run: Callable[..., None]) -> Callable[..., None]:
    """The driver's loop, which numba has been told of, to be called with the records themselves."""

    def run_borrowed(
        terms: Any, cells: Any, market: Any, state: Any, watch: Any, output: Any, years: Any
    ) -> None:
        records = _borrow(cells), _borrow(market), _borrow(state), _borrow(watch), _borrow(output)
        run(terms, *records, years)

    return run_borrowed
