"""Members' partners, now and in the past.

A dependant has a key of their own, under which a survivor's pension is kept and paid. They never
join, so their `joined` is NEVER. Each such *account* belongs to one member. Someone who has a key
already, as a member or as another's partner, gets a further account, with that key as its `person`.
An account that never held anything can be closed, or go to another member: its latest row counts.

A member's latest batch in `relations` lists all of theirs. Nothing is known of a member before
their first row. From then on, they have no partner on a day that no row gives one.
"""

from dataclasses import dataclass, fields

import numpy as np
from sqlalchemy import func, select

from ledger import schema
from ledger.batch import Batch
from ledger.books import MEMBERS_PER_READ, Books
from ledger.keys import Keys
from ledger.kinds import BatchKind
from ledger.rows import Rows, last_of_each, looked_up, of_latest_batch, take
from ledger.years import NEVER

NO_PARTNER = 0  # in place of a dependant's key
NOT_KNOWN = -1  # the same. As a stored row, it says that a member's records were all reversed.


@dataclass(frozen=True)
class Relations:
    """A row for each partnership, by member and then first day."""

    member: np.ndarray  # a key
    dependant: np.ndarray  # the key of an account, or NO_PARTNER
    first_day: np.ndarray  # -NEVER if it is from before the books
    last_day: np.ndarray  # NEVER while it lasts. A death is an event, and does not show here.
    dated: np.ndarray  # 0 if no first day was given, so that the open year's was taken

    def __len__(self) -> int:
        return len(self.member)

    def take(self, which: np.ndarray) -> "Relations":
        return Relations(**take(vars(self), which))

    def on(self, keys: np.ndarray, days: np.ndarray, dying: np.ndarray) -> np.ndarray:
        """Each member's dependant on their day, dead or alive, or NO_PARTNER or NOT_KNOWN.

        `keys` are sorted. A partner who was recorded without a date was there when a member died,
        even if that turns out to have been earlier.
        """
        rows = self.take(np.isin(self.member, keys))
        place = np.searchsorted(keys, rows.member)
        day, is_partner = days[place], rows.dependant != NO_PARTNER
        has_begun = rows.first_day <= day
        came_forward = is_partner & (rows.dated == 0) & dying[place] & (rows.last_day >= day)
        found = np.full(len(keys), NOT_KNOWN)
        found[place[has_begun]] = NO_PARTNER
        # The last to be written wins: of those who came forward, that must be the earliest.
        is_current = is_partner & has_begun & (rows.last_day >= day)
        for counts in (np.flatnonzero(came_forward)[::-1], is_current):
            found[place[counts]] = rows.dependant[counts]
        return found


FIELDS = tuple(field.name for field in fields(Relations))


def has_dependants(books: Books) -> bool:
    """Whether any were ever imported. Without, nothing here need be read."""
    return bool(books.of_kind(BatchKind.DEPENDANTS))


def relations(books: Books, members: Keys | None = None) -> Relations:
    """All of some members', past and current."""
    table = schema.relations
    batches = books.writing(table) if has_dependants(books) else []
    rows = of_latest_batch(books.read(table, batches, members=members), "first_day")
    counts = rows["dependant"] != NOT_KNOWN
    return Relations(**{name: rows[name][counts] for name in FIELDS})


def record(batch: Batch, keys: np.ndarray, all_of_theirs: Relations) -> None:
    """Give some members these rows, in place of any that they had. Some may be left with none."""
    batch.add(schema.relations, **vars(all_of_theirs))
    without = np.setdiff1d(keys, all_of_theirs.member)
    always = {"first_day": -NEVER, "last_day": NEVER, "dated": 0}
    batch.add(schema.relations, member=without, dependant=NOT_KNOWN, **always)


def open_accounts(
    batch: Batch, account: np.ndarray, person: np.ndarray, partner_of: np.ndarray
) -> None:
    """Say whose new dependants' keys are. `partner_of` is 0 if the member is not in the books."""
    rows = {"account": account, "person": person, "partner_of": partner_of}
    batch.add(schema.dependants, member=account, **rows)
    # A second copy lets an account be found from its person.
    further = take(rows, person != account)
    batch.add(schema.dependants, member=further["person"], **further)


def close_accounts(batch: Batch, keys: np.ndarray) -> None:
    """These keys are no longer dependants'."""
    batch.add(schema.dependants, member=keys, account=keys, person=0, partner_of=0)


def accounts(books: Books, members: Keys | None = None) -> Rows:
    """Those that some keys are, or are the person of: `account`, `person` and `partner_of`."""
    table = schema.dependants
    batches = books.writing(table) if has_dependants(books) else []
    rows = books.read(table, batches, members=members)
    rows = last_of_each(take(rows, np.argsort(rows["batch_id"], kind="stable")), "account")
    still_open = rows["person"] != 0
    return {name: rows[name][still_open] for name in ("account", "person", "partner_of")}


def count_accounts(books: Books) -> int:
    """How many of the keys are dependants', without reading them."""
    if not has_dependants(books):
        return 0
    columns = schema.dependants.c
    known = columns.batch_id <= books.head
    ever = books.connection.execute(select(func.count(columns.account.distinct())).where(known))
    closing = select(columns.account).where(known, columns.person == 0)
    closed = np.unique(books.connection.execute(closing).scalars().all()).astype(np.int64)
    return int(ever.scalar_one()) - len(np.setdiff1d(closed, accounts(books, closed)["account"]))


def persons_of(books: Books, keys: np.ndarray) -> np.ndarray:
    """The first key of whoever has each of these. It differs only for a further account."""
    if not has_dependants(books):
        return keys
    rows = accounts(books, np.unique(keys))
    person = np.append(rows["person"], 0)[looked_up([keys], [rows["account"]])]
    return np.where(person > 0, person, keys)


def heads_of(books: Books, keys: np.ndarray) -> np.ndarray:
    """For each of some sorted keys, the member whose dependant it is, or else itself."""
    if not has_dependants(books):
        return keys
    rows = accounts(books, keys)
    member = np.append(rows["partner_of"], 0)[looked_up([keys], [rows["account"]])]
    return np.where(member > 0, member, keys)


def household_numbers(books: Books, keys: np.ndarray) -> np.ndarray:
    """For each of some sorted keys, a number from 0 that it shares with those of its household."""
    return np.unique(heads_of(books, keys), return_inverse=True)[1]


def households(books: Books, keys: np.ndarray) -> np.ndarray:
    """Some sorted keys, with each one's member and all dependants that the member ever had.

    A death passes rights from one to another, so they are settled and restated together.
    """
    if not has_dependants(books):
        return keys
    heads = np.unique(heads_of(books, keys))
    table = schema.relations
    rows = books.read(table, books.writing(table), ["member", "dependant"], members=heads)
    ever = np.unique(rows["dependant"][rows["dependant"] > 0])
    # A key under which nothing was ever held can have gone to someone else since.
    return np.unique(np.concatenate([keys, heads, ever[np.isin(heads_of(books, ever), heads)]]))


def by_household(books: Books, keys: np.ndarray) -> list[np.ndarray]:
    """The `households` of some keys, in portions to read at a time. None is split."""
    keys = households(books, keys)
    household = household_numbers(books, keys)
    portion = household // MEMBERS_PER_READ
    return [keys[portion == number] for number in np.unique(portion).tolist()]
