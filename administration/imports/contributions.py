"""Booking a file of contributions."""

import numpy as np

from administration.imports.leavers import check_leavers_rows
from administration.imports.matching import Matching
from administration.imports.news import (
    book_new,
    booked_around,
    check_near_repeats,
    news_rows,
    require_no_clash,
)
from administration.imports.pay import ABOUT_PAY, correct_pay, details_in, record_new
from administration.imports.pay_checks import question_pay, warn_of_idle_rows, with_salary_settled
from administration.imports.payrolls import Payrolls
from administration.imports.request import Outcome, Request
from administration.imports.reversed_rows import Likeness, held_back, reversed_rows
from administration.imports.totals import by_payer
from administration.imports.voluntary import (
    require_to_buy_something,
    warn_of_withdrawn,
    with_voluntary_rows,
)
from administration.imports.whose import Whose, whose_rows
from administration.payments.refund_limits import can_be_taken_back
from file_formats.reading.kinds.administration.records import FileRecords
from file_formats.reading.kinds.administration.shares import MOVED_TO_EMPLOYER
from ledger import news, pay_details, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.employments import employers_of
from ledger.news import MoneyKind
from ledger.register import Enrolment, enrolment
from ledger.rows import Rows, only, take

_IDENTITY = ("member", "happened", "kind", "reference")
_WHOLE = (*_IDENTITY, "employee", "employer")
_LIKE_A_REVERSED_ROW = Likeness(
    equal=(*_WHOLE, "figure"),
    corrects=[("member", "happened"), ("happened", "employee", "employer", "figure")],
    if_given=("first_day", "last_day", "paid_by"),
)
_LAST_PAY_AFTER_DEATH = 62  # days


def book_contributions(batch: Batch, records: FileRecords, request: Request) -> Outcome:
    books, table = batch.books, records.table
    details = enrolment(books)
    whose = whose_rows(batch, records, details, request)
    keys = whose.keys
    records = with_salary_settled(books, records, keys, details)
    columns = records.columns
    table.require(
        columns["date"] >= details.joined[keys - 1],
        "date",
        "{} is before the member joined. If their join date is wrong, see `cdc correct`.",
    )
    split, indexes, voluntary = with_voluntary_rows(records)
    outcome = _book(batch, split, request, details, whose.at(indexes), voluntary)

    def of_the_file(rows: np.ndarray) -> np.ndarray:
        return np.bincount(indexes[rows], minlength=len(table)) > 0

    new, changed = of_the_file(outcome.new), outcome.new | outcome.corrected
    return Outcome(
        new,
        of_the_file(outcome.corrected) & ~new,
        of_the_file(outcome.held_back) & ~of_the_file(changed),
        by_payer(split.columns, outcome.new & ~voluntary, outcome.new & voluntary),
        second_rows=int(changed.sum() - of_the_file(changed).sum()),
    )


def _book(
    batch: Batch,
    records: FileRecords,
    request: Request,
    details: Enrolment,
    whose: Whose,
    voluntary: np.ndarray,
) -> Outcome:
    books, table, columns, keys = batch.books, records.table, records.columns, whose.keys
    kinds = np.full(len(table), batch.code(MoneyKind.CONTRIBUTION))
    rows = news_rows(batch, records, keys, kinds)
    # An origin must be one row's alone, so the second from a line of the file has its negative.
    rows["origin_row"] = np.where(voluntary, -rows["origin_row"], rows["origin_row"])
    rows |= {name: columns[name] for name in ("employee", "employer", "salary", "reference")}
    rows |= details_in(books, records, whose.employers)

    booked = _with_details(books, booked_around(books, schema.contributions, rows))
    rows = _with_sacrifice_as_booked(records, booked, rows)
    matching = _repeats(records, booked, rows, whose.payrolls)
    repeats = matching.paired
    held = _held_back(books, records, request, rows, ~repeats)
    new = ~repeats & ~held
    # A file can have a row twice that the books have once. Its amounts are then no other ones.
    once_more = matching.alike(_WHOLE, new) >= 0
    if once_more.any():
        once_more &= matching.repeats_an_earlier_row((*_WHOLE, "paid_by"))
    require_no_clash(records, matching, _clashes(books, matching, new & ~once_more, whose.payrolls))
    require_to_buy_something(books, records, request, new, voluntary)
    warn_of_withdrawn(records, booked, rows, repeats)
    check_near_repeats(records, matching, new, (*_WHOLE, "first_day", "paid_by"))

    events = news.in_force(books, schema.events)
    deaths = news.days_of_death(books, events)
    long_after_death = columns["date"] > deaths[keys - 1] + _LAST_PAY_AFTER_DEATH
    table.warn(new & long_after_death, "dated months after the member's death.")
    _require_room(books, records, rows, new)

    book_new(batch, schema.contributions, records, rows, new)
    record_new(batch, only(rows, new))
    twins = take(booked, matching.twin[repeats])
    corrected, old_pay = correct_pay(batch, records, request, rows, repeats, twins)

    whose.warn_if_off_record(records, new)
    question_pay(books, records, rows, new | corrected)
    last_pay = check_leavers_rows(batch, records, events, rows, new)
    warn_of_idle_rows(books, records, rows, new & ~voluntary, details, whose.payrolls, last_pay)
    return Outcome(new, corrected, held | old_pay)


