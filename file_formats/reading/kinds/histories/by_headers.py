"""A history with a row for each date, found by its headers. It holds levels or returns."""

import re
from dataclasses import replace

import numpy as np

from file_formats.reading.columns.numbers import numbers, whole_numbers
from file_formats.reading.kinds.histories.history import History
from file_formats.reading.kinds.histories.levels_or_returns import (
    by_course,
    creep_up,
    in_order,
    require_no_cash_index,
    returns_in,
    series_of,
    series_of_markets,
)
from file_formats.reading.kinds.histories.monthly_rows import months_of
from file_formats.reading.kinds.picking import one_spelling, pick, whole_name
from file_formats.reading.kinds.published.block_tables import lines_above
from file_formats.reading.kinds.published.evidence import (
    cell_text,
    cited,
    folded,
    is_missing,
)
from file_formats.reading.kinds.published.units import rates_in_unit
from file_formats.reading.options import FileOptions, Series
from file_formats.reading.source import Source
from file_formats.reading.tables.finding import find_table
from file_formats.reading.tables.layout import Layout
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal, first_few

HISTORY = Layout(
    "history",
    required=("date", "equity", "bonds", "cash_rate"),
    headers={
        "date": "month quarter period year observationdate yyyymm",
        "equity": "equities stocks equityindex equityreturn equityreturns stockreturn eqtr "
        "sp500includesdividends",
        "bonds": "bond bondindex bondreturn bondreturns bondtr ustbond ustbond10year",
        "cash_rate": "cash cashreturn bills billrate 3monthtbill",
        "prices": "cpi priceindex inflation",
        "country": "",
        "country_code": "iso",
    },
    dates=("date",),
)

_SERIES = ("equity", "bonds", "cash_rate")
# In the place of a date: 1928-2023, or a word for a mean.
_SUMMARY = re.compile(r"\d{4} ?[-–] ?\d{4}$|.*\b(average|mean|std|standard deviation)\b")


def read_history(source: Source, options: FileOptions) -> History:
    """The rows may stand in any order."""
    table = find_table(source, HISTORY, options)
    titles = lines_above(table)[::-1]
    table, country = _of_one_country(table)
    table = _with_years_of_months(_without_summaries(table))
    table = _where_all_are_given(table, months_of(table))
    months = months_of(table)
    by_date = np.argsort(months, kind="stable")
    title = ", ".join(filter(None, (source.name, country)))
    if not len(table):
        raise Refusal("bad-file", f"{title} needs at least two dates.")

    series = series_of_markets(table, by_date, titles)
    if "prices" in table:
        series["prices"] = _series_of_prices(table, by_date, series["equity"])
    read = {
        column: (returns_in(table, column, titles) if kind == "returns" else _levels(table, column))
        for column, kind in series.items()
    }
    require_no_cash_index(table, by_date)
    cash = rates_in_unit(table, "cash_rate", plausible=0.3, titles=titles)
    table.require(cash > -0.5, "cash_rate", "{} is not a yearly interest rate.")
    for column in series:
        if "real" in folded(table.headers[column]).replace("(", " ").replace(")", " ").split():
            source.note(
                f"{cited(table.headers[column])} is net of inflation, and so are the results."
            )

    months, cash = months[by_date], cash[by_date]
    indices = {
        column: np.cumprod(np.append(1, 1 + read[column][by_date]))
        if kind == "returns"
        else np.append(np.nan, read[column][by_date])
        for column, kind in series.items()
    }
    if "returns" in (series["equity"], series["bonds"]):
        history = _of_returns(table, title, months, indices, cash)
    else:
        prices = indices["prices"][1:] if "prices" in indices else None
        history = History(title, months, indices["equity"][1:], indices["bonds"][1:], cash, prices)
    held = {**series, "cash_rate": "rates"}
    taken = (
        f"{name} from the {kind} in {cited(table.headers[name])}" for name, kind in held.items()
    )
    return replace(history, taken=tuple(taken))


def _of_returns(
    table: FileTable,
    title: str,
    months: np.ndarray,
    indices: dict[str, np.ndarray],
    cash: np.ndarray,
) -> History:
    """Each row is for the step that ends on its date, so the indices start a step earlier."""
    if len(months) < 2:
        raise Refusal("bad-file", f"{title} needs at least two dates.")
    step = max(int((months[1] - months[0]).astype(int)), 1)
    title += ": returns, each for the step up to its date"
    if step < 12 and "return" in folded(table.headers["cash_rate"]):
        cash = (1 + cash) ** (12 / step) - 1
    elif step < 12:
        title += ", and cash as a yearly rate for that step"
    # A column of levels has none for the start, so the first row only sets the scene.
    start = int(any(np.isnan(index[0]) for index in indices.values()))
    if start:
        table.source.note(f"the returns of {months[0]} are not used: no level stands before them.")
    return History(
        title,
        months=np.append(months[:1] - step, months)[start:],
        equity=indices["equity"][start:],
        bonds=indices["bonds"][start:],
        cash_rate=np.append(cash, cash[-1])[start:],  # the last row has no step, and repeats
        prices=indices["prices"][start:] if "prices" in indices else None,
    )


