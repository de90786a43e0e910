"""Each member's pension to come, from one projection of the scheme.

A pension is linear in what a member holds and in what they pay. So two probes for each kind of
member are enough, and a member's scenarios are those two times their own figures.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ledger.accounts import Account
from policies.abilities import ProtectsPensions, ability
from policies.closing import ClosingMembers, Prospects
from policies.holdings import Holding
from policies.kernel import Market
from policies.rule import Rule
from projection.engine import Threads
from projection.initial_state import InitialState
from projection.output import Output
from projection.population.birthdays import retiring_on_birthdays, usual_part_age
from projection.population.members import with_own_partners
from projection.population.model_points import (
    LONG_SERVICE,
    ModelPoints,
    new_points,
    pension_ends,
)
from projection.population.timeline import final_pay_factor
from projection.preparing import prepare
from projection.studies.measures import price_index
from projection.studies.outlook_kinds import Kinds, distinct, kinds_around, years_to_pension
from valuation.cells import part_ages
from valuation.closing import Closing

# These are fixed, so that a statement comes out the same whenever it is made.
SCENARIOS = 2048
RELEASED_SCENARIOS = 512  # for years that the first release valued
SEED = 0
PERCENTILES = (0.05, 0.5, 0.95)
_PENSIONER_YEARS = 5  # how far ahead a pension in payment is shown
# Where birthdays count, each kind has probes of these two ages, between which a member lies.
_PART_AGES = (0.001, 0.999)
_RETURN_YEARS = 10  # over which the statement's middle return is taken
_MEMBERS_AT_ONCE = 16  # whose scenarios then stay in the processor's cache
_PROBES_AT_ONCE = 2000  # partners make for many kinds, and a probe can take 100 kB on each thread


class FuturePensions(NamedTuple):
    """What members' first pensions may come to."""

    percentiles: np.ndarray  # [member, percentile] in today's prices
    years: np.ndarray  # [member] until then; 0 if there is no pension to show


