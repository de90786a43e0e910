"""People who may be registered twice, and payments that may be booked twice."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from administration.checks.findings import Code, Finding
from administration.checks.survey import Examined, Survey, first_of_each
from ledger.errors import first_few
from ledger.keys import Keys, listed
from ledger.register import member_ids, people, register
from ledger.rows import groups
from ledger.search_texts import Field, folded_lines
from ledger.status import Status, has_gone
from ledger.years import date_of

_LEADING_ZEROS = re.compile(r"(?<![0-9])0+(?=[0-9])")
_PUNCTUATION = str.maketrans(dict.fromkeys(",.-", " ") | {"'": ""})


def duplicate_members(survey: Survey) -> Iterator[Finding]:
    """Only hashes are kept from one run of members to the next. Equal ones get a second look."""
    hashes: dict[Code, list[np.ndarray]] = defaultdict(list)
    for some in survey.runs():
        for code, marks in _marks(survey, some.keys, some.ids).items():
            # The erased have no details, and must not all look alike.
            each = (
                hash(mark or key)
                for mark, key in zip(marks, listed(some.keys).tolist(), strict=True)
            )
            hashes[code].append(np.fromiter(each, np.int64, len(marks)))
    for code, parts in hashes.items():
        _, group, counts = np.unique(np.concatenate(parts), return_inverse=True, return_counts=True)
        if len(suspects := listed(survey.members)[counts[group] > 1]):
            yield from _alike(survey, code, suspects)


def _marks(survey: Survey, keys: Keys, ids: np.ndarray) -> dict[Code, list[str]]:
    """What two members must not share."""
    names, births = people(survey.books, keys)
    plain_names = folded_lines(Field.NAME, names).translate(_PUNCTUATION).split("\n")
    return {
        Code.DUPLICATE_MEMBER: [
            birth + " ".join(sorted(name.split()))
            for birth, name in zip(births, plain_names, strict=True)
        ],
        Code.SIMILAR_ID: _LEADING_ZEROS.sub("", "\n".join(ids).casefold()).split("\n"),
    }


def _alike(survey: Survey, code: Code, keys: np.ndarray) -> Iterator[Finding]:
    books = survey.books
    ids = member_ids(books, keys)
    status = survey.closing.part(keys).position.status
    # Someone who took their money and came back may well have a new record. The dead may not.
    counts = (register(books, keys).withdrawn == 0) & (~has_gone(status) | (status == Status.DEAD))
    sharing = defaultdict(list)
    for place, mark in enumerate(_marks(survey, keys, ids)[code]):
        if mark and counts[place]:
            sharing[mark].append(place)
    shared = {
        Code.DUPLICATE_MEMBER: "Has the same name and date of birth as member {}.",
        Code.SIMILAR_ID: "The ID differs only in case or leading zeros from that of member {}.",
    }
    for first, *others in sharing.values():
        if others and (status[[first, *others]] != Status.DEAD).any():
            yield Finding(code, ids[first], shared[code].format(first_few(ids[others])))


def duplicate_rows(some: Examined) -> Iterator[Finding]:
    """Equal amounts from one employer, for one period or, without periods, on one day."""
    paid = some.payments
    paid = paid.take(paid.money > 0)
    when = np.where(paid.has_period, paid.first_day, paid.day)
    employer = np.where(paid.paid_by > 0, paid.paid_by, some.details.employer[paid.place])
    same = (paid.place, when, paid.last_day, paid.employee, paid.employer, employer)
    group, first = groups(*same, paid.back_pay.astype(np.int64))
    repeats = (first[group] != np.arange(len(paid))) & ~paid.back_pay
    for row, more in first_of_each(paid.place, repeats):
        period = f"for {date_of(paid.first_day[row])} to {date_of(paid.last_day[row])}"
        message = (
            f"Contributions of {some.money(paid.money[row])} "
            f"{period if paid.last_day[row] else f'on {date_of(paid.day[row])}'} are booked more "
            f"than once.{more}"
        )
        yield some.finding(Code.DUPLICATE_CONTRIBUTION, paid.place[row], message)
