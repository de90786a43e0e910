"""The figures that statements and notices can quote, as text."""

import re
from collections.abc import Iterable
from decimal import Decimal

from ledger.flows import Flow
from ledger.years import date_of
from policies.rule import Rule
from policies.year import Figure
from reports.rendering.locales import LocaleFormats
from reports.statements.later_news import books_to_heed
from reports.statements.parts import records_date
from reports.statements.run import StatementRun
from reports.statements.settled import StatedSettlement, adjustment_day
from reports.statements.statement import Statement
from valuation.closing import Closing
from valuation.summary import in_major

Figures = dict[str, str]

_SIGN_BEFORE_A_SYMBOL = re.compile(r"^[-+−](?=\D)")
_WORD_JOINER = "\u2060"
_LARGEST_RATE = 1.0


def of_the_run(run: StatementRun, formats: LocaleFormats) -> Figures:
    """Where two have a figure of the same name, the later one holds."""
    settings = run.coming.settings
    figures = {
        **of_the_keys(run.scheme.rule, formats),
        **_of_the_working(run.closing, formats),
        **_of_the_valuation(run.closing, formats),
        **{name: formats.date(date_of(day)) for name, day in _days(run).items()},
        "records_date": formats.date(records_date(books_to_heed(run.books, run.closing))),
        "most_recovered": formats.set_rate(settings.settlement.most_recovered, 0),
    }
    if settings.cover:
        figures["partner_share"] = formats.set_rate(settings.cover.share, 0)
    if outlook := run.outlook:
        figures |= {
            "inflation": formats.rate(outlook.inflation),
            "pay_growth": formats.rate(outlook.initial.population.pay_growth),
            "fund_return": formats.rate(outlook.middle_return),
            "scenarios": formats.decimal(outlook.scenarios, 0),
        }
    return figures


def of_the_keys(rule: Rule, formats: LocaleFormats) -> Figures:
    """Those of `[policy]`. Unless the rule labels one, a fraction is taken for a rate."""
    figures = {}
    for key, value in rule.model_dump().items():
        if not isinstance(value, float):
            figures[key] = str(value)
            continue
        label = rule.key_labels.get(key)
        is_rate = label.unit in ("rate", "ratio") if label else abs(value) < _LARGEST_RATE
        figures[key] = formats.set_rate(value) if is_rate else formats.number(value)
    return figures


def of_an_explanation(rates: Iterable[Figure], formats: LocaleFormats) -> Figures:
    return {one.key: formats.set_rate(float(one.value or 0)) for one in rates}


def _of_the_working(closing: Closing, formats: LocaleFormats) -> Figures:
    """The numbers in the rule's working. One that repeats a key is left as the key has it."""
    figures, keys = {}, closing.scheme.rule.model_dump()
    for line in closing.record.working:
        if line.value is None or isinstance(line.value, str):
            continue
        if line.unit == "money":
            amount = in_major(line.value, line.unit, closing.books.currency)
            figures[line.key] = formats.money(amount)
        elif line.unit not in ("rate", "ratio"):
            figures[line.key] = formats.number(line.value)
        elif keys.get(line.key) == line.value:
            figures[line.key] = formats.set_rate(line.value)
        else:
            figures[line.key] = formats.rate(line.value)
    return figures


def costs_of(closing: Closing) -> int:
    return -sum(line.assets for line in closing.record.flows if line.flow == Flow.EXPENSE)


def _of_the_valuation(closing: Closing, formats: LocaleFormats) -> Figures:
    facts, costs = closing.facts, costs_of(closing)
    return {
        "year": str(closing.year),
        "return": formats.rate(facts.fund_return or 0.0),
        "credited": formats.rate(facts.credited or 0.0),
        "adjustment": formats.rate(facts.adjustment or 0.0),
        "funding": formats.percent(1.0 if facts.funding_ratio is None else facts.funding_ratio),
        "costs": formats.money(closing.books.currency.major(costs), whole=True),
        "costs_share": formats.percent(costs / max(facts.assets, 1), 2),
    }


def next_adjustment_day(run: StatementRun) -> int:
    return adjustment_day(run.coming, run.closing.year + 1)


