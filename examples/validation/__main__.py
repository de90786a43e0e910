"""python -m validation [--history FILE] [--out FILE]"""

import argparse
import sys
from pathlib import Path

from validation import bams, boelaars_broeders, goecke_2016, goecke_2018, lucas_smith
from validation.figures import Comparison, Figure

_INTRODUCTION = """# Validation against the papers

`make validation HISTORY=germany.csv` recomputes this page through `import cdc`, with seed 0.
It takes about ten minutes on two cores.

A margin stands where a separate calculation, written apart from this code, had reproduced the
figure within it. Such a figure is marked **missed** if ours falls outside. The others are shown as
they come out. The books themselves are checked against worked cases: see
[guarantees](guarantees.md). """


def _number(value, decimals, sign=""):
    return (
        value
        if isinstance(value, str)
        else ""
        if value is None
        else f"{value:{sign}z,.{decimals}f}"
    )


def _row(figure: Figure) -> str:
    margin = "" if figure.margin is None else f"{figure.margin:.3g}" if figure.margin else "exact"
    numbers = [_number(value, figure.decimals) for value in (figure.published, figure.computed)]
    cells = [
        figure.label,
        *numbers,
        _number(figure.difference, figure.decimals, "+"),
        margin + " **missed**" * bool(figure.missed),
    ]
    return f"| {' | '.join(cells)} |"


def _section(comparison: Comparison) -> str:
    head = ["| Figure | Published | Computed | Difference | Margin |", "|---|--:|--:|--:|--:|"]
    table = "\n".join([*head, *map(_row, comparison.figures)]) if comparison.figures else ""
    return "\n\n".join(filter(None, (f"### {comparison.title}", comparison.remark, table)))


def main() -> None:
    parser = argparse.ArgumentParser(description="Recompute the papers' published figures.")
    parser.add_argument("--history", help="German market data: date,equity,bonds,cash_rate")
    parser.add_argument("--out", type=Path, help="the page to write; else standard output")
    arguments = parser.parse_args()
    parts, checked, missed = [], 0, []
    for paper in (bams, lucas_smith, goecke_2018, goecke_2016, boelaars_broeders):
        parts += [f"## {paper.TITLE}", paper.CONVENTIONS]
        for comparison in paper.comparisons(*[arguments.history] * (paper is goecke_2016)):
            print(f"{paper.__doc__} {comparison.title}", file=sys.stderr)
            parts.append(_section(comparison))
            checked += sum(figure.margin is not None for figure in comparison.figures)
            missed += [
                f"- {paper.__doc__.rstrip('.')}, {comparison.title}: {f.label}"
                for f in comparison.figures
                if f.missed
            ]
    summary = f"{checked - len(missed)} of the {checked} figures with a margin are within it."
    page = (
        "\n\n".join(
            [_INTRODUCTION.strip(), summary, *(["\n".join(missed)] if missed else []), *parts]
        )
        + "\n"
    )
    if arguments.out:
        arguments.out.write_text(page, encoding="utf-8")
    else:
        print(page)


main()
