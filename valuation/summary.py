"""A valuation as users get it: in major units, with dates, and without what only we need."""

import datetime as dt
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from typing import Any

from ledger.books import Books
from ledger.errors import counted
from ledger.facts import ValuationFacts
from ledger.header import Header
from ledger.money import Currency
from ledger.years import date_of
from policies.year import Workings
from valuation.closing import Closing
from valuation.flow_names import flow_place
from valuation.record import AccountBalances, Inputs, ValuationRecord
from valuation.scheme.model import Scheme
from valuation.scheme.settings import SurvivorSettings
from valuation.settings_used import assumptions_of, terms_of


@dataclass(frozen=True)
class Quantity:
    """One line of a rule's working. `unit` is money, rate, ratio, number, count or text."""

    key: str
    label: str
    value: Decimal | float | str | None
    unit: str


@dataclass(frozen=True)
class RuleTable:
    """A table of a rule's own, such as the adjustment by horizon."""

    key: str
    title: str
    labels: dict[str, str]
    units: dict[str, str]
    rows: list[dict[str, Any]]


@dataclass(frozen=True)
class BalanceSheet:
    """The scheme's accounts at one moment."""

    assets: Decimal
    capital: Decimal
    in_payment: Decimal
    lump_sums: Decimal
    liabilities: Decimal
    reserve: Decimal
    funding_ratio: float | None  # None without liabilities


@dataclass(frozen=True)
class FlowLine:
    """What one flow added in the year. In each, assets = liabilities + reserve."""

    flow: str
    assets: Decimal
    liabilities: Decimal
    reserve: Decimal


@dataclass(frozen=True)
class Valuation:
    """`opening` is last year's close. `before` has this year's assets, but no adjustment yet."""

    scheme: str
    rule: str
    currency: str
    year: int
    date: dt.date
    batch: int | None  # None in a dry run
    hash: str | None
    fund_return: float | None = field(metadata={"json": "return"})
    assets: Decimal
    liabilities: Decimal
    reserve: Decimal
    funding_ratio: float | None
    decision: str
    adjustment: float | None
    working: list[Quantity]
    tables: list[RuleTable]
    opening: BalanceSheet
    before: BalanceSheet
    after: BalanceSheet
    roll_forward: list[FlowLine]
    members: dict[str, int]
    movements: dict[str, int]
    basis: dict[str, str]
    warnings: list[str]
    # Where the scheme pays survivors: the value of what living members would leave to partners.
    cover: Decimal | None = None
    cover_share: float | None = None  # of the liabilities
    waits: bool = False  # for a second person. Then `batch` is the proposal, and nothing is booked
    previous_date: dt.date = field(kw_only=True)  # the last day of the year before
    # What it went by, as `section.key`, and those of them that it was given itself.
    settings: dict[str, Any] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)


def in_major(value: Any, unit: str, currency: Currency) -> Any:
    """A rule's figure for users: money as a `Decimal` of major units, anything else as it is."""
    return currency.major(round(value)) if unit == "money" and value is not None else value


def stored_summary(closing: Closing) -> Valuation:
    """A valuation that was made earlier, as `cdc value` gave it."""
    return summarise(closing.books, closing.scheme, closing.facts, closing.record, closing.header)


