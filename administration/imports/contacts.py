"""What a file says of members' addresses and identity numbers, held against the register."""

import re
from dataclasses import dataclass

import numpy as np

from file_formats.reading.kinds.administration.records import FileRecords
from ledger.books import Books
from ledger.contacts import CONTACT_FIELDS, Contacts, contacts, replace_contacts
from ledger.rows import Rows, looked_up

_PUNCTUATION = re.compile(r"[\W_]+")


@dataclass(frozen=True)
class ContactNews:
    """For each row of a file."""

    stated: Contacts  # what the file gives for its member, and for the rest what the register has
    differs: Rows  # by the columns that the file has

    @property
    def changes(self) -> np.ndarray:
        return np.any([np.zeros(len(self.stated.address), bool), *self.differs.values()], axis=0)

    def warn(self, records: FileRecords, among: np.ndarray) -> None:
        """The first release passed over these columns, so they are no reason to refuse a file."""
        for name, differs in self.differs.items():
            records.table.warn(
                differs & among,
                f"the register has another {name} for this member, or none. To take this one, add "
                "--update.",
            )

    def record(self, books: Books, keys: np.ndarray, which: np.ndarray) -> None:
        which = which & self.changes
        replace_contacts(books, keys[which], Contacts(*(one[which] for one in self.stated)))


def contact_news(
    books: Books, records: FileRecords, keys: np.ndarray, person: np.ndarray, clear_empty: bool
) -> ContactNews:
    """`keys` has 0 for new members. Of a `person`'s rows, the last to give a detail counts."""
    names = [name for name in CONTACT_FIELDS if name in records.columns]
    if not names:
        return ContactNews(Contacts(*[np.full(len(keys), "", object)] * 3), {})
    stated, differs = contacts(books, keys)._asdict(), {}
    for name in names:
        values, is_read = records.columns[name], records.gives(name)
        filled = np.flatnonzero(values != "")
        last = np.append(values[filled], "")[looked_up([person], [person[filled]])]
        records.table.warn(
            (values != "") & are_other_texts(values, last),
            f"a later row gives this member another {name}, and that one counts.",
        )
        is_cleared = clear_empty & ~np.isin(person, person[~is_read])
        differs[name] = ((last != "") | is_cleared) & are_other_texts(last, stated[name])
        stated[name] = np.where(differs[name], last, stated[name])
    return ContactNews(Contacts(**stated), differs)


def are_other_texts(given: np.ndarray, stored: np.ndarray) -> np.ndarray:
    """Where two differ by more than case, spaces and punctuation."""
    differs = given != stored
    both = differs & (given != "") & (stored != "")
    differs[both] = [
        _PUNCTUATION.sub("", one).casefold() != _PUNCTUATION.sub("", other).casefold()
        for one, other in zip(given[both], stored[both], strict=True)
    ]
    return differs
