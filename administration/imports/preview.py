"""Showing what the reader makes of a file, without any books."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from administration.imports.payroll_file import scheme_headers
from administration.imports.preview_records import shown_records
from administration.imports.saved_layouts import Reading, with_layout
from administration.receipts import OF_FILES
from file_formats.reading.kinds.administration.layouts import BOOKED
from file_formats.reading.kinds.curves.reading import read_curve
from file_formats.reading.kinds.histories.bundesbank import BundesbankSeries, read_series
from file_formats.reading.kinds.histories.reading import read_history
from file_formats.reading.kinds.mortality.improvement import read_improvement
from file_formats.reading.kinds.mortality.life_tables import read_life_table
from file_formats.reading.kinds.mortality.records import LifeTable
from file_formats.reading.options import FileOptions
from file_formats.reading.source import Source, load_source
from file_formats.reading.unused_options import note_unused_options
from ledger.books import open_books
from ledger.errors import Refusal, did_you_mean
from ledger.files import FilePath
from ledger.locations import Database
from ledger.money import Currency
from policies.actuarial.annuities import whole_life
from policies.actuarial.mortality import AGES, Table
from valuation.scheme.stored import file_settings

if TYPE_CHECKING:
    import pandas as pd

KINDS = (*BOOKED, "mortality", "improvement", "curve", "history")


@dataclass(frozen=True)
class Preview:
    """A file as it was read. In `rows`, amounts are in major units and rates yearly decimals."""

    kind: str
    description: str
    rows: "pd.DataFrame"
    warnings: list[str]
    columns: dict[str, str] | None = field(default=None, metadata=OF_FILES)
    totals: dict[str, Decimal] | None = field(default=None, metadata=OF_FILES)


class _Contents(NamedTuple):
    """What is shown of one kind of file."""

    description: str
    columns: dict[str, Any]


def preview(
    kind: str,
    file: FilePath | Sequence[FilePath],
    *,
    options: FileOptions | None = None,
    currency: str = "EUR",
    decimals: int | None = None,
    interest: float | None = None,
    layout: str | None = None,
    db: Database | None = None,
) -> Preview:
    """Read a file as the other commands would. With `interest`, a life table shows its annuities.

    Amounts have the decimals that new books in `currency` would get, unless `decimals` gives
    those of existing books. A saved `layout` is taken from the books `db`, with their currency.
    """
    import pandas as pd

    if kind not in KINDS:
        advice = did_you_mean(kind, KINDS)
        raise Refusal("bad-argument", f"There is no kind of file {kind!r}. {advice}")
    if layout is not None and kind not in BOOKED:
        raise Refusal("bad-argument", f"A {kind} file has no saved layout.")
    files: Sequence[Any] = file if isinstance(file, list | tuple) else [file]
    if len(files) != 1 and kind != "history":
        raise Refusal("bad-argument", "Give one file. Only a history can be joined from several.")
    sources = [load_source(path) for path in files]
    options = options or FileOptions()

    match kind:
        case "mortality":
            contents = _life_table(sources[0], options, interest)
        case "improvement":
            contents = _improvement_scale(sources[0], options)
        case "curve":
            contents = _curve(sources[0], options)
        case "history":
            contents = _history(sources, options)
        case _:
            return _records(sources[0], kind, options, _currency(currency, decimals), db, layout)
    note_unused_options(options, *sources)
    warnings = [note for source in sources for note in source.notes]
    return Preview(kind, contents.description, pd.DataFrame(contents.columns), warnings)


def _currency(code: str, decimals: int | None) -> Currency:
    from babel.numbers import get_currency_precision

    if decimals is None:
        decimals = get_currency_precision(code.upper())
    elif not 0 <= decimals <= 4:
        raise Refusal("bad-argument", f"A currency has 0 to 4 decimals, not {decimals}.")
    return Currency(code.upper(), decimals)


def _records(
    source: Source,
    kind: str,
    given: FileOptions,
    currency: Currency,
    db: Database | None,
    layout: str | None,
) -> Preview:
    import pandas as pd

    options = given
    headers: dict[str, str] = {}
    if layout is not None:
        if db is None:
            raise Refusal("bad-argument", "A layout is kept in the books: give them as `db`.")
        with open_books(db) as books:
            options = with_layout(books, layout, kind, Reading(given)).options
            options, headers = file_settings(books, options, kind)
            headers = dict(scheme_headers(books)) if kind == "payroll" else headers
            currency = books.currency
    shown = shown_records(source, kind, currency, options, headers)
    note_unused_options(given, source)
    rows, warnings = pd.DataFrame(shown.rows), list(source.notes)
    return Preview(
        kind, shown.description, rows, warnings, columns=shown.columns, totals=shown.totals
    )


def _life_table(source: Source, options: FileOptions, interest: float | None) -> _Contents:
    life_table = read_life_table(source, options)
    columns, q, valued = _lives(life_table)

    def annuity(rate: float, payments_per_year: int) -> np.ndarray:
        return whole_life(q, rate, payments_per_year)[valued]

    # Without interest an annuity counts the years begun, and half of the last one is lived.
    columns["life_expectancy"] = annuity(0.0, 1) - 0.5
    if interest is not None:
        if not -0.5 < interest < 1:
            raise Refusal(
                "bad-argument", f"Interest of {interest} is not a decimal rate, as 0.02 is."
            )
        columns["annuity"] = annuity(interest, 1)
        columns["annuity_monthly"] = annuity(interest, 12)
    return _Contents(life_table.description, columns)


def _lives(life_table: LifeTable) -> tuple[dict[str, Any], np.ndarray, tuple[np.ndarray, ...]]:
    """The table's own columns, q by age for each year of birth, and each row's place in that."""
    first_age, years = life_table.first_age, life_table.projection
    if years is None:
        ages = np.arange(first_age, life_table.last_age + 1)
        valued_ages = np.minimum(ages, AGES - 1)  # a file may go on beyond the ages that are valued
        q = Table.of(first_age, life_table.qx).q
        return {"age": ages, "qx": life_table.qx}, q, (valued_ages,)

    qx = np.array(years.qx)
    age_offsets, year_offsets = np.indices(qx.shape).reshape(2, -1)
    ages, in_years = first_age + age_offsets, years.first_year + year_offsets
    by_birth = years.by == "birth-year"
    born, cohort = np.unique(in_years if by_birth else in_years - ages, return_inverse=True)
    table = Table.by_year(first_age, years.first_year, years.qx, 0 if by_birth else None)
    q = table.rates(np.arange(AGES), born[:, None] + np.arange(AGES))
    columns = {"age": ages, "birth_year" if by_birth else "year": in_years, "qx": qx.ravel()}
    return columns, q, (cohort, np.minimum(ages, AGES - 1))


def _improvement_scale(source: Source, options: FileOptions) -> _Contents:
    scale = read_improvement(source, options)
    rates = np.array(scale.rates)
    age_offsets, year_offsets = np.indices(rates.shape)
    columns = {
        "age": scale.first_age + age_offsets.ravel(),
        "year": scale.first_year + year_offsets.ravel(),
        "rate": rates.ravel(),
    }
    meaning = "the yearly fall in q. Its last year and its edge ages hold beyond it"
    return _Contents(f"{scale.title}: {meaning}", columns)


def _curve(source: Source, options: FileOptions) -> _Contents:
    curve = read_curve(source, options)
    columns = {
        "maturity": curve.maturities,
        "rate": curve.rates,
        "continuous": [math.log1p(rate) for rate in curve.rates],
    }
    return _Contents(curve.description, columns)


def _history(sources: list[Source], options: FileOptions) -> _Contents:
    if len(sources) == 1 and (series := read_series(sources[0], options)):
        return _single_series(series)
    history = read_history(sources, options)
    columns = {
        "month": history.months.astype(str),
        "equity": history.equity,
        "bonds": history.bonds,
        "cash_rate": history.cash_rate,
    }
    if history.prices is not None:
        columns["prices"] = history.prices
    taken = f". It takes {', '.join(history.taken)}" if history.taken else ""
    return _Contents(history.description + taken, columns)


def _single_series(series: BundesbankSeries) -> _Contents:
    """One series is no history yet, but can be checked before it is joined to others."""
    unit = "a rate, read as percent" if series.is_rate else "an index"
    columns = {"month": series.months.astype(str), "value": series.values}
    return _Contents(f"{series.title}: {unit}", columns)
