"""Ages and dates that cannot be right, or hardly."""

from collections.abc import Iterator

import numpy as np
from sqlalchemy import or_

from administration.checks.fading import batches_of, still_news
from administration.checks.findings import MOST_LISTED_SINGLY, Code, Finding
from administration.checks.survey import Examined, Survey, first_of_each
from ledger import news, schema
from ledger.errors import counted
from ledger.facts import AnyFacts
from ledger.keys import listed
from ledger.register import member_id_of
from ledger.rows import Rows, netted, take
from ledger.status import Event, Status, has_gone
from ledger.years import NEVER, date_of

_VERY_OLD = 105
_YOUNGEST_JOINER = 15
_OLDEST_JOINER = 75
_YOUNGEST_RETIREE = 50
_DAYS_TO_PAY = 60  # after the end of a period


def with_doubtful_ages(survey: Survey) -> np.ndarray:
    """The keys of all whom `odd_ages` can question for anything but an event."""
    books, scheme, columns = survey.books, survey.scheme, schema.register.c
    oldest = min(_VERY_OLD, scheme.mortality.last_age)
    is_odd = or_(
        columns.age_origin < books.open_year + 1 - oldest,
        ~columns.join_age.between(_YOUNGEST_JOINER, _OLDEST_JOINER) & (columns.joined != NEVER),
    )
    return books.read(schema.register, books.writing(schema.register), ["member"], is_odd)["member"]


def odd_ages(some: Examined) -> Iterator[Finding]:
    books, details, scheme = some.books, some.details, some.survey.scheme
    year, status = books.open_year, some.status
    events = take(some.events, some.events["happened"] <= books.calendar.last_day(year))
    stays = ~has_gone(status) & (details.withdrawn == 0)
    # A partner who draws nothing may be long past, and no money depends on their being alive.
    stays &= ~details.is_dependant | (status == Status.RETIRED)
    stays[news.of_kind(books, events, Event.DIE)["place"]] = False
    transfers = news.of_kind(books, events, Event.TRANSFER)
    stays[transfers["place"][transfers["effective"] >= books.opens]] = False

    age = year + 1 - details.age_origin
    beyond = np.zeros(len(some), bool)
    if scheme.rule.needs_mortality:
        beyond = stays & (age > scheme.mortality.last_age)
    for place in np.flatnonzero(beyond).tolist():
        message = (
            f"Will be {age[place]} when {year + 1} begins, and the mortality table ends at "
            f"{scheme.mortality.last_age}, so {year} cannot be valued."
        )
        yield some.finding(Code.AGE_BEYOND_TABLE, place, message)

    # The age at joining is questioned until a year's valuation has gone by it.
    is_new = (status == Status.PENDING) | ((year == books.first_year) & (status == Status.ACTIVE))
    odd_joiner = is_new & some.bears(details.joined) & ~details.is_dependant
    odd_joiner &= (details.join_age < _YOUNGEST_JOINER) | (details.join_age > _OLDEST_JOINER)
    for place in np.flatnonzero(stays & ~beyond & ((age > _VERY_OLD) | odd_joiner)).tolist():
        if age[place] > _VERY_OLD:
            message = f"Will be {age[place]} when {year + 1} begins, and no death is on record."
        else:
            message = f"Joined on {date_of(details.joined[place])}, aged {details.join_age[place]}."
        yield some.finding(Code.IMPLAUSIBLE_AGE, place, message)

    retiring = news.of_kind(books, _unsettled(some), Event.RETIRE)
    ages = books.calendar.year_of(retiring["happened"]) + 1 - details.age_origin[retiring["place"]]
    too_young = (ages < _YOUNGEST_RETIREE) & some.bears(retiring["happened"])
    for row in np.flatnonzero(too_young).tolist():
        message = f"Retires on {date_of(retiring['happened'][row])}, aged at most {ages[row]}."
        yield some.finding(Code.IMPLAUSIBLE_AGE, retiring["place"][row], message)


def _unsettled(some: Examined) -> Rows:
    """The events that no valuation has seen."""
    return take(some.events, some.events["effective"] >= some.books.opens)


