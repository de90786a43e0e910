"""Booking a file of dependants: who is or was a member's partner, or that there is none."""

import datetime as dt

import numpy as np

from administration.dependants.accounts import Dependants, OnRecord, dependants_in
from administration.dependants.history import Lives, fitted
from administration.dependants.persons import copy_deaths
from administration.imports.keys import require_known
from administration.imports.names import are_other_names
from administration.imports.request import Outcome, Request, reversals
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import news, relations, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal, first_few
from ledger.facts import ImportFacts
from ledger.kinds import BatchKind
from ledger.register import PARTNER_AGES, at_keys, keys_of, member_ids, people, register
from ledger.relations import Relations
from ledger.status import Event
from ledger.years import LAST_YEAR, NEVER, day_of, whole_years
from valuation.scheme.checking import why_no_survivors
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme


def book_dependants(batch: Batch, records: FileRecords, request: Request) -> Outcome:
    books = batch.books
    scheme = stored_scheme(books, books.open_year)
    if cause := why_no_survivors(scheme.rule):
        raise Refusal(
            "not-applicable",
            f"{records.table.place}: the rule {scheme.rule.kind} cannot pay survivors: {cause}.",
        )
    known = OnRecord(member_ids(books), register(books), people(books))
    deaths = news.of_kind(books, news.in_force(books, schema.events), Event.DIE)
    days_of_death = news.days_of_death(books, deaths)
    members = _members(books, records, known, days_of_death)
    held = _held_back(books, records, request, members)
    records, members = records.keeping(~held), members[~held]

    found = dependants_in(books, records, members, known)
    lives = _lives(known, days_of_death, found)
    _require_possible_ages(books, scheme, records, found, known, lives)
    has_a_member = members > 0
    told = _told(records, found).take(has_a_member)
    history = fitted(books, records.keeping(has_a_member), told, lives)
    is_news = found.opens.copy()
    is_news[has_a_member] |= history.is_news
    records.table.require(
        ~(found.opens & ~has_a_member & bool(books.valued)),
        "in_payment",
        "a survivor whose member is not in the books is taken on at the opening. Reopen the years "
        "back to that first, with `cdc reopen`.",
        "wrong-year",
    )

    found.open(batch, writes=request.writes)
    relations.record(batch, np.unique(history.rows.member), history.rows)
    further = found.opens & (found.account != found.person)
    copy_deaths(batch, deaths, found.account[further], found.person[further])
    records.table.warn(
        further,
        "this ID is a member's or another's partner's too, so what they get as this one's partner "
        f"is kept apart, as {first_few(found.account_id[further])}.",
    )
    if is_news.any() and not (
        scheme.settings.cover or stored_scheme(books, LAST_YEAR).settings.cover
    ):
        records.table.source.note(
            "the scheme has no [survivors] with a share above 0, so partners are on record but get "
            "no pension. See `cdc amend`."
        )
    new = np.zeros(len(held), bool)
    new[~held] = is_news
    return Outcome.of(new, held)


def _members(books: Books, records: FileRecords, known: OnRecord, deaths: np.ndarray) -> np.ndarray:
    """Each row's key. 0 where the member died before the books, and is not in them."""
    in_payment = records.gives("in_payment")
    keys = keys_of(books, records.columns["member_id"])
    keys[in_payment & at_keys(known.details.withdrawn > 0, keys, False)] = 0
    needed = ~in_payment | (keys > 0)
    require_known(books, records.keeping(needed), known.details, keys[needed])
    records.table.require(
        ~at_keys(known.details.is_dependant, keys, False),
        "member_id",
        "{} is a dependant and no member. A survivor's pension passes on to nobody.",
        "conflict",
    )
    starts = books.calendar.first_day(books.first_year)
    records.table.require(
        ~in_payment | (at_keys(deaths, keys, -NEVER) < starts),
        "in_payment",
        "{} is for a survivor whose member died before the books began, and no such death is on "
        "record for this member. Book it first, or leave the cell empty.",
        "conflict",
    )
    return keys


