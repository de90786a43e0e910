"""Members' rights at a closing, and the terms on which single members are settled from it."""

from typing import Any

import numpy as np

from ledger.status import Status
from policies.settling import Rights
from policies.year import Members, Movements
from valuation.closing import Closing
from valuation.inputs import curve_of, given_assumptions


def rights_at(closing: Closing) -> Rights:
    """Of the members of its span."""
    position = closing.position
    return Rights(
        retired=position.status == Status.RETIRED,
        finished=np.zeros(len(position.status), bool),
        value=position.value,
        uninvested=np.zeros(len(position.status)),
        worker=position.worker,
        floor=position.floor,
        pension=position.pension,
        lump_sum=position.lump_sum,
        holdings=closing.holdings(),
    )


def declared_terms(closing: Closing, members: Members, movements: Movements) -> dict[str, Any]:
    """The fields of `DeclaredTerms`. A scheme that starts empty has only what `init` declared."""
    scheme = closing.scheme
    terms = {
        "basis": scheme.basis(closing.year + 1),
        "members": members,
        "movements": movements,
        "declared": closing.declared,
    }
    if closing.batch is None:
        return terms | {"assumptions": scheme.rule.Assumptions(), "curve": None, "working": {}}
    record = closing.record
    return terms | {
        "assumptions": given_assumptions(scheme.rule, record.inputs, closing.books.currency),
        "curve": curve_of(scheme, record.inputs),
        "working": {line.key: line.value for line in record.working},
    }


def nothing_happens(retired: np.ndarray) -> Movements:
    """For terms on which nobody is settled."""
    nobody = np.zeros(len(retired), bool)
    return Movements(retired, nobody, nobody, nobody, nobody, ~retired, np.zeros(len(retired), int))
