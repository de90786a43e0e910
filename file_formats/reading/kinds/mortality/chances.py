"""From a table's figures to chances of dying, whatever they measure and in whichever unit."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from file_formats.reading.columns.numbers import numbers
from file_formats.reading.kinds.mortality.measures import (
    SAYS_LIFE_TABLE,
    Measure,
    StatedMeasure,
    stated_measure,
)
from file_formats.reading.kinds.mortality.rates import Figures, Place
from file_formats.reading.kinds.published.evidence import cited, saying
from file_formats.reading.kinds.published.units import (
    DIVISORS,
    rates_in_unit,
    stated_unit,
    unscaled,
)
from file_formats.reading.options import how_to_set
from ledger.errors import Refusal

_LARGEST_IMPROVEMENT = 0.1  # a year. The death rates of the old are all above it
_OLD = 100
_SHOWS_DECIMALS = 80  # from this age q is over 1 in any other unit


class Chances(NamedTuple):
    by_place: dict[Place, float]
    derived: str = ""  # how, for the title, if the file does not hold q itself


def chances_of(figures: Figures) -> Chances:
    """q at each place. Figures that are said to be something else are refused."""
    stated = _measure(figures)
    measure = stated.measure if stated else Measure.DEATH
    if measure == Measure.SURVIVORS:
        return Chances(_from_survivors(figures), "q from the survivors lx")
    table = figures.table
    values = _as_decimals(figures, 1 if measure != Measure.CENTRAL_RATE else 10)
    if measure == Measure.CENTRAL_RATE:
        table.require(values >= 0, "value", "{} is not a death rate.")
        assert stated is not None
        table.source.note(f"{cited(stated.text)} are central rates m, so q is 1 - exp(-m).")
        qx = [-math.expm1(-m) for m in values.tolist()]
        return Chances(dict(zip(figures.places, qx, strict=True)), "q from central rates")

    is_chance = (values >= 0) & (values <= 1)
    if not is_chance.all() and figures.is_xml:  # which has no rows to name
        at = int(np.argmin(is_chance))
        cause = f"age {figures.places[at].age}: q is {values[at]}, not 0 to 1"
        raise Refusal("bad-file", f"{table.source.name}, {cause}.")
    table.require(is_chance, "value", "{} is not a probability from 0 to 1.")
    if measure == Measure.SURVIVAL:
        qx = [round(1 - p, 15) for p in values.tolist()]
        return Chances(dict(zip(figures.places, qx, strict=True)), "q from the chances px")
    _require_no_survival(figures, values)
    return Chances(dict(zip(figures.places, values.tolist(), strict=True)))


def _require_no_survival(figures: Figures, values: np.ndarray) -> None:
    """Chances that start near 1 and fall with age are those of living on."""
    by_age = _by_year(figures, values)[0] if len(values) else []
    if len(by_age) < 3 or figures.is_xml:
        return
    (youngest, first), (_, last) = by_age[0], by_age[-1]
    if youngest.age < _SHOWS_DECIMALS and first > max(last, 0.9):
        header = figures.table.headers["value"]
        raise Refusal(
            "bad-file",
            f"{figures.table.place}: {first:g} at age {youngest.age} is no chance of dying. For "
            f"chances of surviving a year give --column px={header!r}, and for survivors "
            f"--column lx={header!r}.",
        )


def _is_belied(figures: Figures, measure: Measure | None) -> bool:
    """Whether figures that are said to count the living start small and rise, as q does."""
    if measure not in (Measure.SURVIVORS, Measure.SURVIVAL):
        return False
    columns = _by_year(figures, unscaled(figures.table, "value"))
    return all(column[0][1] < min(column[-1][1], 0.5) for column in columns)


def _measure(figures: Figures) -> StatedMeasure | None:
    """By the header. Failing that by the titles, as far as the figures bear them out."""
    table = figures.table
    in_header = stated_measure(figures.labels[::-1])
    if figures.measure is not None:
        stated = StatedMeasure(figures.measure, in_header.text if in_header else "")
        if "qx" in table.options.columns and (
            stated.measure in (Measure.CENTRAL_RATE, Measure.OTHER)
            or _is_belied(figures, stated.measure)
        ):
            table.source.note(f"{cited(stated.text)} is read as q, as asked.")
            return None
        if stated.measure == Measure.IMPROVEMENT:
            raise _refusal_of_scale(figures, f"it says {cited(stated.text)}")
        return stated

    values = unscaled(table, "value")
    if _fall_from_a_radix(figures, values):
        return StatedMeasure(Measure.SURVIVORS, "")
    in_title = stated_measure(figures.lines)
    said = in_title.measure if in_title else None
    has_unit = table.options.rates or stated_unit([*figures.labels, *figures.lines])
    is_small = values.max(initial=0) <= _LARGEST_IMPROVEMENT
    is_life_table = saying(SAYS_LIFE_TABLE, figures.lines) or figures.is_xml
    if in_title and said == Measure.IMPROVEMENT:
        # The title of a projected table names the scale that it was made with.
        if values.min(initial=0) < 0 or not (is_life_table or _rise_with_age(figures, values)):
            raise _refusal_of_scale(figures, f"it says {cited(in_title.text)}")
        return None
    oldest = max((place.age for place in figures.places), default=0)
    if is_small and oldest >= _OLD and values.any() and not (is_life_table or said):
        raise _refusal_of_scale(figures, f"no rate is over {values.max():g}, even at age {oldest}")
    if in_title and said == Measure.OTHER:
        if values.max(initial=0) > 1 and not has_unit:
            cause = f"holds no chances of dying: it says {cited(in_title.text)}"
            raise Refusal("bad-file", f"{table.place} {cause}.")
        return None
    if said in (Measure.SURVIVORS, Measure.SURVIVAL):
        return None if _rise_with_age(figures, values) or _is_belied(figures, said) else in_title
    return in_title


def _refusal_of_scale(figures: Figures, why: str) -> Refusal:
    return Refusal(
        "bad-file",
        f"{figures.table.place} is an improvement scale, not a life table: {why}. "
        "Give it as `improvement`. If it does hold chances of dying, head them qx.",
    )


def _by_year(figures: Figures, values: np.ndarray) -> list[list[tuple[Place, float]]]:
    """The figures of each year, by rising age."""
    by_year: dict[int, list[tuple[Place, float]]] = {}
    for place, value in sorted(zip(figures.places, values.tolist(), strict=True)):
        by_year.setdefault(place.year, []).append((place, value))
    return list(by_year.values())


def _rise_with_age(figures: Figures, values: np.ndarray) -> bool:
    """Whether they end as death rates do: at their highest, and far above where they were."""
    return all(
        len(column) > 10 and column[-1][1] > 2 * column[len(column) // 2][1] > 0
        for column in _by_year(figures, values)
    )


def looks_like_death_rates(figures: Figures) -> bool:
    """Whether the figures rise with age as no improvement does: at most ages, and not in bands."""
    values = unscaled(figures.table, "value")
    older_halves = (column[len(column) // 2 :] for column in _by_year(figures, values))
    return _rise_with_age(figures, values) and all(
        2 * sum(later > earlier for (_, earlier), (_, later) in pairwise(half)) > len(half)
        for half in older_halves
    )


def _fall_from_a_radix(figures: Figures, values: np.ndarray) -> bool:
    """Survivors start at a round number, or are counted in hundreds, and fall.

    One that rises among them is a misprint, which is refused as such later.
    """
    return all(
        len(column) > 10
        and (column[0][1] == 1 or column[0][1] >= 100)
        and column[-1][1] < column[0][1] / 2
        and sum(later > earlier for (_, earlier), (_, later) in pairwise(column))
        <= len(column) // 20
        for column in _by_year(figures, values)
    )


def _from_survivors(figures: Figures) -> dict[Place, float]:
    """Each q takes the next age's survivors, so the last age has none of its own."""
    table = figures.table
    survivors = numbers(table, "value")
    table.require(survivors >= 0, "value", "{} is not a number of survivors.")
    qx = {}
    for column in _by_year(figures, survivors):
        for (place, alive), (following, left) in pairwise(column):
            if following.age != place.age + 1:
                cause = f"has no survivors for age {place.age + 1}"
                raise Refusal("bad-file", f"{table.source.name} {cause}.")
            if left > alive:
                cause = f"age {following.age} has more survivors than {place.age}: {left:g}"
                raise Refusal("bad-file", f"{table.place}: {cause}, after {alive:g}.")
            if alive > 0:
                qx[place] = (alive - left) / alive
    return qx


