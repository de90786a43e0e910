"""What is read from a bank's report, of either kind."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple
from xml.etree.ElementTree import Element

from file_formats.reading.kinds.bank.reasons import Reason
from ledger.account_numbers import with_ibans_masked
from ledger.errors import Refusal

_AMOUNT = re.compile(r"\+?(\d{1,18}(\.\d{0,17})?|\.\d{1,17})", re.ASCII)
_NO_REFERENCE = "NOTPROVIDED"


class Money(NamedTuple):
    """An amount as the bank gives it. A control sum has no currency."""

    amount: Decimal
    currency: str = ""

    def __str__(self) -> str:
        return f"{self.amount:,f} {self.currency}".strip()


@dataclass(frozen=True)
class Unpaid:
    """One payment that did not arrive, or all those of a file."""

    id: str  # the payment's or the file's
    where: str = ""  # the report and the place in it, for messages
    is_whole_file: bool = False
    money: Money | None = None
    count: int | None = None  # of a whole file's payments
    reasons: tuple[Reason, ...] = ()
    is_refusal: bool = False  # of the order, as against money that has come back


@dataclass(frozen=True)
class BankReport:
    """Of all that it says, what concerns payments."""

    unpaid: list[Unpaid] = field(default_factory=list)
    others: list[str] = field(default_factory=list)  # sentences on what gives nothing to book
    warnings: list[str] = field(default_factory=list)


def text_at(element: Element, *paths: str) -> str:
    """At the first of some paths that has any."""
    return next(filter(None, (element.findtext(path, "").strip() for path in paths)), "")


def reference_at(element: Element, *paths: str) -> str:
    """As `text_at`, passing over the word that stands for no reference."""
    texts = (text_at(element, path) for path in paths)
    return next((text for text in texts if text and text.upper() != _NO_REFERENCE), "")


def money_at(element: Element, where: str, *paths: str) -> Money | None:
    """At the first of some paths that is there."""
    for path in paths:
        if (found := element.find(path)) is not None:
            text = (found.text or "").strip()
            if not _AMOUNT.fullmatch(text):
                raise Refusal("bad-file", f"{where}: {text[:40]!r} is not an amount like 1234.56.")
            return Money(Decimal(text), found.get("Ccy", "").strip().upper())
    return None


def count_at(element: Element, where: str, path: str) -> int | None:
    """A number of payments, if it is given."""
    text = text_at(element, path)
    if text and not re.fullmatch(r"[0-9]{1,15}", text):
        raise Refusal("bad-file", f"{where}: {text[:40]!r} is not a number of payments.")
    return int(text) if text else None


def reasons_at(element: Element, path: str) -> tuple[Reason, ...]:
    """Each has a code of ISO's or of the bank's own, some words, or both."""
    reasons = []
    for one in element.findall(path):
        remarks = " ".join((remark.text or "").strip() for remark in one.findall("AddtlInf"))
        reasons.append(
            Reason(text_at(one, "Rsn/Cd", "Rsn/Prtry").upper(), with_ibans_masked(remarks))
        )
    return tuple(reason for reason in reasons if any(reason))
