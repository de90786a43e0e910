"""A scheme as it is expected to run from its first day, for the tests of its authorisation."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ledger import news, schema
from ledger.accounts import POSITION_COLUMNS
from ledger.books import Books
from ledger.errors import Refusal, counted
from ledger.register import FIELDS, JOINING_AGES, Register, named, register
from ledger.rows import joined, last_of_each, take
from ledger.salaries import salaries
from ledger.status import Event, Status
from policies.accounts import Accounts
from policies.fields import Section
from policies.viability import LAUNCH_YEARS, Launch, Service
from policies.year import Members
from valuation.ages import members_at
from valuation.closing import latest_closing
from valuation.scheme.age_bands import rates_by_age, shares_by_age
from valuation.scheme.model import Scheme
from valuation.scheme.study_settings import Population
from valuation.survivors.partners import Partnerships, assumed_partners

_DAYS_IN_A_YEAR = 365.25


@dataclass(frozen=True)
class Expectation:
    """A `Launch`, and what a reader must know of it."""

    launch: Launch
    keys: np.ndarray  # of its first members, who are those on the register
    basis: dict[str, str]
    warnings: list[str]


@dataclass(frozen=True)
class _Group:
    members: Members
    joins: np.ndarray
    heads: np.ndarray
    pay: np.ndarray

    def service(self, leave_rates: np.ndarray | None) -> Service:
        starts = self.members.pension_starts(np.zeros(len(self.pay), bool))
        return Service.until_retirement(self.joins, starts, self.members.age, leave_rates)


def expected_launch(
    books: Books, scheme: Scheme, assumptions: Section, employee_rate: float, employer_rate: float
) -> Expectation:
    """`books` have no year valued, but may have an opening. What that took on plays no part."""
    population = scheme.settings.population
    leave_rates = rates_by_age(population.leave_rates) if population.leave_rates else None
    keys, registered, warnings = _on_the_register(books, scheme)
    entrants = _entrants(scheme, registered, leave_rates, books.currency.scale)
    everyone = _Group(
        _side_by_side(registered.members, entrants.members),
        np.append(registered.joins, entrants.joins),
        np.append(registered.heads, entrants.heads),
        np.append(registered.pay, entrants.pay),
    )
    count = len(everyone.pay)
    if not count:
        raise Refusal(
            "not-applicable",
            "No active member with a salary is expected. Import the members, or describe them "
            "with population.entry_ages, population.workforce and population.pay.",
        )
    if not population.entry_ages:
        warnings.append("No entrants are assumed, since population.entry_ages is not given.")
    nothing = np.zeros(count, np.int64)
    launch = Launch(
        basis=scheme.basis(books.first_year),
        members=everyone.members,
        assets=0,
        accounts=Accounts(dict.fromkeys(POSITION_COLUMNS, nothing), nothing > 0),
        assumptions=assumptions,
        curve=None,
        method=scheme.rule.latest_method,
        service=everyone.service(leave_rates),
        heads=everyone.heads,
        is_entrant=np.arange(count) >= len(keys),
        pay=everyone.pay,
        pay_growth=population.pay_growth,
        employee_rate=employee_rate,
        employer_rate=employer_rate,
    )
    growth = population.pay_growth
    basis = {
        "members": f"{len(keys):,} on the register",
        "entrants": f"{entrants.heads.sum():,.0f} in {LAUNCH_YEARS} years",
        "leavers": "at population.leave_rates" if population.leave_rates else "none",
        "pay_growth": "inflation" if growth is None else f"{growth:.2%}",
        "contributions": f"{employee_rate:.2%} of pay from members, with any salary sacrifice, "
        f"and {employer_rate:.2%} from employers",
    }
    return Expectation(launch, keys, basis, warnings)


def _on_the_register(books: Books, scheme: Scheme) -> tuple[np.ndarray, _Group, list[str]]:
    """Those who join within the ten years, and of whom no end of service is known."""
    calendar, year = books.calendar, books.first_year
    first_day, details = calendar.first_day(year), register(books)
    counts = (details.withdrawn == 0) & (details.joined < calendar.first_day(year + LAUNCH_YEARS))
    status = latest_closing(books).position.status
    counts &= (status == Status.PENDING) | (status == Status.ACTIVE)
    events = news.in_force(books, schema.events)
    events = take(events, events["kind"] != books.code(Event.DEFER))
    last = last_of_each(take(events, np.argsort(events["happened"], kind="stable")), "member")
    counts[last["member"][last["kind"] != books.code(Event.REJOIN)] - 1] = False

    joining = np.where(counts, np.maximum(details.joined, first_day), first_day)
    pay = salaries(books).on(np.arange(len(counts)), joining)
    members = members_at(details, scheme, year)
    if (beyond := counts & (members.age > scheme.mortality.last_age)).any():
        whom = named(books, np.flatnonzero(beyond) + 1)
        raise Refusal("undefined-state", f"An age is beyond the mortality table ({whom}).")
    warnings = []
    if len(unpaid := np.flatnonzero(counts & (pay == 0))):
        whom = f"{counted(len(unpaid), 'member')} without a salary ({named(books, unpaid + 1)})"
        warnings.append(f"Left out of the tests: {whom}.")
    places = np.flatnonzero(counts & (pay > 0))
    members = Partnerships(books, books.everyone, details).beside(members, scheme, year, first_day)
    joins = calendar.years_from(year, joining[places])
    group = _Group(members.take(places), joins, np.ones(len(places)), pay[places].astype(float))
    return places + 1, group, warnings


def _entrants(
    scheme: Scheme, registered: _Group, leave_rates: np.ndarray | None, scale: int
) -> _Group:
    """A group for each year and age of entry. They join on a year's first day."""
    population = scheme.settings.population
    shares = _entry_shares(scheme)
    ages = np.flatnonzero(shares)
    years = len(range(LAUNCH_YEARS)[: population.closes_after])
    joins = np.repeat(np.arange(years), len(ages))
    share = np.tile(shares[ages], years)
    members = _aged(scheme, np.tile(ages, years) - joins)

    pay = registered.pay.mean() if len(registered.pay) else 0.0
    if population.pay is not None:
        pay = population.pay * scale
    group = _Group(members, joins.astype(float), share, np.full(len(joins), pay))
    numbers = _yearly_numbers(population, registered, group, leave_rates)
    heads = share * numbers[joins] * (pay > 0)
    some = np.flatnonzero(heads > 0)
    return _Group(members.take(some), group.joins[some], heads[some], group.pay[some])


