"""Choosing one of the tables, years, sexes, countries or dates that a publisher's file holds.

Words match whole, but for case, spacing and punctuation: `DK` is no part of `United Kingdom`.
"""

import re
from collections.abc import Iterable, Sequence
from typing import TypeVar

from file_formats.reading.kinds.published.evidence import words
from file_formats.reading.source import Source
from ledger.errors import Refusal

Choice = TypeVar("Choice")

_MOST_LISTED = 60
_MOST_WORDS = 60  # of a name that is put together from parts
# What sets the parts of a title apart. The hyphen of Non-Smoker or 1991-94 does not.
_BETWEEN_PARTS = re.compile(r"(?i)[,;:/()|–—]|\s-\s|(?<=[^\d\s])\.\s|(?<!\bnon)-(?!\d)")
# A name that leaves out such a word means other lives: a smoker is no non-smoker.
_QUALIFIERS = frozenset(
    words("non not no excluding ex without pre post disabled disability ill impaired contingent")
)


def whole_name(name: object) -> str:
    """The form in which names are compared. What stands in brackets counts."""
    return "".join(words(str(name)))


def one_spelling(names: Sequence[str]) -> list[str]:
    """Each name as it is first spelled, so that a stray space or capital splits off no rows."""
    first: dict[str, str] = {}
    usual = {name: first.setdefault(whole_name(name), name) for name in dict.fromkeys(names)}
    return [usual[name] for name in names]


def pick(source: Source, option: str, wanted: str | None, among: Iterable[Choice]) -> Choice:
    """The choice that the user wants by an option, or the only one. A refusal lists them."""
    offered = list(dict.fromkeys(among))
    source.uses(option)
    if wanted is None:
        found = offered
    else:
        found = [choice for choice in offered if str(choice) == wanted] or [
            choice for choice in offered if whole_name(choice) == whole_name(wanted)
        ]
    if len(found) != 1:
        raise refusal_of_choice(source, option, wanted, offered)
    return found[0]


def refusal_of_choice(
    source: Source, option: str, wanted: str | None, offered: Iterable[object]
) -> Refusal:
    """For a choice that is needed, or that fits none or several of those on offer."""
    listed = [str(choice) for choice in offered]
    if len(listed) > _MOST_LISTED:
        listed = [*listed[:3], "...", *listed[-3:]]
    advice = (
        f"Pick one with --{option}, or with `{option}` beside the file in the scheme file: "
        f"{'; '.join(listed)}."
    )
    if wanted is None:
        return Refusal("ambiguous", f"{source.name} needs a {option}. {advice}")
    return Refusal("not-found", f"{source.name} has no single {option} {wanted!r}. {advice}")


def is_named(labels: Sequence[str], wanted: str) -> bool:
    """Whether `wanted` is made of whole labels, or of whole parts of them, in any order."""
    names = {whole_name(part) for label in labels for part in (label, *_BETWEEN_PARTS.split(label))}
    said = words(wanted)
    if not said or len(said) > _MOST_WORDS:
        return whole_name(wanted) in names - {""}
    ends = [0]  # of the runs of words, from the first on, that the names account for
    for end in range(1, len(said) + 1):
        if any("".join(said[start:end]) in names for start in ends):
            ends.append(end)
    return ends[-1] == len(said)


def by_whole_words(source: Source, wanted: str, names: Sequence[str]) -> int | None:
    """The index of the only name in which `wanted` stands as whole words. The user is told."""
    said = words(wanted)
    found = [
        (at, part)
        for at, name in enumerate(names)
        for part in (*_BETWEEN_PARTS.split(name), name)
        if said and f" {' '.join(said)} " in f" {' '.join(words(part))} "
    ]
    if len({at for at, _ in found}) != 1:
        return None
    at, part = found[0]
    before = f" {' '.join(words(part))} ".partition(f" {' '.join(said)} ")[0]
    if not _QUALIFIERS.isdisjoint(before.split()[-2:]):
        return None
    source.note(f"{wanted!r} is taken to mean {names[at]!r}.")
    return at


def pick_table(
    source: Source, wanted: str | None, tables: Sequence[Sequence[str]], *, are_titles: bool = False
) -> int:
    """The index of the table that --table means, by number or labels, or of the only one.

    Titles are too long to be typed, so some words of one will do.
    """
    source.uses("table")
    if wanted is None and len(tables) == 1:
        return 0
    names = telling_apart(tables)
    listed = [f"{number}: {name}" for number, name in enumerate(names, 1)]
    if wanted is not None:
        numbers = [str(number) for number in range(1, len(tables) + 1)]
        for spellings in (numbers, listed, names):
            found = [
                at for at, one in enumerate(spellings) if whole_name(one) == whole_name(wanted)
            ]
            if len(found) == 1:
                return found[0]
        found = [at for at, labels in enumerate(tables) if is_named(labels, wanted)]
        if len(found) == 1:
            return found[0]
        if are_titles and not found and (at := by_whole_words(source, wanted, names)) is not None:
            return at
    raise refusal_of_choice(source, "table", wanted, listed)


def telling_apart(tables: Sequence[Sequence[str]]) -> list[str]:
    """A name for each table, of those of its labels that not all the others have."""
    shared = set.intersection(*map(set, tables)) if len(tables) > 1 else set()
    return [
        ", ".join(label for label in labels if label not in shared) or ", ".join(labels)
        for labels in tables
    ]
