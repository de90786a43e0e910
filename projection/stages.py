"""What a rule is told before any scenario is drawn, under each of the scheme's amendments."""

import numpy as np

from policies.kernel import Cells, ProjectionBasis
from policies.kernel_partners import no_cover
from projection.events import NO_EVENT, Event
from projection.population.timeline import Timeline
from projection.simulation import Stage
from projection.source import StudySource
from valuation.scheme.model import Scheme


def stages_of(
    source: StudySource, timeline: Timeline, first_year: int, event: Event = NO_EVENT
) -> list[Stage]:
    """A stage for the first year's terms, and one for each amendment. `first_year` is year 0's."""
    # A stage has a life table for each shift. `assumed` says which of them each valuation uses.
    shifts = event.recognised_shifts
    times = np.arange(len(timeline.cells.assumed))
    assumed = np.clip(times - event.year, 0, len(shifts) - 1)
    quoted = np.append(0, assumed[:-1])  # new pensions are quoted a valuation earlier
    cells = timeline.cells._replace(assumed=assumed, quoted=quoted)

    stages = []
    ends = [*(amendment.first_year for amendment in source.later), None]
    for (year, scheme), end in zip(source.terms, ends, strict=True):
        basis = ProjectionBasis(
            cells=cells if end is None else _as_expected_until(source, scheme, cells, end),
            sex=timeline.cell_points.sex,
            first_year=first_year,
            mortality=[scheme.mortality.shifted(shift) for shift in shifts],
            prudent=[scheme.prudent.shifted(shift) for shift in shifts],
            declared=source.declared_under(scheme),
            inflation=scheme.settings.market.inflation,
            exact_ages=scheme.settings.basis.ages == "exact",
            delayed=scheme.settings.delayed_instalments,
            cover=timeline.cover_from.get(year, no_cover()) if timeline.heirs else None,
            heirs=timeline.heirs,
            holds_throughout=not source.later,
        )
        stages.append(Stage(year, scheme.rule, basis, scheme.settings.market))
    return stages


def _as_expected_until(source: StudySource, scheme: Scheme, cells: Cells, end: int) -> Cells:
    """Until an amendment is in force, valuations count on the retirement age that it replaces."""
    # Members with a retirement age of their own keep it.
    by_the_scheme = cells.start == source.retirement_times(cells.age, np.maximum(-cells.service, 0))
    expected = np.maximum(scheme.settings.retirement_age - cells.age, end + 1)
    return cells._replace(
        start=np.where(by_the_scheme & (cells.start > end), expected, cells.start)
    )
