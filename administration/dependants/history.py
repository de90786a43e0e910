"""Fitting a file's rows into members' histories, in which each has one partner at a time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from file_formats.reading.kinds.administration.records import FileRecords
from ledger.books import Books
from ledger.register import at_keys
from ledger.relations import FIELDS, NO_PARTNER, Relations, relations
from ledger.rows import Rows, groups, joined, looked_up, take
from ledger.years import NEVER, date_of

_REVERSE = "If the record is wrong, undo it with `cdc reverse BATCH --member ID`."
_END_THE_FIRST = "End the first with a row that has their ID and an end_date, or book their death."


@dataclass(frozen=True)
class Lives:
    """By key, with the accounts that the file opens."""

    ids: np.ndarray
    deaths: np.ndarray  # a day, or NEVER

    def death_of(self, keys: np.ndarray) -> np.ndarray:
        return at_keys(self.deaths, keys, NEVER)


@dataclass(frozen=True)
class History:
    """What a file makes of the records."""

    rows: Relations  # all those of the members for whom it has news
    is_news: np.ndarray  # for each of its own rows


def fitted(books: Books, records: FileRecords, told: Relations, lives: Lives) -> History:
    """`told` has a row for each of the file's. Those without a date have any first day."""
    known = relations(books, np.unique(told.member))
    same, first = groups(*vars(told).values())
    is_first = first[same] == np.arange(len(told))
    twin = _twins(told, known, is_first)
    is_new = is_first & (twin < 0)

    rows = {name: column.copy() for name, column in vars(known).items()}
    rows["row"] = np.full(len(known), -1)  # of the file, if that has news of it
    changes = _changes(records, told, known, twin, lives)
    for name in ("first_day", "dated"):
        rows[name][twin[changes.start]] = getattr(told, name)[changes.start]
    rows["last_day"][twin[changes.end]] = told.last_day[changes.end]
    changed = changes.start | changes.end
    rows["row"][twin[changed]] = np.flatnonzero(changed)

    new = vars(told.take(is_new)) | {"row": np.flatnonzero(is_new)}
    since = books.opens if books.valued else -NEVER
    new["first_day"] = np.where(new["dated"], new["first_day"], since)
    rows = joined([rows, new])
    is_news = is_new | changed
    is_partner = rows["dependant"] != NO_PARTNER
    partners = _one_at_a_time(records, take(rows, is_partner), lives)
    nobody = _without_a_partner(records, take(rows, ~is_partner), partners, lives)
    _warn_of_old_rows(records, told, partners, (twin >= 0) & ~changed, lives)
    rows = joined([{name: part[name] for name in FIELDS} for part in (nobody, partners)])
    rows = take(rows, np.isin(rows["member"], told.member[is_news]))
    return History(
        Relations(**take(rows, np.lexsort([rows["first_day"], rows["member"]]))), is_news
    )


def _twins(told: Relations, known: Relations, among: np.ndarray) -> np.ndarray:
    """The place of the partnership on record that each row is about, or -1.

    A pair can have had several, so the surest signs are tried first.
    """
    twin = np.full(len(told), -1)

    def pair(rows: np.ndarray, candidates: np.ndarray, *names: str) -> None:
        wanted, places = np.flatnonzero(rows & among & (twin < 0)), np.flatnonzero(candidates)
        found = looked_up(
            *(
                [getattr(part, name)[which] for name in ("member", "dependant", *names)]
                for part, which in ((told, wanted), (known, places))
            )
        )
        twin[wanted] = np.append(places, -1)[found]

    def free() -> np.ndarray:
        return ~np.isin(np.arange(len(known)), twin)

    every, is_dated, ends = np.ones(len(known), bool), told.dated > 0, told.last_day != NEVER
    pair(is_dated, every, "first_day")
    pair(ends, free(), "last_day")
    # Any other row of a pair is about their latest time together, unless it lies outside that.
    for rows in (ends & ~is_dated, ends, ~is_dated, is_dated):
        before = twin.copy()
        pair(rows, free())
        found = np.flatnonzero(twin != before)
        own, other = told.take(found), known.take(twin[found])
        is_later = (own.dated > 0) & (own.first_day > other.last_day)
        is_earlier = (other.dated > 0) & (own.last_day < other.first_day) & (own.dated > 0)
        is_apart = is_later | is_earlier | ((own.dependant == NO_PARTNER) & (own.dated > 0))
        twin[found[is_apart]] = -1
        found = found[~is_apart]
        found = found[np.argsort(told.first_day[found], kind="stable")]
        twin[np.setdiff1d(found, found[groups(twin[found])[1]])] = -1
    return twin


