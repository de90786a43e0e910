"""The counts of docs/validation.md are those of its rows, and the rows keep to its rule."""

import re
from collections import Counter

import pytest
from helpers import ROOT
from validation.figures import Code, Comparison, Note, Number, Paper, Uncounted, Verdict, reason
from validation.pages import Chapter, paper_page, summary_page

DOCS = ROOT / "docs"
NUMBERS = re.compile(r"(-?[\d,.]+) / (-?[\d,.]+) \(([\d.]+)\)")


def read(path):
    return path.read_text(encoding="utf-8")


def table_rows(page):
    return [line[2:-2].split(" | ") for line in page.splitlines() if line.startswith("| ")]


def figures_of(page):
    """Each cell that has a published figure, with the mark of its note if it differs."""
    cells = [cell for row in table_rows(page) for cell in row[1:] if " / " in cell]
    return [(cell, cell.rpartition("** ")[2] if cell.startswith("**") else "") for cell in cells]


def counts_of(page):
    kinds = Counter(mark[:1] for _, mark in figures_of(page))
    return [kinds.total(), kinds[""], kinds["R"], kinds["U"]]


def summary_counts(summary):
    """By the text of each row's first cell."""
    return {row[0]: [int(count) for count in row[1:5]] for row in table_rows(summary)[2:]}


def paper_pages():
    return {path.name: read(path) for path in (DOCS / "validation").glob("*.md")}


def test_the_summary_and_the_readme_count_the_rows():
    summary = read(DOCS / "validation.md")
    stated = summary_counts(summary)
    total = stated.pop("All")
    pages = paper_pages()
    by_page = {re.search(r"validation/(.+)\)", link)[1]: counts for link, counts in stated.items()}
    assert by_page == {name: counts_of(page) for name, page in pages.items()}
    assert len(by_page) == 5 and all(counts[0] for counts in by_page.values())
    assert total == [sum(column) for column in zip(*by_page.values(), strict=True)]

    cells = [figure for page in pages.values() for figure in figures_of(page)]
    verdicts = sum(not mark and not NUMBERS.search(cell) for cell, mark in cells)
    loose = sum(cell.endswith("†") for cell, _ in cells)
    assert f"{verdicts} are verdicts and not numbers, and {loose} are" in " ".join(summary.split())
    sentence = "{} published figures, {} agree, {} differ for a stated reason and {} differ unexpl"
    assert sentence.format(*total) in " ".join(read(ROOT / "README.md").split())
    for page in pages.values():
        assert sentence.format(*counts_of(page)) in " ".join(page.split())


def test_a_number_is_marked_as_differing_just_if_it_is_beyond_its_margin():
    cells = [figure for page in paper_pages().values() for figure in figures_of(page)]
    numbers = [(found, mark) for cell, mark in cells if (found := NUMBERS.search(cell))]
    assert numbers
    for found, mark in numbers:
        published, ours, margin = (float(text.replace(",", "")) for text in found.groups())
        last_digit = 10.0 ** -(len(found[1].partition(".")[2]) + 1)
        beyond = abs(ours - published) - margin
        assert beyond > -last_digit if mark else beyond < last_digit, found[0]


def test_every_difference_has_a_remark():
    for page in paper_pages().values():
        listed = re.findall(r"(?m)^- \*\*(\w+)\*\* \((\d+) figure", page)
        marked = Counter(mark for _, mark in figures_of(page) if mark)
        assert {mark: int(count) for mark, count in listed} == marked
        assert "No cause is known" not in page


def chapter_of(*cells):
    paper = Paper("sample", "Sample", "A sample", "None.", "None.", "nothing.", [])
    return Chapter(paper, [Comparison("Table 1", [Code.ENGINE], cells)])


@pytest.mark.parametrize(
    ("cell", "counts"),
    [
        (Number("a", "b", 1.23, 1.2349, 2), [1, 1, 0, 0]),
        (Number("a", "b", 1.23, 1.2351, 2), [1, 0, 0, 1]),
        (Number("a", "b", 1.23, 1.264, 2, error=0.01), [1, 1, 0, 0]),
        (Number("a", "b", 1.23, 1.266, 2, error=0.01), [1, 0, 0, 1]),
        (Number("a", "b", 1.23, 1.25, 2, reproduced_within=0.03), [1, 1, 0, 0]),
        # The margin of the separate calculation stands even where chance would allow more.
        (Number("a", "b", 1.23, 1.25, 2, error=0.01, reproduced_within=0.01), [1, 0, 0, 1]),
        (Number("a", "b", 1.23, float("nan"), 2), [1, 0, 0, 1]),
        (Number("a", "b", 1, 2, 0, note=reason("A misprint.", evidence=True)), [1, 0, 1, 0]),
        (Number("a", "b", 1, 2, 0, note=reason("A misprint.", evidence=False)), [1, 0, 0, 1]),
        (Number("a", "b", 1, 2, 0, note=Note("Perhaps a misprint.")), [1, 0, 0, 1]),
        (Number("a", "b", 1, 1, 0, note=reason("A misprint.", evidence=True)), [1, 1, 0, 0]),
        (Verdict("a", "b", "fair", "unfair", agrees=False), [1, 0, 0, 1]),
        (Uncounted("a", "b", "1.5"), [0, 0, 0, 0]),
    ],
)
def test_a_figure_counts_once_by_the_rule(cell, counts):
    chapter = chapter_of(cell)
    assert counts_of(paper_page(chapter, "summary.md")) == counts
    assert summary_counts(summary_page([chapter], "papers"))["All"] == counts


def test_a_figure_cannot_hide_another():
    chapter = chapter_of(Number("a", "b", 1, 2, 0), Number("a", "b", 1, 1, 0))
    with pytest.raises(ValueError, match="in one cell"):
        paper_page(chapter, "summary.md")