def _of_one_country(table: FileTable) -> tuple[FileTable, str]:
    """Its rows, and its name if the file has several."""
    if "country" not in table and "country_code" not in table:
        return table, ""
    columns = [table.columns[name] for name in ("country", "country_code") if name in table]
    names, codes = (one_spelling(list(map(cell_text, one))) for one in (columns[0], columns[-1]))
    wanted = table.options.country
    # A scheme's `country` is meant for its curves, and need not be that of a history.
    if len(set(names) - {""}) < 2:
        if wanted and whole_name(wanted) in map(whole_name, {*names, *codes}):
            table.source.uses("country")
        return table, ""
    dates = table.columns["date"]
    if not wanted and len(set(dates)) == len(dates):  # as where a country was renamed
        table.source.note(f"{first_few(dict.fromkeys(names))} are read as one history.")
        return table, ""
    pairs = list(zip(codes, names, strict=True))
    by_code = {whole_name(code): name for code, name in dict.fromkeys(pairs)}
    country = pick(
        table.source, "country", wanted and by_code.get(whole_name(wanted), wanted), names
    )
    # A country that is renamed or misspelled keeps its code.
    own_codes = {code for code, name in pairs if name == country} - {""}
    is_own = [name == country or code in own_codes for code, name in pairs]
    return table.keeping(np.array(is_own)), country


def _without_summaries(table: FileTable) -> FileTable:
    """Means over many years may follow the last date."""
    cells = [folded(cell_text(cell)) for cell in table.columns["date"]]
    end = len(cells)
    while end and (not cells[end - 1] or _SUMMARY.match(cells[end - 1])):
        end -= 1
    if not any(cells[end:]):  # without any such words, an empty date is a bad row
        return table
    is_data = np.arange(len(cells)) < end
    table.warn(~is_data, "taken for a summary of the rows above.")
    return table.keeping(is_data)


def _with_years_of_months(table: FileTable) -> FileTable:
    """A date may stand in two columns, Year and Month."""
    cells = [cell_text(cell) for cell in table.columns["date"]]
    if not cells or not all(cell.isdecimal() and len(cell) <= 2 for cell in cells):
        return table
    options = replace(table.options, columns={**table.options.columns, "date": "year"})
    if "year" not in map(whole_name, table.unused_headers):
        return table
    of_years = find_table(table.source, HISTORY, options)
    of_years = of_years.keeping(np.isin(of_years.row_numbers, table.row_numbers))
    years = whole_numbers(of_years, "date", 1800, 2399).tolist()
    is_quarter = whole_name(table.headers["date"]) == "quarter"
    months = whole_numbers(table, "date", 1, 4 if is_quarter else 12) * (3 if is_quarter else 1)
    dates = [f"{year}-{month:02}" for year, month in zip(years, months.tolist(), strict=True)]
    return replace(table, columns={**table.columns, "date": dates})


def _where_all_are_given(table: FileTable, months: np.ndarray) -> FileTable:
    """Series start and end at dates of their own. A gap between those is a bad row."""
    columns = [table.columns[column] for column in (*_SERIES, "prices") if column in table]
    is_whole = np.array([not any(map(is_missing, row)) for row in zip(*columns, strict=True)], bool)
    if is_whole.all() or not is_whole.any():
        return table
    is_within = (months >= months[is_whole].min()) & (months <= months[is_whole].max())
    if not is_within.all():
        left_out = first_few(np.sort(months[~is_within]).astype(str))
        table.source.note(f"{left_out}: left out, since not every series reaches so far.")
    return table.keeping(is_within)


def _series_of_prices(table: FileTable, by_date: np.ndarray, of_equity: Series) -> Series:
    """A price index often stands beside returns, and a rate of inflation beside levels."""
    figures = in_order(table, "prices", by_date)
    header = folded(table.headers["prices"])
    is_named_a_rate = "inflation" in header and "index" not in header
    found = series_of(table, "prices", figures, [], None)
    # Inflation may start at 1%, but does not then rise a little in most years.
    if (
        is_named_a_rate
        and np.median(figures) < 50
        and not (found == "levels" and creep_up(figures))
    ):
        return "returns"
    if found:
        return found
    return (
        of_equity
        if table.options.series and not creep_up(figures)
        else by_course(table, "prices", figures, None)
    )


def _levels(table: FileTable, column: str) -> np.ndarray:
    levels = numbers(table, column)
    table.require(levels > 0, column, "{} is not the level of an index, which is positive.")
    return levels
