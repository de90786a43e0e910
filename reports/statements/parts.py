"""What statements share with other letters to members. None of it loads the engine."""

import base64
import datetime as dt
import hashlib
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from file_formats.images import logo_format
from ledger.books import Books
from valuation.scheme.model import Scheme

_MEDIA_TYPES = {"png": "image/png", "jpg": "image/jpeg", "svg": "image/svg+xml"}
_LONGEST_ID_IN_A_NAME = 60
_LETTER_PAPER_TERRITORIES = ("US", "CA", "MX")
_DIGITS_OF_AN_ESTIMATE = 3  # more would claim too much


@dataclass(frozen=True)
class Outcomes:
    """The 5th, 50th and 95th percentiles: on a statement, of a yearly pension in today's prices."""

    unfavourable: Decimal
    middle: Decimal
    favourable: Decimal

    @property
    def is_a_range(self) -> bool:
        """Whether its two ends differ, as a page shows them."""
        return as_an_estimate(self.unfavourable) != as_an_estimate(self.favourable)


class Logo(NamedTuple):
    content: bytes
    format: str

    @property
    def name(self) -> str:
        """For a PDF's template."""
        return f"logo.{self.format}"

    @property
    def address(self) -> str:
        """For a web page that needs no other file."""
        return f"data:{_MEDIA_TYPES[self.format]};base64,{base64.b64encode(self.content).decode()}"


def logo_of(scheme: Scheme) -> Logo | None:
    """The scheme must have been read with its files."""
    name = scheme.settings.statements.logo
    content = scheme.files[name].content if name else b""
    format = logo_format(content)
    return Logo(content, format) if format else None


def paper_of(territory: str | None) -> str:
    """As typst names it."""
    return "us-letter" if territory in _LETTER_PAPER_TERRITORIES else "a4"


def records_date(books: Books) -> dt.date:
    """When they were last written to. Not today, so that the same books give the same page."""
    return dt.date.fromisoformat(books.headers[-1].recorded_at[:10])


def safe_id(member_id: str) -> str:
    """For the name of a member's file, on any system."""
    safe = re.sub(r"[^A-Za-z0-9_-]", "_", member_id)[:_LONGEST_ID_IN_A_NAME]
    if safe.upper() != member_id:
        # Another ID may differ only in case, or in what was replaced or cut off.
        safe += "." + hashlib.sha256(member_id.encode()).hexdigest()[:10]
    return safe


def as_an_estimate(amount: Decimal) -> Decimal:
    """Rounded to its first few digits, and at least to a whole number."""
    whole_digits = amount.adjusted() + 1
    return round(amount, min(_DIGITS_OF_AN_ESTIMATE - whole_digits, 0))
