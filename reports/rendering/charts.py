"""Charts as inline SVG."""

import io
import re
from typing import Any

import numpy as np

from ledger.errors import Refusal
from reports.rendering.document import Chart
from reports.rendering.notation import BASIS_POINTS_IN_ONE, Notation

_COLOURS = ("#17455c", "#d9822b", "#3a9188", "#8a8f98", "#9b4f96", "#b8a022")
_DASHES = ("-", "--", ":", "-.")  # for when the colours have all been used
_LEGEND_LETTERS = 70
_LOSS = "#b5482f"
_SOFT = "#55626d"
_LEAST_RANGE_OF_RATES = 1e-3  # on an axis, so that noise looks like noise
_STYLE = {
    "svg.fonttype": "none",
    "font.family": "sans-serif",
    "font.size": 9,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": "#98a2ab",
    "axes.labelcolor": _SOFT,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": "#e4e8eb",
    "xtick.color": _SOFT,
    "ytick.color": _SOFT,
    "ytick.left": False,
    "legend.frameon": False,
}


def chart_svg(chart: Chart, name: str) -> str:
    """A chart as an <svg> element. `name` keeps the IDs within one page apart."""
    matplotlib = _load_matplotlib()
    drawing = io.StringIO()
    with matplotlib.rc_context(_STYLE | {"svg.hashsalt": name}):
        figure = matplotlib.figure.Figure(figsize=(4.7, 2.9), layout="constrained")
        axes = figure.add_subplot()
        x = np.array(chart.x, float)
        _draw(axes, chart, x)
        _set_y_axis(axes, chart, matplotlib.ticker)
        _set_x_axis(axes, chart, x, matplotlib.ticker)
        if len(chart.series) > 1 or chart.shared_labels:
            columns = _legend_columns(chart)
            figure.legend(
                loc="outside upper left", ncols=columns, handlelength=1.3, columnspacing=1.2
            )
        # Without a date or a version, the same chart gives the same text.
        no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(drawing, format="svg", metadata=no_metadata)
    return _fit_for_a_page(drawing.getvalue())


def _legend_columns(chart: Chart) -> int:
    """As many as fit above the chart. A line's sample takes the room of six letters."""
    longest = max(map(len, chart.series), default=0)
    return min(max(_LEGEND_LETTERS // (longest + 6), 1), 4)


def _load_matplotlib() -> Any:
    """It is slow to import, and on first use writes a list of fonts, which can fail."""
    try:
        import matplotlib.figure
        import matplotlib.ticker
    except OSError as error:
        raise Refusal(
            "storage",
            f"Cannot write matplotlib's cache, which charts need: {error.strerror or error}. "
            "Make room, or name another folder in the environment variable MPLCONFIGDIR.",
        ) from None
    return matplotlib


def _draw(axes: Any, chart: Chart, x: np.ndarray) -> None:
    series = {label: np.array(values, float) for label, values in chart.series.items()}
    if chart.kind == "fan":
        _draw_fan(axes, x, series)
    elif chart.kind == "bars":
        _draw_bars(axes, x, series)
    else:
        labels = list(chart.shared_labels or series)
        _draw_lines(axes, x, series, labels, as_points=chart.kind == "points" or len(x) == 1)
    if chart.level is not None:
        axes.axhline(chart.level, color=_SOFT, linewidth=0.8, linestyle=(0, (4, 3)), zorder=1.5)


def _draw_fan(axes: Any, x: np.ndarray, series: dict[str, np.ndarray]) -> None:
    p5, p25, median, p75, p95 = series.values()
    marker = "o" if len(x) == 1 else ""  # a line through one point would not show
    axes.plot(x, median, color=_COLOURS[0], linewidth=1.8, label="Median", marker=marker)
    axes.fill_between(x, p25, p75, color="#8db3c6", linewidth=0, label="Middle half", zorder=1.2)
    axes.fill_between(x, p5, p95, color="#d3e3eb", linewidth=0, label="9 in 10")


def _draw_bars(axes: Any, x: np.ndarray, series: dict[str, np.ndarray]) -> None:
    (heights,) = series.values()
    spacing = np.diff(np.unique(x)).min() if len(x) > 1 else 1
    colours = [_COLOURS[0] if height >= 0 else _LOSS for height in heights]
    axes.bar(x, heights, 0.85 * spacing, color=colours, linewidth=0)


def _draw_lines(
    axes: Any, x: np.ndarray, series: dict[str, np.ndarray], labels: list[str], as_points: bool
) -> None:
    """A series looks as its place among `labels` says."""
    for label, values in series.items():
        place = labels.index(label)
        lap, colour = divmod(place, len(_COLOURS))
        look: dict[str, Any] = {"linestyle": _DASHES[lap % len(_DASHES)]}
        if as_points:
            look = {"linestyle": "", "marker": "o", "markersize": 3.5}
        depth = 9 - place / 10  # the first series lies on top
        axes.plot(
            x, values, color=_COLOURS[colour], linewidth=1.6, label=label, zorder=depth, **look
        )


def _set_y_axis(axes: Any, chart: Chart, ticker: Any) -> None:
    if chart.log_scale:
        axes.set_yscale("log", base=2)
    low, high = axes.get_ylim()
    is_rate = chart.notation in (Notation.RATE, Notation.RATIO, Notation.BASIS_POINTS)
    if is_rate and high - low < _LEAST_RANGE_OF_RATES:
        middle = (low + high) / 2
        axes.set_ylim(middle - _LEAST_RANGE_OF_RATES / 2, middle + _LEAST_RANGE_OF_RATES / 2)

    def label(value: float, _place: int) -> str:
        return _tick_text(value, chart.notation).replace("-", "−")

    axes.yaxis.set_major_formatter(ticker.FuncFormatter(label))


def _set_x_axis(axes: Any, chart: Chart, x: np.ndarray, ticker: Any) -> None:
    # There is no year 2023.5, however few years there are.
    whole_ticks = bool(len(x) > 0 and (np.ptp(x) > 3 or (x == x.round()).all()))
    locator = ticker.MaxNLocator(7, integer=whole_ticks, steps=[1, 2, 5, 10], min_n_ticks=1)
    axes.xaxis.set_major_locator(locator)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set_xlabel(chart.x_label)
    axes.margins(x=0.02)


def _tick_text(value: float, notation: Notation) -> str:
    if notation in (Notation.RATE, Notation.RATIO, Notation.CHANCE):
        return f"{round(value * 100, 8):g}%"
    if notation is Notation.BASIS_POINTS:
        return f"{round(value * BASIS_POINTS_IN_ONE, 6):g}"
    for size, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}"
    return f"{round(value, 10):g}"


def _fit_for_a_page(svg_file: str) -> str:
    """Turn the text of an SVG file into an element that takes its size and font from the page."""
    svg = svg_file[svg_file.index("<svg") :]
    svg = re.sub(r' (xmlns(:xlink)?|width|height)="[^"]*"', "", svg, count=4)
    # Its style sheet would apply to the whole page, and its groups' IDs recur in every chart.
    svg = re.sub(r"<style.*?</style>|(?<=<g) id=\"[^\"]*\"", "", svg, flags=re.S)
    return re.sub(
        r"(font(-family)?: [^;\"]*?)'DejaVu Sans'[^;\"]*", r"\1system-ui, sans-serif", svg
    )
