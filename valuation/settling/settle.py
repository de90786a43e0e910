"""One batch of settlements: whom it is for, up to which day, and what it changes."""

from dataclasses import dataclass

import numpy as np

from ledger import news, schema, settled_days
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import SettlementFacts
from ledger.keys import places_in
from ledger.register import register
from ledger.relations import by_household, household_numbers
from ledger.rows import Rows, joined, looked_up, take
from ledger.status import Event, Status, is_any
from ledger.years import NEVER, date_of
from valuation.ages import members_at
from valuation.closing import latest_closing
from valuation.methods import Method
from valuation.roll import Roll, refusing_undefined
from valuation.scheme.storing import stored_scheme
from valuation.settling.outcome import Settlements, stored_rows
from valuation.settling.posting import post_entries, store_rows
from valuation.settling.span import Span


@dataclass(frozen=True)
class SettlementBatch:
    """What the batch will say of itself, and the rows of `settled_days` before and after it."""

    facts: SettlementFacts
    before: Rows
    after: Rows


def members_due(books: Books, through: int) -> np.ndarray:
    """The keys of those who may have something to settle up to a day, and have not had it."""
    scheme = stored_scheme(books, books.calendar.year_of_day(through))
    settled = settled_days.settled_rows(books, books.open_year)
    events = news.standing(books, schema.events, books.open_year)
    kinds = [Event.RETIRE, Event.TRANSFER, Event.DIE]
    if not scheme.rule.keeps_leavers:
        kinds.append(Event.LEAVE)
    due = np.isin(events["kind"], [books.code(kind) for kind in kinds])
    due &= (events["happened"] <= through) & (events["sign"] > 0)
    keys = ("member", "happened", "kind"), ("member", "effective", "kind")
    due &= looked_up([events[key] for key in keys[0]], [settled[key] for key in keys[1]]) < 0

    status = latest_closing(books).position.status
    details = register(books)
    of_age = np.zeros(len(status), bool)
    for year in range(books.open_year, books.calendar.year_of_day(through) + 1):
        days = members_at(details, stored_scheme(books, year), year).retires_on
        if days is not None:
            of_age |= days <= through
    can_retire = is_any(status, Status.PENDING, Status.ACTIVE, Status.DEFERRED)
    can_retire &= ~details.is_dependant
    can_retire[settled["member"][settled["status"] != Status.LEFT] - 1] = False
    can_retire[news.of_kind(books, events, Event.REJOIN)["member"] - 1] = True
    return np.union1d(events["member"][due], np.flatnonzero(of_age & can_retire) + 1)


def settle_members(
    batch: Batch,
    keys: np.ndarray,
    through: int | None = None,
    reverses: int | None = None,
    *,
    closes: bool = False,
) -> SettlementBatch | None:
    """Settle some members up to a day, or as far as each has been. None if nothing changes.

    With `reverses`, what that batch settled for them is undone, with all that followed it. If
    it `closes` the open year, that year alone is settled, just as its valuation will have it.
    """
    books = batch.books
    closing = latest_closing(books)
    before, after, changed = [], [], []
    for some in by_household(books, keys):
        known = settled_days.latest_rows(books, books.open_year, members=some)
        reach = _reach(books, some, known, through, reverses)
        last_day = max(books.opens, reach.max(), known["effective"].max(initial=0))
        last_year = books.open_year if closes else books.calendar.year_of_day(last_day)
        span = Span.from_the_books(closing.part(some), last_year, closes=closes)
        stored = stored_rows(span)
        with refusing_undefined(Roll.of_some(books, some), books.open_year, "settled"):
            exits = span.exits()
            exits = exits.take(exits.day <= reach[places_in(some, exits.member)])
            settlements = Settlements.of(span, exits, stored)
            rows = store_rows(batch, settlements, reach[places_in(some, exits.member)], stored)
        changed += [rows["member"], post_entries(batch, settlements)]
        replaced = looked_up(*(_years(books, part) for part in (stored, rows))) >= 0
        before.append(settled_days.standing(take(stored, replaced)))
        after.append(settled_days.standing(rows))

    members = np.unique(np.concatenate(changed)) if changed else keys
    if not len(members):
        return None
    was, now = joined(before), joined(after)
    method = Method.latest(closing.scheme.rule)
    facts = SettlementFacts(
        rows=len(members),
        amount=int(now["lump_sum"].sum() - was["lump_sum"].sum()),
        method=method.job,
        rule_method=method.rule,
        through=None if through is None else str(date_of(through)),
        reverses=reverses,
        closes=closes or None,
    )
    return SettlementBatch(facts, was, now)


def _years(books: Books, rows: Rows) -> list[np.ndarray]:
    return [rows["member"], books.calendar.year_of(rows["effective"])]


def _reach(
    books: Books, keys: np.ndarray, known: Rows, through: int | None, reverses: int | None
) -> np.ndarray:
    """[member] The day up to which they are to be settled. A household has one."""
    household = household_numbers(books, keys)
    reach = np.full(len(keys), -NEVER if through is None else through)
    known = settled_days.standing(known)
    np.maximum.at(reach, household[places_in(keys, known["member"])], known["through"])
    if reverses is not None:
        undone = made_by(books, reverses, keys)
        np.minimum.at(reach, household[places_in(keys, undone["member"])], undone["effective"] - 1)
    return reach[household]


def made_by(books: Books, batch: int, members: np.ndarray | None = None) -> Rows:
    """The settlements that a batch made or changed. It also lists others of their year."""
    rows = settled_days.standing(books.read(schema.settled_days, [batch], members=members))
    keys = np.unique(rows["member"])
    earlier = settled_days.latest_rows(books.through(batch - 1), members=keys)
    return settled_days.new_among(rows, earlier)
