"""Whose money a row of contributions holds: the member's, the employer's, and how much of each.

Voluntary contributions are the member's own. Pay that was sacrificed never became theirs, so it is
the employer's, and only a test of what members pay themselves counts it as theirs. Either may stand
in a column of its own and be part of another column as well.
"""

import re
from collections.abc import Iterator

import numpy as np

from file_formats.reading.columns.amounts import amounts
from file_formats.reading.columns.comparing import UNIT, plain_values
from file_formats.reading.columns.text import choices
from file_formats.reading.grids.grid import Cell
from file_formats.reading.kinds.administration.file_records import renamed, without
from file_formats.reading.kinds.administration.layouts import FURTHER_AMOUNTS, SUPER_GUARANTEE
from file_formats.reading.kinds.administration.optional import filled
from file_formats.reading.kinds.administration.suspects import NO_SACRIFICE
from file_formats.reading.names import bare_name
from file_formats.reading.tables.headings import heading_of
from file_formats.reading.tables.table import FileTable
from ledger.money import Currency
from ledger.rows import Rows

# Among the masks of a file's records: the rows whose sacrifice was in the employee's column.
MOVED_TO_EMPLOYER = "moved_to_employer"
INCLUDES_VOLUNTARY = "includes_voluntary"  # and those whose voluntary amount stays in it

_YES_OR_NO = {"yes": "y true t 1 x", "no": "n false f 0 na none"}
_ANSWERS = {"", *_YES_OR_NO, *" ".join(_YES_OR_NO.values()).split()}
_ABOUT_CONTRIBUTIONS = re.compile(r"total|cont|pension|regular|basic|normal|employe|\be[er]s?\b")
_INCLUDING = r"\b(inc|incl|includes|including)\b.*"
_SUPERSTREAMS_VOLUNTARY = ("voluntaryamount", "superfundmembercontributionsvoluntaryamount")
_SAYS_NO = {"", "no", *_YES_OR_NO["no"].split()}
_SPEAKS_OF_SACRIFICE = r"sacrific|\bsal ?sac\b|\bsal(ary)? ?exch"
_NAME_THE_SACRIFICE = "If a column has the amount, name it with --column sacrifice=HEADER."
_WHERE = {
    "separate": "is paid as well as the other amounts",
    "in-employee": "is part of the employee's amount",
    "in-employer": "is part of the employer's amount",
}


def with_shares_told_apart(table: FileTable) -> FileTable:
    """A column headed `Salary sacrifice` or `AVC` may hold a yes or no, or a rate."""
    for column in filter(table.__contains__, ("voluntary", "sacrifice")):
        if column in table.options.columns:
            continue
        cells = {text for cell in set(table.columns[column]) if (text := _text(cell))}
        if column == "sacrifice" and cells and all(bare_name(one) in _ANSWERS for one in cells):
            has_flag = "sacrifice_flag" in table
            table = without(table, column) if has_flag else renamed(table, column, "sacrifice_flag")
        elif cells and all("%" in one or one.isalpha() for one in cells):
            table = without(table, column)
    return _with_superstreams_voluntary(table)


def _is_superstream(table: FileTable) -> bool:
    """The row above its headers names groups of columns, and may have been joined to them."""
    return bare_name(table.headers["employer"]).endswith(tuple(SUPER_GUARANTEE.split()))


def _with_superstreams_voluntary(table: FileTable) -> FileTable:
    """There `Voluntary Amount` is what the employer pays beyond the guarantee."""
    header = table.headers.get("voluntary", "")
    free = [one for one in FURTHER_AMOUNTS["employer"] if one not in table]
    is_employers = _is_superstream(table) and bare_name(header) in _SUPERSTREAMS_VOLUNTARY
    if not is_employers or "voluntary" in table.options.columns or not free:
        return table
    table.source.note(f"{header} is the employer's money, as in all SuperStream files.")
    return renamed(table, "voluntary", free[-1])


