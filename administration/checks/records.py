"""How complete members' records are, by the UK Pensions Regulator's nine common data items."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from administration.checks.findings import MOST_LISTED_SINGLY, Code, Finding
from administration.checks.survey import Survey
from administration.dependants.persons import opened_with_a_pension
from file_formats.reading.columns.cells import distinct
from ledger import news, schema
from ledger.books import MEMBERS_PER_READ
from ledger.contacts import contacts
from ledger.errors import counted, first_few
from ledger.keys import listed
from ledger.register import Register, member_ids, people, spans
from ledger.relations import heads_of, persons_of
from ledger.rows import Rows, joined, objects, take
from ledger.status import has_gone, in_scheme

ITEMS = {
    "identity_number": "identity number",
    "name": "surname with forename or initials",
    "sex": "sex",
    "birth_date": "date of birth",
    "service_start": "start of service",
    "retirement_date": "expected retirement date",
    "status": "status",
    "status_date": "date of the last change of status",
    "address": "address with postcode",
}
# As HMRC's National Insurance Manual has it, at NIM39110.
_NI_NUMBER = re.compile(r"(?!BG|GB|KN|NK|NT|TN|ZZ|.O)[A-CEGHJ-PR-TW-Z]{2}[0-9]{6}[A-D]")
_UK_POSTCODE = re.compile(r"(?i)\b[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z]{2}\b")
_TITLE = r"(?:(?:mr|mrs|ms|miss|mx|dr|prof)\b\W*)*+"
_TWO_NAMES = re.compile(rf"(?i){_TITLE}.*?[^\W\d_][ .,]+[^\W\d_]")
_STANDS_FOR_UNKNOWN = ("", "1900-01-01", "1901-01-01")  # as a date of birth


@dataclass(frozen=True)
class ItemScore:
    item: str
    title: str
    share: float  # of the members who have it
    lacking: list[str]  # the IDs of the others


@dataclass(frozen=True)
class RecordScore:
    """Of members and survivors who had not gone when the open year began."""

    members: int
    share: float  # of them who have all nine
    items: list[ItemScore]


def score_records(survey: Survey) -> tuple[RecordScore, list[Finding]]:
    books = survey.books
    rows = joined(
        [_what_each_has(survey, span) for span in spans(books.everyone, MEMBERS_PER_READ)]
    )
    ids = rows["member_id"]

    def share(has: np.ndarray) -> float:
        return float(has.mean()) if len(has) else 1.0

    score = RecordScore(
        members=len(ids),
        share=share(np.all([rows[item] for item in ITEMS], axis=0)),
        items=[
            ItemScore(item, title, share(rows[item]), ids[~rows[item]].tolist())
            for item, title in ITEMS.items()
        ],
    )
    return score, [*_odd_identity_numbers(rows), *_exceptions(rows)]


def _what_each_has(survey: Survey, span: range) -> Rows:
    books, keys = survey.books, listed(span)
    details, status = survey.opening(span)
    names, births = people(books, span)
    known = contacts(books, span)
    numbers = objects(
        one.replace(" ", "").replace("-", "").upper() for one in known.identity_number
    )
    is_in_form = numbers != ""
    if books.currency.code == "GBP":
        is_in_form = _where(_NI_NUMBER.fullmatch, numbers)
    has_birth_date = np.all([births != one for one in _STANDS_FOR_UNKNOWN], axis=0)
    has_postcode = known.postcode != ""
    has_postcode |= _where(_UK_POSTCODE.search, np.where(has_postcode, "", known.address))
    always = np.ones(len(keys), bool)  # the books take nobody without
    rows = {
        "member_id": member_ids(books, span),
        "person": persons_of(books, keys),
        "number": numbers,
        "identity_number": is_in_form,
        "name": _where(_TWO_NAMES.match, names),
        "sex": details.sex > 0,
        "birth_date": has_birth_date,
        "service_start": always,
        "retirement_date": has_birth_date,
        "status": always,
        "status_date": ~_retired_on_no_known_day(survey, keys, details),
        "address": (known.address != "") & has_postcode,
    }
    is_awaited = ~has_gone(status) & ~details.is_dependant & (names != "")
    return take(rows, (details.withdrawn == 0) & (in_scheme(status) | is_awaited))


def _where(matches: Callable[[str], object], texts: np.ndarray) -> np.ndarray:
    found = texts != ""
    found[found] = list(map(bool, map(matches, texts[found].tolist())))
    return found


def _retired_on_no_known_day(survey: Survey, keys: np.ndarray, details: Register) -> np.ndarray:
    """Taken on in payment, with no event to date it, and too young for a birthday to do so."""
    books = survey.books
    ages = np.where(
        details.retirement_age > 0, details.retirement_age, survey.scheme.settings.retirement_age
    )
    is_young = books.first_year - details.age_origin < ages
    undated = np.where(details.is_dependant, heads_of(books, keys) == keys, is_young)
    undated &= opened_with_a_pension(books, keys)
    return undated & ~np.isin(
        keys, news.in_force(books, schema.events, members=keys[undated])["member"]
    )


def _odd_identity_numbers(rows: Rows) -> Iterator[Finding]:
    rows = take(rows, rows["number"] != "")
    what = "identity number that does not have the form of a National Insurance number"
    yield from _listed(Code.IDENTITY_NUMBER, rows["member_id"][~rows["identity_number"]], what)
    rows = take(rows, rows["identity_number"])
    rows = take(rows, np.unique(rows["person"], return_index=True)[1])
    number = distinct(rows["number"].tolist()).place_of_row
    shared = rows["member_id"][np.bincount(number)[number] > 1]
    yield from _listed(Code.IDENTITY_NUMBER, shared, "identity number that someone else has too")


def _listed(code: Code, ids: np.ndarray, what: str) -> Iterator[Finding]:
    if len(ids) > MOST_LISTED_SINGLY:
        who = f"{counted(len(ids), 'member')} ({first_few(ids)})"
        yield Finding(code, None, f"{who} have an {what}.")
    else:
        yield from (Finding(code, one, f"Has an {what}.") for one in ids)


def _exceptions(rows: Rows) -> Iterator[Finding]:
    """The few who lack what the others have. Where many do, the score says so and no finding."""
    if not (rows["address"].any() or (rows["number"] != "").any()):
        return  # the scheme keeps its members' records elsewhere
    lacks = {item: ~rows[item] for item in ITEMS}
    lacks["identity_number"] = rows["number"] == ""  # a wrong one has its own finding
    few = [item for item in ITEMS if rows[item].any() and lacks[item].sum() <= MOST_LISTED_SINGLY]
    for place in sorted({place for item in few for place in np.flatnonzero(lacks[item]).tolist()}):
        what = "; ".join(title for item, title in ITEMS.items() if lacks[item][place])
        yield Finding(Code.RECORD_INCOMPLETE, rows["member_id"][place], f"Lacks: {what}.")
