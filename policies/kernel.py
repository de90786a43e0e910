"""What a rule's projection works on.

A cell is a group of members who are alike. Time t counts valuations from the start, and year t runs
from valuation t to t + 1. The last axis of `Market` and `State` arrays runs over scenarios: loops
keep it innermost, so that the processor takes several scenarios at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from policies.actuarial.mortality import AGES, Mortality
from policies.elementary import power
from policies.formula import Number, formula
from policies.kernel_partners import Cover, PartnerLives
from policies.year import Declared

FINAL_PAY_YEARS = 5  # final pay is the mean of so many last years

# Rows of `State.fund`.
ASSETS = 0  # the engine takes them to the year's end before the rule closes it
LIABILITIES = 1  # the rule adds them up from 0 each year, lump sums included
LUMP_SUMS = 2  # settled at this valuation, and paid as the next year starts
RETURN = 3  # the fund's, as a factor
SHARE = 4  # of the fund that is in equity
ADJUSTMENT = 5  # the rule's decision, as a rate
PROTECTION = 6  # the share of members' shortfalls that the scheme can meet
UNDEFINED = 7  # not 0 where the rule has no answer for the coming year
OWN = 8  # the first of the rule's own rows


class Cells(NamedTuple):
    """The population, which is the same in every scenario."""

    age: np.ndarray  # [cell] at time 0
    service: np.ndarray  # [cell] at time 0
    start: np.ndarray  # [cell] the valuation at which it retires
    end: np.ndarray  # [cell] the valuation by which its pension is over
    linear: np.ndarray  # [cell] to be given no protection, so that its results can be scaled
    heads: np.ndarray  # [year, cell] at the start of the year
    died: np.ndarray  # [year, cell]
    left: np.ndarray  # [year, cell] paid out on leaving
    retired: np.ndarray  # [year, cell] paid out on retiring
    staying: np.ndarray  # [year, cell] still there after the valuation
    dying: np.ndarray  # [year, cell] the chance of dying
    employee: np.ndarray  # [year, cell] contributions for each head
    employer: np.ndarray
    pay: np.ndarray
    final_pay: np.ndarray  # [year, cell] of someone who retires at its end
    contributions: np.ndarray  # [year] in all
    timing: np.ndarray  # [year] the part of the year for which contributions earn
    fractions: np.ndarray  # [year, payment] the part of the year left on each due date
    assumed: np.ndarray  # [time] which mortality assumption holds
    quoted: np.ndarray  # [time] which one new pensions were quoted on
    live: np.ndarray  # the cells of each year, one year after another
    live_from: np.ndarray  # [year] where they begin
    expected_contributions: np.ndarray  # [year] by the valuation at its end, for the coming year
    remnant: np.ndarray  # [year] whether nobody pays in any more, and next to nobody is left
    # For `policies.kernel_days` and `policies.kernel_lives`.
    part_age: np.ndarray  # [cell] the part of a year by which it is older than `age`
    part_service: np.ndarray  # [cell] the same for `service`
    early: np.ndarray  # [cell] the years by which it retires before the valuation `start`, up to 1
    on_the_day: np.ndarray  # [year] whether those who go are settled within the year
    delayed: np.ndarray  # [year] so many of its first instalments are paid at the old level
    # For `policies.kernel_survivors`.
    first_heir: int  # the cells from this one on take in the survivors of those before it
    widowing: np.ndarray  # [year, cell] the share of savers' deaths that leave no lump sum
    followed_until: np.ndarray  # [cell] the valuation after which it is not live again
    # The engine sets it to None where no `day_formula` can be called, and numba leaves those out.
    has_days: bool | None = True


class Market(NamedTuple):
    """What the markets do in a block of scenarios. Returns and inflation are factors."""

    equity: np.ndarray  # [year, scenario]
    bonds: np.ndarray
    cash: np.ndarray  # known when the year starts; has one year more
    inflation: np.ndarray
    curve: np.ndarray  # [time, maturity, scenario] log prices; empty unless the rule needs it
    shift: np.ndarray  # [time] a known, lasting change in all log returns from then on
    jolt: np.ndarray  # [year] a factor on the fund's return
    share: float  # in equity, unless the rule sets the mix
    fixed_mix: bool  # whether the rule must leave that share alone
    volatility: float  # of equity
    continuous: bool  # whether the mix is rebalanced all the time


class State(NamedTuple):
    """What changes from year to year in a block of scenarios. Money is in major units."""

    value: np.ndarray  # [cell, scenario] for each head
    pension: np.ndarray  # [cell, scenario] for each head, in the coming year
    lump: np.ndarray  # [cell, scenario] lump sums just settled, for the whole cell
    held: np.ndarray  # [cell, slot, scenario] the rule's own figures for each head
    fund: np.ndarray  # [row, scenario]
    # For `policies.kernel_days`. What it pays goes into `lump` and `beyond` as of the year's end.
    delayed: np.ndarray  # [cell, scenario] for each head, the old level of `pension` less the new
    beyond: np.ndarray  # [cell, scenario] for the whole cell: first and delayed instalments
    paid: np.ndarray  # [scenario] at face value
    first_pension: np.ndarray  # [cell, scenario] for each head, where one began within a year
    # [cell] Whether a study reads its `value` and `lump`. If not, shipped rules skip that work.
    watched: np.ndarray


@dataclass(frozen=True)
class ProjectionBasis:
    """All that is known before the scenarios are drawn."""

    cells: Cells
    sex: np.ndarray  # [cell]
    first_year: int  # the calendar year of year 0
    mortality: Sequence[Mortality]  # best estimates, as `cells.assumed` counts them
    prudent: Sequence[Mortality]
    declared: Declared  # by the valuation at which the projection starts
    inflation: float  # the expected rate
    exact_ages: bool = False
    delayed: int = 0  # instalments, in each year that follows a valuation on these terms
    cover: Cover | None = None  # in a projection without heirs
    heirs: Sequence[PartnerLives] = ()  # the lives of each set of those cells
    holds_throughout: bool = False  # whether no amendment comes in during the projection

    @property
    def payments_per_year(self) -> int:
        """How many instalments a year's pension is paid in."""
        return int(self.cells.fractions.shape[1])

    @property
    def savers_leave_pensions(self) -> bool:
        """Whether a death before retirement does, to a partner."""
        return bool(self.cover and self.cover.before_retirement)

    def q(self, assumptions: Sequence[Mortality], years_older: int = 0) -> np.ndarray:
        """[assumption, cell, age] The chance of dying, in the year when a cell has that age."""
        return np.stack([self._dying(one, years_older) for one in assumptions])

    def _dying(self, mortality: Mortality, years_older: int) -> np.ndarray:
        def rates(sex: np.ndarray, age: np.ndarray, time: np.ndarray) -> np.ndarray:
            return mortality.rates(sex, age, self.first_year + time)

        members = slice(self.cells.first_heir)
        sex, age = self.sex[members, None], self.cells.age[members, None]
        ages = np.arange(AGES) + np.zeros_like(sex)
        own = rates(sex, np.minimum(ages + years_older, AGES - 1), ages - age)
        return np.concatenate([own, *(lives.dying(rates) for lives in self.heirs)])


