"""Which keys of `[survivors]` can bear on a study that follows members."""

from policies.actuarial.mortality import UNKNOWN
from projection.source.question import StudyKind
from projection.source.study_source import StudySource


def why_idle(key: str, source: StudySource, study: StudyKind) -> str | None:
    """Why one is of no use, if it is not."""
    if key != "share" and not source.pays_survivors:
        return "survivors.share is 0"
    if key not in ("with_partner", "age_gap"):
        return None
    sexes = _sexes_without_a_record(source, study)
    if not sexes:
        return "nobody joins, and no member has a partner assumed"
    if key == "with_partner":
        return None
    if sexes == {UNKNOWN}:
        return "a member whose sex is not known is assumed a partner of their own age"
    covers = (scheme.settings.cover for _, scheme in source.terms)
    if not any(cover and cover.with_partner for cover in covers):
        return "survivors.with_partner is 0"
    return None


def _sexes_without_a_record(source: StudySource, study: StudyKind) -> set[int]:
    """Of the members in a study for whom a partner is assumed. No entrant's sex is known."""
    if source.books is None or study == StudyKind.STEADY_STATE:
        return {UNKNOWN}
    cells = source.books.stored_cells.cells
    shares = cells.partners.unrecorded if cells.partners else cells.heads
    sexes = {sex for sex, share in zip(cells.sex, shares, strict=True) if share}
    population = source.scheme.settings.population
    is_closed = 0 in (population.closes_after, population.entrants)
    return sexes if is_closed else sexes | {UNKNOWN}
