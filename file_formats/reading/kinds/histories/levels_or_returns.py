"""Whether a column of a history holds the levels of an index, or its returns."""

import re

import numpy as np

from file_formats.reading.columns.numbers import numbers
from file_formats.reading.kinds.published.evidence import cited, folded, saying
from file_formats.reading.kinds.published.units import percentages, rates_in_unit, stated_unit
from file_formats.reading.options import Series, how_to_set
from file_formats.reading.tables.table import FileTable
from ledger.errors import Refusal

_SAYS_LEVELS = re.compile(r"\bindex|indices|\blevels?\b|value of|growth of|cumulat|= ?100")
_SAYS_RETURNS = re.compile(r"returns?\b|rendite|rendement|\binflation\b|\bchange\b|^(eq|bond) tr$")
_PLAUSIBLE_RETURN = 2  # as a decimal: German shares rose by over 100% in some years
_LARGEST_STEP = 3  # of an index from row to row, but for a rare crash
_LEAST_LEVEL = 50  # above which figures that are all positive are no returns in percent
_SHOWS_ITS_COURSE = 12  # rows
_SAYS_YIELD = re.compile(r"(?<!high )(?<!high-)\byields?\b")
_SAYS_LOG = re.compile(r"\b(log|ln|logarithmic)\b|continuously")
_SAYS_LOG_RETURNS = re.compile(r"\b(log|logarithmic|continuously compounded)[ -]returns")


def series_of_markets(
    table: FileTable, by_date: np.ndarray, titles: list[str]
) -> dict[str, Series]:
    """What the columns `equity` and `bonds` hold. What could be either is refused."""
    table.source.uses("series")
    columns = ("equity", "bonds")
    figures = {column: in_order(table, column, by_date) for column in columns}
    given = table.options.series
    found = {one: series_of(table, one, figures[one], titles, given) for one in columns}
    share_a_base = not any(found.values()) and all(one[0] == 10 for one in figures.values())
    series: dict[str, Series] = {}
    for column, other in zip(columns, columns[::-1], strict=True):
        _require_no_yields(table, column, figures[column])
        series[column] = found[column] or (
            "levels" if share_a_base else by_course(table, column, figures[column], found[other])
        )
    return series


def series_of(
    table: FileTable, column: str, values: np.ndarray, titles: list[str], given: Series | None
) -> Series | None:
    """By its cells, its header, the user or the titles, if they show it."""
    header = table.headers[column]
    is_signed = percentages(table, column)
    signed = ""
    if is_signed.any():
        cell = table.columns[column][int(np.argmax(is_signed))]
        signed = cell if isinstance(cell, str) else f"{cell:.1%}"
    says_levels = _SAYS_LEVELS.search(folded(header))
    is_large = (values > 0).mean() > 0.5 and np.median(values) >= _LEAST_LEVEL
    if signed or (stated_unit([header]) and not says_levels):
        if given == "levels":
            cause = f"{cited(signed or header)} is a return, not a level. Leave out --series"
            raise Refusal("bad-file", f"{table.place}, column {header}: {cause}.")
        return "returns"
    if given:
        return given

    # "Total return" is said of indices too, so the figures count before that word does.
    like_levels = bool((values > 0).all()) and not _jump_about(values)
    if says_levels or is_large or (like_levels and _start_from_one(values)):
        return "levels"  # any that is not positive is a bad row
    in_title = None if saying(_SAYS_LEVELS, titles) else saying(_SAYS_RETURNS, titles)
    says_returns = _SAYS_RETURNS.search(folded(header)) or in_title
    if (says_returns and not like_levels) or (in_title and stated_unit([in_title])):
        return "returns"
    if (values < 0).any():
        return "returns"
    return "levels" if like_levels and saying(_SAYS_LEVELS, titles) else None


def by_course(table: FileTable, column: str, values: np.ndarray, beside: Series | None) -> Series:
    """For small figures of which nothing is said. Steady returns can pass for a fund's prices."""
    header = table.headers[column]
    if beside == "returns" and values.max() < 0.5:
        return "returns"
    shown = ", ".join(f"{value:g}" for value in values[:4])
    if beside != "returns" and (values > 0).all() and _move_as_an_index(values):
        table.source.note(
            f"column {header}: {shown} and so on are read as the levels of an index. If they are "
            "returns, give --series returns."
        )
        return "levels"
    place = f"{table.place}, column {header}: {shown} and so on"
    if beside == "returns":
        raise Refusal(
            "ambiguous",
            f"{place} stand beside returns, but could be the levels of an index. If they are, put "
            f"'index' in its header. Or else: {how_to_set('series', 'returns')}",
        )
    advice = how_to_set("series", "returns or levels")
    if beside == "levels":
        advice += " For returns beside levels, put 'return' or '%' in its header."
    raise Refusal("ambiguous", f"{place} may be returns, and not the levels of an index. {advice}")


