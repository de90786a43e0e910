"""Making a valuation or restatement again, by its own method, and saying what differs."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
from sqlalchemy import Table

from ledger import positions, schema, settlements
from ledger.batch import Batch
from ledger.books import Books
from ledger.errors import Refusal
from ledger.facts import RestatementFacts, SettlementFacts, ValuationFacts
from ledger.hashing import Digests, table_digest
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.positions import Positions
from ledger.register import member_id_of
from ledger.rows import Rows, groups, joined, last_of_each, summed, take
from ledger.settlements import Overlay
from ledger.status import status_names
from ledger.years import given_day
from policies.year import Declared
from valuation.annual import value_year
from valuation.closing import Closing, latest_closing
from valuation.differences import Comparison, Figures, Gap
from valuation.draft import DraftValuation, Terms
from valuation.methods import Method, versions
from valuation.opening import stored_balances, value_opening
from valuation.posting import post_valuation
from valuation.restating.late_news import late_news
from valuation.restating.restate import restate
from valuation.settling.differences import settled_day_gaps
from valuation.settling.settle import settle_members

_ENTRY_KEYS = ("flow", "member", "effective", "happened", "debit", "credit")


@dataclass(frozen=True)
class Difference:
    """One figure of a valuation that comes out otherwise today, where it differs most.

    Money is `Decimal`. A rule's holdings and declarations are as it keeps them, with any money in
    minor units. If the valuation cannot be recomputed at all, `recomputed` gives the cause.
    """

    batch: int
    year: int
    what: str
    member_id: str | None  # None for a figure of the whole scheme
    stored: Any
    recomputed: Any
    size: Decimal | float | None  # recomputed less stored, if they are numbers
    count: int  # how many members, or places in a list, differ
    rounding: bool
    made_with: dict[str, str]  # versions
    recomputed_with: dict[str, str]


def differences(books: Books, header: Header, digests: Digests) -> list[Difference]:
    """Recompute a batch's valuation or restatement. `digests` are those of its stored rows."""
    then = books.through(header.id)
    if header.kind == BatchKind.RESTATEMENT:
        closing, find_gaps = latest_closing(then), _restatement_gaps
    elif header.kind == BatchKind.SETTLEMENT:
        closing, find_gaps = latest_closing(then), _settlement_gaps
    else:
        closing, find_gaps = Closing.of(then, header.facts(ValuationFacts).year, header.id), _gaps
    try:
        gaps = list(find_gaps(closing, header, digests))
    except MemoryError:
        raise
    except Exception as error:  # a user's rule can raise anything, and verifying must go on
        cause = str(error) if isinstance(error, Refusal) else f"{type(error).__name__}: {error}"
        gaps = [Gap("valuation", 0, None, cause, "number", 1, rounding=False)]
    return [_difference(closing, header, gap) for gap in gaps]


def _require_known(method: Method, closing: Closing) -> None:
    if not method.is_known_to(closing.scheme.rule):
        raise Refusal("wrong-format", "its method is newer than this version knows")


def _draft_again(batch: Batch, closing: Closing) -> DraftValuation:
    """`batch` stands where the stored one did, on the books as they were known before it."""
    terms = Terms(closing.scheme, Method.of(closing.record), closing.record.inputs)
    _require_known(terms.method, closing)
    batch.use_codes_of(closing.books)
    if batch.kind is BatchKind.OPENING:
        balances = stored_balances(closing.books, batch.id, terms.scheme.rule, closing.span)
        return value_opening(batch.books, terms, balances)
    return value_year(batch, terms)


def _gaps(closing: Closing, header: Header, digests: Digests) -> Iterator[Gap]:
    batch = Batch(closing.books.through(header.id - 1), BatchKind(header.kind))
    draft = _draft_again(batch, closing)
    posted = post_valuation(batch, draft)
    rows = batch.rows(schema.positions)
    position = Positions(**{name: rows[name].astype(np.int64) for name in positions.FIELDS})

    # Holdings that neither run touched are the very same stored rows, and are left out.
    new_holdings = draft.new_holdings()
    touched = [
        name
        for name, stored_in in closing.holdings_stored_in.items()
        if stored_in == header.id or name in new_holdings
    ]
    holdings = draft.earlier_holdings | new_holdings
    holdings = {name: holdings[name].astype(float) for name in touched if name in holdings}

    stored = Figures(
        position if _same(batch, schema.positions, digests) else closing.position,
        {name: closing.holding(name) for name in touched},
        _scheme_figures(closing.facts, closing.declared),
    )
    recomputed = Figures(
        position,
        take(holdings, draft.roll.rank),
        _scheme_figures(posted.facts, posted.record.declared),
    )
    comparison = Comparison(stored, recomputed, closing.scheme.rule)
    yield from comparison.gaps()
    if not _same(batch, schema.entries, digests):
        entries = closing.books.read(schema.entries, [header.id])
        yield from _entry_gaps(comparison, batch, entries, batch.rows(schema.entries))


