"""Following model points through the years: who dies, leaves, retires and pays in."""

from typing import NamedTuple

import numpy as np

from policies.actuarial.mortality import AGES
from policies.rule import Rule
from projection.population.demography import Demography
from projection.population.model_points import ModelPoints


class Followed(NamedTuple):
    """A row for each year in which a model point is followed. Most names are as in `Cells`."""

    point: np.ndarray
    year: np.ndarray
    heads: np.ndarray
    died: np.ndarray
    left: np.ndarray
    retired: np.ndarray
    staying: np.ndarray
    dying: np.ndarray
    pay_level: np.ndarray  # what each head earns and pays in, over the model point's figures
    active: np.ndarray  # the share who pay in, after that year
    years_ahead: np.ndarray  # the most for which they can still be followed, as it begins


def gone_by(rule: Rule, points: ModelPoints) -> np.ndarray:
    """The valuation after which the scheme owes them nothing."""
    return points.pension_ends if rule.keeps_retirees else points.retires


def follow(rule: Rule, points: ModelPoints, demography: Demography, years: int) -> Followed:
    """For so many years. Deaths come first. Of those who survive, some then leave or retire."""
    all_dead = np.maximum(demography.last_age + 1 - points.age, points.joins + 1)
    until = np.minimum(np.minimum(gone_by(rule, points), points.followed_until), all_dead)
    first = np.maximum(points.joins, 0)
    spans = np.minimum(until, years) - first
    is_followed = np.arange(spans.max(initial=0)) < spans[:, None]  # [point, years since `first`]
    point, since = np.nonzero(is_followed)
    t = first[point] + since

    def as_each_year_begins(at_first: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """What is left of something, if each year keeps that share of it."""
        factors = np.ones((len(points), is_followed.shape[1] + 1))
        factors[:, 0] = at_first
        factors[:, 1:][is_followed] = kept
        return np.cumprod(factors, axis=1)[:, :-1][is_followed]

    age, retires = points.age[point] + t, points.retires[point]
    dying = demography.dying(t, points.sex[point], age, points.part_age[point])
    by_age = demography.leave_rates[np.clip(age + 1, 0, AGES - 1)]
    leaving = np.where(t + 1 < retires, by_age * points.may_leave[point], 0)
    deferring = leaving * rule.keeps_leavers  # they stay, as deferred members
    paid_out = leaving - deferring
    kept = (1 - dying) * (1 - paid_out) * (t + 1 < gone_by(rule, points)[point])

    heads = as_each_year_begins(points.heads, kept)
    survivors = heads * (1 - dying)
    active = as_each_year_begins(points.active, 1 - deferring)
    working = (t < retires) & (t < points.stops_paying[point])
    pay_rise = (1 + demography.pay_growth) ** np.arange(years, dtype=float)
    return Followed(
        point=point,
        year=t,
        heads=heads,
        died=heads * dying,
        left=survivors * paid_out,
        retired=survivors * ((t + 1 == retires) & (not rule.keeps_retirees)),
        staying=heads * kept,
        dying=dying,
        pay_level=pay_rise[t] * active * working,
        active=active * (1 - deferring),
        years_ahead=until[point] - t,
    )
