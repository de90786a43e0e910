"""Making sure that erased details are gone from the database's own files."""

import re
from collections.abc import Iterable

import numpy as np

from ledger import annotations, schema
from ledger.books import Books
from ledger.database import connection
from ledger.facts import ErasureFacts
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.payees import Payees
from ledger.register import member_id_of, one_member
from ledger.rows import looked_up
from ledger.signatures import Signature

_WITH_DETAILS = tuple(table.name for table in schema.WITH_DETAILS)
_SHORTEST_TELLING = 6  # characters of a number. One with fewer is found in too many other texts


def _erasures(books: Books) -> list[ErasureFacts]:
    return [books.header(one).facts(ErasureFacts) for one in books.of_kind(BatchKind.ERASURE)]


def forgotten(books: Books) -> np.ndarray:
    """The keys of those whose own details were ever erased. Some may have been entered again."""
    return np.array([one.member for one in _erasures(books) if not one.only_payees], np.int64)


def are_erased(books: Books, rows: Payees) -> np.ndarray:
    """Whether a batch says that each one's details were erased."""
    listed = [row for one in _erasures(books) for row in one.payees or ()]
    erased = np.array(listed, np.int64).reshape(-1, 3)
    return looked_up([rows.batch_id, rows.member, rows.payee], list(erased.T)) >= 0


def erase_payees(books: Books, rows: Payees) -> list[list[int]]:
    """Delete their details, salt and all. Returns what the batch must say of that."""
    listed = np.column_stack([rows.batch_id, rows.member, rows.payee]).tolist()
    table = schema.payee_details
    for key in listed:
        matches = (column == one for column, one in zip(table.primary_key, key, strict=True))
        books.connection.execute(table.delete().where(*matches))
    return list(listed)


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
    """Finds a person's details in free text, however they are arranged."""

    def __init__(self, name: str, birth_date: str = "", others: Iterable[str] = ()) -> None:
        """`others`, such as an account or an address, are found only whole. Any may be empty."""
        words = re.findall(r"[^\W_]+", name) or [name] * bool(name)
        self._words = [_whole_word(re.escape(word)) for word in words]
        # A short last word, such as an initial, is found in too many other texts.
        self._surname = self._words[-1] if words and len(words[-1]) > 3 else None
        characters = (re.findall(r"[^\W_]", one) for one in sorted(set(others), key=len)[::-1])
        self._others = [
            _whole_word(r"[\W_]*".join(one)) for one in characters if len(one) >= _SHORTEST_TELLING
        ]
        if birth_date:
            year, month, day = (part.lstrip("0") for part in birth_date.split("-"))
            orders = ((year, month, day), (day, month, year), (month, day, year))
            dates = "|".join("0?" + "[-/.]0?".join(order) for order in orders)
            self._others.append(_whole_word(dates))

    def whole_name_in(self, text: str) -> bool:
        return bool(self._words) and all(word.search(text) for word in self._words)

    def found_in(self, text: str) -> bool:
        by_surname = self._surname is not None and self._surname.search(text)
        by_another = any(one.search(text) for one in self._others)
        return bool(by_surname or self.whole_name_in(text) or by_another)

    def blanked(self, text: str) -> str:
        for pattern in (*self._others, *self._words):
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
        if mentions(header.reason, header.source, header.actor, header.facts(Signature).logins):
            places.append(f"the reason, file name or author of batch {header.id}")
    for words in annotations.recorded(books):
        if mentions(words.text(books)):
            places.append(f"the words on {words.topic} in batch {words.header.id}")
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
