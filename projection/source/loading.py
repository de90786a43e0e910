"""Reading what a study is of: a model file, or the books with their amendments."""

from pathlib import Path

from ledger import schema
from ledger.books import Books, open_books
from ledger.locations import Database, is_url, shown
from projection.source.snapshot import books_snapshot
from projection.source.study_source import Amendment, StudySource
from valuation.closing import closing_of
from valuation.scheme.changing import Changes
from valuation.scheme.reading import read_scheme
from valuation.scheme.stored import scheme_batch
from valuation.scheme.storing import stored_scheme


def load_study_source(place: Database, changes: Changes | None = None) -> StudySource:
    """Read a model file, whose name ends in .toml, or else the books at their last valuation."""
    if not is_url(place) and Path(place).suffix.lower() == ".toml":
        return StudySource(Path(place).name, read_scheme(place), books=None).asking(changes)
    with open_books(place) as books:
        return source_of_the_books(shown(place), books).asking(changes)


def source_of_the_books(name: str, books: Books, year: int | None = None) -> StudySource:
    """At the valuation of a year, or the last.

    From the last one, all amendments count. From an earlier one, only those that were known at
    the time do, so that what looked ahead from it comes out as it did.
    """
    closing = closing_of(books, year)
    first_year = closing.year + 1
    if first_year in books.valued:
        books = closing.books
    later = [
        Amendment(from_year - first_year, stored_scheme(books, from_year, with_files=True))
        for from_year in _years_of_amendments(books, after=first_year)
    ]
    scheme = stored_scheme(books, first_year, with_files=True)
    return StudySource(name, scheme, books_snapshot(closing), later=tuple(later))


def _years_of_amendments(books: Books, after: int) -> list[int]:
    """In which another scheme file comes into force. An amendment can have been undone."""
    years = set(books.small(schema.schemes, ["from_year"])["from_year"].tolist())
    return [
        year
        for year in sorted(years)
        if year > after and scheme_batch(books, year) != scheme_batch(books, year - 1)
    ]
