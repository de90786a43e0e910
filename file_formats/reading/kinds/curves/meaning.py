"""What a curve's headers and titles say that it is.

A word in a column's header is about that column. A title also names firms, sources and methods, so
it counts only with a whole phrase, such as "forward rates", that it says of the curve itself.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Generic, NamedTuple, TypeVar

from file_formats.reading.kinds.curves.offers import Basis, Offer, RateKind, StatedCompounding
from file_formats.reading.kinds.published.evidence import affirmed, folded, of_itself

Meaning = TypeVar("Meaning")

_FORWARD = r"(?<!ultimate )(?<!flat )(?<!flat-)\b(forwards?|fwds?)\b(?![ -]looking)"
_PAR = r"\bpar\b(?! (an|annee|maturite|la|le)\b)"
_AS_PAR = r"|yields? to maturity|redemption yield|constant maturity|\bswap rates?\b"
# Where one text has several, the first counts: "spot rates, bootstrapped from par swaps".
_KINDS: dict[RateKind, str] = {
    "inflation": r"(implied|break-?even) inflation|(?<!plus )\bbreak-?even"
    r"|^inflation( (spot|rate|curve)|$)|\binflation (spot |forward |swap )?(curve|term structure)",
    "spot": r"\bspot|\bzeros?\b|\bzc\b|nullkupon|kassazins",
    "forward": _FORWARD + "|terminzins",
    "par": _PAR + _AS_PAR,
    "discount": r"discount ?factors?|^df$|diskontfaktor|abzinsungsfaktor",
}
# Ends the clause, or is followed by a word for the rates, and not by how the curve is extended.
_OF_RATES = (
    r"(?=\s*([,;:()]|$)|[ -](\w+ )?(rate|yield|curve|swap|coupon|bond|term structure))"
    r"(?!.*\b(held|flat|constant|beyond)\b)"
)
_KINDS_IN_TITLE: dict[RateKind, str] = _KINDS | {
    "forward": rf"{_FORWARD}{_OF_RATES}|\bforwards\b|terminzins",
    "par": _PAR + _OF_RATES + _AS_PAR,
}
_BASES: dict[Basis, str] = {
    "real": r"\b(real|reale?r?zins\w*|reele?|reels?)\b(?![ -](time|world|estate|data))|\btips\b"
    r"|(index|inflation)[ -](linked|indexed)(?! (pension|benefit|scheme|plan))",
    "nominal": r"\bnominal|plus (break-?even|inflation)",
}


def _compounded(how: str) -> str:
    return rf"\b({how})(ly)?[ -]compound|compound\w*\W{{1,3}}(\w+\W{{1,3}})?({how})"


_CONTINUOUS = r"continuous|\bstetig"
_HALF_YEARLY = r"semi-? ?annual|half-? ?yearly"
_AS_A_CONVENTION = r"\w*(\s*([,;)]|$)|[ -](\w+ )?(rate|yield|zero|spot|basis|coupon|\w*zins))"
_COMPOUNDINGS_IN_TITLE: dict[StatedCompounding, str] = {
    "continuous": rf"{_compounded(_CONTINUOUS)}|({_CONTINUOUS}){_AS_A_CONVENTION}|\bcont\.? ?comp",
    "half-yearly": rf"{_compounded(_HALF_YEARLY)}|({_HALF_YEARLY}){_AS_A_CONVENTION}"
    r"|(bond|coupon)[ -]equivalent|investment basis",
    "yearly": _compounded(r"(?<!semi-)(?<!semi )(?<!half-)(?<!half )\b(annual|yearly)")
    + r"|annual effective|effective annual|\(annual\)|converted to (annual|yearly)",
    "quarterly": r"\bquarterly[ -]compound|compound\w*\W{1,3}quarterly(?! data)",
    "monthly": r"\bmonthly[ -]compound|compounded monthly|compounding: monthly",
}
_COMPOUNDINGS: dict[StatedCompounding, str] = _COMPOUNDINGS_IN_TITLE | {
    "continuous": _CONTINUOUS + r"|\bcont\.? ?comp",
    "half-yearly": _HALF_YEARLY + r"|(bond|coupon)[ -]equivalent|investment basis",
}


class Stated(NamedTuple, Generic[Meaning]):
    """A meaning, and the words that give it."""

    meaning: Meaning
    text: str


def _stated(
    patterns: Mapping[Meaning, str],
    texts: Iterable[str],
    *,
    part: Callable[[str], str] = of_itself,
    first_counts: bool = False,
) -> Stated[Meaning] | None:
    """By the nearest text that says. One that says several things says nothing of this curve."""
    for text in texts:
        found = [meaning for meaning, says in patterns.items() if re.search(says, part(text))]
        if len(found) == 1 or (found and first_counts):
            return Stated(found[0], text)
    return None


def kind_in(labels: Iterable[str]) -> Stated[RateKind] | None:
    return _stated(_KINDS, labels, first_counts=True)


def kind_of(offer: Offer) -> Stated[RateKind] | None:
    """Spot rates, or something else."""
    of_lines = (_stated(_KINDS_IN_TITLE, [line], first_counts=True) for line in offer.lines)
    in_title = [stated for stated in of_lines if stated]
    in_header = kind_in(offer.labels[::-1])
    # A curve of inflation has spot rates too, so that its header does not settle it.
    inflation = [stated for stated in in_title if stated.meaning == "inflation"]
    if inflation and not _stated(_BASES, offer.labels):
        return inflation[0]
    if in_header:
        return in_header
    if offer.convention and offer.convention.kind:
        return Stated(offer.convention.kind, offer.convention.publisher)
    spot = [stated for stated in in_title if stated.meaning == "spot"]
    return next(iter(spot or in_title), None)


def basis_of(offer: Offer) -> Stated[Basis] | None:
    """Real or nominal. A curve that is made from real yields is real too."""
    stated = _stated(_BASES, (*offer.labels[::-1], *offer.lines), part=affirmed)
    if stated is None and offer.convention and offer.convention.basis:
        return Stated(offer.convention.basis, offer.convention.publisher)
    return stated


def compounding_of(offer: Offer) -> Stated[StatedCompounding] | None:
    """By its own words. Those of its publisher's documents are in its convention."""
    in_header = _stated(_COMPOUNDINGS, offer.labels[::-1])
    return in_header or _stated(_COMPOUNDINGS_IN_TITLE, offer.lines)


def other_kind_mentioned(offer: Offer) -> str | None:
    """A text that speaks of other rates than spot rates, if only in passing."""
    stated = _stated(_KINDS, (*offer.labels, *offer.lines), part=folded, first_counts=True)
    return stated.text if stated and stated.meaning != "spot" else None


def other_compounding_mentioned(offer: Offer) -> str | None:
    """A text that speaks of other compounding than yearly, if only in passing."""
    stated = _stated(_COMPOUNDINGS, (*offer.labels, *offer.lines), part=folded)
    return stated.text if stated and stated.meaning != "yearly" else None
