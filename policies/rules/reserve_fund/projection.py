"""A projected year of `reserve-fund`. Sections and equations are those of Lucas and Smith."""

import numpy as np

from ledger.accounts import Account
from policies import kernel
from policies.actuarial.options import call_price
from policies.closing import ClosingMembers
from policies.formula import formula
from policies.kernel import (
    ADJUSTMENT,
    ASSETS,
    LIABILITIES,
    LUMP_SUMS,
    OWN,
    PROTECTION,
    RETURN,
    SHARE,
    Cells,
    Market,
    State,
    add_rows,
    add_scaled,
    copy_into,
    fill,
    filled,
    live,
    multiply,
    part_year,
    roll,
    set_scaled,
    zeros,
)
from policies.kernel_days import awaiting
from policies.rules.reserve_fund.formulas import (
    LONGEST_SERVICE,
    Terms,
    rank,
    rebate,
    shortfall,
    top_up_shares,
)
from policies.rules.reserve_fund.projected_days import (
    EMPLOYER_PART,
    FLOOR,
    OWN_PART,
    SLOTS,
    largest_lump_sum,
    nobody_waiting,
    settle,
    top_up,
)
from policies.rules.reserve_fund.stored import MOST_AVERAGED, Declaration, Held

# Rows of `State.fund`.
YEARS_KNOWN = OWN  # how many valuations there have been
PAST_LUMP_SUMS = OWN + 1  # the first of MOST_AVERAGED rows, newest first
_ROUNDING = 1e-12


def alike(valued: ClosingMembers) -> list[np.ndarray]:
    """Averaging accounts above their floor with accounts below it would hide the shortfalls."""
    below_floor = valued.balances[Account.FLOOR] > valued.balances[Account.CAPITAL]
    return [valued.service, below_floor]


def gather(valued: ClosingMembers, cell: np.ndarray, cells: int) -> np.ndarray:
    """[cell, slot] The sums of the members' memorandum accounts."""
    employer_part = valued.held(Held.EMPLOYER_PART)
    held = np.empty((cells, SLOTS))
    held[:, OWN_PART] = np.bincount(cell, valued.balances[Account.WORKER] - employer_part, cells)
    held[:, FLOOR] = np.bincount(cell, valued.balances[Account.FLOOR], cells)
    held[:, EMPLOYER_PART] = np.bincount(cell, employer_part, cells)
    return held


def fund_rows(declared: Declaration, scale: int) -> list[float]:
    """YEARS_KNOWN and PAST_LUMP_SUMS."""
    past = [amount / scale for amount in declared.lump_sums]
    unknown = [0.0] * (MOST_AVERAGED - len(past))
    return [len(past), *past, *unknown]


