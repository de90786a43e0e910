"""Adjustments that took effect, before their year was reopened and valued to another rate."""

from itertools import pairwise
from typing import NamedTuple

from administration.lookups.settled import delay_ends
from ledger import payments, schema
from ledger.books import Books
from ledger.facts import AnyFacts, ValuationFacts
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.years import given_day
from valuation.closing import Closing

_SMALLEST_SHOWN = 5e-7  # these rates are given to four decimals of a percent


class Misapplied(NamedTuple):
    applied: float
    due: float  # by the valuation that stands
    since: int  # the day from which the first was in effect
    superseded: Header  # its valuation


def in_effect_from(closing: Closing) -> int:
    """The day of a valuation's adjustment. A delay holds back pensions, and not accounts."""
    books, coming_year = closing.books.through(closing.header.id), closing.year + 1
    if closing.scheme.rule.holds_pensions:
        return delay_ends(books, coming_year)
    return books.calendar.first_day(coming_year)


def misapplied(books: Books, year: int) -> list[Misapplied]:
    """For a year that is valued, in the order in which they were made."""
    rows = books.small(schema.valuations, ["batch_id", "year"])
    due = books.valuation_facts(year).adjustment
    found = []
    # A superseded level goes on being paid until the next valuation of its year.
    for batch, successor in pairwise(rows["batch_id"][rows["year"] == year].tolist()):
        header = books.header(batch)
        applied = header.facts(ValuationFacts).adjustment
        if applied is None or due is None or abs(applied - due) < _SMALLEST_SHOWN:
            continue
        since = in_effect_from(Closing.of(books.through(batch), year, batch))
        if _has_reached(books, range(batch + 1, successor), since):
            found.append(Misapplied(applied, due, since, header))
    return found


def _has_reached(books: Books, batches: range, day: int) -> bool:
    """Whether any of them paid, settled or valued up to a day. The clock plays no part."""
    never_sent = payments.cancelled(books)
    for batch in books.of_kind(BatchKind.PAYMENT, BatchKind.SETTLEMENT, BatchKind.VALUATION):
        if batch not in batches or batch in never_sent:
            continue
        facts = books.header(batch).facts(AnyFacts)
        if facts.through and given_day(facts.through, "The date") >= day:
            return True
        if facts.year is not None and books.calendar.last_day(facts.year) >= day:
            return True
    return False