@formula
def live(cells: Cells, t: int) -> np.ndarray:
    """The cells that take part in year t."""
    return cells.live[cells.live_from[t] : cells.live_from[t + 1]]


@formula
def age_at(cells: Cells, c: int, t: int) -> int:
    """A cell's age at time t, kept within the mortality table."""
    return min(max(cells.age[c] + t, 0), AGES - 1)


@formula
def add_scaled(total: np.ndarray, weight: float, values: np.ndarray) -> None:
    """`total += weight * values`. Like the next five, it is a loop that allocates nothing."""
    if weight != 0:
        for s in range(len(total)):
            total[s] += weight * values[s]


@formula
def add_rows(total: np.ndarray, weights: np.ndarray, rows: np.ndarray, which: np.ndarray) -> None:
    """`add_scaled(total, weights[i], rows[i])` for each i in `which`, such as the live cells.

    It takes four rows in one pass, and so reads and writes `total` a quarter as often.
    """
    first = second = third = waiting = 0
    for last in which:
        if weights[last] == 0:
            continue
        waiting += 1
        if waiting < 4:
            first, second, third = second, third, last
            continue
        waiting = 0
        a, b, c, d = weights[first], weights[second], weights[third], weights[last]
        w, x, y, z = rows[first], rows[second], rows[third], rows[last]
        for s in range(len(total)):
            total[s] = total[s] + a * w[s] + b * x[s] + c * y[s] + d * z[s]
    for row in (first, second, third):  # the last `waiting` of them
        waiting += 1
        if waiting > 3:
            add_scaled(total, weights[row], rows[row])


