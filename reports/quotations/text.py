"""What `cdc quote` prints."""

import textwrap
from collections.abc import Iterator

from reports.quotations.quotation import Quotation, Range
from reports.rendering.document import Cell, ReportTable, labelled
from reports.rendering.notation import Notation
from reports.rendering.terminal import table_lines

_WIDTH = 100
_NOTATIONS = {"money": Notation.MONEY, "rate": Notation.FINE_RATE, "number": Notation.FINE_NUMBER}
_EVENTS = {"retire": "retirement", "transfer": "transfer out", "die": "death"}


def quotation_lines(quotation: Quotation) -> list[str]:
    """The result first, then its working and what it rests on."""
    who = f"{quotation.member_id} {quotation.name}".strip()
    what = f"Quotation for {who}: {_EVENTS[quotation.event]} on {quotation.date}"
    working = [[one.label, Cell(one.value, _NOTATIONS[one.unit])] for one in quotation.working]
    blocks = [
        [what, _basis(quotation)],
        table_lines(ReportTable("", labelled(Notation.MONEY), list(_results(quotation)))),
        _range_lines(quotation.range) if quotation.range else [],
        _wrapped(" ".join(quotation.notes)),
        table_lines(ReportTable("Working", labelled(Notation.MONEY), working)),
        [line for text in quotation.assumptions for line in _wrapped(text, "- ")],
        [f"Wrote {quotation.letter}."] if quotation.letter else [],
    ]
    return [line for block in blocks if block for line in (*block, "")][:-1]


def _basis(quotation: Quotation) -> str:
    money = f"In {quotation.currency}" + (
        " at today's prices" if quotation.in_todays_prices else ""
    )
    if quotation.basis == "settlement":
        return f"{money}, as it would be settled on today's news."
    return f"{money}: the middle outcome of a projection." if quotation.range else f"{money}."


def _results(quotation: Quotation) -> Iterator[tuple[str, object]]:
    due = quotation.due
    if quotation.pension:
        yield f"Pension, a year, from {due}", quotation.pension
        yield f"First instalment, on {due}", quotation.first_instalment
    if quotation.lump_sum or not quotation.pension:
        yield f"Lump sum, once, on {due}", quotation.lump_sum
    yield from _for_a_partner(quotation)
    if quotation.annuity:
        yield "Pension that it could buy elsewhere, a year", quotation.annuity


def _for_a_partner(quotation: Quotation) -> Iterator[tuple[str, object]]:
    whose = "An assumed partner's" if quotation.partner == "assumed" else "Partner's"
    if quotation.partner == "assumed" and quotation.event == "die" and quotation.lump_sum:
        whose = "Or instead an assumed partner's"
    if quotation.survivor_pension and quotation.event == "die":
        yield f"{whose} pension, a year, from {quotation.due}", quotation.survivor_pension
        if quotation.first_instalment:
            yield f"First instalment, on {quotation.due}", quotation.first_instalment
    elif quotation.survivor_pension:
        yield f"{whose} pension after it, a year", quotation.survivor_pension
    if quotation.cover and quotation.pension:
        yield "Or a pension without the cover, a year", quotation.pension_without_cover
    elif quotation.cover is False and quotation.pension:
        yield "Or a pension with the cover, a year", quotation.pension_with_cover


def _range_lines(found: Range) -> list[str]:
    kinds = {"Pension, a year": found.pension, "Lump sum": found.lump_sum}
    kinds["Partner's pension, a year"] = found.survivor_pension
    rows = [[label, *map(float, vars(one).values())] for label, one in kinds.items() if one]
    columns = {"": Notation.TEXT} | dict.fromkeys(("5%", "Middle", "95%"), Notation.AMOUNT)
    title = f"Range over {found.scenarios:,} scenarios"
    return table_lines(ReportTable(title, columns, rows)) if rows else []


def _wrapped(text: str, bullet: str = "") -> list[str]:
    indent = " " * len(bullet)
    return textwrap.wrap(
        text, _WIDTH, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )
