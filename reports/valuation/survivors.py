"""The valuation report's section on survivors, and on what their cover costs."""

import numpy as np

from ledger.settled_days import settled_rows
from ledger.status import Event, Status, in_scheme
from reports.rendering.document import ReportSection, ReportTable
from reports.rendering.notation import Notation, long_date
from valuation.closing import Closing
from valuation.summary import Valuation
from valuation.survivors.on_record import PartnerStatus, partner_statuses

_PARTNERS = {
    PartnerStatus.ON_RECORD: "With a partner on record",
    PartnerStatus.NONE: "On record as having none",
    PartnerStatus.DECLINED: "Retired without the cover",
    PartnerStatus.ASSUMED: "Nothing on record: a partner is assumed",
}


def survivors_section(valuation: Valuation, closing: Closing) -> list[ReportSection]:
    """No section for a scheme that has neither survivors nor cover for them."""
    if "survivors" not in valuation.members:
        return []
    tables = [_cost(valuation, closing)]
    if valuation.fund_return is not None:  # an opening has no year behind it
        tables.insert(0, _movements(valuation, closing))
    if closing.scheme.settings.cover:
        tables.append(_partners(closing))
    return [ReportSection("Survivors", [*tables])]


def _movements(valuation: Valuation, closing: Closing) -> ReportTable:
    books, year = closing.books, closing.year
    earlier = Closing.of(books, year - 1, books.valued.get(year - 1)).position
    is_dependant, position = closing.register.is_dependant, closing.position
    before, now = (is_dependant & (one.status == Status.RETIRED) for one in (earlier, position))
    settled = settled_rows(books, year, year)
    drew = before | now
    drew[settled["member"][settled["kind"] == books.code(Event.SURVIVE)] - 1] = True
    counts = {
        f"At {long_date(valuation.previous_date)}": before,
        "Began": drew & ~before,
        "Ended": drew & ~now,
        f"At {long_date(valuation.date)}": now,
    }
    rows = [(label, int(which.sum())) for label, which in counts.items()]
    columns = {"": Notation.TEXT, "Survivors": Notation.COUNT}
    note = "Survivors are not among the members, nor their deaths among the members' movements."
    return ReportTable("Survivors' pensions", columns, rows, note=note, totals=(0, len(rows) - 1))


def _cost(valuation: Valuation, closing: Closing) -> ReportTable:
    position, major = closing.position, closing.books.currency.major
    theirs = closing.register.is_dependant
    in_payment = major(int(position.value[theirs].sum()))
    amounts = {
        "Cover for living members' partners": valuation.cover or major(0),
        "Survivors' pensions in payment": in_payment,
    }
    amounts["Both"] = sum(amounts.values(), major(0))
    liabilities = valuation.liabilities
    rows = [
        (label, amount, float(amount / liabilities) if liabilities else None)
        for label, amount in amounts.items()
    ]
    note = f"Survivors' pensions come to {major(int(position.pension[theirs].sum())):,f} a year."
    if not closing.scheme.rule.holds_pensions:
        note += " Only pensioners have cover: capital buys it when it is converted."
    columns = {"": Notation.TEXT, "Value": Notation.MONEY, "Of the liabilities": Notation.RATIO}
    return ReportTable("What survivors cost", columns, rows, note=note, totals=[len(rows) - 1])


def _partners(closing: Closing) -> ReportTable:
    statuses = partner_statuses(closing.partnerships, closing.books.calendar.last_day(closing.year))
    statuses = statuses[in_scheme(closing.position.status) & ~closing.register.is_dependant]
    counts = {label: int(np.sum(statuses == one)) for one, label in _PARTNERS.items()}
    rows = [(label, count) for label, count in counts.items() if count]
    columns = {"": Notation.TEXT, "Members": Notation.COUNT}
    return ReportTable(
        "Members' partners", columns, [*rows, ("All", len(statuses))], totals=[len(rows)]
    )
