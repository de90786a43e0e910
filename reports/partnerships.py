"""A person's partnerships, as `cdc member` lists them."""

from typing import TYPE_CHECKING

from reports.rendering.document import ReportTable
from reports.rendering.notation import Notation

if TYPE_CHECKING:
    from administration.lookups.partners import Partnership


def partnerships_table(title: str, partnerships: "list[Partnership]") -> ReportTable:
    """It has no rows if there are none."""
    names = ("Member", "Dependant", "Name", "Born", "From", "Until", "Status")
    rows = []
    for one in partnerships:
        status = f"died on {one.died}" if one.status == "dead" else one.status
        if one.paid_as != one.dependant_id:
            status += f", as {one.paid_as}"
        who = (one.member_id or "(not in the books)", one.dependant_id, one.name, one.birth_date)
        rows.append((*who, one.start_date, one.end_date, status))
    return ReportTable(title, dict.fromkeys(names, Notation.TEXT), rows)
