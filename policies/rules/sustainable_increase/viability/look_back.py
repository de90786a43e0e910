"""The second live-running test: five years' values of accrual, each as its own valuation saw it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ledger.errors import counted
from policies.actuarial import sums
from policies.formula import RuleError
from policies.rules.sustainable_increase.viability import results
from policies.rules.sustainable_increase.viability.expected import Actives
from policies.rules.sustainable_increase.viability.results import NamedTest, Test
from policies.year import Column, Opening, ValuationInput, Workings, Year

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

_YEARS = 5
_LIMITS = (0.5, 2.0)
_ASSUMPTIONS = ("earlier_accrual_values", "began_operating")
# Where a value comes from. These are stored.
_VALUED = "valued"
_FROM_CONTRIBUTIONS = "from contributions"
_GIVEN = "given"
_SOURCES = {
    _VALUED: "the valuation before it",
    _FROM_CONTRIBUTIONS: "its own contributions",
    _GIVEN: "given with --assume",
}


@dataclass(frozen=True)
class AccrualValue:
    """The regulation's EV: the value of a scheme year's accrual, as a share of salary."""

    year: int
    value: float
    weight: float  # the part of the year that counts: none, if there was no active member
    source: str


@dataclass(frozen=True)
class Record:
    """What one valuation leaves for the next. The names are stored."""

    began: int | None  # the scheme year in which it began operating, if that is known
    values: list[AccrualValue]  # of the test period, oldest first

    def period(self, coming_year: int) -> range:
        return range(max(coming_year - _YEARS + 1, self.began or 0), coming_year + 1)

    def missing(self, coming_year: int) -> list[int]:
        known = {one.year for one in self.values}
        return [year for year in self.period(coming_year) if year not in known]

    def with_values(self, more: list[AccrualValue], coming_year: int) -> Record:
        """A year keeps the value that it was first given, until it drops out of the period."""
        by_year = {one.year: one for one in (*more, *self.values)}
        values = [by_year[year] for year in self.period(coming_year) if year in by_year]
        return replace(self, values=values)

    @property
    def average(self) -> float | None:
        weight = sum(one.weight for one in self.values)
        return sum(one.weight * one.value for one in self.values) / weight if weight else None


def opened(rule: SustainableIncrease, opening: Opening, actives: Actives) -> Record:
    """The books cannot tell for how long a scheme has run before it is taken on."""
    found = _of_the_coming_year(rule, opening, actives) if len(actives) else []
    return _as_assumed(rule, opening, Record(None, found))


def extended(
    rule: SustainableIncrease, year: Year, actives: Actives, earlier: Record | None
) -> Record:
    coming_year = year.basis.coming_year
    record = Record(coming_year - 1, []) if year.began_empty else earlier or Record(None, [])
    found = _of_the_coming_year(rule, year, actives)
    if year.began_empty:
        found += _of_the_first_year(rule, year, actives)
    return _as_assumed(rule, year, record.with_values(found, coming_year))


def _of_the_coming_year(
    rule: SustainableIncrease, now: ValuationInput, actives: Actives
) -> list[AccrualValue]:
    """Nothing if it cannot be known."""
    coming_year = now.basis.coming_year
    if not len(actives):
        return [AccrualValue(coming_year, 0.0, 0.0, _VALUED)]
    counts = (actives.pay > 0) & (rule.accrues_on_pay | (actives.contributions > 0))
    if not counts.any():
        return []
    accrual = actives.over(1).accrual(rule.accrual_rate, actives.pay, actives.contributions)
    pay = sums.total(actives.pay[counts]) * float(actives.growth[0])
    return [AccrualValue(coming_year, sums.total(accrual[counts]) / pay, 1.0, _VALUED)]


def _of_the_first_year(
    rule: SustainableIncrease, year: Year, actives: Actives
) -> list[AccrualValue]:
    """No valuation came before it, and one at its start would have found this.

    Its accrual shares all the assets, so it was expected to be worth just the year's contributions.
    """
    growth = math.exp(-actives.pricing.log_prices[1])
    if rule.expected_return:  # which is older than any estimate that this valuation was given
        growth = 1 + rule.expected_return[0]
    money = year.contributions.grown(growth) - year.transfers_in.grown(growth)
    counts = (year.pay > 0) & (rule.accrues_on_pay | (money > 0))
    if not counts.any():
        return []
    value = sums.total(money[counts]) / growth / sums.total(year.pay[counts])
    # A scheme begins operating when it first accepts money.
    weight = max([0.0, *(float(some.fraction.max()) for some in year.contributions.parts())])
    return [AccrualValue(year.basis.coming_year - 1, value, weight, _FROM_CONTRIBUTIONS)]


def _as_assumed(rule: SustainableIncrease, now: ValuationInput, record: Record) -> Record:
    """With what the actuary has said of the years that the books do not have."""
    if rule.regime != "single-employer":
        return record
    coming_year = now.basis.coming_year
    if (began := now.assumptions.began_operating) is not None:
        if record.began not in (None, began):
            raise RuleError(f"began_operating is {began}, but the books have {record.began}")
        latest = min([coming_year - 1, *(one.year for one in record.values)])
        if began > latest:
            raise RuleError(f"began_operating is {began}, but the scheme was running in {latest}")
        record = replace(record, began=began)
    if (given := now.assumptions.earlier_accrual_values) is None:
        return record
    if min(given) < 0:
        raise RuleError("earlier_accrual_values cannot be negative")
    missing = [year for year in record.missing(coming_year) if year < coming_year]
    if len(given) != len(missing):
        wanted = f"one share of salary for each of {_listed(missing)}" if missing else "none"
        has = f"earlier_accrual_values has {counted(len(given), 'value')}"
        raise RuleError(f"{has}, and the test lacks {wanted}")
    values = [AccrualValue(*one, 1.0, _GIVEN) for one in zip(missing, given, strict=True)]
    return record.with_values(values, coming_year)


def unused_assumptions(
    rule: SustainableIncrease, now: ValuationInput, record: Record | None
) -> list[str]:
    if record and rule.regime == "single-employer":
        return []
    return [
        f"{name} is not used: it is for the second live-running test, which is not made here."
        for name in _ASSUMPTIONS
        if getattr(now.assumptions, name) is not None
    ]


def _rate_of_contributions(actives: Actives) -> float | None:
    counts = (actives.pay > 0) & (actives.contributions > 0)
    if not counts.any():
        return None
    return sums.total(actives.contributions[counts]) / sums.total(actives.pay[counts])


def test(named: NamedTest, record: Record, year: Year, actives: Actives) -> Test:
    rate, average = _rate_of_contributions(actives), record.average
    if rate is None or average is None:
        cause = "no active member has both pay and contributions on record"
        return named.without_a_figure(results.cannot_be_made(cause))
    figure = average / rate
    low, high = _LIMITS
    is_within = low * results.ALL_BUT_ROUNDING <= figure <= high / results.ALL_BUT_ROUNDING
    missing = record.missing(year.basis.coming_year)
    if not missing:
        return named.found(figure, results.MET if is_within else results.NOT_MET)
    known = f"on the {counted(len(record.values), 'year')} on record"
    lacking = f"no value of accrual is on record for {_listed(missing)}"
    advice = "see --assume earlier_accrual_values"
    if is_within:
        cause = f"{lacking} ({advice}). The figure is within the limits {known}"
        return named.found(figure, results.cannot_be_made(cause))
    return named.found(figure, f"{results.NOT_MET} {known}, though {lacking} ({advice})")


def table(record: Record, year: Year, actives: Actives) -> Workings:
    known = {one.year: one for one in record.values}
    whole = sum(one.weight for one in record.values) or 1
    rows: list[tuple[str, float | None, float | None, str]] = []
    for one in record.period(year.basis.coming_year):
        found = known.get(one)
        if found is None:
            rows.append((str(one), None, None, "not on record"))
        elif found.weight or found.value:
            rows.append((str(one), found.value, found.weight / whole, _SOURCES[found.source]))
        else:
            rows.append((str(one), None, None, "no active member"))
    rows.append(("Average", record.average, None, ""))
    rows.append(("Rate of contributions", _rate_of_contributions(actives), None, "the last year"))
    years, values, weights, sources = map(list, zip(*rows, strict=True))
    return Workings(
        "accrual_values",
        "The value of a year's accrual",
        [
            Column("year", "Scheme year", "text", years),
            Column("value", "Share of salary", "rate", values),
            Column("weight", "Weight", "ratio", weights),
            Column("source", "Taken from", "text", sources),
        ],
    )


def _listed(years: list[int]) -> str:
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]} to {years[-1]}"
    return " and ".join(map(str, years))