@dataclass(frozen=True)
class Outlook:
    """What the probes got, from which any member's pension can be worked out."""

    initial: InitialState
    places: dict[tuple[int, ...], int]  # of each kind of member, in the arrays by [kind]
    years: np.ndarray  # [kind] until the pension that is shown
    from_holding: np.ndarray  # [part age, kind, scenario] the pension from 1 held today
    from_paying: np.ndarray  # and from 1 a year that rises with pay
    early: np.ndarray  # [part age, kind] see `ModelPoints`
    prices: np.ndarray  # [year, scenario]
    protection: np.ndarray  # [year, scenario]
    middle_return: float  # yearly
    inflation: float  # the same

    @property
    def scenarios(self) -> int:
        return self.prices.shape[1]

    def prospects(self, valuation: Closing, paying: np.ndarray) -> Prospects:
        """The rest of these members' working lives, if those who are `paying` go on doing so."""
        rise = 1 + self.initial.population.pay_growth
        timing = self.initial.population.contribution_timing
        closing = valuation.members
        years = years_to_pension(self.initial.source, valuation)
        own = closing.held(Holding.EMPLOYEE) * paying
        both = _contributions(closing) * paying
        # Whoever retires on their birthday works only a part of the last of those years.
        until, last_part = years, np.ones(len(years))
        if (retires_in := closing.members.retires_in) is not None:
            last_part = np.where((years > 0) & (retires_in > 0), 1 - -retires_in % 1, 1.0)
            until = years - 1 + last_part

        def accumulate(factor: float) -> np.ndarray:
            after_years = [0.0]  # what 1 a year, rising with pay, has come to
            for year in range(int(years.max(initial=0))):
                after_years.append(after_years[-1] * factor + rise ** (year + 1) * factor**timing)
            if retires_in is None:
                return both * np.array(after_years)[years]
            earning = np.clip(last_part / 2 + timing - 0.5, 0, last_part)
            last_year = rise**years * last_part * factor**earning * (years > 0)
            before_it = np.array(after_years)[np.maximum(years - 1, 0)]
            return both * (before_it * factor**last_part + last_year)

        final_pay = closing.held(Holding.PAY) * rise**years * final_pay_factor(rise - 1)
        return Prospects(closing, until, accumulate, own / np.maximum(both, 1), final_pay)

    def pensions(self, valuation: Closing, paying: np.ndarray) -> FuturePensions:
        """These members' pensions, if those who are `paying` go on doing so."""
        rule = self.initial.source.scheme.rule
        closing = valuation.members
        around = [
            (
                np.array([self.places.get(tuple(kind), -1) for kind in kinds.tolist()], np.int64),
                near,
            )
            for kinds, near in kinds_around(self.initial.source, valuation)
        ]
        place = around[0][0]
        years = np.where(place < 0, 0, self.years[place])  # those who have gone have no probes

        yearly = closing.held(Holding.PAY) if rule.accrues_on_pay else _contributions(closing)
        next_year = yearly * paying * (1 + self.initial.population.pay_growth)
        held = _holding(rule, closing, years)
        weights = self._weights(closing)
        terms = [
            (weight * near * amount, from_one[age], kind)
            for age, weight in enumerate(weights)
            for kind, near in around
            for amount, from_one in ((held, self.from_holding), (next_year, self.from_paying))
        ]

        def bought(rows: slice) -> np.ndarray:
            """[member, scenario]"""
            total = np.zeros((len(place[rows]), self.scenarios))
            for amount, from_one, kind in terms:
                total += amount[rows, None] * from_one[kind[rows]]
            return total

        few = [
            slice(first, first + _MEMBERS_AT_ONCE)
            for first in range(0, len(place), _MEMBERS_AT_ONCE)
        ]
        pensions: Iterable[np.ndarray] = map(bought, few)
        if protecting := ability(rule, ProtectsPensions):  # which takes all members at once
            prospects = self.prospects(valuation, paying)
            everyones = protecting.protected(
                bought(slice(None)), self.protection[years - 1], prospects
            )
            pensions = (everyones[rows] for rows in few)
        early = (weights * self.early[:, place]).sum(axis=0)
        percentiles = np.empty((len(place), len(PERCENTILES)))
        for rows, some in zip(few, pensions, strict=True):
            percentiles[rows] = self._real_percentiles(some, years[rows], early[rows])
        return FuturePensions(percentiles, years)

    def _real_percentiles(
        self, pensions: np.ndarray, years: np.ndarray, early: np.ndarray
    ) -> np.ndarray:
        """[member, percentile] of pensions by [member, scenario], in today's prices."""
        prices = self.prices[years - 1]
        if self.early.any():  # those of the birthday
            a_year_before = np.where(years[:, None] > 1, self.prices[years - 2], 1)
            prices = prices + early[:, None] * (a_year_before - prices)
        real = pensions / prices
        real.sort(axis=1)  # numpy does that faster than it picks out three ranks
        return real[:, [round(share * (self.scenarios - 1)) for share in PERCENTILES]]

    def _weights(self, closing: ClosingMembers) -> np.ndarray:
        """[part age, member] How near each is to the probes of that age."""
        if len(self.early) == 1:
            return np.ones((1, len(closing.members)))
        older = part_ages(closing)
        if older is None:  # an amendment has yet to bring birthdays in
            older = np.full(len(closing.members), usual_part_age(self.initial.source))
        return np.array([1 - older, older])


def _contributions(closing: ClosingMembers) -> np.ndarray:
    return closing.held(Holding.EMPLOYEE) + closing.held(Holding.EMPLOYER)


def _holding(rule: Rule, closing: ClosingMembers, years: np.ndarray) -> np.ndarray:
    """How many of the unit that their probe holds each member has."""
    if not rule.holds_pensions:
        return np.where(closing.retired, closing.pension, closing.balances[Account.CAPITAL])
    levels = rule.levels(closing)
    if levels is None:
        return closing.held(Holding.BUILT_UP)
    # A pension that an amendment brings forward starts at the level at which it was to start.
    as_valued = closing.members.years_to_pension(closing.retired)
    return levels[np.arange(len(years)), np.maximum(years, as_valued)]


