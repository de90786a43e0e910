"""A projection's statistics for each year, and the chances that something happens in any."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from projection.engine import Threads
from projection.output import Condition, Series
from projection.source import StudySource
from projection.spool import BlockFigures, Slab, Spool
from projection.statistics import Distribution, Estimate, chances, distributions, estimate
from projection.studies.measures import funding_ratio, is_cut

_ROUNDING = 1e-12  # a funding ratio this near to 1 means no reserve


@dataclass(frozen=True)
class ProjectedYear:
    """One year over all scenarios. Stocks are at its end.

    A cut is a fall in the pensions in payment, or else in accounts.
    """

    year: int
    assets: Distribution
    liabilities: Distribution
    reserve: Distribution
    funding_ratio: Distribution
    payouts: Distribution
    adjustment: Distribution
    fund_return: Distribution
    cut_chance: Estimate
    cut_depth: Estimate  # where there is a cut
    reserve_exhausted: Estimate
    assets_exhausted: Estimate
    no_members_left: Estimate


@dataclass(frozen=True)
class YearSummaries:
    """A projection's statistics by year, and over the whole run."""

    years: list[ProjectedYear]
    any_cut: Estimate
    reserve_ever_exhausted: Estimate
    assets_ever_exhausted: Estimate


class _Spooled(NamedTuple):
    """[year, scenario] Those of the engine's series that wait in the spool."""

    assets: np.ndarray
    liabilities: np.ndarray
    payouts: np.ndarray
    adjustment: np.ndarray
    fund_return: np.ndarray
    pension_change: np.ndarray
    condition: np.ndarray


class _SomeYears(NamedTuple):
    """The summaries of a few years, and by [year, scenario] what happened in them."""

    years: list[ProjectedYear]
    cut: np.ndarray
    reserve_exhausted: np.ndarray
    assets_exhausted: np.ndarray


def year_block(series: Series) -> BlockFigures:
    """What `summarise_years` needs of a block, for its spool."""
    return [getattr(series, name) for name in _Spooled._fields]


def summarise_years(source: StudySource, spool: Spool, threads: Threads) -> YearSummaries:
    """Sum up the spool's years, a few at a time on each thread."""
    has_reserve = source.scheme.rule.has_reserve
    calls = ((slab, source.first_year + slab.first_row, has_reserve) for slab in spool.slabs())
    years = []
    cut = np.zeros(spool.scenarios, bool)
    reserve_exhausted = np.zeros(spool.scenarios, bool)
    assets_exhausted = np.zeros(spool.scenarios, bool)
    for part in threads.map(_summarise, calls):
        years += part.years
        cut |= part.cut.any(axis=0)
        reserve_exhausted |= part.reserve_exhausted.any(axis=0)
        assets_exhausted |= part.assets_exhausted.any(axis=0)
    return YearSummaries(
        years, estimate(cut), estimate(reserve_exhausted), estimate(assets_exhausted)
    )


def _summarise(slab: Slab, first_year: int, has_reserve: bool) -> _SomeYears:
    series = _Spooled(*slab.figures())
    condition = series.condition
    funding = funding_ratio(series.assets, series.liabilities, condition)
    cut = is_cut(series.pension_change)
    ended = condition == Condition.ENDED
    assets_exhausted = condition == Condition.EXHAUSTED
    reserve_exhausted = assets_exhausted
    if has_reserve:
        covered_at_most = series.assets <= series.liabilities * (1 + _ROUNDING)
        reserve_exhausted = assets_exhausted | (covered_at_most & (series.liabilities > 0))

    assets = distributions(series.assets)
    liabilities = distributions(series.liabilities)
    reserves = distributions(_reserve(series, funding))
    funding_ratios = distributions(funding)
    payouts = distributions(series.payouts)
    adjustments = distributions(series.adjustment)
    fund_returns = distributions(series.fund_return - 1)
    cut_chances, endings = chances(cut), chances(ended)
    without_reserve, without_assets = chances(reserve_exhausted), chances(assets_exhausted)
    years = [
        ProjectedYear(
            year=first_year + t,
            assets=assets[t],
            liabilities=liabilities[t],
            reserve=reserves[t],
            funding_ratio=funding_ratios[t],
            payouts=payouts[t],
            adjustment=adjustments[t],
            fund_return=fund_returns[t],
            cut_chance=cut_chances[t],
            cut_depth=estimate(-series.pension_change[t].compress(cut[t])),
            reserve_exhausted=without_reserve[t],
            assets_exhausted=without_assets[t],
            no_members_left=endings[t],
        )
        for t in range(len(assets))
    ]
    return _SomeYears(years, cut, reserve_exhausted, assets_exhausted)


def _reserve(series: _Spooled, funding: np.ndarray) -> np.ndarray:
    """Assets less liabilities, and exactly 0 where only rounding parts them."""
    reserve = series.assets - series.liabilities
    reserve[(funding >= 1 - _ROUNDING) & (funding <= 1 + _ROUNDING) & (series.liabilities > 0)] = 0
    return reserve