def _with_details(books: Books, rows: Rows) -> Rows:
    return rows | pay_details.details_of(books, rows)


def _with_sacrifice_as_booked(records: FileRecords, booked: Rows, rows: Rows) -> Rows:
    """The first release booked a sacrifice as the member's. Such a row is still a repeat."""
    moved = records.gives(MOVED_TO_EMPLOYER)
    if not moved.any():
        return rows
    sacrifice = np.where(moved, records.columns["sacrifice"], 0)
    written = {
        "employee": rows["employee"] + sacrifice,
        "employer": rows["employer"] - sacrifice,
        "sacrifice": rows["sacrifice"] - sacrifice,  # or it would be the member's own twice
    }
    found = Matching(booked, rows | written).alike(_WHOLE, moved) >= 0
    records.table.warn(
        found,
        "booked already, with the sacrifice as the member's money. To make it the employer's, "
        "reverse that batch and import the file again.",
    )
    return rows | {name: np.where(found, written[name], rows[name]) for name in written}


def _repeats(records: FileRecords, booked: Rows, rows: Rows, payrolls: Payrolls) -> Matching:
    """Equal amounts are a repeat, unless two employers can each have paid them."""
    matching = Matching(booked, rows)
    matching.pair((*_WHOLE, *pay_details.FIELDS))
    matching.pair((*_WHOLE, "paid_by"))
    by_the_same = matching.paired
    for among in (booked["paid_by"] == 0, None):
        matching.pair((*_WHOLE, *ABOUT_PAY), among)
        matching.pair(_WHOLE, among)

    loose = np.flatnonzero(matching.paired & ~by_the_same)
    if not len(loose):
        return matching
    keys, days, own = (rows[name][loose] for name in ("member", "happened", "paid_by"))
    other = booked["paid_by"][matching.twin[loose]]
    both_named = (own > 0) & (other > 0)
    both_paid = both_named.copy()
    for employers in (own, other):
        on_record = payrolls.has_worked_for(keys, employers)
        both_paid &= payrolls.works_for(keys, employers, days) | ~on_record
    matching.twin[loose[both_paid]] = -1

    def warn(which: np.ndarray, text: str) -> None:
        records.table.warn(np.isin(np.arange(len(records.table)), loose[which]), text)

    warn(
        both_paid & ~payrolls.has_several(keys, days),
        "the same amounts are booked from another employer. Both now count: if they are one "
        "payment, undo one with `cdc reverse`.",
    )
    warn(
        ~both_named & payrolls.has_several(keys, days),
        "taken for a repeat, though the member has two employers and only one of the two files "
        "names its own. If it is another payment, give it a reference of its own.",
    )
    return matching


def _held_back(
    books: Books, records: FileRecords, request: Request, rows: Rows, new: np.ndarray
) -> np.ndarray:
    def with_figure(part: Rows) -> Rows:
        """The same figure for pay can be read as a yearly salary in one file and not another."""
        return part | {"figure": np.where(part["pay"] != 0, part["pay"], part["yearly_salary"])}

    undone = _with_details(books, reversed_rows(books, schema.contributions, rows["happened"]))
    undone, rows = with_figure(undone), with_figure(rows)
    return held_back(books, records, request, undone, rows, new, _LIKE_A_REVERSED_ROW)


def _clashes(books: Books, matching: Matching, new: np.ndarray, payrolls: Payrolls) -> np.ndarray:
    """For each new row, a booked one of its date and reference that is not another employer's."""
    booked, rows = matching.booked, matching.rows
    clashing = matching.alike(_IDENTITY, new)
    named = (clashing >= 0) & (rows["paid_by"] > 0)
    if not named.any():
        return clashing
    # A booked row that names nobody is another's only if the register says so on both counts.
    unnamed = (booked["paid_by"] == 0) & np.isin(booked["member"], rows["member"][named])
    booked["payer"], rows["payer"] = booked["paid_by"].copy(), rows["paid_by"]
    booked["payer"][unnamed] = employers_of(books, take(booked, unnamed))
    employed = named.copy()
    employed[named] = payrolls.works_for(
        *(rows[name][named] for name in ("member", "paid_by", "happened"))
    )
    candidates = [
        matching.alike((*_IDENTITY, "payer"), named),
        matching.alike(_IDENTITY, named, among=booked["payer"] == 0),
        matching.alike(_IDENTITY, named & ~employed, among=unnamed),
    ]
    return np.where(named, np.max(candidates, axis=0), clashing)


def _require_room(books: Books, records: FileRecords, rows: Rows, new: np.ndarray) -> None:
    if (new & (rows["employee"] + rows["employer"] < 0)).any():
        covered = np.ones(len(new), bool)
        covered[new] = can_be_taken_back(books, take(rows, new))
        cause = "this takes back more than the books hold for member {}."
        records.table.require(covered, "member_id", cause)
