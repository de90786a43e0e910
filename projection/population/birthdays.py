"""Where in the year members' birthdays lie, for schemes that go by them."""

import numpy as np

from projection.population.model_points import ModelPoints
from projection.source import StudySource

_EVENLY_SPREAD = 0.5


def usual_part_age(source: StudySource) -> float:
    """For those whose birthdays are not known, such as entrants."""
    needed = any(scheme.settings.needs_birthdays for _, scheme in source.terms)
    return _EVENLY_SPREAD if needed else 0.0


def retiring_on_birthdays(
    source: StudySource, points: ModelPoints, own_age: np.ndarray | int = 0
) -> ModelPoints:
    """The same, with `early` set for those who retire in a year that settles on the day.

    `own_age` is 0 where the scheme's retirement age holds.
    """
    first_years = [first for first, _ in source.terms]
    stage = np.searchsorted(first_years, np.maximum(points.retires - 1, 0), side="right") - 1
    settings = [scheme.settings for _, scheme in source.terms]
    on_the_day = np.array([one.settlement.on_the_day for one in settings])[stage]
    on_the_day &= points.retires > points.joins
    due_at = np.where(own_age, own_age, np.array([one.retirement_age for one in settings])[stage])

    # Whoever is past the age retires on the year's first day. So does anyone who was born on such
    # a day, just after the valuation at which they reach it.
    overdue = points.age + points.retires > due_at
    after_the_valuation = on_the_day & ~overdue & (points.part_age == 0)
    early = np.where(overdue | after_the_valuation, 1.0, points.part_age)
    points = points.with_columns(
        retires=points.retires + after_the_valuation,
        early=np.where(on_the_day, early, points.early),
    )
    if term := source.scheme.rule.pension_years:
        return points.with_term(term, on_the_day)
    return points