def _start_from_one(values: np.ndarray) -> bool:
    """As an index does. Factors of growth may too, but then they stay near it."""
    is_too_plain = len(values) < _SHOWS_ITS_COURSE or not values.var()
    return bool(values[0] == 1 and (is_too_plain or _move_as_an_index(values)))


def _move_as_an_index(levels: np.ndarray) -> bool:
    """An index goes on from where it was, while returns keep coming back to their mean."""
    if _jump_about(levels):
        return False
    if len(levels) < _SHOWS_ITS_COURSE:
        return bool(len(levels) < 2 or levels[-1] > levels[:-1].max())
    # Von Neumann's ratio is near 2 for independent figures, and near 0 for a walk.
    return bool(np.mean(np.diff(levels) ** 2) < levels.var())


def creep_up(values: np.ndarray) -> bool:
    """Whether they rise at most steps and never move far, as an index of prices or cash does."""
    if len(values) < 2 or not (values > 0).all():
        return False
    steps = np.diff(np.log(values))
    return bool((steps > 0).mean() > 0.5 and np.abs(steps).max() < 0.25)


def _require_no_yields(table: FileTable, column: str, values: np.ndarray) -> None:
    header = table.headers[column]
    is_more = saying(_SAYS_LEVELS, [header]) or saying(_SAYS_RETURNS, [header])
    is_small = np.median(values) < _LEAST_LEVEL
    if saying(_SAYS_YIELD, [header]) and is_small and not is_more:
        raise Refusal(
            "bad-file",
            f"{table.place}, column {header}: a yield leaves out the change in price. Name a "
            f"total-return index, or returns, with --column {column}=HEADER.",
        )


def require_no_cash_index(table: FileTable, by_date: np.ndarray) -> None:
    """Told that they are in percent, 100, 102 and 104 would pass for rates."""
    values = in_order(table, "cash_rate", by_date)
    if len(values) > 2 and values.min() >= _LEAST_LEVEL and creep_up(values):
        raise Refusal(
            "bad-file",
            f"{table.place}, column {table.headers['cash_rate']}: {values[0]:g}, {values[1]:g} "
            "and so on are the levels of an index. Cash is needed as a yearly rate.",
        )


def in_order(table: FileTable, column: str, by_date: np.ndarray) -> np.ndarray:
    """A column's figures by date. Only their sizes count here, so 1,234 need not be settled yet."""
    try:
        return numbers(table, column)[by_date]
    except Refusal as refusal:
        if refusal.code != "ambiguous":
            raise
        return numbers(table, column, below_thousand=True)[by_date]


def _jump_about(levels: np.ndarray) -> bool:
    """Whether positive figures move as no index does, or are all as small as returns."""
    if len(levels) < 2:
        return False
    is_jump = np.abs(np.diff(np.log(levels))) > np.log(_LARGEST_STEP)
    return bool(is_jump.mean() > 0.1 or levels.max() < 0.5)


def returns_in(table: FileTable, column: str, titles: list[str]) -> np.ndarray:
    """As decimals."""
    values = rates_in_unit(table, column, plausible=_PLAUSIBLE_RETURN, titles=titles)
    is_bare = not (table.options.rates or stated_unit([table.headers[column], *titles]))
    if is_bare and not percentages(table, column).any():
        # Monthly returns in percent are mostly within ±2 as well.
        advice = how_to_set("rates", "percent or decimal")
        is_usual = np.median(np.abs(values)) < 0.4
        table.require(
            is_usual | (np.abs(values) < 0.4),
            column,
            f"{{}} may be in percent. {advice} If it is a factor, write 1.05 as 0.05.",
            "ambiguous",
        )
    if text := saying(_SAYS_LOG, [table.headers[column]]) or saying(_SAYS_LOG_RETURNS, titles):
        table.source.note(f"{cited(text)} is read as logarithms of growth.")
        return np.expm1(values)
    table.require(values > -1, column, "{} loses everything, or more.")
    return values