def odd_events(some: Examined) -> Iterator[Finding]:
    books, joined = some.books, np.where(some.details.is_dependant, -NEVER, some.details.joined)
    # A `defer` is dated by a choice, which may lie years ahead, and which a death can overtake.
    events = take(some.events, some.events["kind"] != books.code(Event.DEFER))
    place, day = events["place"], events["happened"]
    is_new = events["effective"] >= books.opens
    is_death = events["kind"] == books.code(Event.DIE)
    died, death_is_new = np.full(len(some), NEVER), np.zeros(len(some), bool)
    died[place[is_death]], death_is_new[place[is_death]] = day[is_death], is_new[is_death]

    def event(row: int) -> str:
        return f"The event `{books.names(events['kind'][row : row + 1])[0]}` on {date_of(day[row])}"

    is_new &= some.bears(day)
    death_is_new &= some.bears(died)
    for row, more in first_of_each(place, (day > died[place]) & (is_new | death_is_new[place])):
        message = f"{event(row)} comes after their death on {date_of(died[place[row]])}.{more}"
        yield some.finding(Code.EVENT_AFTER_DEATH, place[row], message)
    for row, more in first_of_each(place, is_new & (day < joined[place])):
        message = f"{event(row)} comes before they joined on {date_of(joined[place[row]])}.{more}"
        yield some.finding(Code.BEFORE_JOINING, place[row], message)
    for row, more in first_of_each(place, day > some.survey.days[-1]):
        yield some.finding(Code.FAR_AHEAD, place[row], f"{event(row)} is {_ahead(some)}.{more}")
    for one in np.flatnonzero(
        (joined > some.survey.days[-1]) & (some.details.withdrawn == 0)
    ).tolist():
        message = f"Their joining on {date_of(joined[one])} is {_ahead(some)}."
        yield some.finding(Code.FAR_AHEAD, one, message)


def _ahead(some: Examined) -> str:
    return f"far beyond the open year, {some.books.open_year}"


def odd_pay_days(some: Examined) -> Iterator[Finding]:
    slips = some.history.payslips
    slips = slips.take((slips.money > 0) & (slips.day >= some.books.opens))
    joined = some.details.joined[slips.place]

    def paid(row: int) -> str:
        return f"Contributions of {some.money(slips.money[row])} on {date_of(slips.day[row])}"

    last_day = np.where(slips.has_period, np.minimum(slips.last_day, slips.day), slips.day)
    too_early = (last_day < joined) & some.bears(slips.earliest_day)
    for row, more in first_of_each(slips.place, too_early):
        message = f"{paid(row)} are for a time before they joined on {date_of(joined[row])}.{more}"
        yield some.finding(Code.BEFORE_JOINING, slips.place[row], message)
    ahead = np.maximum(slips.day, slips.first_day) > some.survey.days[-1]
    for row, more in first_of_each(slips.place, ahead):
        message = f"{paid(row)} are for a time {_ahead(some)}.{more}"
        yield some.finding(Code.FAR_AHEAD, slips.place[row], message)
    delay = (slips.day - slips.last_day) * (slips.has_period & ~slips.back_pay)
    late = delay > _DAYS_TO_PAY
    if late.any():
        keys = listed(some.keys)[slips.place[late]]
        late[late] = still_news(some.books, keys, batches_of(some.books, keys, slips.day[late]))
    for row, more in first_of_each(slips.place, late):
        message = f"{paid(row)} came {delay[row]} days after the end of their period.{more}"
        yield some.finding(Code.LATE_CONTRIBUTION, slips.place[row], message)


def rows_of_closed_years(survey: Survey) -> Iterator[Finding]:
    """At the longest, they stay listed until the year in which they came is valued."""
    books, table = survey.books, schema.contributions
    batches = news.batches_with(books, table, books.open_year, books.open_year)
    rows = books.read(
        table,
        [batch for batch in batches if books.header(batch).facts(AnyFacts).late],
        ["member", *news.ORIGIN, "sign", "happened", "employee", "employer"],
        table.c.effective == books.opens,
        table.c.happened < books.opens,
    )
    rows = netted(rows, news.ORIGIN, "sign")
    rows["money"] = rows["employee"] + rows["employer"]
    is_news = still_news(books, rows["member"], rows["origin_batch"])
    rows = take(rows, (rows["sign"] > 0) & (rows["money"] > 0) & is_news)

    def finding(member_id: str | None, own: Rows, whose: str = "") -> Finding:
        first, last = date_of(own["happened"].min()), date_of(own["happened"].max())
        message = (
            f"Contributions of {books.currency.text(own['money'].sum())}{whose} in batch "
            f"{own['origin_batch'][0]} are dated {first if first == last else f'{first} to {last}'}"
            f", before the open year. They earn nothing before {date_of(books.opens)}."
        )
        return Finding(Code.LATE_CONTRIBUTION, member_id, message)

    for batch in np.unique(rows["origin_batch"]).tolist():
        own = take(rows, rows["origin_batch"] == batch)
        keys = np.unique(own["member"]).tolist()
        if len(keys) > MOST_LISTED_SINGLY:
            yield finding(None, own, f" for {counted(len(keys), 'member')}")
        else:
            yield from (
                finding(member_id_of(books, key), take(own, own["member"] == key)) for key in keys
            )
