"""Which members late news concerns, and from which year each must be worked out again."""

import numpy as np

from ledger import news, schema
from ledger.books import Books
from ledger.errors import Refusal
from ledger.kinds import BatchKind
from ledger.positions import positions
from ledger.register import named, register
from ledger.relations import heads_of, household_numbers
from ledger.rows import Rows, joined, take
from ledger.status import Event, Status, is_any
from ledger.years import LAST_YEAR
from valuation.ages import members_at
from valuation.closing import Closing
from valuation.restating.late_news import Subject, reach_of_take_backs, taking_back
from valuation.scheme.stored import scheme_record

# To an account that is still being paid into, these add no more than the face value of the money.
_PLAIN = (Subject.MONEY, Subject.PAY, Subject.AGE, Subject.SEX, Subject.JOINING)
_CAN_STILL_GAIN = (Status.PENDING, Status.ACTIVE, Status.DEFERRED)


def that_matters(closing: Closing, late: Rows) -> Rows:
    """The late news of those members whose rights it can change."""
    books, scheme = closing.books, closing.scheme
    rule = scheme.rule
    if not (rule.needs_mortality and (scheme.mortality.by_sex or scheme.prudent.by_sex)):
        late = take(late, late["subject"] != Subject.SEX)
    late = _with_partners(books, late)
    if rule.holds_pensions or rule.depends_on_pay:
        return late

    keys = np.unique(late["member"])
    own = closing.part(keys)
    details = register(books, keys)
    members = members_at(details, scheme, books.open_year)
    plain = is_any(own.position.status, Status.PENDING, Status.ACTIVE) & ~own.restated
    # A corrected join date, or a late entry in the register, can change who had joined by then.
    has_joined = (details.joined < books.opens) & (details.withdrawn == 0)
    plain &= has_joined == (own.position.status == Status.ACTIVE)
    plain &= members.age < members.retirement_age
    plain &= ~np.isin(keys, late["member"][~np.isin(late["subject"], _PLAIN)])
    # A row that replaces a reversed one earns from before it came, even a valuation later.
    reversals = books.of_kind(BatchKind.REVERSAL)
    undone = books.read(schema.contributions, reversals, ["member"], members=keys)
    plain &= ~np.isin(keys, undone["member"])
    events = news.in_force(books, schema.events, members=keys)
    since = books.calendar.year_of(events["effective"]) >= _first_years(
        keys, late, events["member"]
    )
    plain &= ~np.isin(keys, events["member"][since & (events["happened"] < books.opens)])
    return take(late, ~plain[np.searchsorted(keys, late["member"])])


def _with_partners(books: Books, late: Rows) -> Rows:
    """News of a dependant is news of their member's partner, if a closed year priced any."""
    keys = np.unique(late["member"])
    heads = heads_of(books, keys)[np.searchsorted(keys, late["member"])]
    of_partners = late | {"member": heads, "subject": np.full(len(heads), Subject.PARTNER)}
    late = joined([late, take(of_partners, heads != late["member"])])
    is_of_partners = late["subject"] == Subject.PARTNER
    if is_of_partners.any() and not any(
        "survivors" in scheme_record(books, year).written for year in books.valued
    ):
        return take(late, ~is_of_partners)
    return late


def _first_years(keys: np.ndarray, late: Rows, of_members: np.ndarray) -> np.ndarray:
    years = np.full(len(keys), LAST_YEAR)
    np.minimum.at(years, np.searchsorted(keys, late["member"]), late["year"])
    return years[np.searchsorted(keys, of_members)]


