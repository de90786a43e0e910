"""Turning a draft valuation into a batch: entries, closing positions, and the record of it all."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from ledger import holdings, queries, schema
from ledger.accounts import LIABILITIES, POSITION_COLUMNS, Account
from ledger.batch import Batch
from ledger.errors import Refusal
from ledger.facts import MemberCounts, ValuationFacts
from ledger.flows import Flow
from ledger.records import to_stored
from ledger.rows import Rows, take
from ledger.status import Status
from valuation.cells import store_cells
from valuation.draft import DraftValuation, require_payable
from valuation.methods import versions
from valuation.record import AccountBalances, FlowTotal, Sheets, ValuationRecord, WorkingLine
from valuation.roll import refusing_undefined
from valuation.scheme.stored import scheme_batch
from valuation.warnings import outcome_warnings


@dataclass(frozen=True)
class PostedValuation:
    """What the batch's header and the table of valuations will hold."""

    facts: ValuationFacts
    record: ValuationRecord


def post_valuation(batch: Batch, draft: DraftValuation) -> PostedValuation:
    """Add the entries and closing positions to a batch. That is all that a dry run needs.

    The rule's postings move from the draft to the batch, so a draft can be posted only once.
    """
    books = batch.books
    with refusing_undefined(draft.roll, draft.year):
        require_payable(draft)
    booked = queries.scheme_balances(books, draft.year, batch.totals())
    _post_entries(batch, draft, gain=draft.given.assets - booked[Account.ASSETS])
    _add_positions(batch, draft)

    totals = batch.totals()
    sheets = Sheets(
        opening=AccountBalances.of(queries.scheme_balances(books, draft.year - 1, totals)),
        before=AccountBalances.of(booked | {Account.ASSETS: draft.given.assets}),
        after=AccountBalances.of(queries.scheme_balances(books, draft.year, totals)),
    )
    facts = _facts(draft)
    _require_balance(draft, facts, sheets.after)
    flows = _flow_totals(batch, take(totals, totals["year"] == draft.year))
    return PostedValuation(facts, _record(batch, draft, sheets, flows))


def store_valuation(batch: Batch, draft: DraftValuation, record: ValuationRecord) -> None:
    """Add what later valuations, statements and projections start from."""
    for name, values in draft.new_holdings().items():
        holdings.store(batch, name, values[draft.roll.rank])
    body = json.dumps(to_stored(record), allow_nan=False, default=float)
    batch.add(schema.valuations, year=draft.year, body=body)
    store_cells(batch, draft)


def _post_entries(batch: Batch, draft: DraftValuation, gain: int) -> None:
    """The rule's postings, and then whatever they leave of the fund's gain, to the reserve."""
    last_day = batch.books.calendar.last_day(draft.year)
    postings = draft.given.accounts.postings
    for posting in postings:
        batch.post(
            posting.flow,
            posting.debit,
            posting.credit,
            posting.amounts,
            member=0 if posting.members is None else draft.roll.keys(posting.members),
            effective=last_day,
        )
        if posting.debit == Account.ASSETS:
            gain -= int(posting.amounts.sum())
        if posting.credit == Account.ASSETS:
            gain += int(posting.amounts.sum())
    postings.clear()  # the batch has its own copy, and memory counts
    flow = Flow.OPENING if draft.year_facts is None else Flow.RETURN
    batch.post(flow, Account.ASSETS, Account.RESERVE, gain, effective=last_day)


def _add_positions(batch: Batch, draft: DraftValuation) -> None:
    balances = draft.given.accounts.balances
    columns = {column: balances[account] for account, column in POSITION_COLUMNS.items()}
    columns |= {"status": draft.members.status, "pension": draft.outcome.pension}
    everyone = np.array(batch.books.everyone)
    batch.add(schema.positions, member=everyone, **take(columns, draft.roll.rank))


def _require_balance(draft: DraftValuation, facts: ValuationFacts, after: AccountBalances) -> None:
    if (after.reserve, after.liabilities) != (facts.reserve, facts.liabilities):
        raise Refusal("storage", "The journal disagrees with the last valuation. Run `cdc verify`.")
    scheme = draft.terms.scheme
    # Settling on the day can leave something behind the last member, for whoever joins next.
    left_behind = scheme.settings.settlement.on_the_day and not draft.given.accounts.value.any()
    if facts.reserve and not scheme.rule.has_reserve and not left_behind:
        cause = "no member holds the assets"
        raise Refusal("undefined-state", f"{draft.year} cannot be valued: {cause}.")


def _facts(draft: DraftValuation) -> ValuationFacts:
    given, year = draft.given, draft.year_facts
    liabilities = given.accounts.liabilities
    return ValuationFacts(
        year=draft.year,
        assets=given.assets,
        liabilities=liabilities,
        reserve=given.assets - liabilities,
        fund_return=year.fund_return if year else None,
        adjustment=_rate(draft.outcome.adjustment.value),
        credited=_rate(draft.outcome.credited),
        members=_member_counts(draft),
        pensions=int(draft.outcome.pension.sum()),
        movements=year.movements if year else None,
        timing=year.timing if year else None,
    )


def _member_counts(draft: DraftValuation) -> MemberCounts:
    status, is_dependant = draft.members.status, draft.members.register.is_dependant
    counts = np.bincount(status[~is_dependant], minlength=len(Status)).tolist()
    survivors = int((status[is_dependant] == Status.RETIRED).sum())
    return MemberCounts(
        active=counts[Status.ACTIVE],
        deferred=counts[Status.DEFERRED],
        retired=counts[Status.RETIRED],
        survivors=survivors if survivors or draft.terms.scheme.settings.cover else None,
    )


def _rate(value: Any) -> Any:
    """A rule may hand back one of numpy's numbers."""
    return value.item() if isinstance(value, np.generic) else value


def _flow_totals(batch: Batch, totals: Rows) -> list[FlowTotal]:
    """What each flow among the year's totals added to each side, if anything."""
    books = batch.books
    sides = (
        queries.change(books, totals, Account.ASSETS),
        queries.change(books, totals, *LIABILITIES),
        queries.change(books, totals, Account.RESERVE),
    )
    lines = []
    for code in dict.fromkeys(totals["flow"].tolist()):
        assets, liabilities, reserve = (int(side[totals["flow"] == code].sum()) for side in sides)
        if assets or liabilities or reserve:
            lines.append(FlowTotal(batch.name(code), assets, liabilities, reserve))
    return lines


def _record(
    batch: Batch, draft: DraftValuation, sheets: Sheets, flows: list[FlowTotal]
) -> ValuationRecord:
    terms, outcome = draft.terms, draft.outcome
    return ValuationRecord(
        inputs=terms.inputs,
        scheme=scheme_batch(batch.books, draft.year),
        parameters=terms.scheme.parameters(),
        method=terms.method.job,
        rule_method=terms.method.rule,
        versions=versions(),
        decision=outcome.adjustment.label,
        reason=outcome.reason,
        working=[WorkingLine(one.key, one.label, one.value, one.unit) for one in outcome.working],
        tables=list(outcome.tables),
        sheets=sheets,
        flows=flows,
        warnings=[*draft.warnings, *outcome_warnings(draft)],
        declared=outcome.declared,
        holdings=draft.before.holdings_stored_in | dict.fromkeys(draft.new_holdings(), batch.id),
    )
