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
    add_scaled,
    copy_into,
    live,
    multiply,
    part_year,
    pay_out,
    roll,
    set_scaled,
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
    join_the_queue,
    largest_lump_sum,
    settle,
    top_up,
)
from policies.rules.reserve_fund.stored import MOST_AVERAGED, Declaration, Held

# Rows of `State.fund`.
YEARS_KNOWN = OWN  # how many valuations there have been
PAST_LUMP_SUMS = OWN + 1  # the first of MOST_AVERAGED rows, newest first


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
        for s in range(fund.shape[1]):
            usual = _usual_lump_sums(fund, terms.averaged_years, s)
            multiple = (fund[ASSETS, s] - fund[LIABILITIES, s]) / usual if usual > 0 else 0.0
            tilt = terms.share_slope * (terms.reserve_multiple - multiple)
            fund[SHARE, s] = min(max(terms.share_scale * market.share + tilt, 0.0), 1.0)
    kernel.invest(terms, market, t, fund)


@formula
def project_year(terms: Terms, cells: Cells, market: Market, t: int, state: State) -> None:
    """Credit the accounts, pay out those who go, and share a rebate among those who stay."""
    fund = state.fund
    count = fund.shape[1]

    # 1. Capital earns the return up to the ceiling (Eq. 1).
    capped = np.empty(count)
    for s in range(count):
        capped[s] = min(fund[RETURN, s], terms.ceiling)
    if terms.sell_calls:
        _sell_calls(terms, cells, market, t, state, capped)
    waiting = settle(terms, cells, t, state, capped)
    reserve = fund[ASSETS].copy()
    shortfalls = _credit(terms, cells, t, state, capped, reserve)
    join_the_queue(waiting, shortfalls)

    # 2. Everyone who goes is paid a lump sum, with what top-up the reserve can give.
    shares = top_up_shares(shortfalls, reserve)
    remaining = _pay_leavers(terms, cells, t, state, shares)
    top_up(terms, cells, t, state, waiting, shares)
    copy_into(fund[PROTECTION], shares[0])  # that of the last place in the queue

    # 3. This year's lump sums join those that set the reserve's target.
    for year in range(terms.averaged_years - 1, 0, -1):
        copy_into(fund[PAST_LUMP_SUMS + year], fund[PAST_LUMP_SUMS + year - 1])
    copy_into(fund[PAST_LUMP_SUMS], fund[LUMP_SUMS])
    add_scaled(fund[PAST_LUMP_SUMS], 1.0, state.paid)

    # 4. Part of what is above it goes to those who stay, in proportion to their capital.
    with_rebate = np.ones(count)
    for s in range(count):
        fund[YEARS_KNOWN, s] += 1
        if remaining[s] > 0:
            usual = _usual_lump_sums(fund, terms.averaged_years, s)
            with_rebate[s] += rebate(terms, reserve[s], usual) / remaining[s]
        fund[LIABILITIES, s] += remaining[s] * with_rebate[s]
        fund[ADJUSTMENT, s] = capped[s] * with_rebate[s] - 1
    for c in live(cells, t):
        multiply(state.value[c], with_rebate)


@formula
def _credit(
    terms: Terms, cells: Cells, t: int, state: State, capped: np.ndarray, reserve: np.ndarray
) -> np.ndarray:
    """Credit every account, and return [rank, scenario] the shortfalls of vested leavers.

    `reserve` comes as the assets. All that is owed before top-ups is taken off it.
    """
    count = len(reserve)
    timing = cells.timing[t]
    # What each account earns in the year, and what a contribution to it earns.
    capped_part = part_year(capped, timing)
    full = state.fund[RETURN]
    full_part = part_year(full, timing)
    at_floor = np.full(count, terms.floor)
    at_floor_part = np.full(count, terms.floor**timing)
    fixed = np.full(count, terms.employer_factor)
    fixed_part = np.full(count, terms.employer_factor**timing)

    shortfalls = np.zeros((rank(terms.longest_first, LONGEST_SERVICE) + 1, count))
    for c in live(cells, t):
        capital = state.value[c]
        held = state.held[c]
        floor = held[FLOOR]
        employee = cells.employee[t, c]
        employer = cells.employer[t, c]
        roll(capital, capped, employee + employer, capped_part)
        roll(floor, at_floor, employee + employer, at_floor_part)
        add_scaled(reserve, -cells.staying[t, c], capital)

        service = cells.service[c] + t + 1
        leavers = awaiting(cells, t, cells.died[t, c] + cells.left[t, c])
        retirees = awaiting(cells, t, cells.retired[t, c])
        if service < terms.vesting_years:
            # The worker account matters only until vesting, so it is kept only until then.
            roll(held[OWN_PART], full, employee, full_part)
            add_scaled(reserve, -leavers - retirees, held[OWN_PART])
            if terms.employer_factor > 0:
                roll(held[EMPLOYER_PART], fixed, employer, fixed_part)
                add_scaled(reserve, -leavers - retirees, held[EMPLOYER_PART])
        else:
            most = largest_lump_sum(terms, cells.final_pay[t, c])
            short = shortfalls[rank(terms.longest_first, service)]
            for s in range(count):
                reserve[s] -= leavers * capital[s] + retirees * min(capital[s], most)
                short[s] += leavers * shortfall(capital[s], floor[s], np.inf)
                short[s] += retirees * shortfall(capital[s], floor[s], most)
    return shortfalls


@formula
def _pay_leavers(
    terms: Terms, cells: Cells, t: int, state: State, shares: np.ndarray
) -> np.ndarray:
    """Pay out everyone who goes. Returns the capital of those who stay."""
    remaining = np.zeros(shares.shape[1])
    for c in live(cells, t):
        capital = state.value[c]
        add_scaled(remaining, cells.staying[t, c], capital)
        if cells.on_the_day[t]:
            continue
        held = state.held[c]
        service = cells.service[c] + t + 1
        vested = service >= terms.vesting_years
        share = shares[rank(terms.longest_first, service)]
        # The scheme pays no pensions, so until a cell retires that row is free to work in.
        amount = state.pension[c]

        leavers = cells.died[t, c] + cells.left[t, c]
        if leavers != 0:
            _lump_sum(capital, held, vested, cells.linear[c], share, np.inf, amount)
            pay_out(state, c, leavers, amount)
        retires_now = t + 1 == cells.start[c]
        if retires_now or cells.retired[t, c] != 0:
            most = largest_lump_sum(terms, cells.final_pay[t, c])
            _lump_sum(capital, held, vested, cells.linear[c], share, most, amount)
            pay_out(state, c, cells.retired[t, c], amount)
        if retires_now:
            set_scaled(state.pension[c], terms.annuity_factor, amount)
    return remaining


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
def _usual_lump_sums(fund: np.ndarray, years: int, s: int) -> float:
    """The mean of the last `years` valuations' lump sums, or of as many as there have been."""
    known = min(int(fund[YEARS_KNOWN, s]), years)
    total = 0.0
    for year in range(known):
        total += fund[PAST_LUMP_SUMS + year, s]
    return total / max(known, 1)


@formula
def _sell_calls(
    terms: Terms, cells: Cells, market: Market, t: int, state: State, capped: np.ndarray
) -> None:
    """Section 5.2: the market gets what the sweep would have taken, and pays for it in advance."""
    fund = state.fund
    covered = np.full(len(capped), cells.contributions[t] * cells.timing[t])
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
