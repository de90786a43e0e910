"""A projected year of `fair-horizon`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from policies.actuarial.mortality import AGES
from policies.formula import formula
from policies.kernel import (
    ADJUSTMENT,
    ASSETS,
    LIABILITIES,
    RETURN,
    UNDEFINED,
    Cells,
    Market,
    ProjectionBasis,
    State,
    add_rows,
    add_scaled,
    filled,
    live,
    multiply,
    part_year,
    pay_out,
    set_scaled,
    zeros,
)
from policies.kernel_days import contribution, owed_lump_sums, saves
from policies.kernel_lives import Lives, fill_chances
from policies.kernel_partners import Cover
from policies.rules.fair_horizon.formulas import Design
from policies.rules.fair_horizon.projected_cover import (
    add_cover,
    bequeath,
    store_left_early,
    value_left_early,
)
from policies.rules.fair_horizon.projected_days import (
    FirstMonths,
    note_what_is_delayed,
    owe_the_old_level,
    settle,
)
from policies.rules.fair_horizon.projected_levels import (
    add_levels,
    fill_bought,
    opening_payments,
    set_levels,
    store_values,
)
from policies.rules.fair_horizon.projected_prices import allocate
from policies.rules.fair_horizon.projected_state import OWN_PRICES

if TYPE_CHECKING:
    from policies.rules.fair_horizon.rule import FairHorizon


class Terms(NamedTuple):
    """The rule's keys and tables, as compiled code can take them."""

    design: Design
    indexed: bool
    log_inflation: float  # expected, which makes a nominal curve a real one; 0 unless indexed
    q: Lives
    ages: int  # nobody reaches this age
    cover: Cover | None
    savers_leave_pensions: bool
    as_foreseen: bool  # see `_goes_as_foreseen`


def terms_of(rule: FairHorizon, plan: ProjectionBasis) -> Terms:
    """What the steps need, for one projection."""
    oldest = max(plan.mortality[0].last_age, int(plan.cells.age.max(initial=0)) + 1)
    q = Lives.chances_of_dying(plan, plan.mortality)
    return Terms(
        design=rule.design(plan.payments_per_year),
        indexed=rule.indexed,
        log_inflation=math.log1p(plan.inflation) if rule.indexed else 0.0,
        q=q,
        ages=AGES if plan.heirs else min(oldest + 1, AGES),  # a partner can outlive the table
        cover=plan.cover,
        savers_leave_pensions=plan.savers_leave_pensions,
        # A subclass with a step of its own may change levels between valuations.
        as_foreseen=rule.steps()[1] is project_year and _goes_as_foreseen(plan, q),
    )


def _goes_as_foreseen(plan: ProjectionBasis, q: Lives) -> bool:
    """Whether each valuation finds just the members that the one before it counted on.

    All members' `Payments` then carry over from year to year. No cell's levels need adding up
    again, so those for years beyond the projection need not be kept.
    """
    cells = plan.cells
    has_blends = plan.exact_ages or bool(plan.heirs) or cells.early.any()
    if has_blends or not plan.holds_throughout or len(plan.mortality) > 1:
        return False
    ages = np.clip(cells.age + np.arange(1, len(cells.staying))[:, None], 0, AGES - 1)
    before, after = cells.staying[:-1], cells.staying[1:]
    foreseen = before * (1 - q.younger[0, np.arange(len(cells.age)), ages])
    return bool(np.allclose(after[before > 0], foreseen[before > 0], rtol=1e-14, atol=0))


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Adjust every level, so that all are worth just the assets, and buy new ones.

    There is a level for each cell, horizon and scenario, so passes over them take most of the time.
    All levels of one horizon get the same factor, and are valued together, as `payments`.
    """
    fund = state.fund
    count = fund.shape[1]

    # 1. Contributions are set aside with the fund's return, but for what settlements take.
    money = zeros(len(state.value), count)  # [cell, scenario] for each head
    if cells.on_the_day[t]:
        settle(terms.q, terms.cover, terms.ages, cells, t, state, fund[OWN_PRICES:], money)
    earned = part_year(fund[RETURN], cells.timing[t])
    bequeath(terms.cover, cells, t, state, earned, money)
    for c in live(cells, t):
        if saves(cells, t, c):
            set_scaled(money[c], contribution(cells, t, c), earned)
            pay_out(state, c, owed_lump_sums(cells, t, c), money[c])  # that of members who died
    add_rows(fund[LIABILITIES], cells.staying[t], money, live(cells, t))

    # 2. Each horizon takes its share of what the fund earned beyond matching bonds (Eq. C8).
    horizons = allocate(
        terms.design, terms.indexed, terms.log_inflation, terms.ages, market, t, fund
    )
    chances = np.empty((len(state.value), 2, terms.ages))
    # [cell, scenario] The price of what a saver's death leaves, for each 1 of their first level.
    left_early = zeros(cells.first_heir * terms.savers_leave_pensions, count)
    carries_over = terms.as_foreseen and t > 0
    payments = opening_payments(fund, terms.ages, carries_over)
    all_values = filled(count, 0.0)
    for c in live(cells, t):
        fill_chances(terms.q, cells, c, t + 1, False, chances[c])
        add_cover(terms.cover, terms.q, cells, t, c, horizons, chances[c], left_early)
        if not carries_over:
            add_levels(cells, t, c, state, chances[c], payments)
    for k in range(terms.ages):
        factor, price, saved = horizons.factor[k], horizons.price[k], horizons.saved[k]
        drawing, dying = payments.drawing[k], payments.dying[k]
        for s in range(count):
            all_values[s] += factor[s] * (drawing[s] * price[s] - dying[s] * saved[s])
    value_left_early(terms.cover, cells, t, state, horizons, chances, left_early, all_values)
    # Instalments that stay at the old level are owed as they are.
    rows = len(state.value) if cells.delayed[t + 1] else 0
    months = FirstMonths(zeros(rows, count), zeros(rows, count))
    if cells.delayed[t + 1]:
        curve, factor = market.curve[t + 1], horizons.factor[0]
        owe_the_old_level(
            terms.design,
            terms.log_inflation,
            terms.q,
            cells,
            t,
            state,
            curve,
            factor,
            chances,
            months,
        )
        add_rows(fund[LIABILITIES], cells.staying[t], months.at_the_old_level, live(cells, t))
        for c in live(cells, t):
            add_scaled(all_values, -cells.staying[t, c], months.adjusted[c])

    # 3. One factor on all levels makes them worth the rest of the assets.
    experience = filled(count, 1.0)
    for s in range(count):
        if all_values[s] > 0:
            for_levels = fund[ASSETS, s] - fund[LIABILITIES, s]
            experience[s] = for_levels / all_values[s]
            fund[UNDEFINED, s] = for_levels <= 0
        fund[LIABILITIES, s] += all_values[s] * experience[s]
        fund[ADJUSTMENT, s] = horizons.factor[0, s] * experience[s] - 1
    for k in range(terms.ages):
        multiply(horizons.factor[k], experience)

    # 4. The money buys a level pension.
    bought = np.empty(state.value.shape)
    for c in live(cells, t)[::-1]:  # the last cells' levels are still in the processor's cache
        fill_bought(cells, t, c, horizons, chances[c], left_early, money[c], bought[c])
        set_levels(cells, t, c, state, horizons, chances[c], bought[c], terms.as_foreseen)
    store_values(cells, t, fund, horizons, chances, payments, bought)
    store_left_early(terms.cover, cells, t, state, left_early)
    if cells.delayed[t + 1]:
        note_what_is_delayed(cells, t, state, months, experience, bought)
