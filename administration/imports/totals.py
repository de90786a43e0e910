"""What some of a file's rows add up to, in Python's integers, which cannot overflow."""

import numpy as np

from ledger.rows import Rows

# What the other totals of contributions hold already.
PARTS_OF_OTHERS = ("voluntary", "sacrifice")


def by_payer(columns: Rows, regular: np.ndarray, voluntary: np.ndarray) -> dict[str, int]:
    """`employee` includes `voluntary`, and `employer` includes `sacrifice`."""
    totals = {
        name: sum(columns[name][voluntary if name == "voluntary" else regular].tolist())
        for name in ("employee", "employer", *PARTS_OF_OTHERS)
        if name in columns
    }
    totals["employee"] += totals.get("voluntary", 0)
    return totals


def transferred_in(columns: Rows, rows: np.ndarray) -> dict[str, int]:
    return {"transfer_in": sum(columns["amount"][rows].tolist())}


def by_kind(columns: Rows, rows: np.ndarray) -> dict[str, int]:
    """Of the scheme's own cash."""
    kinds, amounts = columns["kind"][rows], columns["amount"][rows]
    return {kind: sum(amounts[kinds == kind].tolist()) for kind in sorted(set(kinds.tolist()))}
