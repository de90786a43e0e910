"""python -m validation [--history FILE] [--out FILE] recomputes docs/validation.md."""

import argparse
import sys
from pathlib import Path

from validation import bams, boelaars_broeders, goecke_2016, goecke_2018, lucas_smith
from validation.figures import Paper
from validation.pages import Chapter, paper_page, summary_page


def _computed(paper: Paper) -> Chapter:
    comparisons = []
    for compare in paper.comparisons:
        comparisons.append(compare())
        print(f"{paper.short_name}. {comparisons[-1].title}", file=sys.stderr)
    return Chapter(paper, comparisons)


def main() -> None:
    parser = argparse.ArgumentParser(description="Recompute the papers' published figures.")
    parser.add_argument("--history", help="German market data: date,equity,bonds,cash_rate")
    parser.add_argument(
        "--out",
        type=Path,
        help="the summary to write, with the papers' pages in a folder of its name; "
        "else all go to standard output",
    )
    arguments = parser.parse_args()
    papers = [
        bams.PAPER,
        lucas_smith.PAPER,
        goecke_2018.PAPER,
        goecke_2016.paper(arguments.history),
        boelaars_broeders.PAPER,
    ]
    chapters = [_computed(paper) for paper in papers]
    summary = arguments.out or Path("validation.md")
    folder = summary.with_suffix("")
    if folder == summary:
        folder = summary.with_name(f"{summary.name}-papers")
    pages = {summary: summary_page(chapters, folder.name)}
    for chapter in chapters:
        pages[folder / f"{chapter.paper.page}.md"] = paper_page(chapter, f"../{summary.name}")
    if not arguments.out:
        print("\n".join(pages.values()))
        return
    folder.mkdir(exist_ok=True)
    for path, page in pages.items():
        path.write_text(page, encoding="utf-8")


main()