def starting_years(books: Books, keys: np.ndarray, late: Rows) -> np.ndarray:
    """For each member, a year before which the books had all the news that they have today.

    `keys` are whole households, and each of those has one year.
    """
    years = _first_years(keys, late, keys)

    # Earlier restatements: each says that the closings from `year` until before `known` fell short.
    table = schema.settlements
    rows = books.read(
        table, books.writing(table), ["member", "valuation", "from_year"], members=keys
    )
    standing = {batch: year for year, batch in books.valued.items()}
    rows = take(rows, np.isin(rows["valuation"], list(standing)))
    known = np.array([standing[batch] + 1 for batch in rows["valuation"].tolist()], np.int64)
    earlier = {"member": rows["member"], "year": rows["from_year"], "known": known}

    # One refund can change what another takes back, so a member's are all worked out together.
    batches = news.batches_with(books, schema.contributions, int(years.min()))
    refunded = taking_back(books, batches, keys)
    if len(refunded):
        reach = reach_of_take_backs(books, refunded, books.calendar.first_day(books.first_year))
        theirs = take(earlier, np.isin(earlier["member"], refunded))
        for part in (reach, theirs):
            np.minimum.at(years, np.searchsorted(keys, part["member"]), part["year"])

    # Method 1 settled a late event in the year in which it came.
    events = news.in_force(books, schema.events, members=keys)
    real_years = np.maximum(books.calendar.year_of(events["happened"]), books.first_year)
    came_in = books.calendar.year_of(events["effective"])
    late_events = {"member": events["member"], "year": real_years, "known": came_in + 1}
    earlier = joined([earlier, take(late_events, real_years < came_in)])

    household = household_numbers(books, keys)
    own_years, years = years, np.full(len(keys), LAST_YEAR)
    np.minimum.at(years, household, own_years)
    places = household[np.searchsorted(keys, earlier["member"])]
    while (missed := (earlier["year"] < years[places]) & (earlier["known"] > years[places])).any():
        np.minimum.at(years, places[missed], earlier["year"][missed])
    return years[household]


def refuse_contradictions(closing: Closing, late: Rows) -> None:
    """For a rule that cannot settle single members.

    News that can be put right in the open year passes: money, and a pensioner's death.
    """
    books, rule = closing.books, closing.scheme.rule
    subject = late["subject"]
    wrong = np.isin(subject, (Subject.UNDONE_EVENT, Subject.BENEFIT))
    if rule.accrues_on_pay:
        wrong |= np.isin(subject, (Subject.MONEY, Subject.TAKEN_BACK, Subject.PAY))
    for row in np.flatnonzero(np.isin(subject, (Subject.EVENT, Subject.AGE))).tolist():
        one = late["member"][row : row + 1]
        if subject[row] == Subject.EVENT:
            wrong[row] = _event_changes_a_settlement(closing, one, int(late["year"][row]))
        else:
            year = _retired_in_another_year(closing, one)
            wrong[row] = year is not None
            late["year"][row] = year or late["year"][row]
    if wrong.any():
        year = int(late["year"][wrong].min())
        raise Refusal(
            "wrong-year",
            f"This changes what the valuation of {year} settled for "
            f"{named(books, late['member'][wrong])}, and the rule {rule.kind} cannot restate "
            f"single members. Reopen the years back to {year} first, with `cdc reopen`.",
        )


def _event_changes_a_settlement(closing: Closing, key: np.ndarray, year: int) -> bool:
    books, rule = closing.books, closing.scheme.rule
    rows = news.standing(books, schema.events, books.open_year, key)
    rows = take(
        rows, np.maximum(books.calendar.year_of(rows["happened"]), books.first_year) == year
    )
    events = {Event(name) for name in books.names(rows["kind"])}
    if not is_any(positions(books, books.valued.get(year - 1), key).status, *_CAN_STILL_GAIN)[0]:
        events.discard(Event.DIE)
    if rule.keeps_leavers and not rule.accrues_on_pay:
        events -= {Event.LEAVE, Event.REJOIN}
    return bool(events)


def _retired_in_another_year(closing: Closing, key: np.ndarray) -> int | None:
    """The first closed year that retired a member wrongly, or failed to, by their true age."""
    books = closing.books
    retiring = news.of_kind(books, news.in_force(books, schema.events, members=key), Event.RETIRE)
    asked_in = books.calendar.year_of(retiring["effective"]).tolist()
    details, before = register(books, key), None
    for year, batch in books.valued.items():
        status = Status(positions(books, batch, key).status[0])
        members = members_at(details, closing.scheme, year + 1)
        of_age = bool(members.age[0] >= members.retirement_age[0])
        if year >= books.first_year and year not in asked_in and before in (None, *_CAN_STILL_GAIN):
            retired = status in (Status.RETIRED, Status.RETIRED_OUT)
            if (retired and not of_age) or (status in (Status.ACTIVE, Status.DEFERRED) and of_age):
                return year
        before = status
    return None
