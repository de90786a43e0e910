"""From the figures of all scenarios to what a comparison says of each cohort, and of all together.

A figure that is not a plain mean, such as a certainty equivalent, is made into one: each scenario
gets the figure, plus its own first-order effect on it. Differences and averages of such *samples*
then have the right Monte Carlo errors, with the pairing of scenarios counted.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from projection.initial_state import InitialState
from projection.spool import Spool
from projection.statistics import Distribution, Estimate, distributions, estimate
from projection.studies.compare.cohorts import Cohorts
from projection.studies.compare.measures import Figures, Preferences
from projection.studies.compare.results import ComparedCohort, Gain, Outcomes, Split


class DesignCohorts(NamedTuple):
    """Those fields of a `ComparedDesign`."""

    cohorts: list[ComparedCohort]
    pensioners: list[ComparedCohort]
    all_cohorts: Outcomes | None
    all_pensioners: Outcomes | None


def summarise(
    initial: InitialState, cohorts: Cohorts, preferences: Preferences, spool: Spool
) -> list[DesignCohorts]:
    """For each design. The spool has a row for each cohort, with every design's `Figures`."""
    rows: list[list[ComparedCohort]] = []  # by cohort, then design
    workers = _Average()
    pensioners = _Average()
    for slab in spool.slabs():
        figures = np.array(slab.figures(), float)
        for row in range(figures.shape[1]):
            cohort = slab.first_row + row
            spooled = figures[:, row].reshape(-1, len(Figures._fields), spool.scenarios)
            by_design = [_with_equivalents(Figures(*one), preferences, cohort) for one in spooled]
            rows.append(_in_each_design(initial, cohorts, cohort, by_design))
            average = workers if cohorts.retires[cohort] else pensioners
            average.add(by_design, rows[-1])
    return [
        DesignCohorts(
            cohorts=[one for one in column if one.retirement_year is not None],
            pensioners=[one for one in column if one.retirement_year is None],
            all_cohorts=workers.outcomes(design),
            all_pensioners=pensioners.outcomes(design),
        )
        for design, column in enumerate(zip(*rows, strict=True))
    ]


def _in_each_design(
    initial: InitialState, cohorts: Cohorts, cohort: int, by_design: Sequence[Figures]
) -> list[ComparedCohort]:
    retires = int(cohorts.retires[cohort])
    final_pay = cohorts.final_pay[cohort]
    return [
        ComparedCohort(
            **vars(_outcomes(by_design, design, float(cohorts.points.heads[cohort]))),
            birth_year=initial.birth_year(int(cohorts.points.age[cohort])),
            retirement_year=initial.source.first_year + retires if retires else None,
            replacement_rate=_distribution(own.nominal_pension / final_pay) if final_pay else None,
        )
        for design, own in enumerate(by_design)
    ]


def _with_equivalents(figures: Figures, preferences: Preferences, cohort: int) -> Figures:
    """One cohort's figures, with each utility replaced by the samples of its equivalent."""

    def equivalent(utility: np.ndarray) -> np.ndarray:
        if not np.isfinite(utility).all():  # a year with nothing to live on is infinitely bad
            return np.zeros_like(utility)
        mean = utility.mean()
        power = preferences.power
        to_live_on = mean ** (1 / power) if power else np.exp(mean)
        slope = to_live_on / (power * mean) if power and mean else to_live_on
        samples = to_live_on - preferences.other_income + slope * (utility - mean)
        return samples * preferences.usual_pension[cohort]

    return figures._replace(
        utility=equivalent(figures.utility),
        unshared_utility=equivalent(figures.unshared_utility),
        pooled_utility=equivalent(figures.pooled_utility),
    )


class _Average:
    """The mean of some cohorts in each design, by their members."""

    def __init__(self) -> None:
        self._sums: np.ndarray | float = 0.0
        self._cohorts: list[Sequence[Outcomes]] = []  # by cohort, then design

    def add(self, by_design: Sequence[Figures], outcomes: Sequence[Outcomes]) -> None:
        self._sums = self._sums + outcomes[0].members * np.array(by_design)
        self._cohorts.append(outcomes)

    def outcomes(self, design: int) -> Outcomes | None:
        """None if no cohort was added."""
        cohorts = [by_design[design] for by_design in self._cohorts]
        members = sum(cohort.members for cohort in cohorts)
        if not members:
            return None
        by_design = [Figures(*one) for one in np.asarray(self._sums) / members]
        return _with_members_percentiles(_outcomes(by_design, design, members), cohorts)


