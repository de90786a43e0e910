"""What members choose to take as cash when they retire: a new choice, or a changed one."""

from typing import NamedTuple

import numpy as np

from administration.imports.request import Request, reversals
from file_formats.reading.kinds.administration.cash_shares import CASH_SHARE, warn_of_unread_cash
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import choices, news, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import ImportFacts
from ledger.kinds import BatchKind
from ledger.rows import Rows, groups, looked_up, take
from ledger.status import Event
from valuation.scheme.stored import scheme_record

_IDENTITY = ("member", "happened", "kind")
_DIGITS = 9  # to which a share is stored


class Changes(NamedTuple):
    """Of the rows whose event is booked already."""

    made: np.ndarray
    held_back: np.ndarray


def book_cash_shares(
    batch: Batch, records: FileRecords, request: Request, booked: Rows, rows: Rows, new: np.ndarray
) -> Changes:
    """An empty cell says nothing, so it leaves an earlier choice as it is."""
    books, table = batch.books, records.table
    years = np.maximum(books.calendar.year_of(rows["happened"]), books.first_year)
    retiring = np.unique(years[new & (records.columns["event"] == Event.RETIRE.value)]).tolist()
    if table.unused and any(
        scheme_record(books, one).settlement.get("most_cash") for one in retiring
    ):
        warn_of_unread_cash(records)
    given = records.gives(CASH_SHARE)
    if not given.any():
        return Changes(given, given)

    share, is_first, event_has_one = _one_for_each_event(records, rows)
    twin = looked_up(*([part[name] for name in _IDENTITY] for part in (rows, booked)))
    repeats = is_first & (twin >= 0)
    old = np.zeros(len(table))
    old[repeats] = choices.cash_shares(books, take(booked, twin[repeats]))
    changed = repeats & (share != old)
    held = np.zeros(len(table), bool)
    if changed.any() and not request.again:
        held[changed] = _were_replaced(books, records, take(booked, twin[changed]), share[changed])
    table.warn(
        held,
        "held back, since this share of cash was replaced by a later choice, or reversed. If it is "
        "right after all, import the file with --again.",
    )
    changed &= ~held
    chosen = new & event_has_one
    _require_allowed(books, records, years, share * (is_first & (changed | (twin < 0))))
    table.warn(changed, "the retirement is booked already, and now has this share of cash.")
    choices.record(batch, take(rows, chosen), share[chosen])
    choices.record(batch, take(booked, twin[changed]), share[changed])
    return Changes(changed, held)


def _one_for_each_event(records: FileRecords, rows: Rows) -> tuple[np.ndarray, ...]:
    """Each row's event's share, which rows are the first to give it, and whose event has one."""
    given, own = records.gives(CASH_SHARE), np.round(records.columns[CASH_SHARE], _DIGITS)
    event, first = groups(*(rows[name] for name in _IDENTITY))
    giver = np.full(len(first), -1)
    giver[event[given][::-1]] = np.flatnonzero(given)[::-1]
    giver = giver[event]
    share = np.where(giver >= 0, own[giver], 0.0)
    cause = "an earlier row gives another share for this retirement."
    records.table.require(~given | (own == share), CASH_SHARE, cause, "conflict")
    return share, giver == np.arange(len(own)), giver >= 0


def _require_allowed(
    books: Books, records: FileRecords, years: np.ndarray, share: np.ndarray
) -> None:
    # This loads the scheme's rule and tables, which other events can do without.
    from valuation.scheme.storing import stored_scheme

    table = records.table
    for year in np.unique(years[share > 0]).tolist():
        scheme, asks = stored_scheme(books, year), (years == year) & (share > 0)
        settlement = scheme.settings.settlement
        table.require(
            ~asks | settlement.on_the_day,
            CASH_SHARE,
            f"in {year} this scheme settles at year end, and pays no part of a pension as cash. "
            'That needs [settlement] timing = "on-the-day" and most_cash: see `cdc amend`.',
            "not-applicable",
        )
        most = f"settlement.most_cash is {settlement.most_cash * 100:g}%."
        if not scheme.rule.keeps_retirees:
            most += " All that a member holds is paid as a lump sum here, so leave the cell empty."
        table.require(
            ~asks | (share <= round(settlement.most_cash, _DIGITS)),
            CASH_SHARE,
            f"{{}} is more cash than the scheme allows in {year}: {most}",
        )
        if not scheme.rule.keeps_retirees:
            table.warn(asks, "the share changes nothing, since all is paid as a lump sum here.")


def _were_replaced(
    books: Books, records: FileRecords, events: Rows, shares: np.ndarray
) -> np.ndarray:
    """An old file that comes again must not undo a newer choice, unless it was itself reversed."""
    undone = {one.reverses for one in reversals(books).values()}
    sha256 = records.table.source.sha256
    batches = [
        one
        for one in books.of_kind(BatchKind.EVENTS)
        if one not in undone or books.header(one).facts(ImportFacts).sha256 != sha256
    ]
    earlier = books.read(schema.choices, batches, members=np.unique(events["member"]))
    wanted = [*(events[name] for name in news.ORIGIN), choices.in_parts(shares)]
    return looked_up(wanted, [earlier[name] for name in (*news.ORIGIN, CASH_SHARE)]) >= 0
