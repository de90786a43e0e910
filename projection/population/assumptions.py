"""What is assumed about entrants, leavers and pay."""

from dataclasses import dataclass

import numpy as np

from ledger.errors import Refusal
from policies.actuarial.mortality import AGES
from projection.population.demography import Demography
from projection.source import BooksSnapshot, StudySource
from valuation.cells import Entrant
from valuation.scheme.age_bands import rates_by_age, shares_by_age
from valuation.scheme.study_settings import USUAL_RATES, Population

# Where neither the settings nor any books say more.
_USUAL_PAY = 1.0
_USUAL_ENTRY_AGE = 25
_USUAL_ENTRANTS = 100
_USUAL_REAL_PAY_GROWTH = 0.005

_ENTRY_AGES = 3  # how many stand for the ages at which the books' members have joined


@dataclass(frozen=True)
class PopulationAssumptions:
    """The `[population]` settings, with the gaps filled from the books or by usual values."""

    entry_ages: dict[int, float]  # the share of entrants at each age
    entrants: float  # in the first year
    growth: float  # of their number
    closes_after: int | None
    leave_rates: np.ndarray  # by age
    pay_growth: float
    contribution_timing: float
    entrant: Entrant  # their pay and contributions in the first year, in major units


def population_assumptions(source: StudySource) -> PopulationAssumptions:
    """Settle every assumption. A setting counts first, then the books, then the usual value."""
    settings = source.scheme.settings.population
    leave_rates = _leave_rates(settings, source.books)
    entry_shares = _entry_shares(source)
    pay_growth = _pay_growth(settings, source.scheme.settings.market.inflation)
    if source.books is None:
        entrant = _entrant_of_a_model(settings)
    else:
        entrant = _entrant_of_the_books(settings, source.books, pay_growth)
    return PopulationAssumptions(
        entry_ages={int(age): float(entry_shares[age]) for age in np.flatnonzero(entry_shares)},
        entrants=_yearly_entrants(source, entry_shares, leave_rates),
        growth=settings.growth,
        closes_after=settings.closes_after,
        leave_rates=leave_rates,
        pay_growth=pay_growth,
        contribution_timing=_contribution_timing(settings, source.books),
        entrant=entrant,
    )


def demography_of(source: StudySource, population: PopulationAssumptions, years: int) -> Demography:
    """What moves the numbers in so many years. Books have real due dates, and a model even ones."""
    scheme = source.scheme
    payments = scheme.settings.payments_per_year
    if source.books:
        calendar = scheme.calendar
        fractions = [
            calendar.fraction(year, calendar.due_days(year, payments))
            for year in range(source.first_year, source.first_year + years + 1)
        ]
    else:
        fractions = [1 - np.arange(payments) / payments]
    # The last terms hold from then on.
    last_change = min(source.terms[-1].first_year, years)
    schemes = [source.scheme_in(year) for year in range(last_change + 1)]
    settings = [scheme.settings for scheme in schemes]
    # A year's first instalments go by the valuation before it.
    last_valued = source.books.scheme.settings if source.books else settings[0]
    return Demography(
        first_year=source.first_year,
        mortality=[scheme.mortality for scheme in schemes],
        leave_rates=population.leave_rates,
        pay_growth=population.pay_growth,
        timing=population.contribution_timing,
        fractions=fractions,
        foresight=scheme.settings.population.foresight,
        exact_ages=[one.basis.ages == "exact" for one in settings],
        on_the_day=[one.settlement.on_the_day for one in settings],
        delayed=[one.delayed_instalments for one in (last_valued, *settings)],
    )


def _leave_rates(settings: Population, books: BooksSnapshot | None) -> np.ndarray:
    return rates_by_age(settings.leave_rates or {"0-100": books.leave_rate if books else 0.0})


def _entry_shares(source: StudySource) -> np.ndarray:
    """[age] The share of entrants who join at it."""
    settings = source.scheme.settings
    weights = shares_by_age(settings.population.entry_ages or {})
    if not settings.population.entry_ages:
        for age in _typical_entry_ages(source.books):
            weights[min(age, settings.retirement_age - 1)] += 1
    if weights[settings.retirement_age :].any() or not weights.any():
        raise Refusal(
            "bad-scheme", f"{source.name}: population.entry_ages must be below the retirement age."
        )
    return weights / weights.sum()


def _typical_entry_ages(books: BooksSnapshot | None) -> list[int]:
    """Recent joiners, parted by age into groups of equal size: the middle age of each."""
    if books is None or not books.stored_cells.entry_ages:
        return [_USUAL_ENTRY_AGE]
    up_to_age = np.cumsum(books.stored_cells.entry_ages)
    middles = up_to_age[-1] * (np.arange(_ENTRY_AGES) + 0.5) / _ENTRY_AGES
    return np.searchsorted(up_to_age, middles).tolist()


def _pay_growth(settings: Population, inflation: float) -> float:
    if settings.pay_growth is not None:
        return settings.pay_growth
    if settings.preset:
        return 0.0  # a paper that has pay growth says so in its preset
    return inflation + _USUAL_REAL_PAY_GROWTH


def _contribution_timing(settings: Population, books: BooksSnapshot | None) -> float:
    if settings.contribution_timing is not None:
        return settings.contribution_timing
    if books is None:
        return 1.0  # on the year's first day, as in the papers
    return books.stored_cells.timing or 0.5


def _yearly_entrants(
    source: StudySource, entry_shares: np.ndarray, leave_rates: np.ndarray
) -> float:
    """As given, or as many as keep the workforce at its size in the long run."""
    scheme = source.scheme
    settings = scheme.settings.population
    if settings.entrants is not None:
        return settings.entrants
    workforce = settings.workforce
    if workforce is None and source.books:
        workforce = source.books.facts.members.active
    if workforce is None:
        return _USUAL_ENTRANTS
    dying = scheme.mortality.rates(np.array(0), np.arange(AGES), np.array(source.first_year))
    serving = 0.0  # of one year's entrants, at each age in turn
    mean_service = 0.0
    for age in range(scheme.settings.retirement_age):
        serving += entry_shares[age]
        mean_service += serving
        serving *= (1 - dying[age]) * (1 - leave_rates[age + 1])
    return float(workforce / mean_service)


def _entrant_of_a_model(settings: Population) -> Entrant:
    """A file or preset that gives only one of the two rates means 0 for the other."""
    pay = settings.pay or _USUAL_PAY
    if settings.employee_rate is None and settings.employer_rate is None:
        employee_rate = USUAL_RATES["employee_rate"]
        employer_rate = USUAL_RATES["employer_rate"]
    else:
        employee_rate = settings.employee_rate or 0.0
        employer_rate = settings.employer_rate or 0.0
    return Entrant(employee=pay * employee_rate, employer=pay * employer_rate, pay=pay)


def _entrant_of_the_books(settings: Population, books: BooksSnapshot, pay_growth: float) -> Entrant:
    """Like the recent joiners, after a year's rise in pay."""

    def a_year_on(amount: float) -> float:
        return amount / books.scale * (1 + pay_growth)

    recent = books.stored_cells.entrant
    recent_pay = a_year_on(recent.pay)
    pay = settings.pay or recent_pay
    relative_pay = pay / recent_pay if recent_pay else 1.0

    def contribution(rate: float | None, recent_amount: float) -> float:
        if rate is None:
            return a_year_on(recent_amount) * relative_pay
        return pay * rate

    return Entrant(
        employee=contribution(settings.employee_rate, recent.employee),
        employer=contribution(settings.employer_rate, recent.employer),
        pay=pay,
    )
