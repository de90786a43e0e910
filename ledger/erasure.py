"""Making sure that erased details are gone from the database's own files."""

import re

from ledger import schema
from ledger.books import Books
from ledger.database import connection
from ledger.locations import Database
from ledger.register import member_id_of, one_member

_WITH_DETAILS = (schema.people.name, schema.search_texts.name)


def rewrite_people(books: Books) -> None:
    """Write the tables with personal details afresh, within the transaction that erases some.

    SQLite overwrites a deleted row, but not the stale copies that it left in the gaps of pages
    while rows moved between them. Emptying a table overwrites all of its pages whole.
    """
    if books.connection.dialect.name != "sqlite":
        return
    for table in _WITH_DETAILS:
        for statement in (
            f"CREATE TEMP TABLE kept AS SELECT * FROM {table}",  # in memory
            f"DELETE FROM {table}",
            f"INSERT INTO {table} SELECT * FROM kept",
            "DROP TABLE kept",
        ):
            books.connection.exec_driver_sql(statement)


def empty_the_log(db: Database) -> bool:
    """After the commit, drop the old versions of rows. False if a reader still holds them."""
    with connection(db, write=True) as opened:
        if opened.dialect.name == "sqlite":
            blocked = opened.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar()
            return not blocked
        opened.execution_options(isolation_level="AUTOCOMMIT")
        opened.exec_driver_sql(f"VACUUM {', '.join(_WITH_DETAILS)}")
        return True


class Details:
    """Finds a member's name and date of birth in free text, however they are arranged."""

    def __init__(self, name: str, birth_date: str) -> None:
        words = re.findall(r"[^\W_]+", name) or [name]
        self._words = [_whole_word(re.escape(word)) for word in words]
        # A short last word, such as an initial, is found in too many other texts.
        self._surname = self._words[-1] if len(words[-1]) > 3 else None
        year, month, day = (part.lstrip("0") for part in birth_date.split("-"))
        orders = ((year, month, day), (day, month, year), (month, day, year))
        self._date = _whole_word("|".join("0?" + "[-/.]0?".join(order) for order in orders))

    def whole_name_in(self, text: str) -> bool:
        return all(word.search(text) for word in self._words)

    def found_in(self, text: str) -> bool:
        by_surname = self._surname is not None and self._surname.search(text)
        return bool(by_surname or self.whole_name_in(text) or self._date.search(text))

    def blanked(self, text: str) -> str:
        for pattern in (self._date, *self._words):
            text = pattern.sub("\0", text)
        return re.sub(r"\0([ ,]*\0)*", "[erased]", text)


def _whole_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?i)(?<![^\W_])(?:{pattern})(?![^\W_])")


def sealed_mentions(books: Books, key: int, details: Details) -> list[str]:
    """Where somebody typed a member's details into text that is hashed, and so cannot be erased."""

    def mentions(*texts: str) -> bool:
        return any(map(details.found_in, texts))

    places = []
    if mentions(member_id_of(books, key)):
        places.append("the member's ID")
    for header in books.headers:
        if mentions(header.reason, header.source, header.actor):
            places.append(f"the reason, file name or author of batch {header.id}")
    own = one_member(key)
    for table, members in (
        (schema.contributions, own),
        (schema.transfers, own),
        (schema.cash, None),
    ):
        batches = books.writing(table)
        rows = books.read(table, batches, ["batch_id", "reference"], members=members)
        pairs = zip(rows["batch_id"].tolist(), rows["reference"], strict=True)
        found = sorted({batch for batch, reference in pairs if mentions(reference)})
        places += [f"a reference in batch {batch}" for batch in found]
    return places
