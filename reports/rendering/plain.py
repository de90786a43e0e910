"""Results as plain data, as `--json` prints them."""

import datetime as dt
from dataclasses import fields, is_dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any


def as_dict(result: Any) -> Any:
    """Any result or table as dicts, lists, text and numbers, ready for `json.dumps`."""
    # The commonest come first, since a table can have millions of cells.
    if isinstance(result, Decimal):
        return float(result)  # prints back as the same digits: amounts stay below 2**53 cents
    if type(result) in (str, int, float):
        return result
    if isinstance(result, dict):
        return dict(zip(map(str, result), map(as_dict, result.values()), strict=True))
    if is_dataclass(result):
        return _fields_as_dict(result)
    if isinstance(result, list | tuple):
        return [as_dict(value) for value in result]
    if isinstance(result, dt.date | Path):
        return str(result)
    # A DataFrame and a numpy number are known by their methods, to spare importing either library.
    if hasattr(result, "to_dict"):
        if result.isna().any(axis=None):  # JSON has no NaN
            result = result.astype(object).where(result.notna(), None)
        return result.to_dict("records")
    if hasattr(result, "item"):
        return result.item()
    return result


def _fields_as_dict(record: Any) -> dict[str, Any]:
    """A field's metadata can give it another name in JSON, or leave it out while it is None."""
    plain = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if value is None and field.metadata.get("optional"):
            continue
        plain[field.metadata.get("json", field.name)] = as_dict(value)
    return plain
