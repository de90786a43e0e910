"""Reading a scale of mortality improvement, whoever published it."""

import re

import numpy as np

from file_formats.reading.grids.formats import is_xml
from file_formats.reading.kinds.mortality import in_sheets, xtbml
from file_formats.reading.kinds.mortality.chances import looks_like_death_rates
from file_formats.reading.kinds.mortality.measures import SAYS_LIFE_TABLE, Measure, stated_measure
from file_formats.reading.kinds.mortality.rates import (
    Figures,
    Place,
    TableUse,
    require_no_gaps,
)
from file_formats.reading.kinds.mortality.records import ImprovementScale
from file_formats.reading.kinds.published.evidence import cited, folded, saying
from file_formats.reading.kinds.published.units import rates_in_unit, stated_unit, unscaled
from file_formats.reading.options import FallWritten, FileOptions, how_to_set
from file_formats.reading.source import Source
from ledger.errors import Refusal

_NEGATIVE = re.compile(r"\bnegative?s?\b|\bminus\b")
_FALL = re.compile(r"decreas|declin|\bfall|fewer|reduc|lower|(mean|indicat|denot)\w* (an )?improv")
_RISE = re.compile(r"increas|\bris(e|es|ing)\b|wors|deteriorat|higher|more (people|deaths)")
_SAYS_IMPROVEMENT = re.compile("improvement|scale")
# As the German and Austrian actuaries publish them: q falls by exp(-F) a year.
_SAYS_TREND = re.compile(r"trend\b|exp ?\( ?-")
_SAYS_CUMULATIVE = re.compile(r"[ck]umul")
_SAYS_YEARLY = re.compile(r"annual|yearly|one-year|a year|per year")
_SAYS_WORSENING = re.compile(r"^(?!.*improv).*(worsen|deteriorat)")
_LIKE_FACTORS = (0.85, 1.1)


def read_improvement(
    source: Source, options: FileOptions, use: TableUse | None = None
) -> ImprovementScale:
    """The one scale that the file holds, or that the options pick from it."""
    use = use or TableUse()
    if is_xml(source):
        root = xtbml.root_of(source, options.encoding)
        figures = xtbml.read_scale_figures(source, options, use, root)
    else:
        figures = in_sheets.read_figures(source, in_sheets.IMPROVEMENT, options, use)
    if not figures.is_xml:
        _require_no_life_table(figures)
    ages = sorted({place.age for place in figures.places})
    years = sorted({place.year for place in figures.places})
    require_no_gaps(source, "age", ages)
    require_no_gaps(source, "year", years)

    if len(years) > 1 and _is_cumulative(options, figures):
        rates, how = _falls_between_years(options, figures), ["from its cumulative factors"]
        years = years[1:]
    else:
        falls, how = _falls(source, options, figures)
        rates = dict(zip(figures.places, falls.tolist(), strict=True))
    if len(rates) != len(ages) * len(years) or not all(-1 < rate < 1 for rate in rates.values()):
        raise Refusal("bad-file", f"{source.name} needs a rate within ±1 for every age and year.")
    return ImprovementScale(
        ", ".join([figures.title, *how]),
        first_age=ages[0],
        first_year=years[0],
        rates=tuple(tuple(rates[Place(age, year)] for year in years) for age in ages),
    )


def _require_no_life_table(figures: Figures) -> None:
    in_header = stated_measure(figures.labels[::-1])
    in_title = stated_measure(figures.lines)
    why = None
    if in_header and in_header.measure != Measure.IMPROVEMENT:
        why = f"it says {cited(in_header.text)}"
    elif looks_like_death_rates(figures):
        why = "its rates rise with age as death rates do"
    elif figures.measure is None and not saying(_SAYS_IMPROVEMENT, figures.lines):
        title = in_title.text if in_title and in_title.measure != Measure.IMPROVEMENT else None
        if title := title or (None if in_title else saying(SAYS_LIFE_TABLE, figures.lines)):
            why = f"it says {cited(title)}"
    if why:
        raise Refusal(
            "bad-file",
            f"{figures.table.place} is not an improvement scale: {why}. "
            "A life table is given as `mortality`.",
        )


def _is_cumulative(options: FileOptions, figures: Figures) -> bool:
    """Whether they are factors on the q of a base year, as the CMI's reduction factors are."""
    said = [*figures.labels, *figures.lines]
    values = unscaled(figures.table, "value")
    first_year = min(place.year for place in figures.places)
    first = values[[place.year == first_year for place in figures.places]]
    if text := saying(_SAYS_CUMULATIVE, said):
        if _look_like_factors(first) or _look_like_factors(first / 100):
            return True
        figures.table.source.note(f"it says {cited(text)}, but is read as one year's fall each.")
        return False
    start_at_one = (first == 1).all()
    have_fallen_far = options.fall == "factor" and values.min() < _LIKE_FACTORS[0]
    is_settled = saying(_SAYS_YEARLY, said) or options.rates or stated_unit(said)
    if (start_at_one or have_fallen_far) and not is_settled:
        raise Refusal(
            "ambiguous",
            f"{figures.table.place}: its figures may be factors on the q of one base year. Put "
            "'Cumulative' in a title above them if they are, and 'Yearly' if they are not.",
        )
    return False