def _held_back(
    books: Books, records: FileRecords, request: Request, members: np.ndarray
) -> np.ndarray:
    """What was reversed must not come back because the same file is sent again."""
    sha256 = records.table.source.sha256
    same = [
        one
        for one in books.of_kind(BatchKind.DEPENDANTS)
        if books.header(one).facts(ImportFacts).sha256 == sha256
    ]
    undone = [one for one, facts in reversals(books).items() if facts.reverses in same]
    if request.again or not undone:
        return np.zeros(len(members), bool)
    keys = np.where(members > 0, members, keys_of(books, records.columns["dependant_id"]))
    last_batch = np.zeros(books.member_count + 1, np.int64)
    for table in (schema.relations, schema.register):
        rows = books.read(table, sorted([*same, *undone]), ["batch_id", "member"])
        np.maximum.at(last_batch, rows["member"], rows["batch_id"])
    held = np.isin(last_batch[keys], undone)
    records.table.warn(
        held,
        "held back, since this file's rows for the member were reversed. If they are right after "
        "all, import it with --again.",
    )
    return held


def _lives(known: OnRecord, deaths: np.ndarray, found: Dependants) -> Lives:
    more = max(int(found.account.max(initial=0)) - len(deaths), 0)
    lives = Lives(
        np.append(known.ids, np.full(more, "", object)), np.append(deaths, np.full(more, NEVER))
    )
    places = found.account[found.opens] - 1
    lives.ids[places] = found.account_id[found.opens]
    lives.deaths[places] = lives.death_of(found.person[found.opens])
    return lives


def _told(records: FileRecords, found: Dependants) -> Relations:
    is_dated = records.gives("start_date")
    return Relations(
        member=found.partner_of,
        dependant=found.account,
        first_day=np.where(is_dated, records.columns["start_date"], -NEVER),
        last_day=np.where(records.gives("end_date"), records.columns["end_date"], NEVER),
        dated=is_dated.astype(np.int64),
    )


def _require_possible_ages(
    books: Books,
    scheme: Scheme,
    records: FileRecords,
    found: Dependants,
    known: OnRecord,
    lives: Lives,
) -> None:
    table, told, born = records.table, _told(records, found), found.born
    has_details = found.birth_date != ""
    year_end = books.calendar.last_day(books.open_year)
    is_born = born <= max(day_of(dt.date.today()), year_end)
    table.require(~has_details | is_born, "birth_date", "{} is in the future.")
    oldest = np.where(told.last_day == NEVER, scheme.mortality.last_age, PARTNER_AGES[-1])
    table.require(
        ~found.opens | (books.open_year - books.calendar.age_origin(born) <= oldest),
        "birth_date",
        f"{{}} gives an age beyond the mortality table, which ends at {scheme.mortality.last_age}.",
    )
    # Without a start, it had begun by its end at the latest.
    latest = np.minimum(np.minimum(told.last_day, lives.death_of(told.member)), year_end)
    start = np.where(told.dated, told.first_day, latest)
    youngest = PARTNER_AGES[0]
    table.require(
        ~has_details | (whole_years(born, start) >= youngest),
        "birth_date",
        f"the dependant would be under {youngest} at the partnership's start. Only a partner gets "
        "a pension, so leave children out.",
    )
    names, births = (at_keys(column, told.member, "") for column in known.people)
    can_tell = (births != "") & has_details
    is_young = can_tell & (told.dated > 0)
    own_birth = births[is_young].astype("datetime64[D]").astype(np.int64)
    is_young[is_young] = whole_years(own_birth, start[is_young]) < youngest
    table.require(~is_young, "start_date", f"on {{}} the member was under {youngest}.")
    is_same = can_tell & (births == found.birth_date)
    table.warn(is_same & found.opens, "this is the member's own date of birth. Check whose it is.")
    is_same[is_same] = ~are_other_names(found.name[is_same], names[is_same])
    cause = "{} has the member's own name and date of birth. Those of the partner are wanted."
    table.require(~is_same, "dependant_id", cause, "conflict")