def _as_decimals(figures: Figures, largest: float) -> np.ndarray:
    table = figures.table
    values = unscaled(table, "value")
    fit_as_decimals = values.max(initial=0) <= largest
    is_xml = figures.is_xml
    if is_xml and fit_as_decimals and table.options.rates is None:
        return np.array(table.columns["value"], float)
    # A title's "per 100,000" is mostly said of the survivors beside q.
    oldest = max((place.age for place in figures.places), default=0)
    is_settled = fit_as_decimals and (oldest >= _SHOWS_DECIMALS or figures.measure is not None)
    titles = () if is_settled else figures.lines
    signed = [str(cell) for cell in table.columns["value"] if "‰" in str(cell)]
    if not (
        fit_as_decimals or table.options.rates or stated_unit([*signed, *figures.labels, *titles])
    ):
        raise _refusal_of_unit(figures, values)
    if is_xml and fit_as_decimals:
        # Its ScalingFactor has said all there is to say.
        return np.array(table.columns["value"], float)
    return rates_in_unit(table, "value", plausible=largest, labels=figures.labels, titles=titles)


def _refusal_of_unit(figures: Figures, values: np.ndarray) -> Refusal:
    """Offers only the units in which every figure is a probability."""
    table = figures.table
    at = int(np.argmax(values > 1))
    possible = [unit for unit, divisor in DIVISORS.items() if values.max() <= divisor]
    cause = f"{values[at]:g} is over 1, so it may be in percent or per mille."
    if figures.is_xml and not possible:
        cause = f"q is {values[at]:g}, not 0 to 1."
    elif _fall_from_a_radix(figures, values) or not possible:
        header = table.headers["value"]
        cause = f"{values[at]:g} is no probability. For survivors give --column lx={header!r}."
    else:
        cause += " " + how_to_set("rates", " or ".join(possible))
    if figures.is_xml:
        return Refusal("bad-file", f"{table.source.name}, age {figures.places[at].age}: {cause}")
    return table.refusal(at, "value", cause, "ambiguous")
