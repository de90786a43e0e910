"""Solving for the adjustment, for the books and the projection alike.

Adjustment 0 is made at this valuation, and the payments of horizon k have had adjustments 0 to k.
The rule looks for the adjustments at which all pensions cost just the assets.
"""

from typing import NamedTuple

import numpy as np

from policies.formula import compiled_as, formula

MOST_CUTS = 3  # adjustments over which one cut can be spread
NO_CAP = 100.0  # a margin that no scheme comes near, and that a lifetime cannot make overflow
_USUAL_MARGIN = 0.02  # at most. The search for one without a cap begins there
_MOST_ITERATIONS = 100
_TOLERANCE = 1e-14  # on the log of the cost over the assets

# The kinds of decision.
INCREASE = 0  # the same margin over inflation, every year
CAPPED = 1  # the largest margin allowed, and a one-off rise from what is left
CANCELLING = 2  # no increase; the cuts that were planned are made smaller
CUT = 3  # a new cut, on top of those that were planned
LEVEL = 4  # the same increase every year. Its margin is over the inflation of the long run


class Position(NamedTuple):
    """What a decision is taken on."""

    payments: np.ndarray  # [horizon] the value of its payments, at today's level of pensions
    assets: float
    inflation: np.ndarray  # [horizon] the central estimate
    planned: np.ndarray  # [MOST_CUTS] the factors of the cuts still to come from earlier years
    cut_years: int  # over which a new cut is spread


class Decision(NamedTuple):
    """All that fixes every adjustment from this one on."""

    kind: int
    margin: float  # of every increase over inflation; -inf if there are none
    one_off: float  # a factor
    kept: float  # the share of the planned cuts that stands, as an exponent
    cut: float  # the factor of each step of a new cut


@formula
def in_line_with_inflation() -> Decision:
    """Increases that match inflation: the yardstick, and the decision where nothing is owed."""
    return Decision(INCREASE, 0.0, 1.0, 0.0, 1.0)


@formula
def fill_factors(position: Position, decision: Decision, out: np.ndarray) -> None:
    """Fill in the factor of each adjustment from this one on."""
    inflation = position.inflation
    for k in range(len(out)):
        out[k] = 1 + max(inflation[k] + decision.margin, 0.0)
    if decision.kind == LEVEL:
        for k in range(len(out)):
            out[k] = 1 + max(inflation[-1] + decision.margin, 0.0)
    for k in range(min(MOST_CUTS, len(out))):
        cut = position.planned[k]
        if cut != 1:  # a power takes as long as all the rest
            cut **= decision.kept
        if k < position.cut_years:
            cut *= decision.cut
        out[k] *= cut
    out[0] *= decision.one_off


def _cost_by_fours(payments: np.ndarray, factors: np.ndarray) -> float:
    """In `cost`, each horizon waits for the product before it. Here only every fourth does."""
    total = 0.0
    level = 1.0
    fours = len(payments) // 4
    for four in range(fours):
        k = 4 * four
        a, b, c, d = factors[k], factors[k + 1], factors[k + 2], factors[k + 3]
        later = c * (payments[k + 2] + d * payments[k + 3])
        total += level * (a * (payments[k] + b * (payments[k + 1] + later)))
        level *= (a * b) * (c * d)
    for k in range(4 * fours, len(payments)):
        level *= factors[k]
        total += payments[k] * level
    return total


@compiled_as(_cost_by_fours)
def cost(payments: np.ndarray, factors: np.ndarray) -> float:
    """The value of all payments, after these adjustments."""
    total = 0.0
    level = 1.0
    for k in range(len(payments)):
        level *= factors[k]
        total += payments[k] * level
    return total