@formula
def set_scaled(target: np.ndarray, weight: float, values: np.ndarray) -> None:
    """`target[:] = weight * values`."""
    for s in range(len(target)):
        target[s] = weight * values[s]


@formula
def copy_into(target: np.ndarray, values: np.ndarray) -> None:
    """`target[:] = values`."""
    for s in range(len(target)):
        target[s] = values[s]


@formula
def multiply(target: np.ndarray, factors: np.ndarray) -> None:
    """`target *= factors`."""
    for s in range(len(target)):
        target[s] *= factors[s]


@formula
def fill(target: np.ndarray, value: float) -> None:
    """`target[:] = value`."""
    for s in range(len(target)):
        target[s] = value


@formula
def filled(count: int, value: float) -> np.ndarray:
    """`np.full(count, value)`, which numba takes longer to compile."""
    row = np.empty(count)
    fill(row, value)
    return row


@formula
def zeros(rows: int, count: int) -> np.ndarray:
    """The same for `np.zeros((rows, count))`."""
    table = np.empty((rows, count))
    for row in range(rows):
        fill(table[row], 0.0)
    return table


@formula
def part_year(factor: np.ndarray, fraction: float) -> np.ndarray:
    """What 1 grows to in a part of a year, if it grows to `factor` in the whole."""
    earned = np.empty(len(factor))
    if fraction == 1:
        copy_into(earned, factor)
    else:
        for s in range(len(earned)):
            earned[s] = power(factor[s], fraction)
    return earned


@formula
def roll(account: np.ndarray, factor: np.ndarray, paid_in: float, earned: np.ndarray) -> None:
    """A year on: the account earns `factor`, and each unit paid in has become `earned`."""
    for s in range(len(account)):
        account[s] = account[s] * factor[s] + paid_in * earned[s]


@formula
def instalment_cost(factor: np.ndarray, fractions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What a year's pension of 1 costs by the year's end, and how much of that a death saves."""
    if len(fractions) == 1:
        return part_year(factor, fractions[0]), filled(len(factor), 0.0)
    return delayed_cost(factor, fractions, len(fractions))


@formula
def delayed_cost(
    factor: np.ndarray, fractions: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """The same, of only the year's first so many instalments."""
    m = len(fractions)
    cost = filled(len(factor), 0.0)
    saved = filled(len(factor), 0.0)
    for j in range(count):
        earned = part_year(factor, fractions[j])
        add_scaled(cost, 1 / m, earned)
        # Deaths are spread evenly, so j in m of them come before instalment j.
        add_scaled(saved, j / m / m, earned)
    return cost, saved


@formula
def pay_out(state: State, c: int, heads: float, amounts: np.ndarray) -> None:
    """Owe some heads of a cell a lump sum of `amounts` each."""
    if heads == 0:
        return
    if state.watched[c]:
        add_scaled(state.lump[c], heads, amounts)
    add_scaled(state.fund[LUMP_SUMS], heads, amounts)
    add_scaled(state.fund[LIABILITIES], heads, amounts)


@formula
def mixed(market: Market, share: Number, equity: Number, bonds: Number) -> Number:
    """The return on a mix with `share` in equity, rebalanced yearly or all the time."""
    if not market.continuous:
        return share * equity + (1 - share) * bonds
    rebalancing_gain = share * (1 - share) * (market.volatility * market.volatility) / 2
    return np.exp(share * np.log(equity) + (1 - share) * np.log(bonds) + rebalancing_gain)


@formula
def invest(terms: Any, market: Market, t: int, fund: np.ndarray) -> None:
    """Set the fund's return to that of the mix in its SHARE row."""
    share = fund[SHARE]
    earned = fund[RETURN]
    equity = market.equity[t]
    bonds = market.bonds[t]
    if market.continuous:
        for s in range(len(earned)):
            earned[s] = mixed(market, share[s], equity[s], bonds[s])
    else:  # a loop without `mixed`'s other case takes several scenarios at once
        for s in range(len(earned)):
            earned[s] = share[s] * equity[s] + (1 - share[s]) * bonds[s]


# Their released names.
Plan = ProjectionBasis
instalments = instalment_cost
