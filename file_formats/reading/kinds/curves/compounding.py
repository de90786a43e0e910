"""How a curve's rates are compounded: by its publisher, its words, its figures or the user."""

import numpy as np

from file_formats.reading.kinds.curves.meaning import compounding_of, other_compounding_mentioned
from file_formats.reading.kinds.curves.offers import Offer, StatedCompounding
from file_formats.reading.kinds.curves.zero_rates import TIMES_A_YEAR, as_yearly
from file_formats.reading.kinds.published.evidence import cited
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source
from ledger.errors import Refusal

# Rounding and day counts keep any compounding from fitting exactly.
_CLEARLY_BETTER = 4  # times


def find_compounding(
    source: Source,
    given: FileOptions,
    options: FileOptions,
    offer: Offer,
    by_factors: StatedCompounding | None,
) -> StatedCompounding:
    """`by_factors` is what the discount factors beside the rates show, if there are any."""
    source.uses("compounding")
    if convention := offer.convention:
        if given.compounding not in (None, convention.compounding):
            source.note(
                f"--compounding {given.compounding} is unused: this is {convention.publisher}, "
                f"whose compounding is {convention.compounding}."
            )
        return convention.compounding

    if stated := compounding_of(offer):
        found, why = stated.meaning, f"it says {cited(stated.text)}"
    elif by_factors:
        found, why = by_factors, "its discount factors show that"
    else:
        if not options.compounding and (text := other_compounding_mentioned(offer)):
            source.note(f"it mentions {cited(text)}, but is read as yearly (see --compounding).")
        return options.compounding or "yearly"
    if given.compounding not in (None, found):
        cause = f"its compounding is {found}, not {given.compounding}: {why}"
        raise Refusal("bad-file", f"{source.name}: {cause}. Leave out --compounding.")
    if found != (options.compounding or "yearly"):
        source.note(f"its compounding is {found}: {why}.")
    return found


def shown_by_factors(
    years: np.ndarray, rates: np.ndarray, factors: np.ndarray
) -> StatedCompounding | None:
    """The one compounding by which the rates give these discount factors."""
    if not (factors > 0).all():
        return None
    yearly = factors ** (-1 / years) - 1
    kinds: list[StatedCompounding] = ["continuous", *TIMES_A_YEAR]
    misses = {kind: float(np.median(np.abs(as_yearly(rates, kind) - yearly))) for kind in kinds}
    # Monthly is all but continuous, so the best is held against yearly alone.
    best = min(kinds, key=misses.__getitem__)
    return best if misses[best] * _CLEARLY_BETTER < misses["yearly"] else None
