"""Writing a year's valuation report, or another document that is made from its parts."""

from pathlib import Path
from typing import Literal, get_args

from administration.annotations.topics import Words
from ledger.books import Books, open_books
from ledger.errors import Refusal, did_you_mean
from ledger.files import FilePath
from ledger.locations import Database
from reports.rendering.document import Document
from reports.rendering.writing import write_document
from reports.valuation.document import report_document
from reports.valuation.misapplied import notice_document, regulator_document
from reports.valuation.own_words import with_gaps_marked
from valuation.closing import closing_of
from valuation.scheme.storing import stored_scheme

Kind = Literal["valuation", "summary", "design", "model", "misapplied-notice", "misapplied-report"]

_OF_A_VALUATION = {
    "valuation": report_document,
    "misapplied-notice": notice_document,
    "misapplied-report": regulator_document,
}


def write_report(db: Database, year: int, out: FilePath, *, kind: Kind = "valuation") -> Path:
    """The valuation report of a year, or another `kind` of document, as .html or .xlsx."""
    if kind not in get_args(Kind):
        advice = did_you_mean(str(kind), get_args(Kind))
        raise Refusal("bad-argument", f"There is no report of the kind {kind}. {advice}")
    with open_books(db) as books:
        document = with_gaps_marked(_document(books, year, kind))
    return write_document(document, out)


def _document(books: Books, year: int, kind: Kind) -> Document:
    is_ahead = kind == "design" and year == books.open_year  # it needs no valuation
    closing = None if is_ahead else closing_of(books, year)
    scheme = closing.scheme if closing else stored_scheme(books, year)
    words = Words.of(books, year, scheme.rule.regulations)
    if closing and kind in _OF_A_VALUATION:
        return _OF_A_VALUATION[kind](closing, words)
    # These load the code of studies, which the others need not wait for.
    from reports.valuation import publications

    if closing is None or kind == "design":
        return publications.design_document(scheme, words)
    if kind == "summary":
        return publications.summary_document(closing, words)
    return publications.model_document(closing, words)