def _text(cell: Cell) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def read_shares(table: FileTable, currency: Currency) -> tuple[Rows, Rows]:
    """The amounts, and masks about them. `employer` includes `sacrifice`. `voluntary` is extra."""
    shares = {
        payer: sum(
            (amounts(table, name, currency) for name in further if name in table),
            amounts(table, payer, currency),
        )
        for payer, further in FURTHER_AMOUNTS.items()
    }
    masks = {}
    if "voluntary" in table:
        stated = amounts(table, "voluntary", currency)
        shares["voluntary"] = _voluntary(table, currency, stated, shares)
        masks[INCLUDES_VOLUNTARY] = shares["voluntary"] != stated
    if "sacrifice" not in table and "sacrifice_flag" not in table:
        _note_unread_sacrifice(table, (shares["employee"] == 0) & (shares["employer"] != 0))
        return shares, masks

    sacrifice = amounts(table, "sacrifice", currency)
    is_stated = bool(sacrifice.any())
    masks["sacrifice"] = filled(table, "sacrifice") | filled(table, "sacrifice_flag")
    if "sacrifice_flag" in table:
        is_flagged = _flagged(table, is_stated)
        if not is_stated:
            sacrifice = np.where(is_flagged, shares["employee"], 0)
        unknown = is_flagged & (sacrifice == 0) & (shares["employer"] != 0)
        masks["sacrifice"] &= ~unknown
        table.warn(
            unknown,
            f"{table.headers['sacrifice_flag']} says that pay is sacrificed, but not how much, so "
            f"none is recorded. {_NAME_THE_SACRIFICE}",
        )
    shares["sacrifice"] = sacrifice
    if not sacrifice.any():
        return shares, masks

    where = _place_of_sacrifice(table, currency, shares, is_stated)
    if is_stated or where == "in-employer":
        table.source.shows("sacrifice", where)
    if where == "in-employee" or not is_stated:
        shares["employee"] = shares["employee"] - sacrifice
    if where != "in-employer":
        shares["employer"] = shares["employer"] + sacrifice
    header = table.headers["sacrifice" if is_stated else "sacrifice_flag"]
    table.warn(
        sacrifice != 0,
        f"the salary sacrifice ({header}) {_WHERE[where]}. It counts once, as the employer's "
        "money (see --sacrifice).",
    )
    return shares, masks | {MOVED_TO_EMPLOYER: (sacrifice != 0) & (where == "in-employee")}


def _note_unread_sacrifice(table: FileTable, employer_only: np.ndarray) -> None:
    """Of a rate, or of a column such as `Tax relief method` where the member pays nothing."""
    rows = np.flatnonzero(employer_only).tolist()
    for place, title in table.unused.items():
        heading, cells = heading_of(title), table.cells_at(place)
        if re.search(_SPEAKS_OF_SACRIFICE, heading.words):
            is_another = heading.is_cumulative or re.search(rf"\b({NO_SACRIFICE})\b", heading.words)
            tells = not is_another and any(
                _text(cell).lower().strip("0.,%") not in _SAYS_NO for cell in set(cells)
            )
        else:
            words = {cell for row in rows if isinstance(cell := cells[row], str)}
            tells = bool(re.search(_SPEAKS_OF_SACRIFICE, " ".join(words).lower()))
        if tells:
            table.source.note(
                f"{title} tells of a salary sacrifice, and is not read as its amount, so none is "
                f"recorded. {_NAME_THE_SACRIFICE}"
            )


def _flagged(table: FileTable, is_stated: bool) -> np.ndarray:
    """Beside amounts the flag decides nothing, so a word that is not known is no fault there."""
    if not is_stated:
        return choices(table, "sacrifice_flag", _YES_OR_NO, empty="no") == "yes"
    cells, words = table.columns["sacrifice_flag"], {"yes", *_YES_OR_NO["yes"].split()}
    say_yes = {cell for cell in set(cells) if bare_name(_text(cell)) in words}
    return np.fromiter(map(say_yes.__contains__, cells), bool, len(cells))


def _other_columns(table: FileTable, currency: Currency) -> Iterator[np.ndarray]:
    """The unused columns that may be totals or parts of the amounts, in minor units."""
    for place, title in table.unused.items():
        heading = heading_of(title)
        if _ABOUT_CONTRIBUTIONS.search(heading.words) and not heading.is_rate:
            values = plain_values(table.cells_at(place))
            if values is not None:
                yield values // (UNIT // currency.scale)


def _includes(table: FileTable, column: str, what: str) -> bool:
    """Whether its header says so, as `Employer (including salary exchange)` does."""
    return bool(re.search(rf"{_INCLUDING}({what})", table.headers[column], re.IGNORECASE))