def _restatement_gaps(closing: Closing, header: Header, digests: Digests) -> Iterator[Gap]:
    facts = header.facts(RestatementFacts)
    _require_known(Method(facts.method, facts.rule_method), closing)
    before = closing.books.through(header.id - 1)
    batch = Batch(before, BatchKind.RESTATEMENT)
    batch.use_codes_of(closing.books)
    restate(batch, late_news(before, facts.news_after), facts.news_after, may_refuse=False)
    yield from settled_day_gaps(closing.books, batch)
    if all(_same(batch, table, digests) for table in (schema.settlements, schema.entries)):
        return

    # Compared are those whom either run restated. Below, each stands for their place, plus 1.
    rows = batch.rows(schema.settlements)
    keys = np.union1d(rows["member"], closing.books.read(schema.settlements, [header.id])["member"])
    stored, valued = closing.part(keys), closing.part(keys).as_valued()
    earlier = settlements.overlay(before, closing.batch, keys).rows
    again = Overlay(keys, last_of_each(joined([earlier, rows]), "member"))
    holdings = stored.holdings()
    comparison = Comparison(
        Figures(stored.position, holdings, {}),
        Figures(
            again.over_positions(valued.position),
            {name: again.over_holding(name, valued.holding(name)) for name in holdings},
            {},
        ),
        closing.scheme.rule,
    )
    entries = (closing.books.read(schema.entries, [header.id]), batch.rows(schema.entries))
    old, new = (part | {"member": np.searchsorted(keys, part["member"]) + 1} for part in entries)
    for gap in (*comparison.gaps(), *_entry_gaps(comparison, batch, old, new)):
        yield replace(gap, key=int(keys[gap.key - 1]))


def _settlement_gaps(closing: Closing, header: Header, digests: Digests) -> Iterator[Gap]:
    """For the members whom the batch has. One whom it left out shows in the year's valuation."""
    books, facts = closing.books, header.facts(SettlementFacts)
    _require_known(Method(facts.method, facts.rule_method), closing)
    batch = Batch(books.through(header.id - 1), BatchKind.SETTLEMENT)
    batch.use_codes_of(books)
    entries = books.read(schema.entries, [header.id])
    keys = np.union1d(
        entries["member"], books.read(schema.settled_days, [header.id], ["member"])["member"]
    )
    through = None if facts.through is None else given_day(facts.through, "The date")
    settle_members(batch, keys, through, facts.reverses, closes=bool(facts.closes))
    found = list(settled_day_gaps(books, batch))
    yield from found
    if not found and not _same(batch, schema.entries, digests):
        yield Gap("entries", 0, None, "other entries", "number", 1, rounding=False)


def _scheme_figures(facts: ValuationFacts, declared: Declared) -> dict[str, Any]:
    """As they come back from the books, where a tuple has become a list."""
    figures = {
        "declared": declared,
        "return": facts.fund_return,
        "adjustment": facts.adjustment,
        "credited": facts.credited,
    }
    return dict(json.loads(json.dumps(figures, default=float)))


def _same(batch: Batch, table: Table, digests: Digests) -> bool:
    return table_digest(table, [batch.rows(table)]) == digests.get(table.name)


def _entry_gaps(comparison: Comparison, batch: Batch, stored: Rows, again: Rows) -> Iterator[Gap]:
    """The same money in another order, or cut into other entries, is no difference."""
    both = joined([stored, again])
    is_stored = np.arange(len(both["amount"])) < len(stored["amount"])
    group, first = groups(*(both[key] for key in _ENTRY_KEYS))
    old = summed(group, both["amount"] * is_stored, len(first))
    new = summed(group, both["amount"] * ~is_stored, len(first))
    flows, members = both["flow"][first], both["member"][first]
    for flow in np.unique(flows[old != new]).tolist():
        differs = (flows == flow) & (old != new)
        yield comparison.entry_gap(batch.name(flow), members[differs], old[differs], new[differs])


def _difference(closing: Closing, header: Header, gap: Gap) -> Difference:
    books, stored, recomputed = closing.books, gap.stored, gap.recomputed
    if gap.unit == "money":
        stored, recomputed = books.currency.major(stored), books.currency.major(recomputed)
    elif gap.unit == "status":
        stored, recomputed = status_names(np.array([stored, recomputed]))
    elif isinstance(recomputed, float) and not np.isfinite(recomputed):
        recomputed = str(recomputed)
    are_numbers = all(type(value) in (int, float, Decimal) for value in (stored, recomputed))
    made_with = closing.record.versions if header.id == closing.batch else None
    return Difference(
        batch=header.id,
        year=closing.year,
        what=gap.what,
        member_id=member_id_of(books, gap.key) if gap.key else None,
        stored=stored,
        recomputed=recomputed,
        size=recomputed - stored if are_numbers else None,
        count=gap.count,
        rounding=gap.rounding,
        made_with=made_with or {"cdc-ledger": header.product_version},
        recomputed_with=versions(),
    )
