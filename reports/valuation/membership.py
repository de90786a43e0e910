"""The valuation report's section on members: how many, how old, and what they are paid."""

from dataclasses import asdict, replace

import numpy as np

from administration.annotations.topics import PENSION_CREDITS, Words
from administration.lookups.settled import delay_ends
from ledger.rows import last_of_each
from ledger.settled_days import settled_rows
from ledger.status import Status, in_scheme
from ledger.years import date_of
from policies.actuarial.cents import round_to_minor
from policies.holdings import Holding
from reports.rendering.document import Part, Passage, ReportSection, ReportTable
from reports.rendering.notation import Notation, long_date
from reports.valuation.own_words import passages
from valuation.ages import members_at
from valuation.closing import Closing
from valuation.summary import Valuation

_STATUSES = {"active": Status.ACTIVE, "deferred": Status.DEFERRED, "retired": Status.RETIRED}
_MOVEMENTS = {
    "joined": "Joined",
    "rejoined": "Rejoined",
    "left": "Stopped paying in",
    "retired": "Retired",
    "transferred": "Transferred",
    "died": "Died",
    "completed": "Drew their last payment",
}
_NOT_TOLD_APART = (
    "The books do not tell pension credit members from others. Any whom the scheme has "
    "registered are counted above, under the status that they have."
)


def membership_section(valuation: Valuation, closing: Closing, words: Words) -> ReportSection:
    counts = valuation.movements
    movements = ReportTable(
        "Movements in the year",
        {"Movement": Notation.TEXT, "Members": Notation.COUNT},
        [(label, counts[name]) for name, label in _MOVEMENTS.items() if counts.get(name)],
    )
    credits = passages(words, PENSION_CREDITS)
    if words.regulations and not credits:
        credits = [Passage(PENSION_CREDITS.title, [_NOT_TOLD_APART])]
    parts: list[Part] = [_members(valuation, closing), *credits, movements]
    if closing.scheme.rule.keeps_retirees:
        parts.append(_in_payment(valuation, closing))
    return ReportSection("Membership", parts)


def _members(valuation: Valuation, closing: Closing) -> ReportTable:
    books, status = closing.books, closing.position.status
    earlier = {}
    if valuation.year - 1 in books.valued:
        earlier = asdict(books.valuation_facts(valuation.year - 1).members)
    lives = members_at(closing.register, closing.scheme, closing.year + 1)
    ages = lives.age if lives.part_age is None else lives.age + lives.part_age
    is_member = ~closing.register.is_dependant

    def row(label: str, names: list[str], which: np.ndarray) -> tuple:
        then, now = (
            sum(one.get(name) or 0 for name in names) for one in (earlier, valuation.members)
        )
        return label, then, now, float(ages[which].mean()) if which.any() else None

    rows = [
        row(name.capitalize(), [name], is_member & (status == one))
        for name, one in _STATUSES.items()
    ]
    rows.append(row("Members", list(_STATUSES), is_member & in_scheme(status)))
    if "survivors" in valuation.members:
        rows.append(row("Survivors", ["survivors"], ~is_member & (status == Status.RETIRED)))
    columns = {"Status": Notation.TEXT, "A year ago": Notation.COUNT, "Now": Notation.COUNT}
    columns["Average age"] = Notation.AGE
    counted_in = "in completed years" if lives.part_age is None else "exact"
    note = f"Ages are {counted_in}, as the year closes on {long_date(valuation.date)}."
    table = ReportTable("Members", columns, rows, note=note, totals=[len(_STATUSES)])
    dates = {"A year ago": valuation.previous_date, "Now": valuation.date}
    table = table.reworded({header: long_date(date) for header, date in dates.items()})
    if valuation.fund_return is not None:
        return table
    # Before an opening, the books know of nobody.
    status_column, _, *others = table.columns.items()
    opening_rows = [(label, *figures) for label, _, *figures in table.rows]
    return replace(table, columns=dict([status_column, *others]), rows=opening_rows)


def _in_payment(valuation: Valuation, closing: Closing) -> ReportTable:
    books, position = closing.books, closing.position
    new_from = date_of(books.calendar.first_day(closing.year + 1))
    amounts = {}
    if valuation.fund_return is not None:
        new_from = date_of(delay_ends(books, closing.year + 1))
        amounts[f"At {long_date(valuation.date)}"] = _at_the_years_end(closing)
    amounts[f"From {long_date(new_from)}"] = position.pension
    is_dependant = closing.register.is_dependant
    groups = {"Retired members": ~is_dependant}
    if "survivors" in valuation.members:
        groups |= {"Survivors": is_dependant, "All": np.ones_like(is_dependant)}
    rows = [
        (label, *(books.currency.major(int(one[which].sum())) for one in amounts.values()))
        for label, which in groups.items()
    ]
    note = "The last column is as this valuation sets them, with those that begin after the year."
    return ReportTable(
        "Yearly pensions in payment",
        {"": Notation.TEXT} | dict.fromkeys(amounts, Notation.MONEY),
        rows,
        note=note if valuation.fund_return is not None else "",
        totals=[2] if rows[2:] else [],
    )


def _at_the_years_end(closing: Closing) -> np.ndarray:
    """The yearly level that each was being paid before the valuation, if their pension goes on."""
    books, year = closing.books, closing.year
    earlier = Closing.of(books, year - 1, books.valued.get(year - 1)).as_restated()
    pension = earlier.position.pension.copy()
    settled = last_of_each(settled_rows(books, year, year), "member")
    pension[settled["member"] - 1] = settled["pension"]
    if delay_ends(books, year) > books.calendar.last_day(year):  # the old level lasted all year
        delayed = round_to_minor(earlier.holding(Holding.DELAYED)) * (earlier.position.pension != 0)
        delayed[settled["member"] - 1] = settled["delayed"]
        pension += delayed
    return pension * (closing.position.status == Status.RETIRED)