@formula
def invest(terms: Terms, market: Market, t: int, fund: np.ndarray) -> None:
    """The fund's return, on a share of equity that can follow the reserve (Eq. 3)."""
    if terms.share_scale != 1 or terms.share_slope != 0:
        usual = _usual_lump_sums(fund, terms.averaged_years)
        for s in range(fund.shape[1]):
            multiple = (fund[ASSETS, s] - fund[LIABILITIES, s]) / usual[s] if usual[s] > 0 else 0.0
            tilt = terms.share_slope * (terms.reserve_multiple - multiple)
            fund[SHARE, s] = min(max(terms.share_scale * market.share + tilt, 0.0), 1.0)
    kernel.invest(terms, market, t, fund)


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Credit the accounts, pay out those who go, and share a rebate among those who stay."""
    fund = state.fund
    count = fund.shape[1]

    # 1. Capital earns the return up to the ceiling (Eq. 1).
    capped, earned, assets = np.empty(count), fund[RETURN], fund[ASSETS]
    for s in range(count):
        capped[s] = min(earned[s], terms.ceiling)
    if terms.sell_calls:
        _sell_calls(terms, cells, market, t, state, capped)
    shortfalls = zeros(rank(terms.longest_first, LONGEST_SERVICE) + 1, count)
    waiting = nobody_waiting(cells, t, count)
    if cells.on_the_day[t]:
        settle(terms, cells, t, state, capped, waiting, shortfalls)
    owed = _credit(terms, cells, t, state, capped, shortfalls)
    remaining, reserve = filled(count, 0.0), np.empty(count)
    add_rows(remaining, cells.staying[t], state.value, live(cells, t))
    for s in range(count):
        left = assets[s] - remaining[s] - owed[s]
        # Rounding must not decide whether a reserve that is used up protects one more member.
        reserve[s] = left if abs(left) > _ROUNDING * remaining[s] else 0.0

    # 2. Everyone who goes is paid a lump sum, with what top-up the reserve can give.
    shares = top_up_shares(shortfalls, reserve)
    if cells.on_the_day[t]:
        top_up(terms, cells, t, state, waiting, shares)
    else:
        for place in range(len(shares)):
            multiply(shortfalls[place], shares[place])
            add_scaled(owed, 1.0, shortfalls[place])
        add_scaled(fund[LUMP_SUMS], 1.0, owed)
        add_scaled(fund[LIABILITIES], 1.0, owed)
        _note_each_lump_sum(terms, cells, t, state, shares)
    copy_into(fund[PROTECTION], shares[0])  # that of the last place in the queue

    # 3. This year's lump sums join those that set the reserve's target.
    for year in range(terms.averaged_years - 1, 0, -1):
        copy_into(fund[PAST_LUMP_SUMS + year], fund[PAST_LUMP_SUMS + year - 1])
    copy_into(fund[PAST_LUMP_SUMS], fund[LUMP_SUMS])
    add_scaled(fund[PAST_LUMP_SUMS], 1.0, state.paid)

    # 4. Part of what is above it goes to those who stay, in proportion to their capital.
    fill(fund[YEARS_KNOWN], fund[YEARS_KNOWN, 0] + 1)
    usual = _usual_lump_sums(fund, terms.averaged_years)
    with_rebate, adjustment = np.empty(count), fund[ADJUSTMENT]
    for s in range(count):
        share = rebate(terms, reserve[s], usual[s]) / remaining[s] if remaining[s] > 0 else 0.0
        with_rebate[s] = 1 + share
    for s in range(count):
        adjustment[s] = capped[s] * with_rebate[s] - 1
    multiply(remaining, with_rebate)
    add_scaled(fund[LIABILITIES], 1.0, remaining)
    for c in live(cells, t):
        multiply(state.value[c], with_rebate)


@formula
def _credit(
    terms: Terms, cells: Cells, t: int, state: State, capped: np.ndarray, shortfalls: np.ndarray
) -> np.ndarray:
    """Credit every account, and return all that is owed to those who go, before top-ups.

    Adds the shortfalls of vested leavers to [rank, scenario] `shortfalls`.
    """
    count = len(capped)
    timing = cells.timing[t]
    # What each account earns in the year, and what a contribution to it earns.
    capped_part = part_year(capped, timing)
    full = state.fund[RETURN]
    full_part = part_year(full, timing)
    at_floor, at_floor_part = terms.floor, terms.floor**timing
    fixed = filled(count, terms.employer_factor)
    fixed_part = filled(count, terms.employer_factor**timing)

    owed = filled(count, 0.0)
    for c in live(cells, t):
        capital = state.value[c]
        held = state.held[c]
        floor = held[FLOOR]
        employee = cells.employee[t, c]
        employer = cells.employer[t, c]
        paid_in = employee + employer
        for s in range(count):
            capital[s] = capital[s] * capped[s] + paid_in * capped_part[s]
            floor[s] = floor[s] * at_floor + paid_in * at_floor_part

        service = cells.service[c] + t + 1
        leavers = awaiting(cells, t, cells.died[t, c] + cells.left[t, c])
        retirees = awaiting(cells, t, cells.retired[t, c])
        if service < terms.vesting_years:
            # The worker account matters only until vesting, so it is kept only until then.
            roll(held[OWN_PART], full, employee, full_part)
            add_scaled(owed, leavers + retirees, held[OWN_PART])
            if terms.employer_factor > 0:
                roll(held[EMPLOYER_PART], fixed, employer, fixed_part)
            # It is theirs even after an amendment has ended it.
            add_scaled(owed, leavers + retirees, held[EMPLOYER_PART])
        else:
            most = largest_lump_sum(terms, cells.final_pay[t, c])
            short = shortfalls[rank(terms.longest_first, service)]
            if most == np.inf:
                leavers, retirees = leavers + retirees, 0.0
            _add_claims(leavers, capital, floor, np.inf, owed, short)
            _add_claims(retirees, capital, floor, most, owed, short)
    return owed


@formula
def _add_claims(
    heads: float,
    capital: np.ndarray,
    floor: np.ndarray,
    most: float,
    owed: np.ndarray,
    short: np.ndarray,
) -> None:
    if heads != 0:
        for s in range(len(owed)):
            own, least = capital[s], floor[s]
            owed[s] += heads * min(own, most)
            short[s] += heads * shortfall(own, least, most)


@formula
def _note_each_lump_sum(
    terms: Terms, cells: Cells, t: int, state: State, shares: np.ndarray
) -> None:
    """Those of the cells that a study follows, and the pension that a retiring cell's would buy."""
    for c in live(cells, t):
        retires_now = t + 1 == cells.start[c]
        if not (state.watched[c] or retires_now):
            continue
        capital = state.value[c]
        held = state.held[c]
        service = cells.service[c] + t + 1
        vested = service >= terms.vesting_years
        share = shares[rank(terms.longest_first, service)]
        # The scheme pays no pensions, so until a cell retires that row is free to work in.
        amount = state.pension[c]

        leavers = cells.died[t, c] + cells.left[t, c]
        if leavers != 0:
            _lump_sum(capital, held, vested, cells.linear[c], share, np.inf, amount)
            add_scaled(state.lump[c], leavers, amount)
        if retires_now or cells.retired[t, c] != 0:
            most = largest_lump_sum(terms, cells.final_pay[t, c])
            _lump_sum(capital, held, vested, cells.linear[c], share, most, amount)
            add_scaled(state.lump[c], cells.retired[t, c], amount)
        if retires_now:
            set_scaled(state.pension[c], terms.annuity_factor, amount)