@formula
def decide(position: Position, cap: float, out: np.ndarray) -> Decision:
    """The decision at which the pensions cost just the assets. Its factors go into `out`."""
    # The cost at three landmarks, from the cheapest up, tells which kind of decision it is.
    as_planned = _excess(position, _trial(CANCELLING, -1.0), out)
    unchanged = _excess(position, _trial(CANCELLING, 0.0), out)
    highest = cap if cap < NO_CAP else _USUAL_MARGIN
    at_highest = _excess(position, _trial(INCREASE, highest), out)
    while at_highest <= 0 and highest < cap:
        highest = min(2 * highest, cap)
        at_highest = _excess(position, _trial(INCREASE, highest), out)
    if at_highest <= 0:
        decision = Decision(CAPPED, cap, np.exp(-at_highest), 0.0, 1.0)
        fill_factors(position, decision, out)
        return decision

    if as_planned > 0:
        # A first step of this size would be enough alone, so no step need be larger.
        deepest = -as_planned
        at_deepest = _excess(position, _trial(CUT, deepest), out)
        kind = CUT
        bracket = _Bracket(deepest, at_deepest, 0.0, as_planned)
    elif unchanged > 0:
        kind = CANCELLING
        bracket = _Bracket(-1.0, as_planned, 0.0, unchanged)
    else:
        # At this margin no year has an increase.
        lowest = -np.max(position.inflation)
        kind = INCREASE
        bracket = _Bracket(lowest, unchanged, highest, at_highest)
    return _solve(position, kind, bracket, out)


@formula
def made_every_year(position: Position, decision: Decision, out: np.ndarray) -> Decision:
    """The decision, unless its increase would die away as inflation falls: then a level one.

    `out` has the decision's factors, and gets those of the one that is returned.
    """
    first, long_run = position.inflation[0], position.inflation[-1]
    if decision.kind != INCREASE or not long_run + decision.margin <= 0 < first + decision.margin:
        return decision
    as_now = first + decision.margin - long_run
    at_as_now = _excess(position, _trial(LEVEL, as_now), out)
    if at_as_now <= 0:  # larger increases follow this one, so it could be made every year
        fill_factors(position, decision, out)
        return decision
    unchanged = _excess(position, _trial(LEVEL, -long_run), out)
    return _solve(position, LEVEL, _Bracket(-long_run, unchanged, as_now, at_as_now), out)


@formula
def still_planned(decision: Decision, factors: np.ndarray) -> tuple[float, float]:
    """The cuts of the next two adjustments."""
    if decision.kind in (CANCELLING, CUT):
        return factors[1], factors[2]
    return 1.0, 1.0


class _Bracket(NamedTuple):
    """Two values of a decision's unknown that have the answer between them."""

    low: float
    low_excess: float
    high: float
    high_excess: float


@formula
def _trial(kind: int, x: float) -> Decision:
    """Each kind has one unknown x, with which the cost rises."""
    if kind == CUT:  # the log of each step's factor
        return Decision(kind, -np.inf, 1.0, 1.0, np.exp(x))
    if kind == CANCELLING:  # from -1, where the planned cuts stand, to 0, where none does
        return Decision(kind, -np.inf, 1.0, -x, 1.0)
    return Decision(kind, x, 1.0, 0.0, 1.0)  # the margin


@formula
def _excess(position: Position, decision: Decision, out: np.ndarray) -> float:
    """The log of a decision's cost over the assets. Its factors go into `out`."""
    fill_factors(position, decision, out)
    return np.log(cost(position.payments, out) / position.assets)


@formula
def _solve(position: Position, kind: int, bracket: _Bracket, out: np.ndarray) -> Decision:
    """Find the unknown by false position, with the Illinois step against an end that is stuck."""
    other, other_excess, latest, latest_excess = bracket
    x = other
    for _ in range(_MOST_ITERATIONS):
        x = latest
        if latest_excess != other_excess:
            x = latest - latest_excess * (latest - other) / (latest_excess - other_excess)
        excess = _excess(position, _trial(kind, x), out)
        if not abs(excess) > _TOLERANCE:  # written so that a NaN stops it too
            break
        if excess * latest_excess < 0:
            other = latest
            other_excess = latest_excess
        else:
            other_excess /= 2
        latest = x
        latest_excess = excess
    return _trial(kind, x)
