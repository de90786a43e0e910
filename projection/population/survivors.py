"""Following members' partners through the years: who is widowed, and how long they live.

`policies.kernel_partners` describes the cells that this adds to a timeline.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from policies.actuarial.joint_lives import given, survivor_chances
from policies.actuarial.mortality import AGES
from policies.kernel import Cells
from policies.kernel_partners import Cover, PartnerLives
from policies.year import Members
from projection.population.demography import Demography
from projection.population.model_points import ModelPoints
from projection.population.timeline import Timeline
from projection.source import StudySource
from valuation.scheme.settings import SurvivorSettings
from valuation.survivors.partners import assumed_partners


class _Partners(NamedTuple):
    """Of every cell of members, under one assumption about those who are not on record."""

    lives: PartnerLives
    partnered: np.ndarray  # [time, cell]
    assumed_left: np.ndarray  # [time, cell] the share of assumed partners who are alive still
    dying: np.ndarray  # [year, cell]


class _Deaths(NamedTuple):
    """[year, cell] The members whose death leaves a pension, if they have a partner."""

    pensioners: np.ndarray
    savers: np.ndarray
    before_an_instalment: np.ndarray  # as if all were spread over a whole year of pension


def with_survivors(source: StudySource, laid_out: Timeline, demography: Demography) -> Timeline:
    """The same, with heirs for all cells if the scheme pays survivors in any of its years.

    An amendment that assumes other partners needs another set of heirs, from its year on.
    """
    covers = {year: one.settings.cover for year, one in source.terms if one.settings.cover}
    if not covers:
        return laid_out
    members, cells = laid_out.cell_points, laid_out.cells
    years = np.arange(len(cells.heads))
    each_year = [source.scheme_in(year).settings.cover for year in years.tolist()]
    deaths = _deaths(cells, each_year, source.scheme.rule.holds_pensions)
    began = _when_assumptions_began(covers)
    firsts = sorted(set(began.values()))

    cover_from = {}
    for first, end in zip(firsts, [*firsts[1:], len(years)], strict=True):
        partners = _partners(source, covers[first], first, members, demography, len(years))
        in_force = ((first <= years) & (years < end))[:, None]
        laid_out, cover = _with_heirs(laid_out, partners, _Deaths(*np.multiply(deaths, in_force)))
        for year in (year for year in covers if began[year] == first):
            cover_from[year] = cover._replace(
                share=float(covers[year].share),
                before_retirement=covers[year].pays_before_retirement,
            )
    return replace(laid_out, cover_from=cover_from)


def _when_assumptions_began(covers: dict[int, SurvivorSettings]) -> dict[int, int]:
    """For the first year of each of these terms: since when the same partner has been assumed."""
    began: dict[int, int] = {}
    first, assumed = 0, None
    for year, cover in covers.items():
        if assumed != (cover.with_partner, cover.age_gap):
            first, assumed = year, (cover.with_partner, cover.age_gap)
        began[year] = first
    return began


def _partners(
    source: StudySource,
    cover: SurvivorSettings,
    first_year: int,
    members: ModelPoints,
    demography: Demography,
    years: int,
) -> _Partners:
    """An assumed partner is real from the time at which the scheme first puts a price on them."""
    since = np.maximum(members.joins, first_year)
    if not source.scheme.rule.holds_pensions:
        since = np.maximum(since, members.retires)
    assumed = assumed_partners(cover, Members(members.age, members.sex, members.age))
    lives = PartnerLives(
        members_age=members.age,
        recorded=members.partners,
        assumed=members.unrecorded * assumed.chance,
        since=since,
        sex=assumed.sex,
        age=assumed.age,
        part_age=members.part_age * (source.scheme_in(first_year).settings.basis.ages == "exact"),
    )

    def at(times: np.ndarray, by_age: np.ndarray) -> np.ndarray:
        ages = members.age + times
        return by_age[np.arange(len(members)), np.clip(ages, 0, AGES - 1)] * (ages < AGES)

    times = np.arange(years + 1)[:, None]
    living_on = times * ~members.partner_stays
    assumed_left = at(np.maximum(living_on, since), lives.assumed_alive(demography.rates))
    recorded = at(living_on, lives.recorded_alive(demography.rates))
    dying = 1 - at(times[:-1], 1 - lives.dying(demography.rates))
    return _Partners(lives, recorded + lives.assumed * assumed_left, assumed_left, dying)


def _deaths(cells: Cells, covers: list[SurvivorSettings | None], holds_pensions: bool) -> _Deaths:
    """`covers` are those of each year."""
    years = np.arange(len(covers))[:, None]
    begins = cells.on_the_day[years] & (years + 1 == cells.start)
    retired = np.where(years >= cells.start, 1.0, cells.early * begins)  # that part of the year
    died = cells.died * np.array([cover is not None for cover in covers])[:, None]
    earlier = np.array([bool(one and one.pays_before_retirement) for one in covers])[:, None]
    # Capital buys a saver's survivor their pension at the year's end, so they draw none before.
    drawing = np.where(earlier & holds_pensions, 1.0, retired**2)
    return _Deaths(died * retired, died * (1 - retired) * earlier, died * drawing)


def _with_heirs(laid_out: Timeline, partners: _Partners, deaths: _Deaths) -> tuple[Timeline, Cover]:
    """With one more set of them. The cover has yet to be given its terms."""
    cells, count = laid_out.cells, laid_out.cells.first_heir
    at_first, at_last = partners.partnered[:-1], partners.partnered[1:]
    widowed = (deaths.pensioners + deaths.savers) * at_last
    m = cells.fractions.shape[1]
    both_dying = at_first * partners.dying
    _, falling = survivor_chances(0.0, deaths.before_an_instalment, at_first, both_dying, m)

    heads = np.zeros(partners.partnered.shape)  # [time, cell]
    for t, (dying, new) in enumerate(zip(partners.dying, widowed, strict=True)):
        heads[t + 1] = heads[t] * (1 - dying) + new
    cover = Cover(
        share=0.0,
        before_retirement=False,
        heirs=len(cells.age),
        partnered=partners.partnered,
        of_pensioners=given(deaths.pensioners * at_last, heads[1:]),
        of_savers=given(deaths.savers * at_last, heads[1:]),
        drawing=-falling,
    )
    widowing = cells.widowing.copy()
    widowing[:, :count] += at_last * (deaths.savers > 0)
    is_live = heads[:-1] + heads[1:] + cover.drawing > 0
    is_live[1:] |= cover.drawing[:-1] > 0  # for the driver to clear what was paid a year before
    cells = _appended(cells._replace(widowing=widowing), heads, partners.dying, is_live)

    # Their model points keep the members' `joins` and `retires`, and so their generation.
    heirs = laid_out.cell_points[np.arange(count)].as_survivors()
    still_assumed = partners.assumed_left[-2, laid_out.cell_of % count]
    closing = laid_out.closing_points
    closing = closing.with_columns(unrecorded=closing.unrecorded * still_assumed)
    laid_out = replace(
        laid_out,
        cells=cells,
        cell_of=np.append(laid_out.cell_of, cover.heirs + np.arange(count)),
        cell_points=laid_out.cell_points + heirs,
        closing_points=closing + heirs.with_columns(heads=heads[-2], retires=0),
        heirs=(*laid_out.heirs, partners.lives),
    )
    return laid_out, cover


def _appended(cells: Cells, heads: np.ndarray, dying: np.ndarray, is_live: np.ndarray) -> Cells:
    """With heirs: pensioners who pay nothing in. `heads` are by time, and the others by year."""
    count = cells.first_heir
    own = {
        "age": cells.age[:count],
        "end": cells.end[:count],
        "heads": heads[:-1],
        "died": heads[:-1] * dying,
        "staying": heads[1:],
        "dying": dying,
        "followed_until": np.full(count, len(is_live)),
    }
    blank = (
        *("service", "start", "linear", "part_age", "part_service", "early"),
        *("left", "retired", "employee", "employer", "pay", "final_pay", "widowing"),
    )
    own |= {name: np.zeros_like(getattr(cells, name)[..., :count]) for name in blank}
    # An array with another layout in memory would make the rule compile again.
    columns: dict[str, Any] = {
        name: np.ascontiguousarray(np.concatenate([getattr(cells, name), more], axis=-1))
        for name, more in own.items()
    }
    live = [
        np.append(others, len(cells.age) + np.flatnonzero(heirs))
        for others, heirs in zip(np.split(cells.live, cells.live_from[1:-1]), is_live, strict=True)
    ]
    return cells._replace(
        live=np.concatenate(live), live_from=np.cumsum([0, *map(len, live)]), **columns
    )
