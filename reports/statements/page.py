"""A statement's page: the finished text from which both the HTML and the PDF are set.

The templates read these by name. In the JSON for the PDF's, a named tuple arrives as an array.
"""

from dataclasses import dataclass, field
from typing import NamedTuple


class Labelled(NamedTuple):
    """A figure or a sentence, with the words that stand before it."""

    label: str
    text: str


class Tile(NamedTuple):
    """One of the figures in large type at the top."""

    label: str
    figure: str
    note: str


class Bar(NamedTuple):
    """One outcome of an outlook."""

    label: str
    figure: str
    length: float  # in percent of the longest on the page


class Case(NamedTuple):
    """The outcomes under one assumption, such as that contributions go on."""

    label: str
    bars: list[Bar]


@dataclass(frozen=True)
class OutlookPanel:
    """What the member could get."""

    title: str
    lead: str
    cases: list[Case]
    note: str


@dataclass(frozen=True)
class Paragraphs:
    """Some text under a heading."""

    title: str
    texts: list[str]


@dataclass(frozen=True)
class AccountPanel:
    """Last year's value, carried to this year's."""

    title: str
    rows: list[Labelled]
    notes: list[str]
    totals: list[int] = field(default_factory=list)  # rows that stand out, beside the two ends


@dataclass(frozen=True)
class TablePanel:
    """One of the rule's own tables."""

    title: str
    note: str
    rows: list[list[str]]


@dataclass(frozen=True, kw_only=True)
class Page:
    """How the page is set, and then its parts from top to bottom."""

    language: str
    direction: str  # of the script: ltr or rtl
    paper: str
    date: tuple[int, int, int]  # the year's end, and not today, so that a PDF never differs
    colour: str

    scheme: str
    title: str
    period: str
    name: str
    details: list[Labelled]  # who the member is
    tiles: list[Tile]
    settled: Paragraphs | None  # only for those who were settled on a day of the year
    outlook: OutlookPanel | None
    facts: list[Labelled]  # the rule's own figures
    fact_notes: list[str]
    warning: Labelled | None  # only for those who are still in the scheme
    why: Paragraphs
    account: AccountPanel
    tables: list[TablePanel]
    blocks: list[Paragraphs]
