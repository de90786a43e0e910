"""How a projection prices partners' pensions, and passes pensions on to them.

See `policies.kernel_partners`. As in `policies.kernel`, t is a year, c a cell and s a scenario.

A scheme that never pays survivors has None for its cover. numba leaves out all that follows
`if cover is None: return`, as long as `cover` is an argument and that is the whole condition. So
such a scheme does not wait for this code to compile.
"""

import numpy as np

from policies.actuarial.joint_lives import survivor_chances
from policies.formula import formula
from policies.kernel import ASSETS, Cells, State, add_scaled, age_at
from policies.kernel_days import years_at_work
from policies.kernel_lives import Lives, first_horizon
from policies.kernel_partners import Cover

# What `fill_cover` tells apart: whether the member dies as a pensioner, or earlier.
AFTER_THE_START, BEFORE_THE_START = range(2)


@formula
def is_covered(cover: Cover | None, c: int, time: int) -> bool:
    """Whether any of a cell's members would leave a pension."""
    if cover is None:
        return False
    return c < cover.partnered.shape[1] and cover.partnered[time, c] > 0


@formula
def fill_cover(
    cover: Cover | None,
    q: Lives,
    cells: Cells,
    c: int,
    time: int,
    from_its_start: bool,
    chances: np.ndarray,
) -> float:
    """[when the member dies, 2, horizon] What their partner's share adds to `fill_chances`.

    Returns the chance that they die before their pension starts, and a partner outlives that year.
    """
    if cover is None:
        return 0.0
    chances[:] = 0.0
    widowed = 0.0
    m, assumed = cells.fractions.shape[1], cells.assumed[time]
    for is_older in (False, True):
        alive = cells.part_age[c] if is_older else 1 - cells.part_age[c]
        if alive == 0:
            continue
        rates = q.older if is_older else q.younger
        first = first_horizon(cells, c, time, is_older)
        partner = cover.partnered[time, c]
        dead_before = dead_after = 0.0
        for k in range(chances.shape[2]):
            age = age_at(cells, c, time + k)
            dying = 0.0 if from_its_start and k < first else alive * rates[assumed, c, age]
            before = dying if k < first else 0.0
            partner_dying = partner * q.younger[assumed, cover.heirs + c, age]
            for when in (AFTER_THE_START, BEFORE_THE_START):
                dead, now = (dead_before, before) if when else (dead_after, dying - before)
                drawing, falling = survivor_chances(dead, now, partner, partner_dying, m)
                chances[when, 0, k] += cover.share * drawing
                chances[when, 1, k] += cover.share * falling
            partner -= partner_dying
            widowed += before * partner
            dead_before += before
            dead_after += dying - before
            alive -= dying
    return widowed


@formula
def pass_on(cover: Cover, t: int, c: int, state: State, first_slot: int) -> None:
    """Let the year's new survivors join a cell's heir, whose figures are means over its heads.

    A pensioner leaves a share of their pension, and of the slots from `first_slot` on. What a saver
    leaves is for the rule to add, with the weight `Cover.of_savers`.
    """
    heir = cover.heirs + c
    kept = 1 - cover.of_pensioners[t, c] - cover.of_savers[t, c]
    passed = cover.share * cover.of_pensioners[t, c]
    for s in range(state.pension.shape[1]):
        state.pension[heir, s] = kept * state.pension[heir, s] + passed * state.pension[c, s]
    for slot in range(first_slot, state.held.shape[1]):
        theirs, members = state.held[heir, slot], state.held[c, slot]
        for s in range(len(theirs)):
            theirs[s] = kept * theirs[s] + passed * members[s]


@formula
def has_new_survivors(cover: Cover, t: int, c: int) -> bool:
    """Whether a cell's deaths leave anyone a pension in this year."""
    return c < cover.drawing.shape[1] and cover.drawing[t, c] + cover.of_savers[t, c] > 0


@formula
def pay_new_survivors(
    cover: Cover, t: int, c: int, state: State, level: np.ndarray, saved: np.ndarray, face: float
) -> None:
    """Pay them their share of the instalments that the year's deaths save on a yearly `level`.

    For a level of 1, those come to `face`, and to `saved` by the year's end.
    """
    drawing = cover.share * cover.drawing[t, c]
    for s in range(len(level)):
        by_the_years_end = drawing * level[s] * saved[s]
        state.beyond[cover.heirs + c, s] += by_the_years_end
        state.fund[ASSETS, s] -= by_the_years_end
    add_scaled(state.paid, drawing * face, level)


@formula
def saved_at_face(count: int, m: int) -> float:
    """What a death saves of the first `count` of m instalments, which make 1 in a year."""
    return count * (count - 1) / (2 * m * m)


@formula
def years_paid_in(cells: Cells, t: int, c: int) -> float:
    """For how much of the year a saver who dies in it has worked."""
    return years_at_work(cells, t, c) / 2 if cells.on_the_day[t] else 1.0
