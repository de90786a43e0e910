"""A valuation's results beside the previous one's, and adjustments that it has replaced."""

from decimal import Decimal

from administration.annotations.misapplied import Misapplied, in_effect_from, misapplied
from administration.lookups.settled import delay_ends
from ledger.years import date_of
from reports.rendering.document import Cell, Part, ReportSection, ReportTable
from reports.rendering.notation import Notation, long_date
from reports.valuation.own_words import recorded_on
from valuation.closing import Closing, closing_of
from valuation.summary import stored_summary

_UNADJUSTED = "Required amount, without any adjustment"
_REQUIRED = "Required amount, after the adjustment"
_ADJUSTMENT = "Adjustment"
_IN_EFFECT = "In effect from"
_DELAYED = "Pensions paid at their new level from"
_LINES = (
    "Effective date",
    "Available assets",
    _UNADJUSTED,
    _REQUIRED,
    _ADJUSTMENT,
    _IN_EFFECT,
    _DELAYED,
)


def previous_closing(closing: Closing) -> Closing | None:
    year = closing.year - 1
    return closing_of(closing.books, year) if year in closing.books.valued else None


def results_section(closing: Closing) -> ReportSection:
    previous = previous_closing(closing)
    by_header = {"Previous valuation": _lines(previous)} if previous else {}
    by_header["This valuation"] = _lines(closing)
    rows = [
        (label, *(lines.get(label) for lines in by_header.values()))
        for label in _LINES
        if any(label in lines for lines in by_header.values())
    ]
    note = (
        "The required amount is what the benefits are expected to cost. As the valuation leaves "
        "them, it is the liabilities of the balance sheet."
    )
    if not closing.scheme.rule.has_reserve:
        note += " This rule adjusts benefits until that equals the assets."
    if any(_UNADJUSTED in lines for lines in by_header.values()):
        note += (
            " Without any adjustment, pensions would stay level for life. After it, the amount "
            "also allows for every increase or cut that is expected in later years."
        )
    columns = {"": Notation.TEXT} | dict.fromkeys(by_header, Notation.MONEY)
    table = ReportTable("Results", columns, rows, note=note)
    if closing.facts.adjustment is None:
        table = table.reworded({_REQUIRED: "Required amount"})
    parts: list[Part] = [table]
    for one in filter(None, (previous, closing)):
        if found := misapplied(closing.books, one.year):
            parts.append(misapplied_table(one.year, found))
    return ReportSection(table.title, parts, introduction=_of_the_previous(closing, previous))


def _is_opening(closing: Closing) -> bool:
    return closing.year < closing.books.first_year


def _of_the_previous(closing: Closing, previous: Closing | None) -> str:
    if previous is None:
        return "" if _is_opening(closing) else "This is the scheme's first valuation."
    if previous.facts.adjustment is None:
        return "The previous valuation took the scheme on, and made no adjustment."
    if not previous.facts.adjustment:
        return "The previous valuation required no adjustment."
    day = long_date(date_of(in_effect_from(previous)))
    rate = f"{previous.facts.adjustment:+.2%}"
    return f"The previous valuation required an adjustment of {rate}, with effect from {day}."


def _lines(closing: Closing) -> dict[str, str | Decimal | Cell]:
    valuation = stored_summary(closing)
    lines: dict[str, str | Decimal | Cell] = {
        "Effective date": long_date(valuation.date),
        "Available assets": valuation.assets,
        _REQUIRED: valuation.liabilities,
    }
    keys = closing.scheme.rule.cost_unadjusted
    costs = [one.value for one in valuation.working if one.key in keys]
    if keys and len(costs) == len(keys):
        lines[_UNADJUSTED] = sum((one for one in costs if isinstance(one, Decimal)), Decimal(0))
    if valuation.adjustment is not None:
        day, paid_from = in_effect_from(closing), delay_ends(closing.books, closing.year + 1)
        lines[_ADJUSTMENT] = Cell(valuation.adjustment, Notation.RATE)
        lines[_IN_EFFECT] = long_date(date_of(day))
        if paid_from != day and closing.scheme.rule.keeps_retirees:
            lines[_DELAYED] = long_date(date_of(paid_from))
    return lines


def misapplied_table(year: int, found: list[Misapplied]) -> ReportTable:
    """Each rate that was applied, beside the one that should have been."""
    columns = {
        "Valued on": Notation.TEXT,
        _IN_EFFECT: Notation.TEXT,
        "Was applied": Notation.FINE_RATE,
        "Should have been": Notation.FINE_RATE,
    }
    rows = [
        (recorded_on(one.superseded), long_date(date_of(one.since)), one.applied, one.due)
        for one in found
    ]
    note = "The year was reopened and valued again after this had taken effect."
    return ReportTable(f"Misapplied adjustment for {year}", columns, rows, note=note)
