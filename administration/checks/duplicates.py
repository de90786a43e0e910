"""People who may be registered twice, and payments that may be booked twice."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import cache
from random import Random

import numpy as np

from administration.checks.findings import Code, Finding
from administration.checks.partners import dead_under_one_id
from administration.checks.survey import Examined, Survey, first_of_each
from ledger.errors import first_few
from ledger.register import birth_years, member_ids, personal_details
from ledger.rows import groups
from ledger.search_blocks import blocks
from ledger.search_texts import Field, folded_lines
from ledger.status import Status, has_gone
from ledger.years import date_of

# It begins with the 0 itself, which the search can skip to.
_LEADING_ZEROS = re.compile(rb"0(?<![0-9]0)0*(?=[0-9])")
_SHARED = {
    Code.DUPLICATE_MEMBER: "Has the same name and date of birth as member {}.",
    Code.SIMILAR_ID: "The ID differs only in case or leading zeros from that of member {}.",
}


def duplicate_members(survey: Survey) -> Iterator[Finding]:
    """Among everyone, whoever is surveyed. Those whose hashes are equal get a second look."""
    books = survey.books
    names, ids = np.zeros((2, books.member_count), np.int64)
    for keys, contents in blocks(books):
        of_names = _name_hashes(contents[Field.NAME])
        names[keys.start - 1 :][: len(of_names)] = of_names
        ids[keys.start - 1 : keys.stop - 1] = _hashes(_without_zeros(contents[Field.MEMBER_ID]))

    # Many share a name. Far fewer share their year of birth too, and only their dates are read.
    namesakes = _repeated(names ^ birth_years(books)) + 1
    (births,) = personal_details(books, namesakes, "birth_date")
    twins = _repeated(names[namesakes - 1] ^ _hashes(births.tolist()))
    twins = twins[births[twins] != ""]  # the erased must not all look alike
    if len(twins):
        (spelt,) = personal_details(books, namesakes[twins], "name")
        plain = _without_punctuation(folded_lines(Field.NAME, spelt).encode())
        words = (tuple(sorted(name.split())) for name in plain.split(b"\n"))
        both = list(zip(words, births[twins], strict=True))
        yield from dead_under_one_id(survey, namesakes[twins], both)
        yield from _alike(survey, Code.DUPLICATE_MEMBER, namesakes[twins], both)
    if len(alike := _repeated(ids) + 1):
        plain = "\n".join(member_ids(books, alike)).casefold().encode()
        yield from _alike(survey, Code.SIMILAR_ID, alike, _without_zeros(plain))


def _hashes(texts: Iterable[Hashable]) -> np.ndarray:
    return np.fromiter(map(hash, texts), np.int64)


def _name_hashes(names: bytes) -> np.ndarray:
    """For each line, a sum over its pairs of neighbouring letters, so words may be in any order."""
    lines = b"\n" + _without_punctuation(names) + b"\n"
    letters = np.frombuffer(lines.replace(b"\n", b" "), np.uint8).astype(np.uint16)
    starts = np.flatnonzero(np.frombuffer(lines, np.uint8) == ord("\n"))[:-1]
    return np.add.reduceat(_number_of_pair().take(256 * letters[:-1] + letters[1:]), starts)


@cache
def _number_of_pair() -> np.ndarray:
    """A random one for each pair of bytes. Two spaces count for nothing."""
    numbers = np.frombuffer(bytearray(Random(0).randbytes(8 * 256 * 256)), np.int64)
    numbers[256 * ord(" ") + ord(" ")] = 0
    return numbers


def _without_punctuation(names: bytes) -> bytes:
    return names.translate(bytes.maketrans(b",.-", b"   "), delete=b"'")


def _without_zeros(ids: bytes) -> list[bytes]:
    """Each line, less the zeros that begin a number."""
    return _LEADING_ZEROS.sub(b"", ids).split(b"\n")


def _repeated(hashes: np.ndarray) -> np.ndarray:
    """The places of those that occur more than once."""
    order = np.argsort(hashes)
    pairs = np.flatnonzero(np.diff(hashes[order]) == 0)
    is_repeated = np.zeros(len(hashes), bool)
    is_repeated[order[pairs]] = is_repeated[order[pairs + 1]] = True
    return np.flatnonzero(is_repeated)


def _alike(
    survey: Survey, code: Code, keys: np.ndarray, marks: Iterable[Hashable]
) -> Iterator[Finding]:
    """`marks` has what two of these members must not share."""
    books = survey.books
    ids = member_ids(books, keys)
    details, status = survey.opening(keys)
    # Someone who took their money and came back may well have a new record. The dead may not.
    counts = (details.withdrawn == 0) & (~has_gone(status) | (status == Status.DEAD))
    counts &= (details.joined <= survey.until) & ~details.is_dependant
    is_open = status != Status.DEAD
    # An ID cannot be changed, so it is questioned only until a year's valuation has gone by it.
    if code is Code.SIMILAR_ID and books.open_year > books.first_year:
        is_open = status == Status.PENDING
    sharing = defaultdict(list)
    for place, mark in enumerate(marks):
        if counts[place]:
            sharing[mark].append(place)
    for first, *others in sharing.values():
        if others and is_open[[first, *others]].any():
            yield Finding(code, ids[first], _SHARED[code].format(first_few(ids[others])))


def duplicate_rows(some: Examined) -> Iterator[Finding]:
    """Equal amounts from one employer, for one period or, without periods, on one day."""
    paid = some.payments
    paid = paid.take(paid.money > 0)
    when = np.where(paid.has_period, paid.first_day, paid.day)
    # Few rows share their member and day with another, and only those need comparing.
    day, _ = groups(paid.place, when)
    shares_a_day = np.bincount(day)[day] > 1
    paid, when = paid.take(shares_a_day), when[shares_a_day]
    employer = np.where(paid.paid_by > 0, paid.paid_by, some.details.employer[paid.place])
    same = (paid.place, when, paid.last_day, paid.employee, paid.employer, employer)
    group, first = groups(*same, paid.back_pay.astype(np.int64))
    repeats = (first[group] != np.arange(len(paid))) & ~paid.back_pay
    for row, more in first_of_each(paid.place, repeats & some.bears(paid.earliest_day)):
        period = f"for {date_of(paid.first_day[row])} to {date_of(paid.last_day[row])}"
        message = (
            f"Contributions of {some.money(paid.money[row])} "
            f"{period if paid.last_day[row] else f'on {date_of(paid.day[row])}'} are booked more "
            f"than once.{more}"
        )
        yield some.finding(Code.DUPLICATE_CONTRIBUTION, paid.place[row], message)