@dataclass(frozen=True)
class _Changes:
    """Which rows give a partnership on record the date that it lacked."""

    start: np.ndarray
    end: np.ndarray


def _changes(
    records: FileRecords, told: Relations, known: Relations, twin: np.ndarray, lives: Lives
) -> _Changes:
    table, has_twin = records.table, twin >= 0
    was = {name: np.append(column, 0)[twin] for name, column in vars(known).items()}
    starts = has_twin & (told.dated > 0) & (told.first_day != was["first_day"])
    table.require(
        ~starts | (was["dated"] == 0),
        "start_date",
        lambda row: (
            f"this partnership is on record from {date_of(was['first_day'][row])}. If they parted "
            f"and came together again, give the first time its end_date. {_REVERSE}"
        ),
        "conflict",
    )
    death = lives.death_of(told.dependant)
    ends = has_twin & (told.last_day != NEVER) & (told.last_day != was["last_day"])
    ends &= (was["last_day"] != death) | (told.last_day < death)
    table.require(
        ~ends | (was["last_day"] == NEVER),
        "end_date",
        lambda row: (
            f"this partnership is on record until {date_of(was['last_day'][row])}. {_REVERSE}"
        ),
        "conflict",
    )
    table.require(
        ~ends | (was["dated"] == 0) | (told.last_day >= was["first_day"]),
        "end_date",
        lambda row: f"this partnership only began on {date_of(was['first_day'][row])}.",
    )
    table.warn(starts, "this partnership was on record without a start, and now has this one.")
    return _Changes(starts, ends)


def _one_at_a_time(records: FileRecords, rows: Rows, lives: Lives) -> Rows:
    """Partnerships in the order of time, with those that have no date after the one before."""
    rows["until"] = np.minimum(rows["last_day"], lives.death_of(rows["dependant"]))
    rows = take(rows, np.lexsort([rows["row"], rows["until"], rows["member"]]))
    until, is_dated, is_told = rows["until"], rows["dated"] > 0, rows["row"] >= 0
    follows = np.diff(rows["member"], prepend=0) == 0
    before = np.where(follows, np.roll(until, 1), -NEVER - 1)
    death = lives.death_of(rows["member"])
    # A member's death is left out here, so that nothing stays of one that is reversed.
    undated = np.maximum(np.minimum(rows["first_day"], until), before + 1)
    first_day = rows["first_day"] = np.where(is_dated, rows["first_day"], undated)

    def id_of(keys: np.ndarray, place: int) -> str:
        return str(lives.ids[keys[place] - 1])

    def two_at_once(place: int) -> str:
        one, other = (id_of(rows["dependant"], at) for at in (place - 1, place))
        whom = f"{one} twice" if one == other else f"both {one} and {other}"
        member = id_of(rows["member"], place)
        return f"member {member} would have {whom} as their partner at one time. {_END_THE_FIRST}"

    def after_a_death(place: int) -> str:
        keys = rows["member"] if death[place] < first_day[place] else rows["dependant"]
        day = date_of(lives.deaths[keys[place] - 1])
        cause = f"this partnership would start after {id_of(keys, place)} died, on {day}."
        if is_dated[place]:
            return cause
        return f"{cause} {id_of(rows['dependant'], place - 1)} was the partner then. {_REVERSE}"

    too_late = np.where(is_dated, first_day > np.minimum(death, until), before >= death)
    too_late &= follows | is_dated
    too_late &= is_dated | (death != NEVER)
    _refuse(records, np.where(too_late, rows["row"], -1), "start_date", after_a_death)
    overlaps = follows & ((first_day < before) | (first_day > until) | (before == NEVER))
    blamed = np.where(is_told, rows["row"], np.roll(rows["row"], 1))
    _refuse(records, np.where(overlaps, blamed, -1), "dependant_id", two_at_once)

    ended_late = is_told & (rows["last_day"] != NEVER) & (rows["last_day"] >= death)
    records.table.warn(
        np.isin(np.arange(len(records.table)), rows["row"][ended_late]),
        "the member had died by this end_date, so it stops no survivor's pension. If the survivor "
        "has died, book the event `die` for them.",
    )
    # Whoever has been replaced must not come back beside the other if their death is reversed.
    rows["last_day"] = np.where(np.roll(follows, -1), until, rows["last_day"])
    return rows


