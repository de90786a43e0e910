"""What members choose when they retire, of cash and of cover: a new choice, or a changed one."""

from typing import NamedTuple

import numpy as np

from administration.imports.request import Request, reversals
from file_formats.reading.kinds.administration.cash_shares import CASH_SHARE, warn_of_unread_cash
from file_formats.reading.kinds.administration.cover import COVER, warn_of_unread_cover
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import choices, news, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.choices import Cover
from ledger.facts import ImportFacts
from ledger.kinds import BatchKind
from ledger.rows import Rows, groups, looked_up, take
from ledger.status import Event
from valuation.scheme.stored import scheme_record

_IDENTITY = ("member", "happened", "kind")
_DIGITS = 9  # to which a share is stored
_IN_WORDS = {CASH_SHARE: "share of cash", COVER: "choice of cover"}


class Changes(NamedTuple):
    """Of the rows whose event is booked already."""

    made: np.ndarray
    held_back: np.ndarray


class _Choice(NamedTuple):
    """One kind of choice, for each of a file's rows. Values are as they are stored."""

    value: np.ndarray  # that the row's event is to have
    is_new: np.ndarray  # the row is the first to state it, for an event that is not booked
    changed: np.ndarray  # the same, for one that is booked with another
    held: np.ndarray


def book_choices(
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
    if table.unused and any(scheme_record(books, one).pays_survivors for one in retiring):
        warn_of_unread_cover(records)
    covers = _covers(books, records, years)
    given = {CASH_SHARE: records.gives(CASH_SHARE), COVER: covers != Cover.NOT_SAID}
    if not any(one.any() for one in given.values()):
        return Changes(given[COVER], given[COVER])

    shares = choices.in_parts(records.columns.get(CASH_SHARE, np.zeros(len(table))))
    twin = looked_up(*([part[name] for name in _IDENTITY] for part in (rows, booked)))
    event, first = groups(*(rows[name] for name in _IDENTITY))

    def choice(name: str, own: np.ndarray) -> _Choice:
        giver = _givers(records, name, event, given[name], own)
        old = np.zeros(len(table), np.int64)
        old[twin >= 0] = choices.chosen(books, take(booked, twin[twin >= 0]), name)
        is_first = giver == np.arange(len(table))
        changed = is_first & (twin >= 0) & (own != old)
        held = np.zeros(len(table), bool)
        if changed.any() and not request.again:
            events = take(booked, twin[changed])
            held[changed] = _were_replaced(books, records, events, name, own[changed])
        table.warn(
            held,
            f"held back, since this {_IN_WORDS[name]} was replaced by a later choice, or reversed. "
            "If it is right after all, import the file with --again.",
        )
        value = np.where((giver >= 0) & ~held[giver], own[giver], old)
        return _Choice(value, is_first & (twin < 0), changed & ~held, held)

    cash, cover = choice(CASH_SHARE, shares), choice(COVER, covers)
    _require_allowed(
        books, records, years, choices.of_parts(cash.value) * (cash.is_new | cash.changed)
    )
    _require_a_choice(books, records, years, cover.is_new | cover.changed)
    for name, one in ((CASH_SHARE, cash), (COVER, cover)):
        table.warn(
            one.changed, f"the retirement is booked already, and now has this {_IN_WORDS[name]}."
        )

    chosen = new & np.isin(event, event[given[CASH_SHARE] | given[COVER]])
    changed = cash.changed | cover.changed
    once = first[np.unique(event[changed])]
    for events, which in ((take(rows, chosen), chosen), (take(booked, twin[once]), once)):
        choices.record(batch, events, choices.of_parts(cash.value[which]), cover.value[which])
    return Changes(changed, (cash.held | cover.held) & ~changed)


def _givers(
    records: FileRecords, name: str, event: np.ndarray, given: np.ndarray, own: np.ndarray
) -> np.ndarray:
    """For each row, the first that gives a choice for its event, or -1. The others must agree."""
    giver = np.full(len(event), -1)
    giver[event[given][::-1]] = np.flatnonzero(given)[::-1]
    giver = giver[event]
    cause = f"an earlier row gives another {_IN_WORDS[name]} for this retirement."
    records.table.require(~given | (own == own[giver]), name, cause, "conflict")
    return giver


def _covers(books: Books, records: FileRecords, years: np.ndarray) -> np.ndarray:
    """Each row's `Cover`."""
    table, cells = records.table, records.columns.get(COVER)
    if cells is None:
        return np.full(len(table), Cover.NOT_SAID)
    covers = np.select([cells == "yes", cells == "no"], [Cover.WITH, Cover.WITHOUT], Cover.NOT_SAID)
    retires = records.columns["event"] == Event.RETIRE.value
    is_unfit = (cells != "") & (~retires | (covers == Cover.NOT_SAID))
    # Where no survivor is paid, the column may well be about something else, such as life cover.
    paying = [one for one in np.unique(years).tolist() if scheme_record(books, one).pays_survivors]
    is_refused = is_unfit & np.isin(years, paying)
    table.require(~is_refused | retires, COVER, "{} goes only with the event `retire`.")
    table.require(~is_refused, COVER, "{} is neither yes nor no.")
    table.warn(is_unfit, f"{table.headers[COVER]} is not read, since the scheme pays no survivors.")
    return covers * retires


def _require_a_choice(
    books: Books, records: FileRecords, years: np.ndarray, chooses: np.ndarray
) -> None:
    from valuation.scheme.storing import stored_scheme  # see `_require_allowed`

    for year in np.unique(years[chooses]).tolist():
        scheme = stored_scheme(books, year)
        if scheme.settings.cover is None:
            cause = f"in {year} this scheme pays no survivors: see [survivors]"
        elif scheme.rule.holds_pensions:
            cause = (
                f"under {scheme.rule.kind} every pension is built up with its cover, and no "
                "capital is converted"
            )
        else:
            continue
        records.table.require(
            ~chooses | (years != year),
            COVER,
            f"there is no cover to choose, since {cause}. Leave the cell empty.",
            "not-applicable",
        )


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
    books: Books, records: FileRecords, events: Rows, name: str, values: np.ndarray
) -> np.ndarray:
    """An old file that comes again must not undo a newer choice, unless it was itself reversed."""
    undone = {one.reverses for one in reversals(books).values()}
    sha256 = records.table.source.sha256
    imports = books.of_kind(BatchKind.EVENTS)
    same = [one for one in imports if books.header(one).facts(ImportFacts).sha256 == sha256]
    batches = [one for one in imports if one not in undone or one not in same]
    earlier = books.read(schema.choices, batches, members=np.unique(events["member"]))
    # A row that was stored for its cover has a share of 0 even if nobody asked for that.
    was_stated = (earlier[name] != 0) | (earlier[COVER] == Cover.NOT_SAID)
    earlier = take(earlier, was_stated | np.isin(earlier["batch_id"], same))
    wanted = [*(events[key] for key in news.ORIGIN), values]
    return looked_up(wanted, [earlier[key] for key in (*news.ORIGIN, name)]) >= 0