def outlook(initial: InitialState, kinds: np.ndarray, scenarios: int) -> Outlook:
    """Project the scheme with probes for these rows of `kinds_of`, which may be repeated."""
    rule = initial.source.scheme.rule
    kinds = distinct(initial.source, kinds)
    ages = _PART_AGES if usual_part_age(initial.source) else (0.0,)
    each = Kinds(*np.tile(kinds.T, len(ages)))
    blank = _blank_probes(initial, each, np.repeat(ages, len(kinds)))
    paying = blank.with_columns(pay=1) if rule.accrues_on_pay else blank.with_columns(employee=1)
    probes = _holding_one(initial, blank) + paying
    years = max(int(probes.followed_until.max()), _RETURN_YEARS)

    # Probes move nothing, so each run has the same scheme in the same scenarios.
    pensions = []
    for rows in np.array_split(np.arange(len(probes)), -(-len(probes) // _PROBES_AT_ONCE)):
        some = probes[rows]
        if each.partner.any():
            some = with_own_partners(some, each.partners.take(rows % len(blank)))
        simulation = prepare(initial, years, SEED, some)
        simulation = simulation.watching_probes(some.followed_until, as_they_began=True)
        blocks = list(Threads().run(simulation, initial.source.at_most(scenarios), _extract))
        pensions.append(np.hstack([block.pensions for block in blocks]))
    from_holding, from_paying = np.vstack(pensions).reshape(2, len(ages), len(kinds), -1)
    growth = np.concatenate([block.growth for block in blocks])
    return Outlook(
        initial=initial,
        places={tuple(kind): place for place, kind in enumerate(kinds.tolist())},
        years=blank.followed_until[: len(kinds)],
        from_holding=from_holding,
        from_paying=from_paying,
        early=blank.early.reshape(len(ages), -1),
        prices=np.hstack([block.prices for block in blocks]),
        protection=np.hstack([block.protection for block in blocks]),
        middle_return=float(np.median(growth)) ** (1 / _RETURN_YEARS) - 1,
        inflation=simulation.generator.expected_inflation,
    )


class _BlockOutlook(NamedTuple):
    pensions: np.ndarray  # [probe, scenario]
    prices: np.ndarray  # [year, scenario]
    protection: np.ndarray  # [year, scenario]
    growth: np.ndarray  # [scenario] of the fund, over `_RETURN_YEARS`


def _extract(market: Market, output: Output) -> _BlockOutlook:
    return _BlockOutlook(
        pensions=output.pensions,
        prices=price_index(market.inflation),
        protection=output.series.protection,
        growth=output.series.fund_return[:_RETURN_YEARS].prod(axis=0),
    )


def _blank_probes(initial: InitialState, kinds: Kinds, part_age: np.ndarray) -> ModelPoints:
    """A probe of each kind without any money, followed until the pension that is to be shown."""
    scheme = initial.source.scheme
    retired = kinds.retires == 0
    if scheme.rule.pension_years:
        years_left = kinds.payments_left - 1
    else:
        years_left = scheme.mortality.last_age - kinds.age
    probes = new_points(
        scheme.rule,
        kinds.age,
        part_age=part_age,
        sex=kinds.sex,
        retires=kinds.retires,
        pension_ends=pension_ends(scheme.rule, kinds.retires, retired, kinds.payments_left),
        followed_until=np.where(retired, np.clip(years_left, 0, _PENSIONER_YEARS), kinds.retires),
        service=LONG_SERVICE,
        linear=True,
    )
    retirement_age = kinds.age + kinds.retires - kinds.is_overdue
    return retiring_on_birthdays(initial.source, probes, retirement_age)


def _holding_one(initial: InitialState, blank: ModelPoints) -> ModelPoints:
    """Probes with a pension of 1, or under a rule of accounts a capital of 1 until retirement."""
    rule = initial.source.scheme.rule
    retired = blank.retires == 0
    if rule.holds_pensions:
        return blank.with_columns(held=rule.unit_holding(), pension=np.where(retired, 1, 0))

    # Only the rule knows what stands behind a pension of 1, so take it from real pensioners.
    members = initial.members
    value = np.where(retired, 0.0, 1.0)
    pension = np.zeros(len(blank))
    held = np.zeros_like(blank.held)
    early, delayed = blank.early.copy(), np.zeros(len(blank))
    for probe in np.flatnonzero(retired):
        alike = (
            (members.age == blank.age[probe])
            & (members.sex == blank.sex[probe])
            & (members.pension_ends == blank.pension_ends[probe])
            & (members.pension > 0)
        )
        if alike.any():
            first = alike.argmax()
            value[probe] = members.value[first] / members.pension[first]
            held[probe] = members.held[first] / members.pension[first]
            delayed[probe] = members.delayed[first] / members.pension[first]
            early[probe] = members.early[first]
            pension[probe] = 1
    return blank.with_columns(value=value, pension=pension, held=held, delayed=delayed, early=early)
