"""Quick looks at the stored scheme, for commands that have no need to load its rule."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from file_formats.reading.options import FileOptions
from ledger import schema
from ledger.books import Books
from ledger.records import from_stored
from ledger.years import LAST_YEAR


@dataclass(frozen=True)
class SchemeRecord:
    """A scheme as the books store it. The fields' names are stored."""

    source: str
    written: dict[str, Any]
    tables: dict[str, Any]  # a `Tables`
    parameters: dict[str, Any] | None = None

    @property
    def name(self) -> str:
        return str(self.written["name"])

    @property
    def rule_kind(self) -> str:
        return str(self.written["policy"]["kind"])

    @property
    def settlement(self) -> dict[str, Any]:
        """The keys of `[settlement]` that were written."""
        return dict(self.written.get("settlement", {}))

    @property
    def on_the_day(self) -> bool:
        return self.settlement.get("timing") == "on-the-day"

    @property
    def pays_survivors(self) -> bool:
        return bool(self.written.get("survivors", {}).get("share"))


class FileSettings(NamedTuple):
    """How the scheme's files are to be read."""

    options: FileOptions
    headers: dict[str, str]  # the scheme's own, for some of our columns


def scheme_batch(books: Books, year: int) -> int:
    """The batch of the last scheme written that reaches back to `year`."""
    rows = books.small(schema.schemes, ["batch_id", "from_year"])
    return int(rows["batch_id"][rows["from_year"] <= max(year, books.first_year - 1)][-1])


def scheme_record(books: Books, year: int) -> SchemeRecord:
    """The scheme that is in force in a year, as it was stored."""
    return from_stored(SchemeRecord, books.body(schema.schemes, scheme_batch(books, year)))


def scheme_records(books: Books) -> Iterator[SchemeRecord]:
    """Every scheme that was ever stored."""
    for batch in books.writing(schema.schemes):
        yield from_stored(SchemeRecord, books.body(schema.schemes, batch))


def keeps_birthdays(books: Books) -> bool:
    """Once a scheme has needed exact days of birth, they are kept up for all its members."""
    return any(
        one.on_the_day or one.written.get("basis", {}).get("ages") == "exact"
        for one in scheme_records(books)
    )


def latest_section(books: Books, name: str) -> dict[str, Any]:
    """The written keys of one that changes no figure, and so counts at once, whatever its year."""
    return dict(scheme_record(books, LAST_YEAR).written.get(name, {}))


def file_settings(books: Books, given: FileOptions | None, kind: str = "") -> FileSettings:
    """How to read a file of some kind: as given, or else as the scheme's `[files]` say."""
    stored = latest_section(books, "files")
    headers = stored.pop("columns", {}).get(kind, {})
    return FileSettings((given or FileOptions()).over(FileOptions(**stored)), headers)
