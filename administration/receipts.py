"""What a command that writes gives back."""

from dataclasses import dataclass, field
from decimal import Decimal

OF_FILES = {"optional": True}  # marks a field that the JSON leaves out while it is None


@dataclass(frozen=True)
class Receipt:
    """`batch` is None if nothing was written: in a dry run, or if all was booked before."""

    batch: int | None
    summary: str
    rows: int = 0
    repeats: int = 0  # rows that were booked before, and passed over
    amount: Decimal | None = None
    warnings: list[str] = field(default_factory=list)
    corrected: int | None = field(default=None, metadata=OF_FILES)  # of `rows`: only pay or cash
    held_back: int | None = field(default=None, metadata=OF_FILES)  # as reversed earlier
    columns: dict[str, str] | None = field(default=None, metadata=OF_FILES)  # ours: the file's
    # By payer, or by kind of cash. `employee` includes `voluntary`, and `employer` `sacrifice`.
    totals: dict[str, Decimal] | None = field(default=None, metadata=OF_FILES)
    parts: "dict[str, Receipt] | None" = field(default=None, metadata=OF_FILES)  # of a payroll
    fund_return: float | None = field(
        default=None, metadata=OF_FILES | {"json": "return"}
    )  # a mark's
    waits: bool = False  # for a second person. Then `batch` is the proposal, and nothing is booked
