"""The page of a statement or a letter: the finished text from which HTML and PDF are both set.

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
    is_yearly: bool  # a pension or a part of one, rather than an amount of capital


class TileGroup(NamedTuple):
    """The tiles of one kind, which look alike."""

    caption: str
    is_yearly: bool
    tiles: list[Tile]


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
    """An amount, carried line by line to another."""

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


@dataclass(frozen=True)
class Letterhead:
    """How a page is set."""

    language: str
    direction: str  # of the script: ltr or rtl
    paper: str
    date: tuple[int, int, int]  # not today, so that a PDF never differs
    colour: str
    scheme: str


@dataclass(frozen=True, kw_only=True)
class Page:
    """Its parts from top to bottom."""

    head: Letterhead
    title: str
    period: str
    name: str
    address: list[str] = field(default_factory=list)
    details: list[Labelled]  # who the member is
    alerts: list[Labelled] = field(default_factory=list)  # what must be read before any figure
    tiles: list[TileGroup]
    lead: Paragraphs | None = None
    outlook: OutlookPanel | None = None
    facts: list[Labelled] = field(default_factory=list)  # the rule's own figures
    fact_notes: list[str] = field(default_factory=list)
    warning: Labelled | None = None
    why: Paragraphs | None = None
    accounts: list[AccountPanel] = field(default_factory=list)
    tables: list[TablePanel] = field(default_factory=list)
    blocks: list[Paragraphs]  # the small print, in two columns
