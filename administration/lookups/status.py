"""Where the books stand, at a glance."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from administration.booking import restated_through
from administration.lookups.owed import owed_in_all
from administration.lookups.payments import held_today
from ledger import news, payment_lines, payments, queries, schema
from ledger.accounts import Account
from ledger.books import Books, open_books
from ledger.facts import AnyFacts
from ledger.flows import CONTRIBUTION_FLOWS, Flow
from ledger.kinds import BatchKind
from ledger.locations import Database, shown
from ledger.marks import marks
from ledger.proposals import waiting_in_words
from ledger.records import to_stored
from ledger.relations import count_accounts
from ledger.rows import size, take
from ledger.years import date_of
from valuation.restating.late_news import late_news
from valuation.scheme.stored import scheme_record


@dataclass(frozen=True)
class Status:
    """Assets, liabilities and members are those of the last valuation, if there is one."""

    scheme: str
    rule: str
    currency: str
    books: str
    registered: int  # members, without their dependants
    open_year: int
    valued_year: int | None
    assets: Decimal | None
    liabilities: Decimal | None
    reserve: Decimal | None
    funding_ratio: float | None
    members: dict[str, int]
    contributions: Decimal  # since that valuation
    paid_through: str | None
    unsent: Decimal  # `owed` less `overpaid`
    batches: int
    hash: str
    warnings: list[str]
    # These go by today's news, up to the day `paid_through`.
    owed: Decimal  # due to members and not sent
    overpaid: Decimal  # sent to members and not due
    # These are of the time since the last valuation.
    on_the_day: bool = False  # whether the open year settles so
    settled_through: dt.date | None = None  # by the furthest `settle` that has not been reversed
    settled_lump_sums: Decimal = Decimal(0)
    transfers_in: Decimal = Decimal(0)
    mark: dt.date | None = None  # the latest
    mark_return: float | None = None  # from the start of its scheme year
    suspended: int = 0  # members
    held: Decimal = Decimal(0)  # of `owed`, by a suspension or for want of an account
    # These are of the time since the last run that stands.
    returned: Decimal = Decimal(0)
    cancelled_runs: list[int] = field(default_factory=list)


def status(db: Database, *, year: int | None = None) -> Status:
    """Where the books stand now, or stood when `year` had just been valued."""
    with open_books(db) as books:
        if year is not None:
            books = books.through(books.valuation_batch(year))
        major = books.currency.major
        scheme = scheme_record(books, books.open_year)
        last = books.valuation_facts() if books.valued else None
        owed = owed_in_all(books)
        paid_in = _paid_in_since_valued(books)
        mark = next((one for one in reversed(marks(books)) if one.day >= books.opens), None)
        run = payments.last_live_run(books)
        return Status(
            scheme=scheme.name,
            rule=scheme.rule_kind,
            currency=books.currency.code,
            books=shown(db),
            registered=books.member_count - count_accounts(books),
            open_year=books.open_year,
            valued_year=last.year if last else None,
            assets=major(last.assets) if last else None,
            liabilities=major(last.liabilities) if last else None,
            reserve=major(last.reserve) if last else None,
            funding_ratio=last.funding_ratio if last else None,
            members=to_stored(last.members) if last else {},
            contributions=major(sum(paid_in.get(flow, 0) for flow in CONTRIBUTION_FLOWS)),
            paid_through=payments.paid_through(books),
            unsent=major(owed.net),
            batches=len(books.headers),
            hash=books.headers[-1].hash,
            warnings=[*_warnings(books), *owed.warnings],
            owed=major(owed.to_members),
            overpaid=major(owed.overpaid),
            on_the_day=scheme.on_the_day,
            settled_through=_settled_through(books),
            settled_lump_sums=major(_settled_lump_sums(books)),
            transfers_in=major(paid_in.get(Flow.TRANSFER_IN, 0)),
            mark=date_of(mark.day) if mark else None,
            mark_return=mark.growth - 1 if mark else None,
            suspended=len(payments.suspended(books)),
            held=major(held_today(books)),
            returned=major(int(payment_lines.returned(books, after_batch=run).amount.sum())),
            cancelled_runs=[one for one, by in payments.cancelled(books).items() if by > run],
        )


def _paid_in_since_valued(books: Books) -> dict[str, int]:
    since = take(books.totals, books.totals["year"] >= books.open_year)
    return queries.flow_totals(books, since, Account.ASSETS)


def _settled_through(books: Books) -> dt.date | None:
    batches = set(books.of_kind(BatchKind.SETTLEMENT)) & set(books.touching(books.open_year))
    runs = {batch: books.header(batch).facts(AnyFacts) for batch in batches}
    undone = {run.reverses for run in runs.values()}
    days = [run.through for batch, run in runs.items() if run.through and batch not in undone]
    return dt.date.fromisoformat(max(days)) if days else None


def _settled_lump_sums(books: Books) -> int:
    """From the totals, since a large scheme has too many settlements to read for a glance."""
    totals = books.totals
    theirs = np.isin(totals["batch_id"], books.of_kind(BatchKind.SETTLEMENT))
    since = take(totals, theirs & (totals["year"] >= books.open_year))
    return int(queries.change(books, since, Account.PAYABLE).sum())


def _warnings(books: Books) -> Iterator[str]:
    if run := payments.undelivered(books):
        yield f"Payment run {run} has no file yet. Run `cdc pay` again."
    yield from waiting_in_words(books)
    for table in schema.NEWS:
        batches = news.batches_with(books, table, books.open_year)
        batches = [batch for batch in batches if books.header(batch).facts(AnyFacts).late]
        is_late = (table.c.effective == books.opens, table.c.happened < books.opens)
        if count := int(books.read(table, batches, ["sign"], *is_late)["sign"].sum()):
            yield (
                f"Late {table.name}: {abs(count):,} of closed years take effect in "
                f"{books.open_year}."
            )
    restated_to = restated_through(books)
    if restated_to < books.head and size(late_news(books, restated_to)):
        yield (
            "Late news that release 1.0.0 booked has not been restated yet, and may change what is "
            "due. See `cdc check`."
        )