def _days(run: StatementRun) -> dict[str, int]:
    year, calendar = run.closing.year, run.closing.books.calendar
    return {
        "last_year_end": calendar.last_day(year - 1),
        "year_start": calendar.first_day(year),
        "year_end": calendar.last_day(year),
        "next_date": calendar.first_day(year + 1),
        "pension_date": calendar.first_day(year + 1),
        "next_year_end": calendar.last_day(year + 1),
        "adjustment_date": adjustment_day(run.closing.scheme, year),
        "next_adjustment_date": next_adjustment_day(run),
        "pension_holds_until": next_adjustment_day(run) - 1,
    }


def of_a_member(statement: Statement, own_rate: float | None, formats: LocaleFormats) -> Figures:
    """`own_rate` is that of their `Explanation`."""
    one, later, nothing = statement, statement.later, Decimal(0)
    # A pension "changed by +2%", but an account "earned 2%".
    is_change = one.adjusted_from is not None
    rate = own_rate if own_rate is not None else one.adjustment_rate or 0
    value_change = one.closing_value - one.opening_value
    old_pension = one.adjusted_from or nothing
    age = one.valued_retirement_age if one.draws_a_pension else one.retirement_age
    amounts = {
        "old": old_pension,
        "new": old_pension + one.adjustment,
        "pension": one.pension,
        "old_pension": one.old_pension,
        "earned": one.pension_steps.get("earned"),
        "bought": one.pension_steps.get("converted"),
        "value": one.closing_value,
        "yearly_contributions": one.yearly_contributions,
        "yearly_pay": one.yearly_pay,
        "sacrificed": one.sacrificed,
        "pension_now": later.pension,
        "overpaid": later.overpaid,
        "overpaid_earlier": later.overpaid_at_closing,
    }
    dates = {
        "join_date": one.join_date,
        "retirement_date": one.outlook_date,
        "pension_date": one.pension_from,
        "pension_until": one.pension_until,
        "ended_date": one.ended and one.ended.date,
        "since_date": later.date,
    }
    figures = {
        **{name: formats.money(amount) for name, amount in amounts.items() if amount is not None},
        **{name: formats.date(date) for name, date in dates.items() if date},
        "retirement_age": str(age or ""),
        "paid_into": one.paid_into or "",
        "rate": formats.rate(rate, signed=is_change),
        "amount": _unbroken(formats.money(one.adjustment, signed=is_change)),
        "pension_correction": _unbroken(formats.money(one.pension_correction, signed=True)),
        "value_change": _unbroken(formats.money(value_change, signed=True)),
        **_of_a_household(one, formats),
    }
    if one.opening_value > 0:
        figures["value_rate"] = formats.rate(float(value_change / one.opening_value), signed=True)
    if one.settlements:
        figures |= of_a_settlement(one.settlements[-1], formats)
    return figures


def of_a_settlement(settled: StatedSettlement, formats: LocaleFormats) -> Figures:
    until = settled.first_payment_until
    return {
        "settled_date": formats.date(settled.date),
        "starting_pension": formats.money(settled.starting_pension),
        "settled_pension_date": formats.date(settled.pension_from or settled.date),
        "settled_pension": formats.money(settled.pension),
        "settled_lump_sum": formats.money(settled.lump_sum),
        "cash_share": formats.set_rate(settled.cash_share, 0),
        "first_payment": formats.money(settled.first_payment),
        "first_payment_until": formats.date(until) if until else "",
    }


def _of_a_household(statement: Statement, formats: LocaleFormats) -> Figures:
    figures = {}
    if partner := statement.partner:
        figures["partner"] = partner.name or partner.dependant_id or ""
        figures["partner_pension"] = formats.money(partner.pension)
        figures["early_pension"] = formats.money(partner.pension_before_retirement or Decimal(0))
    if (survivor := statement.survivor) and survivor.pension_began:
        figures["pension_began"] = formats.date(survivor.pension_began)
        figures["survivor_payment"] = formats.money(survivor.first_payment or Decimal(0))
    return figures


def _unbroken(amount: str) -> str:
    """Without the joiner, a line could break between the sign and the currency."""
    return _SIGN_BEFORE_A_SYMBOL.sub(rf"\g<0>{_WORD_JOINER}", amount)
