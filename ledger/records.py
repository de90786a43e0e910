"""Typed records to and from the JSON in which the books store them.

A record is a dataclass or a named tuple. A stored key that the record does not know is passed over,
and a field with a default may be missing, so one type reads the records of every release.
"""

from dataclasses import field, fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

Record = TypeVar("Record")


def stored_as(key: str) -> Any:
    """A field whose stored key is no name for Python, such as `return`."""
    return field(metadata={"key": key})


def optional() -> Any:
    """A field that is left out of the JSON while it is None."""
    return field(default=None, metadata={"optional": True})


def unstored() -> Any:
    """A field that is never in the JSON, and so is None in a record that was read back."""
    return field(default=None, metadata={"unstored": True})


def to_stored(value: Any) -> Any:
    """A record as plain data, ready for `json.dumps`."""
    if is_dataclass(value):
        stored = {}
        for one in fields(value):
            if one.metadata.get("unstored"):
                continue
            inner = getattr(value, one.name)
            if inner is not None or not one.metadata.get("optional"):
                stored[one.metadata.get("key", one.name)] = to_stored(inner)
        return stored
    if isinstance(value, list) and value and is_dataclass(value[0]):
        return [to_stored(item) for item in value]
    return value


def from_stored(record_type: type[Record], stored: Any) -> Record:
    """The record that `to_stored` made this data from."""
    record: Record = _converted(record_type, stored)
    return record


def _converted(annotation: Any, stored: Any) -> Any:
    if stored is None:
        return None
    if isinstance(annotation, UnionType):  # of a type and None
        return _converted(get_args(annotation)[0], stored)
    if get_origin(annotation) is list and _is_record(get_args(annotation)[0]):
        return [_converted(get_args(annotation)[0], item) for item in stored]
    if is_dataclass(annotation) and isinstance(annotation, type):
        known = {
            name: _converted(kind, stored[key])
            for name, key, kind in _layout(annotation)
            if key in stored
        }
        return annotation(**known)
    return annotation(*stored) if _is_record(annotation) else stored


def _is_record(annotation: Any) -> bool:
    return is_dataclass(annotation) or hasattr(annotation, "_fields")


@cache
def _layout(record_type: Any) -> list[tuple[str, str, Any]]:
    """Each field's name, stored key and type."""
    types = get_type_hints(record_type)
    return [
        (one.name, one.metadata.get("key", one.name), types[one.name])
        for one in fields(record_type)
    ]
