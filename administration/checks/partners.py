"""Partners who may be missing from the record, or wrong in it."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from administration.checks.findings import Code, Finding
from administration.checks.survey import Examined, Survey
from administration.dependants.persons import deaths_of, further_accounts
from administration.lookups.standing import statuses_today
from administration.members.departures import departures
from ledger import choices, news, schema
from ledger.books import Books
from ledger.choices import Cover
from ledger.erasure import forgotten
from ledger.errors import first_few
from ledger.register import member_ids, people, register
from ledger.relations import has_dependants, heads_of, persons_of, relations
from ledger.rows import looked_up, take
from ledger.status import Event, Status
from ledger.years import NEVER, date_of
from valuation.scheme.stored import scheme_records
from valuation.scheme.storing import stored_scheme

_WIDEST_GAP = 25  # years


def unknown_partners(some: Examined) -> Iterator[Finding]:
    """Deaths that would have started a pension, had a partner been on record."""
    books = some.books
    if not any(one.pays_survivors for one in scheme_records(books)):
        return
    deaths = news.of_kind(books, some.events, Event.DIE)
    retiring = news.of_kind(books, some.events, Event.RETIRE)
    settled = np.append(
        relations(books, np.unique(deaths["member"])).member,
        retiring["member"][choices.covers(books, retiring) == Cover.WITHOUT],
    )
    is_open = ~np.isin(deaths["member"], settled) & some.bears(deaths["happened"])
    is_open &= ~some.details.is_dependant[deaths["place"]] & (
        deaths["happened"] >= books.calendar.first_day(books.first_year)
    )
    deaths = take(deaths, is_open)
    years = books.calendar.year_of(deaths["happened"])
    if not len(years):
        return
    then = departures(books, deaths["member"], deaths["happened"])
    for year in np.unique(years).tolist():
        cover = stored_scheme(books, year).settings.cover
        if cover is None:
            continue
        is_covered = ~then.has_gone if cover.before_retirement == "pension" else then.draws_pension
        own = take(deaths, (years == year) & is_covered)
        for place, day in zip(own["place"].tolist(), own["happened"].tolist(), strict=True):
            message = (
                f"Died on {date_of(day)} with nothing on record about a partner, so no survivor's "
                "pension is paid. Import the partner, or a row that says `none`."
            )
            yield some.finding(Code.PARTNER_UNKNOWN, place, message)


def forgotten_survivors(survey: Survey) -> Iterator[Finding]:
    """A payment needs a name."""
    books = survey.books
    if not has_dependants(books):
        return
    keys = forgotten(books)
    keys = np.union1d(keys, further_accounts(books, keys)["account"])
    keys = keys[register(books, keys).is_dependant & (people(books, keys).names == "")]
    message = "Draws a survivor's pension, but was forgotten. Enter them again with `cdc correct`."
    for member_id in member_ids(books, keys[statuses_today(books, keys) == Status.RETIRED]):
        yield Finding(Code.SURVIVOR_UNNAMED, member_id, message)


def wide_age_gaps(survey: Survey) -> Iterator[Finding]:
    """They are questioned until a year's valuation has gone by the two and their details."""
    books = survey.books
    if not has_dependants(books):
        return
    valued = books.valued[books.open_year - 1] if books.open_year > books.first_year else 0
    news_of = [
        books.read(table, [one for one in books.writing(table) if one > valued], ["member"])[
            "member"
        ]
        for table in (schema.relations, schema.register)
    ]
    rows = relations(books, np.unique(heads_of(books, np.unique(np.concatenate(news_of)))))
    rows = rows.take((rows.dependant > 0) & (rows.last_day == NEVER))
    keys = np.union1d(rows.member, rows.dependant)

    def gaps(known: Books) -> np.ndarray:
        born = register(known, keys).birth_year
        return (
            born[np.searchsorted(keys, rows.dependant)] - born[np.searchsorted(keys, rows.member)]
        )

    gap = gaps(books)
    is_wide = np.abs(gap) > _WIDEST_GAP
    if valued and is_wide.any():
        is_wide &= gap != gaps(books.through(valued))
    is_wide[is_wide] = ~np.isin(
        rows.dependant[is_wide], deaths_of(books, rows.dependant[is_wide])["member"]
    )
    rows, gap = rows.take(is_wide), gap[is_wide]
    keys = np.union1d(rows.member, rows.dependant)
    ids = member_ids(books, keys)
    pairs = (ids[np.searchsorted(keys, whose)] for whose in (rows.member, rows.dependant))
    for member, partner, years in zip(*pairs, gap.tolist(), strict=True):
        when = "after" if years > 0 else "before"
        message = f"Their partner {partner} was born {abs(years)} years {when} them."
        yield Finding(Code.AGE_GAP, member, message)


def dead_under_one_id(
    survey: Survey, keys: np.ndarray, marks: Iterable[Hashable]
) -> Iterator[Finding]:
    """Of namesakes. `marks` has the name and date of birth of each of these sorted keys."""
    books = survey.books
    if not has_dependants(books):
        return
    details = register(books, keys)
    counts = (persons_of(books, keys) == keys) & (details.withdrawn == 0)
    deaths = deaths_of(books, keys)
    died = np.append(deaths["happened"], NEVER)[looked_up([keys], [deaths["member"]])]
    ids, sharing = member_ids(books, keys), defaultdict(list)
    for place, mark in enumerate(marks):
        if counts[place]:
            sharing[mark].append(place)
    for places in map(np.array, sharing.values()):
        dead = places[(died[places] != NEVER) & (died[places] <= survey.until)]
        # Two members are `duplicate-member` already.
        if len(dead) and details.is_dependant[places].any():
            message = (
                f"Has the same name and date of birth as {first_few(ids[dead])}, who died on "
                f"{date_of(died[dead[0]])}. If they are one person, book the death for this ID too."
            )
            for place in places[died[places] == NEVER].tolist():
                yield Finding(Code.NAMESAKE_DIED, ids[place], message)
