"""What the figures of a table by age are, by the words over them."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from file_formats.reading.kinds.published.evidence import of_itself


class Measure(Enum):
    DEATH = auto()  # q, the chance of dying within the year
    SURVIVORS = auto()  # l, of a number who were born
    SURVIVAL = auto()  # p, which is 1 - q
    CENTRAL_RATE = auto()  # m, deaths for each year lived
    IMPROVEMENT = auto()
    OTHER = auto()


class StatedMeasure(NamedTuple):
    """A measure, and the words that give it."""

    measure: Measure
    text: str


def _symbol(letter: str) -> str:
    """qx, q(x), q[x], nqx, 1000qx, qy, or the letter alone."""
    return rf"(?<![a-z])n?{letter} ?[(\[]?[xy](?![a-z])|^{letter}(?![a-z.'/-])(?! [a-z]{{2}})"


# Capitals tell the years lived, Lx, from the survivors, lx.
_YEARS_LIVED = re.compile(r"(?<![A-Za-z])n?L ?\(?x(?![a-z])")
# In the order in which they count: a "mortality improvement rate" is no mortality rate.
_WORDS = [
    (Measure.OTHER, r"margin of error|\bm\.e\.|confidence|standard error|\b(ci|se)\b"),
    (
        Measure.IMPROVEMENT,
        r"\b(fall|reduction|decrease|improvement)s? in (qx?\b|mortality|death)|^qx? improvement",
    ),
    (Measure.DEATH, _symbol("q")),
    (Measure.SURVIVORS, _symbol("l")),
    (Measure.SURVIVAL, _symbol("p")),
    (Measure.CENTRAL_RATE, r"(?<![a-z])n?m ?\(?x(?![a-z])|central (death|mortality|rate)"),
    (
        Measure.IMPROVEMENT,
        r"improvement|projection scale|\bscale (mp|aa|bb|g2?)\b|\bmp-? ?20\d\d|trend\b"
        r"|reduction factor|amelioration|verbesserung",
    ),
    (Measure.CENTRAL_RATE, r"death rates \((period|cohort)"),  # the Human Mortality Database's
    (
        Measure.DEATH,
        r"(mortality|death) ?(rate|prob)|(probabilit\w+|chance|risk) of (dying|death)|probdeath"
        r"|rates? of mortality|sterbe-? ?wahrsch|sterftekans|quotients? de mortalite"
        r"|probabilites? de deces|probabilita di morte|probabilidad de (muerte|fallec)"
        r"|riesgo de muerte",
    ),
    (
        Measure.SURVIVAL,
        r"survival ?prob|probabilit\w+ of surviv|probsurv|uberlebens-? ?wahrsch|overlevingskans",
    ),
    (
        Measure.SURVIVORS,
        r"survivors|number (of lives|surviving|alive|living)|uberlebende|survivants|sopravviventi"
        r"|supervivientes|\blevenden",
    ),
    (
        Measure.OTHER,
        "|".join(map(_symbol, "deta"))
        + r"|expecta(ncy|tion)|\bdeaths\b|exposure|^population$|years lived|lebenserwartung"
        r"|esperance|levensverwachting|annuity (factor|value)|\b(lapse|withdrawal) rate",
    ),
]
_PATTERNS = [(measure, re.compile(pattern)) for measure, pattern in _WORDS]
# A table "with improvements" or "for use with Scale MP-2021" is no scale.
_WITH = re.compile(r"\b(with|including|after|mit)\b[^,;:.()]*")
SAYS_LIFE_TABLE = re.compile(
    r"(life|mortality) ?tables?|sterbetafel|(sterfte|overlevings|prognose)tafel"
    r"|tables? de mortalite"
)


def stated_measure(texts: Iterable[str]) -> StatedMeasure | None:
    """By the first of these texts that names one."""
    for text in texts:
        said = of_itself(text)
        for measure, pattern in _PATTERNS:
            if pattern.search(_WITH.sub("", said) if measure == Measure.IMPROVEMENT else said):
                return StatedMeasure(measure, text)
    return None


def is_years_lived(label: str) -> bool:
    """Whether a header is written Lx, as it is where lx stands beside it."""
    return bool(_YEARS_LIVED.search(label))