def _whose_part(table: FileTable) -> str | None:
    """For a sacrifice headed `of which`: the payer whom it names, or whose column it follows."""
    named, of_which, _ = bare_name(table.headers.get("sacrifice", "")).partition("ofwhich")
    if not of_which:
        return None
    before = [one for one in FURTHER_AMOUNTS if table.places[one] < table.places["sacrifice"]]
    return named or max(before, key=table.places.__getitem__, default="employer")


def _is_among(others: list[np.ndarray], *sums: np.ndarray) -> bool:
    return any(np.array_equal(other, one) for other in others for one in sums)


def _fits_in(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return (part == 0) | ((np.sign(part) == np.sign(whole)) & (np.abs(part) <= np.abs(whole)))


def _voluntary(
    table: FileTable, currency: Currency, voluntary: np.ndarray, shares: Rows
) -> np.ndarray:
    """What is paid on top of the employee's amount."""
    employee = shares["employee"]
    if not voluntary.any():
        return voluntary
    table.source.uses("voluntary")
    where, fits = table.options.voluntary, _fits_in(voluntary, employee)
    if where is None and _includes(table, "employee", "avc|voluntary"):
        where = "in-employee"
    if where is None and fits.all():
        others = list(_other_columns(table, currency))
        both = employee + shares["employer"]
        if _is_among(others, employee - voluntary):
            where = "in-employee"
        elif not _is_among(others, both + voluntary, employee + voluntary):
            table.require(
                (voluntary == 0) | (not _is_among(others, both)),
                "voluntary",
                "{} is not added in the row's total. If it is part of the employee's amount, give "
                "--voluntary in-employee; if it is paid as well, --voluntary separate.",
                "ambiguous",
            )
    if where != "in-employee":
        return voluntary
    table.require(fits, "voluntary", "{} cannot be part of the employee's amount.")
    table.source.shows("voluntary", where)
    table.source.note(
        f"{table.headers['voluntary']} {_WHERE[where]}, and is booked within it (see --voluntary)."
    )
    return np.zeros_like(voluntary)


def _place_of_sacrifice(table: FileTable, currency: Currency, shares: Rows, is_stated: bool) -> str:
    """One of `_WHERE`. Without an amount of its own, it is what the employee's column shows."""
    table.source.uses("sacrifice")
    employee, employer, sacrifice = (shares[one] for one in ("employee", "employer", "sacrifice"))
    column = "sacrifice" if is_stated else "employee"
    possible = {
        "separate": np.full(len(table), is_stated) | (sacrifice == 0),
        "in-employee": _fits_in(sacrifice, employee),
        "in-employer": _fits_in(sacrifice, employer),
    }
    if said := table.options.sacrifice:
        where = "in-employee" if said == "separate" and not is_stated else said
        table.require(possible[where], column, f"{{}} is more than --sacrifice {said} allows.")
        return where

    if is_stated and _is_superstream(table):
        return "separate"
    left = [where for where, fits in possible.items() if fits.all()]
    for payer in ("employee", "employer"):
        is_a_part = _includes(table, payer, "sacrifice|exchange") or _whose_part(table) == payer
        if f"in-{payer}" in left and is_a_part:
            return f"in-{payer}"
    if _whose_part(table) and len(left) > 1 and "separate" in left:
        left.remove("separate")
    others = list(_other_columns(table, currency))
    both, voluntary = employee + employer, shares.get("voluntary", 0)
    if not is_stated:
        once = both - sacrifice
        is_shown_twice = "in-employer" in left and _is_among(others, once, once + voluntary)
        return "in-employer" if is_shown_twice else "in-employee"
    if _is_among(others, both + sacrifice, both + sacrifice + voluntary, employer + sacrifice):
        left = [where for where in left if where != "in-employer"]
        if _is_among(others, both + sacrifice, both + sacrifice + voluntary):
            return "separate"
    elif "in-employer" in left and _is_among(others, employer - sacrifice):
        return "in-employer"
    elif len(left) > 1 and _is_among(others, both, both + voluntary):
        left.remove("separate")
    if "in-employee" in left and ((sacrifice == 0) | (sacrifice == employee)).all():
        return "in-employee"
    offered = "; ".join(f"if it {_WHERE[where]}, give --sacrifice {where}" for where in left)
    cause = f"{{}} could be counted twice: {offered}."
    table.require((sacrifice == 0) | (len(left) == 1), column, cause, "ambiguous")
    return left[0]
