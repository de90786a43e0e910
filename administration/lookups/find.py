"""Finding members by part of a name, an ID or a payroll number."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from administration.lookups.standing import statuses_today
from ledger.books import Books, open_books
from ledger.errors import Refusal
from ledger.folding import folded
from ledger.locations import Database
from ledger.register import given_text, member_ids, people, register
from ledger.search_blocks import Block, blocks
from ledger.search_texts import BETWEEN_TEXTS
from ledger.status import status_names

# How well a word matches. Among equals, the shorter text comes first.
_INSIDE, _STARTS_A_WORD, _WHOLE_WORD, _BUT_FOR_ZEROS, _WHOLE_TEXT = range(1, 6)
_STEP = 2**20  # more bytes than any text has
# By byte. Those beyond ASCII are taken for parts of letters.
_IS_A_BREAK = np.array([code < 128 and not chr(code).isalnum() for code in range(256)])


@dataclass(frozen=True)
class Match:
    member_id: str
    name: str | None  # None once forgotten or withdrawn
    birth_date: dt.date | None
    employer: str
    status: str  # today


@dataclass(frozen=True)
class Matches:
    members: list[Match]  # the best first
    more: int  # how many others match too


def find(db: Database, text: str, *, limit: int = 20) -> Matches:
    """The members who have each word of `text` in their name, ID or a payroll number.

    Case, accents and the order of the words make no difference.
    """
    plain = folded(given_text(text, "The text"))
    words = sorted(set(plain.replace(",", " ").split() or plain.split()))
    if not words:
        raise Refusal("bad-argument", "Give part of a name, an ID or a payroll number.")
    if limit < 1:
        raise Refusal("bad-argument", f"The limit must be 1 or more, not {limit}.")
    with open_books(db) as books:
        wanted = [word.encode() for word in words]
        # Key 0 is nobody's.
        scores = np.concatenate([[0], *(_scores(block, wanted) for block in blocks(books))])
        best = _best(scores, limit)
        return Matches(_described(books, best), int(np.count_nonzero(scores)) - len(best))


def _best(scores: np.ndarray, limit: int) -> np.ndarray:
    """Keys, the best first. Equals stay in order, so a higher limit only adds to the end."""
    keys = np.flatnonzero(scores)
    if len(keys) > limit:  # sorting them all would take longer than the search
        keys = keys[scores[keys] >= np.partition(scores[keys], -limit)[-limit]]
    return keys[np.argsort(-scores[keys], kind="stable")[:limit]]


def _scores(block: Block, words: list[bytes]) -> np.ndarray:
    """For each member. It is 0 for one who lacks any of the words."""
    by_word = np.zeros((len(words), len(block.keys)), np.int64)
    for best, word in zip(by_word, words, strict=True):
        for content in block.contents.values():
            if word in content:
                np.maximum.at(best, *_matches(content, word))
        if not best.any():
            break
    return by_word.sum(axis=0) * by_word.all(axis=0)


def _matches(content: bytes, word: bytes) -> tuple[np.ndarray, np.ndarray]:
    """The line and a score, for each place where the word stands."""
    codes = np.frombuffer(b"\n" + content + b"\n", np.uint8)
    start = np.flatnonzero(codes == word[0])
    # The last code matches no letter, so this never reads past it.
    for offset, code in enumerate(word[1:], 1):
        start = start[codes[start + offset] == code]
    stop = start + len(word)

    ends = np.flatnonzero((codes == ord("\n")) | (codes == ord(BETWEEN_TEXTS)))
    text = np.searchsorted(ends, start) - 1
    before, after = ends[text], ends[text + 1]
    length = after - before - 1

    quality = np.full(len(start), _INSIDE)
    starts = _IS_A_BREAK[codes[start - 1]]
    quality[starts] = _STARTS_A_WORD
    quality[starts & _IS_A_BREAK[codes[stop]]] = _WHOLE_WORD
    last = np.flatnonzero(stop == after)
    quality[last[_before_zeros(codes, start[last]) == before[last]]] = _BUT_FOR_ZEROS
    quality[length == len(word)] = _WHOLE_TEXT
    line = np.cumsum(codes[ends] == ord("\n")) - 1
    return line[text], quality * _STEP - length


def _before_zeros(codes: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The last place before each that holds no 0."""
    places = places - 1
    while (is_zero := codes[places] == ord("0")).any():
        places -= is_zero
    return places


def _described(books: Books, best: np.ndarray) -> list[Match]:
    keys = np.sort(best)
    ids, details = member_ids(books, keys), register(books, keys)
    names, births = people(books, keys)
    employers = books.names(details.employer)
    statuses = status_names(statuses_today(books, keys), details.is_dependant)
    statuses[details.withdrawn > 0] = "withdrawn"
    return [
        Match(
            member_id=ids[place],
            name=names[place] or None,
            birth_date=dt.date.fromisoformat(births[place]) if births[place] else None,
            employer=employers[place],
            status=statuses[place],
        )
        for place in np.searchsorted(keys, best).tolist()
    ]
