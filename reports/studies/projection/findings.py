"""The sentences and figures at the top of a projection."""

from typing import NamedTuple

from policies.registry import rule_class
from projection.studies.effects import Benefits
from projection.studies.project import ProjectedYear, Projection
from reports.rendering.document import Headline
from reports.studies.events import (
    YEARS_TO_THE_HEADLINE,
    after_so_long,
    event_in_words,
    what_is_measured,
)
from reports.studies.parts import has_reserve, named_year

_RUNNING_OFF = 0.5  # of the largest liabilities: with less, a scheme is well on its way out


class _Cuts(NamedTuple):
    share_of_years: float
    average_depth: float


def findings(result: Projection) -> list[str]:
    """What any event does, the adjustments and cuts to expect, and how the funding fares."""
    years = _years_at_size(result)
    last = years[-1]
    sentences = [*_of_the_event(result), f"{_of_the_adjustment(result, last)} {_of_cuts(result)}"]
    if has_reserve(result):
        sentences.append(
            f"In {named_year(last.year)} the funding ratio is between {last.funding_ratio.p5:.0%} "
            f"and {last.funding_ratio.p95:.0%} in nine of ten scenarios. At some time up to "
            f"{named_year(result.years[-1].year)} it is 100% or less in "
            f"{result.reserve_ever_exhausted.mean:.0%} of them, and the assets run out in "
            f"{result.assets_ever_exhausted.mean:.1%}."
        )
    if len(years) < len(result.years):
        sentences.append(
            f"The scheme runs off: after {named_year(last.year)} it has less than half of its "
            "largest size. For the years of its last members, see the tables and charts."
        )
    if result.scheduled_benefit is not None:
        sentences.append(
            f"The scheduled benefit is {result.scheduled_benefit:.1%} of final pay, and the "
            f"average benefit {result.average_benefit:.1%}."
        )
    return sentences


def headlines(result: Projection) -> list[Headline]:
    """The figures of those sentences."""
    last = _years_at_size(result)[-1]
    year = named_year(last.year)
    if has_reserve(result):
        at_the_end = Headline(f"Median funding in {year}", f"{last.funding_ratio.p50:.0%}")
    else:
        at_the_end = Headline(f"Median adjustment in {year}", f"{last.adjustment.p50:.1%}")
    cuts = _cuts(result)
    return [
        Headline("Years with a cut", f"{cuts.share_of_years:.0%}"),
        Headline("Average cut", f"{cuts.average_depth:.1%}"),
        at_the_end,
        Headline("Chance that assets run out", f"{result.assets_ever_exhausted.mean:.1%}"),
    ]


def _years_at_size(result: Projection) -> list[ProjectedYear]:
    """The last years of a closed scheme say little of its design, so sentences leave them out."""
    closes = "closes_after" in result.inputs.settings["population"] or not result.workforce.entrants
    largest = 0.0
    years = []
    for year in result.years:
        largest = max(largest, year.liabilities.p75)
        has_shrunk = 0 < year.liabilities.p75 < _RUNNING_OFF * largest
        if year.no_members_left.mean or (closes and has_shrunk):
            break
        years.append(year)
    return years or result.years[:1]


def _of_the_adjustment(result: Projection, year: ProjectedYear) -> str:
    holds_pensions = rule_class(result.inputs.rule).holds_pensions
    adjustment = year.adjustment
    return (
        f"In {named_year(year.year)} the median adjustment of "
        f"{'pensions' if holds_pensions else 'accounts'} is {adjustment.p50:.1%}, and nine in ten "
        f"scenarios lie between {adjustment.p5:.1%} and {adjustment.p95:.1%}."
    )


def _of_cuts(result: Projection) -> str:
    cuts = _cuts(result)
    what = "pensions in payment" if result.cuts_of == Benefits.PENSIONS else "accounts"
    if not cuts.share_of_years:
        return f"Up to then, {what} are cut in no scenario."
    how_often = f"{cuts.share_of_years:.0%}" if cuts.share_of_years >= 0.01 else "under 1%"
    return (
        f"Up to then, {what} are cut in {how_often} of years, by {cuts.average_depth:.1%} on "
        "average."
    )


def _cuts(result: Projection) -> _Cuts:
    years = _years_at_size(result)
    expected = sum(year.cut_chance.mean for year in years)
    if not expected:
        return _Cuts(0, 0)
    lost = sum(year.cut_chance.mean * year.cut_depth.mean for year in years)
    return _Cuts(expected / len(years), lost / expected)


def _of_the_event(result: Projection) -> list[str]:
    if not (result.event and result.effect):
        return []
    since = [row for row in result.effect if row.year >= int(result.event["year"])]
    elapsed = min(YEARS_TO_THE_HEADLINE, len(since) - 1)
    later = since[elapsed]
    return [
        f"In {named_year(since[0].year)} every scenario has {event_in_words(result.event)}.",
        f"{after_so_long(elapsed)}, benefits stand at a median of {later.level.p50:.1%} of what "
        f"they would have been, and in nine of ten scenarios between {later.level.p5:.1%} and "
        f"{later.level.p95:.1%}. {what_is_measured(later.level_of)}",
    ]
