"""Ages, years, sexes and durations, as tables by age spell them."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from file_formats.reading.columns.number_spellings import number_readings
from file_formats.reading.grids.grid import Cell
from file_formats.reading.kinds.mortality.rates import OLDEST_AGE, ULTIMATE, YEARS
from file_formats.reading.kinds.published.evidence import cell_text, folded, is_figure, words
from file_formats.reading.kinds.sexes import sex_named

UNISEX = "unisex"

# A whole number, which may stand for all those beyond it too: ≤ 20, 110+, 2034 and later.
_NUMBER = re.compile(
    r"""
    (?: (?P<below> <(?!=) | under | less[ ]than | y[ ]lt ) | (?P<above> >(?!=) | over | after )
      | [≤≥] | [<>]= | y[ ]?(?:[gl]e)? | age | up[ ]to | ' )? \s*
    \[? (?P<number> \d{1,4} ) (?: [.,]0+ )? \]?
    (?: \s* (?: [-–] | to ) \s* (?P<end> \d{1,3} ) )? \s*
    (?: years? | yrs? | jahre? | jaar | ans? | anos? | anni )? \s*
    (?: \+ | (?: and | or | & | und | u\. | of | en | et | ou | y | e ) \s*
      (?: over | older | above | more | under | younger | below | less | later | after | beyond
        | alter | mehr | ouder | meer | plus | mas | oltre | piu ) )?
    """,
    re.VERBOSE,
)
_AGE_WORDS = frozenset(
    words("age ages x alter altersjahr lebensalter leeftijd edad eta idade alder agegrp")
)
_BESIDE_AGE = frozenset(
    words(
        "attained att exact issue select entry at selection in of year years yrs last nearest "
        "birthday group interval completed vollendetes jahren jahre jaar jaren revolu y "
        "calendar birth"
    )
)
_YEAR_HEADERS = re.compile(
    r"(calendar |projection |birth )?year( of birth)?|cohort|(kalender|geburts)?jahr"
    r"|(geboorte)?jaar|annee|anno|ano|period(en?)?|time( period)?|ref date"
)
# A year with no more beside it than a word for the figures: qx(1999), q2022, Year 2030.
_YEAR_IN_LABEL = re.compile(r"(?:q ?\(?x?\)?|x|year|jahr)[ (,]*(\d{4})\)?|(\d{4}) q ?x?")
_SEX_HEADERS = frozenset(words("sex gender geschlecht geslacht sexe sexo sesso"))
_SEX_WORDS = {
    "male": "male males men man manner maenner mannlich mannen homme hommes hombres maschi homens "
    "masculin masculino",
    "female": "female females women woman frauen weiblich vrouwen vrouw femme femmes mujeres "
    "femmine mulheres feminin femenino feminino",
}
_SEX_LETTERS = {"m": "male", "h": "male", "f": "female", "w": "female", "v": "female"}
_BOTH_SEXES = frozenset(words("unisex total t both bothsexes persons all insgesamt ensemble"))
_SELECT = re.compile(r"q ?\[x ?(?P<back>- ?\d+)?\](?: ?\+ ?(?P<years>\d+))?")
_DURATION = re.compile(
    r"(?:dur(?:ation)?s?\.? ?)?(?P<years>\d{1,2})(?:[.,]0+)?(?P<open> ?\+| and over)?"
)
_ULTIMATE = re.compile(r"ult(imate|\.)?|q ?\(?x(?: ?\+ ?(?P<years>\d+))?\)?")


@lru_cache(maxsize=4096)
def _number_in(cell: Cell) -> int | None:
    found = _NUMBER.fullmatch(folded(cell_text(cell)))
    if found is None:
        # Programs also write 65 as 6.5e+01.
        values = number_readings(cell).by_mark.values() if is_figure(cell) else ()
        value = min(values, key=abs, default=None)
        is_whole = value is not None and abs(value) < YEARS.stop and value == int(value)
        return int(value or 0) if is_whole and "%" not in str(cell) else None
    number = int(found["number"])
    if found["end"] and int(found["end"]) != number + 1:  # 65-66 is one year of age
        return None
    return number - bool(found["below"]) + bool(found["above"])


def age_of(cell: Cell) -> int | None:
    """An open first or last age, such as 110+, counts as its number."""
    age = _number_in(cell)
    return age if age is not None and 0 <= age <= OLDEST_AGE else None


def year_of(cell: Cell) -> int | None:
    """An open last year, such as 2034+, counts as its number."""
    year = _number_in(cell)
    if year is None and (found := _YEAR_IN_LABEL.fullmatch(folded(cell_text(cell)))):
        year = int(found[1] or found[2])
    return year if year in YEARS else None


def rank_as_age(header: str) -> int:
    """How surely a header is that of the ages. 0 if it is not."""
    said = words(header)
    if _AGE_WORDS.isdisjoint(said) or not set(said) <= _AGE_WORDS | _BESIDE_AGE:
        return 0
    return {"age": 3, "x": 2}.get("".join(said), 1)


def heads_years(header: str) -> bool:
    return bool(_YEAR_HEADERS.fullmatch(" ".join(words(header))))


def heads_sexes(header: str) -> bool:
    return "".join(words(header)) in _SEX_HEADERS


def sex_in(texts: Iterable[str]) -> str:
    """The sex of the first text that names any. Empty if none does, or if that names both."""
    for text in texts:
        said = set(words(text))
        named = [sex for sex, names in _SEX_WORDS.items() if not said.isdisjoint(names.split())]
        if named:
            return named[0] if len(named) == 1 else ""
    return ""


def sex_by_letter(label: str) -> str:
    """As in `qx M` and `qx F`, or `qx` and `qy`. It counts only if both sexes are found so."""
    said = words(label)
    named = {_SEX_LETTERS[word] for word in said if word in _SEX_LETTERS}
    if len(named) == 1:
        return named.pop()
    return {"qx": "male", "lx": "male", "qy": "female", "ly": "female"}.get("".join(said), "")


def sex_of_cell(text: str) -> str:
    """What a cell or an option means. A code such as 1 or 2 stays as it is, to be picked so."""
    name = "".join(words(text))
    if name in _BOTH_SEXES:
        return UNISEX
    return sex_in([text]) or _SEX_LETTERS.get(name) or sex_named(text) or ""


def names_both_sexes(label: str) -> bool:
    return "".join(words(label)) in _BOTH_SEXES


class Duration(NamedTuple):
    """What a header of a select table says."""

    years: int  # since selection, as the header counts them, or ULTIMATE
    by_age_reached: bool | None = None  # else by age at selection. None if it does not show


def duration_of(label: str) -> Duration | None:
    """Of q[x]+1, q[x-1]+1, Duration 1, Durations 2+, Ultimate and the like."""
    text = folded(label)
    if found := _SELECT.fullmatch(text):
        return Duration(int(found["years"] or 0), bool(found["back"]) if found["years"] else None)
    if found := _DURATION.fullmatch(text):
        # "Durations 2+" is how the UK's tables are printed, which go by the age reached.
        return Duration(ULTIMATE, True) if found["open"] else Duration(int(found["years"]))
    if found := _ULTIMATE.fullmatch(text):
        return Duration(ULTIMATE, False if found["years"] else None)
    return None
