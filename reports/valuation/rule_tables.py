"""A rule's own working and tables, whatever they hold."""

from decimal import Decimal

from reports.rendering.document import (
    Cell,
    Chart,
    Part,
    ReportSection,
    ReportTable,
    distinct,
    thinned,
)
from reports.rendering.notation import Notation, name_in_words
from valuation.summary import RuleTable, Valuation

# An actuary checks a formula to more places than a trustee reads.
_FINER = {
    Notation.RATE: Notation.FINE_RATE,
    Notation.RATIO: Notation.FINE_RATE,
    Notation.NUMBER: Notation.FINE_NUMBER,
}
_MOST_ROWS_WITHOUT_A_CHART = 12
_MOST_ROWS_ON_A_TERMINAL = 30


def rule_sections(valuation: Valuation) -> list[ReportSection]:
    """The working, and then each table under a heading of its own."""
    return [_working(valuation), *map(table_section, valuation.tables)]


def _working(valuation: Valuation) -> ReportSection:
    rows = []
    for quantity in valuation.working:
        notation = Notation.of_unit(quantity.unit)
        label = _label(quantity.label, quantity.key)
        rows.append((label, Cell(quantity.value, _FINER.get(notation, notation))))
    columns = {"Quantity": Notation.TEXT, "Value": Notation.NUMBER}
    table = ReportTable("The rule's working", columns, rows, wraps=True)
    return ReportSection(table.title, [table])


def _label(label: str, key: str) -> str:
    """A user's rule may give a key for a label."""
    return name_in_words(key) if label == key else label


def table_section(table: RuleTable) -> ReportSection:
    """With a chart, if it is a series of rates."""
    headers = distinct(table.labels.values())
    notations = map(Notation.of_unit, table.units.values())
    count, note = len(table.rows), ""
    # Rows that go by a number are a series, of which a few show the shape. Others all matter.
    on_terminal = thinned(count) if _is_a_series(table) else None
    if on_terminal is None and count > _MOST_ROWS_ON_A_TERMINAL:
        on_terminal = list(range(_MOST_ROWS_ON_A_TERMINAL))
        note = f"{count:,} rows in all. A terminal shows the first {_MOST_ROWS_ON_A_TERMINAL}."
    shown = ReportTable(
        table.title,
        dict(zip(headers, notations, strict=True)),
        [list(row.values()) for row in table.rows],
        note=note,
        on_terminal=on_terminal,
        wraps=True,
    )
    words = {key: name_in_words(key) for key, label in table.labels.items() if label == key}
    parts: list[Part] = [shown.reworded(words) if words else shown, *_charts(table)]
    return ReportSection(_label(table.title, table.key), parts)


def _is_a_series(table: RuleTable) -> bool:
    """Whether it is long, and its first column counts upwards."""
    firsts = [next(iter(row.values())) for row in table.rows]
    are_numbers = all(isinstance(first, int | float | Decimal) for first in firsts)
    return (
        len(firsts) > _MOST_ROWS_WITHOUT_A_CHART and are_numbers and firsts == sorted(set(firsts))
    )


def _charts(table: RuleTable) -> list[Chart]:
    """A series that ends in a column of rates gets a chart of those, over its first column."""
    if not _is_a_series(table):
        return []
    keys = list(table.units)
    first, last = keys[0], keys[-1]
    rates = [row[last] for row in table.rows]
    if table.units[last] != Notation.RATE or any(isinstance(rate, str) for rate in rates):
        return []
    x, x_label = [row[first] for row in table.rows], _label(table.labels[first], first)
    title = _label(table.labels[last], last)
    return [Chart(title, "lines", x, {title: rates}, Notation.RATE, x_label=x_label, level=0)]