def _entry_shares(scheme: Scheme) -> np.ndarray:
    """[age] All 0 if the scheme says nothing of entrants."""
    settings = scheme.settings
    shares = shares_by_age(settings.population.entry_ages or {})
    if shares[: JOINING_AGES[0]].any() or shares[settings.retirement_age :].any():
        cause = f"must be {JOINING_AGES[0]} or more, and below the retirement age"
        raise Refusal("bad-scheme", f"{scheme.source}: population.entry_ages {cause}.")
    return shares / (shares.sum() or 1)


def _yearly_numbers(
    population: Population, registered: _Group, entrants: _Group, leave_rates: np.ndarray | None
) -> np.ndarray:
    """As given, or as many as keep up the workforce. `entrants` has one head for each year."""
    growth = (1 + population.growth) ** np.arange(LAUNCH_YEARS)
    if population.entrants is not None:
        return population.entrants * growth
    numbers = np.zeros(LAUNCH_YEARS)
    if not len(entrants.pay):
        return numbers
    known, new = registered.service(leave_rates), entrants.service(leave_rates)
    for year in range(LAUNCH_YEARS):
        heads = entrants.heads * numbers[entrants.joins.astype(int)]
        # Whoever is on the register and has yet to join has a place kept for them.
        serving = (known.at_the_start_of(year) + (known.joins > year)).sum()
        serving += (heads * new.at_the_start_of(year)).sum()
        wanted = (population.workforce or len(registered.pay)) * growth[year]
        numbers[year] = max(wanted - serving, 0)
    return numbers


def _aged(scheme: Scheme, ages: np.ndarray) -> Members:
    """Of unknown sex, and halfway between two birthdays as the first year begins."""
    year = scheme.settings.first_year
    born = scheme.calendar.first_day(year) - np.rint((ages + 0.5) * _DAYS_IN_A_YEAR).astype(int)
    columns = dict.fromkeys(FIELDS, np.zeros(len(ages), np.int64)) | {"age_origin": year - ages}
    members = members_at(Register(**columns, born=born), scheme, year)
    cover = scheme.settings.cover
    return replace(members, partners=assumed_partners(cover, members) if cover else None)


def _side_by_side(first: Members, second: Members) -> Members:
    def arrays(one: Any, other: Any) -> dict[str, Any]:
        names = [name for name in one.__dataclass_fields__ if np.ndim(getattr(one, name))]
        return joined([{name: getattr(part, name) for name in names} for part in (one, other)])

    partners = first.partners and replace(first.partners, **arrays(first.partners, second.partners))
    return Members(**arrays(first, second), partners=partners)