def _with_members_percentiles(together: Outcomes, cohorts: Sequence[Outcomes]) -> Outcomes:
    """Good and bad luck even out between cohorts, but each member lives through only one's."""
    members = [cohort.members for cohort in cohorts]

    def averaged(whole: Distribution, each: list[Distribution]) -> Distribution:
        means = np.average([[*vars(one).values()] for one in each], 0, members).tolist()
        return replace(Distribution(*means), standard_error=whole.standard_error)

    if gain := together.scheme_gain:
        gains = [cohort.scheme_gain for cohort in cohorts if cohort.scheme_gain]
        gain = replace(
            gain,
            pension=averaged(gain.pension, [one.pension for one in gains]),
            lifetime_income=averaged(gain.lifetime_income, [one.lifetime_income for one in gains]),
        )
    incomes = [one.lifetime_income for one in cohorts]
    return replace(
        together,
        pension=averaged(together.pension, [one.pension for one in cohorts]),
        lifetime_income=averaged(together.lifetime_income, incomes),
        left_at_death=averaged(together.left_at_death, [one.left_at_death for one in cohorts]),
        scheme_gain=gain,
    )


def _outcomes(by_design: Sequence[Figures], design: int, members: float) -> Outcomes:
    """From figures by [scenario], with equivalents for utilities. The scheme's are the first."""
    own = by_design[design]
    share_of_money = _ratio(own.all_worth, own.money_worth, without=1.0)
    return Outcomes(
        members=members,
        pension=_distribution(own.pension),
        lifetime_income=_distribution(own.lifetime_income),
        left_at_death=_distribution(own.left_at_death),
        cut_chance=estimate(own.cuts),
        cut_depth=_ratio(own.cut_sizes, own.cuts),
        real_cut_chance=estimate(own.real_cuts),
        real_cut_depth=_ratio(own.real_cut_sizes, own.real_cuts),
        outliving_chance=estimate(own.outliving),
        certainty_equivalent=estimate(own.utility),
        from_others=Estimate(share_of_money.mean - 1, share_of_money.standard_error),
        scheme_gain=_gain(by_design[0], own) if design else None,
    )


def _distribution(values: np.ndarray) -> Distribution:
    """Of [scenario]."""
    return distributions(values[None])[0]


class _Steps(NamedTuple):
    """One measure of a design's three incomes. See `Figures`."""

    paid: np.ndarray
    unshared: np.ndarray
    pooled: np.ndarray


def _gain(scheme: Figures, other: Figures) -> Gain:
    def incomes(one: Figures) -> _Steps:
        return _Steps(one.lifetime_income, one.unshared_income, one.pooled_income)

    def equivalents(one: Figures) -> _Steps:
        return _Steps(one.utility, one.unshared_utility, one.pooled_utility)

    return Gain(
        pension=_distribution(scheme.pension - other.pension),
        lifetime_income=_distribution(scheme.lifetime_income - other.lifetime_income),
        chance_ahead=estimate(other.behind),
        left_at_death=estimate(scheme.left_at_death - other.left_at_death),
        mean_lifetime_income=_split(incomes(scheme), incomes(other)),
        certainty_equivalent=_split(equivalents(scheme), equivalents(other)),
    )


def _split(scheme: _Steps, other: _Steps) -> Split:
    return Split(
        total=estimate(scheme.paid - other.paid),
        risk=estimate(scheme.unshared - other.pooled),
        pooling=estimate(other.pooled - other.unshared),
        sharing=estimate((scheme.paid - scheme.unshared) - (other.paid - other.unshared)),
    )


def _ratio(amounts: np.ndarray, others: np.ndarray, without: float = 0.0) -> Estimate:
    """Of two means, or `without` if the second is 0."""
    mean = others.mean()
    if not mean:
        return Estimate(without, 0.0)
    ratio = amounts.mean() / mean
    return estimate(ratio + (amounts - ratio * others) / mean)