def _falls_between_years(options: FileOptions, figures: Figures) -> dict[Place, float]:
    """The unit cancels out, and the first year has no fall of its own."""
    table = figures.table
    if options.fall == "factor":
        table.source.uses("fall")
    values = unscaled(table, "value")
    table.require(values > 0, "value", "{} is not a factor on q, which is positive.")
    factors = dict(zip(figures.places, values.tolist(), strict=True))
    return {
        place: round(1 - factor / before, 15)
        for place, factor in factors.items()
        if (before := factors.get(place._replace(year=place.year - 1)))
    }


def _falls(source: Source, options: FileOptions, figures: Figures) -> tuple[np.ndarray, list[str]]:
    """The share by which q falls in a year, and what was done to the file's figures to get it."""
    values = _as_decimals(source, options, figures)
    how = []
    match _how_a_fall_is_written(source, options, figures, values):
        case "negative":
            values = 0.0 - values
            how.append("its signs reversed")
        case "factor":
            return np.round(1 - values, 15), ["1 less its yearly factors"]

    source.uses("compounding")
    if options.compounding == "continuous":
        return -np.expm1(-values), [*how, "converted from continuous rates"]
    if options.compounding not in (None, "yearly"):
        raise Refusal("bad-argument", "A scale's compounding is yearly or continuous.")
    trend = saying(_SAYS_TREND, [*figures.labels, *figures.lines])
    if trend and not options.compounding:
        source.note(
            f"{cited(trend)} is read as the yearly fall in q. If q falls by exp(-trend), as in the "
            "DAV's and the AVÖ's tables, give --compounding continuous (`compounding` in a scheme)."
        )
    return values, how


def _as_decimals(source: Source, options: FileOptions, figures: Figures) -> np.ndarray:
    table = figures.table
    if figures.is_xml:  # whose ScalingFactor gives the unit
        return np.array(table.columns["value"], float)
    has_unit = options.rates or stated_unit([*figures.labels, *figures.lines])
    if options.fall == "factor" and not has_unit:
        return unscaled(table, "value")
    if not has_unit and _look_like_factors(unscaled(table, "value")):
        raise Refusal(
            "ambiguous",
            f"{table.place}: figures near 1 may be in percent, or the factors by which q is "
            "multiplied each year. Give --rates percent or --fall factor, or set `rates` or `fall` "
            "in the scheme file.",
        )
    return rates_in_unit(table, "value", plausible=0.2, labels=figures.labels, titles=figures.lines)


def _look_like_factors(values: np.ndarray) -> bool:
    low, high = _LIKE_FACTORS
    return bool(((values >= low) & (values <= high)).all())


def _how_a_fall_is_written(
    source: Source, options: FileOptions, figures: Figures, values: np.ndarray
) -> FallWritten:
    """Mortality mostly falls, so a scale that is mostly negative is not taken at its face."""
    source.uses("fall")
    is_mostly_negative = (values < 0).sum() > (values > 0).sum()
    stated, text = _stated_sign([*figures.labels, *figures.lines, *figures.comments])
    # Only where the signs bear it out: the words may be about a few ages.
    if stated and is_mostly_negative:
        if options.fall not in (None, stated):
            cause = f"says {cited(text)}, so a fall is {stated} in it. Leave out `fall`"
            raise Refusal("bad-file", f"{source.name} {cause}.")
        if stated == "negative":
            source.note(f"its signs are reversed, as it says {cited(text)}")
        return stated
    if options.fall:
        return options.fall
    if is_mostly_negative and (why := _why_a_rise_is_meant(figures, values)):
        source.note(f"most rates are negative, and are read as a rise in q: {why} (see --fall).")
    elif is_mostly_negative:
        raise Refusal(
            "ambiguous",
            f"{source.name}: most rates are negative, which would make mortality rise. Say which "
            "sign a fall in q has there. " + how_to_set("fall", "negative or positive"),
        )
    if _look_like_factors(values):
        raise Refusal(
            "ambiguous",
            f"{source.name}: figures near 1 would make q fall to almost nothing in a year. If q is "
            "multiplied by them, say so. " + how_to_set("fall", "factor"),
        )
    return "positive"


def _why_a_rise_is_meant(figures: Figures, values: np.ndarray) -> str | None:
    """Scales do start with years of rising mortality, but their lasting rates are falls."""
    if text := saying(_SAYS_WORSENING, [*figures.labels, *figures.lines]):
        return f"it says {cited(text)}"
    last_year = max(place.year for place in figures.places)
    if values[[place.year == last_year for place in figures.places]].sum() > 0:
        return f"the positive ones outweigh them{f' in {last_year}' if last_year else ''}"
    return None


def _stated_sign(texts: list[str]) -> tuple[FallWritten | None, str]:
    """By what a sentence says that negative figures mean."""
    for text in texts:
        if found := _NEGATIVE.search(folded(text)):
            meaning = re.split(r"\bpositive?\b", folded(text)[found.end() :])[0]
            falls, rises = _FALL.search(meaning), _RISE.search(meaning)
            if bool(falls) != bool(rises) and not re.search(
                "expectan|longev|improvement r", meaning
            ):
                return "negative" if falls else "positive", text
    return None, ""