@formula
def _lump_sum(
    capital: np.ndarray,
    held: np.ndarray,
    vested: bool,
    unprotected: bool,
    share: np.ndarray,
    most: float,
    out: np.ndarray,
) -> None:
    """Fill in what one head gets on going, if the reserve meets `share` of their shortfall."""
    if not vested:
        copy_into(out, held[OWN_PART])
        add_scaled(out, 1.0, held[EMPLOYER_PART])
    elif unprotected:
        copy_into(out, capital)
    else:
        floor = held[FLOOR]
        for s in range(len(out)):
            out[s] = min(capital[s], most) + share[s] * shortfall(capital[s], floor[s], most)


@formula
def _usual_lump_sums(fund: np.ndarray, years: int) -> np.ndarray:
    """The mean of the last `years` valuations' lump sums, or of as many as there have been."""
    known = min(int(fund[YEARS_KNOWN, 0]), years)  # which is the same in every scenario
    mean = filled(fund.shape[1], 0.0)
    for year in range(known):
        add_scaled(mean, 1 / known, fund[PAST_LUMP_SUMS + year])
    return mean


@formula
def _sell_calls(
    terms: Terms, cells: Cells, market: Market, t: int, state: State, capped: np.ndarray
) -> None:
    """Section 5.2: the market gets what the sweep would have taken, and pays for it in advance."""
    fund = state.fund
    covered = filled(len(capped), cells.contributions[t] * cells.timing[t])
    for c in live(cells, t):
        add_scaled(covered, cells.heads[t, c], state.value[c])
    for s in range(len(capped)):
        share = max(fund[SHARE, s], 1e-9)
        cash = market.cash[t, s]
        # The return on equity at which the whole fund would earn just the ceiling.
        strike = (terms.ceiling - (1 - share) * cash) / share
        premium = share * call_price(strike, cash, market.volatility)
        given_up = fund[RETURN, s] - capped[s]
        fund[ASSETS, s] += covered[s] * (premium * fund[RETURN, s] - given_up)
