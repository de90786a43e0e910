"""Settlements as text: what `cdc settle` prints, and the table of their totals."""

from collections import defaultdict
from decimal import Decimal
from typing import TYPE_CHECKING

from ledger.errors import counted
from reports.rendering.document import ReportTable
from reports.rendering.notation import Notation
from reports.rendering.terminal import table_lines

if TYPE_CHECKING:
    from administration.lookups.settled import SettledTotal
    from administration.settlements.settle import Settlement, SettlementRun

EVENTS_IN_WORDS = {
    "leave": "Left",
    "retire": "Retired",
    "transfer": "Transferred out",
    "die": "Died",
    "survive": "Survivor's pension",
}
_MOST_LISTED = 40
_LARGEST_LISTED = 10  # of a longer run
_AMOUNTS = {"Yearly pension": Notation.MONEY, "Lump sum": Notation.MONEY}


def settlement_run_lines(run: "SettlementRun") -> list[str]:
    """Each settlement of a short run, or the totals and the largest of a long one."""
    waits = f"Proposal {run.batch} waits for `cdc approve {run.batch}`"
    if not run.settlements:
        if run.waits:
            return [f"Nothing new is settled up to {run.through}. {waits}, to update others."]
        if run.batch is not None:
            return [
                f"Nothing new is settled up to {run.through}. Batch {run.batch} updates others."
            ]
        return [f"Nothing is due to be settled up to {run.through}."]
    if len(run.settlements) <= _MOST_LISTED:
        lines = table_lines(_listing("", run.settlements))
    else:
        lines = [*table_lines(_by_event(run.settlements)), "", *_largest(run.settlements)]

    count = counted(len(run.settlements), "settlement")
    totals = [f"pensions of {run.pensions:,f} a year"] if run.pensions else []
    totals += [f"lump sums of {run.lump_sums:,f}"] if run.lump_sums else []
    what = ", and ".join(totals) or "nothing more is due"
    if run.waits:
        return [*lines, "", f"{waits}, to make {count} up to {run.through}: {what}."]
    if run.batch is None:
        return [*lines, "", f"This would make {count} up to {run.through}: {what}."]
    lines += ["", f"Made {count} up to {run.through}, as batch {run.batch}: {what}."]
    return [*lines, "The next `cdc pay` sends what is due."] if totals else lines


def settled_table(title: str, totals: "list[SettledTotal]") -> ReportTable:
    """By kind of event. It has no rows if nobody was settled."""
    rows = [(one.event, one.settlements, one.pensions, one.lump_sums) for one in totals]
    return _totals_table(title, rows)


def _totals_table(title: str, totals: list[tuple[str, int, Decimal, Decimal]]) -> ReportTable:
    rows = [(EVENTS_IN_WORDS[event], *figures) for event, *figures in totals]
    if several := len(rows) > 1:
        rows.append(("All", *map(sum, zip(*(row[1:] for row in totals), strict=True))))
    columns = {"": Notation.TEXT, "Settlements": Notation.COUNT}
    columns |= dict.fromkeys(("Yearly pensions", "Lump sums"), Notation.MONEY)
    cells = [[cell or None for cell in row] for row in rows]
    return ReportTable(title, columns, cells, totals=[len(rows) - 1] if several else [])


def _by_event(settlements: "list[Settlement]") -> ReportTable:
    groups: dict[str, list[Settlement]] = defaultdict(list)
    for one in settlements:
        groups[one.event].append(one)
    totals = [
        (
            event,
            len(own),
            sum((one.pension for one in own), Decimal(0)),
            sum((one.lump_sum for one in own), Decimal(0)),
        )
        for event in EVENTS_IN_WORDS
        if (own := groups[event])
    ]
    return _totals_table("", totals)


def _largest(settlements: "list[Settlement]") -> list[str]:
    """A slip in the news shows among the largest, so those are the ones to look at."""
    lines = []
    for title, amount in (("pensions", "pension"), ("lump sums", "lump_sum")):
        having = [one for one in settlements if getattr(one, amount)]
        having.sort(key=lambda one: getattr(one, amount), reverse=True)
        if having:
            lines += [*table_lines(_listing(f"The largest {title}", having[:_LARGEST_LISTED])), ""]
    return [*lines, "--json lists them all, as `cdc export settlements` does once they are made."]


def _listing(title: str, settlements: "list[Settlement]") -> ReportTable:
    columns = dict.fromkeys(("Day", "Member", "Event"), Notation.TEXT) | _AMOUNTS
    rows = [
        (
            str(one.date),
            one.member_id,
            EVENTS_IN_WORDS[one.event],
            one.pension or None,
            one.lump_sum or None,
        )
        for one in settlements
    ]
    return ReportTable(title, columns, rows)
