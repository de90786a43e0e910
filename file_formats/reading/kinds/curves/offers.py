"""A curve that a file offers, before it is picked and read."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from file_formats.reading.grids.grid import Grid
from file_formats.reading.options import Compounding, RateUnit
from file_formats.reading.tables.layout import Layout
from file_formats.reading.tables.table import FileTable

Basis = Literal["nominal", "real"]
RateKind = Literal["spot", "par", "forward", "discount", "inflation"]
StatedCompounding = Compounding | Literal["quarterly", "monthly"]  # a file may say more than a user

CURVE = Layout(
    "curve",
    required=("maturity", "rate"),
    headers={
        "maturity": "term tenor years maturityyears",
        "rate": "zerorate spotrate spot yield",
        "date": "",
    },
)


@dataclass(frozen=True)
class Convention:
    """What a publisher's documents say of its files, and the files themselves do not."""

    publisher: str
    unit: RateUnit
    compounding: Compounding
    basis: Basis | None = None
    kind: RateKind | None = None


@dataclass(frozen=True, kw_only=True)
class Offer:
    """One curve of one day."""

    grid: Grid
    labels: tuple[str, ...]  # that tell it from the other curves of its day
    lines: tuple[str, ...]  # that stand around it, the nearest first
    days: tuple[dt.date, ...]  # what its date can mean: nothing, if it states none
    # Its columns `maturity`, in years, `rate` and perhaps `discount_factor`. It is put off until
    # the curve is picked, since a file may offer many thousands.
    gather: Callable[[], FileTable]
    convention: Convention | None = None
    picked_by: tuple[str, ...] = ()  # for its title