def _without_a_partner(records: FileRecords, rows: Rows, partners: Rows, lives: Lives) -> Rows:
    """The rows that say so. One without a date counts from the end of the last partnership."""
    is_told, is_open = rows["row"] >= 0, (rows["dated"] == 0) & (rows["last_day"] == NEVER)
    day = np.where(is_open, NEVER, np.minimum(rows["first_day"], rows["last_day"]))
    # Partnerships are in order, so this finds the first of the member's that lasts beyond the day.
    width = 4 * NEVER
    place = np.searchsorted(
        partners["member"] * width + partners["until"], rows["member"] * width + day + ~is_open
    )
    beside = {name: np.append(column, 0)[place] for name, column in partners.items()}
    clashes = is_told & (beside["member"] == rows["member"]) & (beside["first_day"] <= day)
    clashes &= is_open | (beside["dated"] > 0) | (rows["last_day"] == NEVER)

    def cause(at: int) -> str:
        member, partner = (lives.ids[beside[name][at] - 1] for name in ("member", "dependant"))
        return (
            f"this says that member {member} has no partner, but they have {partner}. End that "
            "with a row that has the partner's ID and an end_date, or book their death."
        )

    _refuse(records, np.where(clashes, rows["row"], -1), "dependant_id", cause)
    last_end = np.append(partners["until"], -NEVER - 1)[
        looked_up([rows["member"]], [partners["member"]])
    ]
    first_day = np.minimum(rows["first_day"], rows["last_day"])
    rows["first_day"] = np.where(is_told & is_open, np.maximum(first_day, last_end + 1), first_day)
    return rows


def _warn_of_old_rows(
    records: FileRecords, told: Relations, partners: Rows, repeats: np.ndarray, lives: Lives
) -> None:
    """An old file that comes again undoes nothing, but it could be meant as news."""
    lasting = take(partners, partners["until"] == NEVER)
    current = np.append(lasting["dependant"], NO_PARTNER)[
        looked_up([told.member], [lasting["member"]])
    ]
    is_outdated = repeats & (told.last_day == NEVER) & (told.dependant != current)
    is_of_nobody = told.dependant == NO_PARTNER
    records.table.warn(
        is_outdated & ~is_of_nobody & (lives.death_of(told.dependant) == NEVER),
        "this partnership has ended, and stays so. If it has begun again, give a later start_date.",
    )
    records.table.warn(
        is_outdated & is_of_nobody & ~np.isin(told.member, told.member[~is_of_nobody]),
        "the member has had a partner recorded since, who stays. To end that, give an end_date.",
    )


def _refuse(
    records: FileRecords, rows: np.ndarray, column: str, cause: Callable[[int], str]
) -> None:
    """`rows` has the file's row that is at fault for each partnership, or -1."""
    place = looked_up([np.arange(len(records.table))], [rows])
    records.table.require(place < 0, column, lambda row: cause(int(place[row])), "conflict")