def summarise(
    books: Books,
    scheme: Scheme,
    facts: ValuationFacts,
    record: ValuationRecord,
    header: Header | None,
) -> Valuation:
    """`header` is None in a dry run."""
    currency = books.currency
    after = _balance_sheet(record.sheets.after, currency)
    cover = None
    if scheme.settings.cover:
        values = (line.value for line in record.working if line.key == "cover")
        cover = in_major(next(values, None), "money", currency)
    return Valuation(
        scheme=scheme.settings.name,
        rule=scheme.rule.kind,
        currency=currency.code,
        year=facts.year,
        date=date_of(books.calendar.last_day(facts.year)),
        batch=header.id if header else None,
        hash=header.hash if header else None,
        fund_return=facts.fund_return,
        assets=after.assets,
        liabilities=after.liabilities,
        reserve=after.reserve,
        funding_ratio=after.funding_ratio,
        decision=record.decision,
        adjustment=facts.adjustment,
        working=[
            Quantity(line.key, line.label, in_major(line.value, line.unit, currency), line.unit)
            for line in record.working
        ],
        tables=[rule_table(table, currency) for table in record.tables],
        opening=_balance_sheet(record.sheets.opening, currency),
        before=_balance_sheet(record.sheets.before, currency),
        after=after,
        roll_forward=[
            FlowLine(line.flow, *map(currency.major, (line.assets, line.liabilities, line.reserve)))
            for line in sorted(record.flows, key=lambda line: flow_place(line.flow))
        ],
        members=member_counts(facts),
        movements=asdict(facts.movements) if facts.movements else {},
        basis=_basis_in_words(scheme, record.inputs),
        warnings=record.warnings,
        cover=cover,
        cover_share=float(cover / after.liabilities)
        if cover is not None and after.liabilities
        else None,
        previous_date=date_of(books.calendar.last_day(facts.year - 1)),
        settings=terms_of(scheme) | assumptions_of(scheme, record.inputs, currency),
        assumed=[f"policy.{key}" for key in record.inputs.assumptions],
    )


def member_counts(facts: ValuationFacts) -> dict[str, int]:
    """By status, with `survivors` only where there can be any."""
    return {name: count for name, count in asdict(facts.members).items() if count is not None}


def _balance_sheet(balances: AccountBalances, currency: Currency) -> BalanceSheet:
    assets, liabilities = balances.assets, balances.liabilities
    return BalanceSheet(
        assets=currency.major(assets),
        capital=currency.major(balances.capital),
        in_payment=currency.major(balances.in_payment),
        lump_sums=currency.major(balances.payable),
        liabilities=currency.major(liabilities),
        reserve=currency.major(assets - liabilities),
        funding_ratio=assets / liabilities if liabilities > 0 else None,
    )


def rule_table(table: Workings, currency: Currency) -> RuleTable:
    labels = {}
    units: dict[str, str] = {}
    cells = {}
    for key, label, unit, values in table.columns:
        labels[key] = label
        units[key] = unit
        cells[key] = [in_major(value, unit, currency) for value in values]
    rows = [dict(zip(cells, row, strict=True)) for row in zip(*cells.values(), strict=True)]
    return RuleTable(table.key, table.title, labels, units, rows)


def _basis_in_words(scheme: Scheme, inputs: Inputs) -> dict[str, str]:
    basis = scheme.tables.described() if scheme.rule.needs_mortality else {}
    if inputs.curve:
        beyond = scheme.settings.basis.curve_extrapolation.replace("-", " ")
        between = "constant forward rates between maturities"
        basis["curve"] = f"{inputs.curve.description}; {between}, {beyond} beyond"
    if cover := scheme.settings.cover:
        basis |= _cover_in_words(cover, scheme.rule.holds_pensions)
    return basis | {key: str(value) for key, value in inputs.assumptions.items()}


def _cover_in_words(cover: SurvivorSettings, holds_pensions: bool) -> dict[str, str]:
    share = f"{cover.share * 100:g}%"
    earlier = "no pension to a partner"
    if cover.pays_before_retirement:
        earlier = f"{share} of the pension built up" if holds_pensions else "what the capital buys"
        earlier = f"a partner's pension in place of the lump sum: {earlier}"
    years = counted(abs(cover.age_gap), "year")
    ages = f"the {'woman' if cover.age_gap > 0 else 'man'} is the younger by {years}"
    if cover.age_gap:
        ages += ", or of the same age if the member's sex is not known"
    return {
        "survivors": f"a partner gets {share} of the member's pension, for life",
        "death_before_retirement": earlier,
        "partners_not_on_record": f"{cover.with_partner * 100:g}% have one, of the other sex; "
        + (ages if cover.age_gap else "both are of the same age"),
    }
