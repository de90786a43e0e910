"""How a kind of file describes its table to the reader."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from file_formats.reading.names import bare_name

CURRENCY_COLUMN = "currency"  # in any layout, it names the currency of its row's amounts
OWN_NAME = "*"


@dataclass(frozen=True, kw_only=True)
class Suspect:
    """A sort of column that may change what is booked, and so stops a file in which it is unused.

    The patterns are regular expressions for whole words in lower case with single spaces between
    them, as `reason for leaving` is for `ReasonForLeaving`. They may match anywhere in the text.
    """

    what: str  # that its cells seem to hold, for the refusal: "a further amount"
    header: str
    cells: str = ""  # that give it away. Left empty, any amount but 0 does
    even_unheaded: bool = False  # the cells are enough, in a file with no header
    # Rows that agree with the column, and so do not count:
    unless: Mapping[str, str] = field(default_factory=dict)  # one of our columns has such a cell
    unless_taken_back: bool = False  # none of the row's `shares` is above 0
    # Columns that do not count:
    unless_like_pay: bool = False  # its amounts are far too large to be contributions
    unless_full: bool = False  # it is filled in each of several rows, as a period's end is
    advice: str = ""  # a sentence on what to do if it does matter


@dataclass(frozen=True)
class Layout:
    """The columns of a kind of file, under our names for them.

    `headers` gives each column the other headers that files use for it: bare names between spaces,
    in order of preference. Our own name comes before them all, or where OWN_NAME stands.
    """

    name: str
    required: tuple[str, ...]
    headers: Mapping[str, str]
    dates: tuple[str, ...] = ()  # one of them may show whether another is written day first
    money: tuple[str, ...] = ()  # checked against a totals row
    counts: tuple[str, ...] = ()  # a totals row may add these up too, which is not checked
    show_decimal_mark: tuple[str, ...] = ()  # consulted if a column leaves its own mark open
    # Its rows go into the books. Hidden ones then stop it, and totals are told from data.
    is_booked: bool = False
    yearly: tuple[str, ...] = ()  # of `money`: if headed as monthly or quarterly, it is converted
    shares: tuple[str, ...] = ()  # of `money`: they add up to what a row pays
    parts: tuple[str, ...] = ()  # of `money`: another of its columns may include them
    date_once: str = ""  # the column that --date stands in for
    by_period: bool = False  # a month or a range will do for that column, and so will the title's
    choose_last: tuple[str, ...] = ()  # they share headers with others, and take what those leave
    evidence: tuple[str, ...] = ()  # they only bear a row out, so a doubtful one is done without
    asides: tuple[str, ...] = ()  # they do not make a row data, as a total may count them
    only_if_named: tuple[str, ...] = ()  # by the user or the scheme. No header stands for these
    suspects: tuple[Suspect, ...] = ()
    harmless: str = ""  # a pattern as in `Suspect`, for headers whose amounts never stop a file

    @property
    def key_column(self) -> str:
        """The first required column, which every row of data fills."""
        return self.required[0]

    def accepted_headers(self, column: str) -> list[str]:
        """The bare names under which a column is found, best first."""
        if column in self.only_if_named:
            return []
        headers = self.headers[column].split()
        if OWN_NAME not in headers:
            headers.insert(0, OWN_NAME)
        return [bare_name(column) if header == OWN_NAME else header for header in headers]
