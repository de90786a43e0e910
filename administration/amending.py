"""What a new scheme file means for settlements, and for the choices that members have made."""

from collections.abc import Iterator

import numpy as np

from administration.dependants.persons import deaths_of
from administration.imports.transfers import takes_transfers
from ledger import choices, news, schema
from ledger.books import Books
from ledger.errors import Refusal, first_few
from ledger.register import member_ids, named
from ledger.relations import relations
from ledger.rows import looked_up, size, take
from ledger.settled_days import settled_rows
from ledger.settlements import latest_positions
from ledger.status import Event, Status, has_gone, is_any
from valuation.scheme.model import Scheme


def idle_keys(scheme: Scheme) -> Iterator[str]:
    """A note on each key of `[settlement]` and on `basis.ages`, if it can change nothing."""
    rule, settings = scheme.rule, scheme.settings
    settlement = settings.settlement
    causes = {}
    if not rule.keeps_retirees:
        for key in ("adjustment_delay_months", "most_cash", "most_recovered"):
            if getattr(settlement, key) != type(settlement).model_fields[key].default:
                causes[f"settlement.{key}"] = "pays lump sums and no pensions"
    if settings.basis.ages == "exact" and not rule.needs_mortality:
        causes["basis.ages"] = "prices nothing by age"
    for key, cause in causes.items():
        yield f"{scheme.source}: {key} changes nothing, since {rule.kind} {cause}."


def require_transfers_kept(books: Books, new: Scheme, from_year: int) -> None:
    """Those that are booked must still buy something."""
    if takes_transfers(new.rule):
        return
    rows = news.standing(books, schema.transfers, from_year)
    if size(rows):
        cause = "only pay would earn a pension, and the rule does not say what money buys"
        raise Refusal(
            "conflict",
            f"{new.source}: {cause}. Transfers in are booked for {named(books, rows['member'])}: "
            "amend from a later year, or reverse them.",
        )


def require_partners_birthdays(books: Books, births: np.ndarray, since: int, source: str) -> None:
    """For a scheme that begins to need them. A partner can be forgotten and still be priced."""
    rows = relations(books)
    rows = rows.take((rows.dependant > 0) & (rows.last_day >= since))
    rows = rows.take(births[rows.dependant - 1] == "")
    is_priced = ~has_gone(latest_positions(books).status) if len(rows) else np.zeros(0, bool)
    keys = rows.dependant[is_priced[rows.member - 1]]
    if len(keys := np.setdiff1d(keys, deaths_of(books, keys)["member"])):
        raise Refusal(
            "conflict",
            f"{source} needs exact dates of birth, and that of a member's partner was "
            f"erased ({first_few(member_ids(books, keys))}). Enter it again with `cdc correct`.",
        )


def require_settlements_kept(before: Books, after: Books, source: str) -> None:
    """An amendment may change what a settlement comes to. It must not move one, or take it back."""
    was, now = (settled_rows(books, books.open_year) for books in (before, after))
    same = ("member", "effective", "kind")
    lost = take(was, looked_up([was[one] for one in same], [now[one] for one in same]) < 0)
    if size(lost):
        year = before.calendar.year_of_day(lost["effective"].max())
        raise Refusal(
            "conflict",
            f"{source} would undo what was settled on the day for {named(before, lost['member'])}. "
            f"Amend from {year + 1} on, or first undo those settlements with `cdc reverse`.",
        )


def overtaken_choices(books: Books, new: Scheme, from_year: int) -> Iterator[str]:
    """`books` are as they were before the amendment."""
    if not books.codes.keys() & {Event.RETIRE, Event.DEFER}:
        return
    settlement = new.settings.settlement
    events = news.in_force(books, schema.events)
    is_later = events["happened"] >= books.calendar.first_day(from_year)
    retiring = news.of_kind(books, take(events, is_later), Event.RETIRE)
    beyond = retiring["member"][choices.cash_shares(books, retiring) > settlement.most_cash]
    if len(beyond) and settlement.on_the_day:
        yield (
            f"More cash than most_cash now allows has been chosen by {named(books, beyond)}. That "
            "stands, unless the retirement is imported again with another cash_share."
        )
    if settlement.on_the_day:
        return
    if len(beyond):
        yield f"The cash chosen by {named(books, beyond)} lapses: all of it is paid as pension."
    deferring = np.unique(news.of_kind(books, events, Event.DEFER)["member"])
    status = latest_positions(books, deferring).status
    deferring = deferring[is_any(status, Status.PENDING, Status.ACTIVE, Status.DEFERRED)]
    if len(deferring):
        yield (
            f"From {from_year} on, a `defer` holds nobody back ({named(books, deferring)}). To "
            "retire later, a member needs a later age: see `cdc correct --retirement-age`."
        )
