"""To whom a member's money goes: their own account, their estate, a scheme, or their nominees.

A member's latest batch lists all of their payees, and so is a version of them. Names and account
numbers stand outside the hashes, where they can be erased. The hashed row holds a salted digest of
them, so nobody can change an account unseen, and nobody can guess one from the digest.
"""

import hashlib
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np
from sqlalchemy import Table

from ledger import schema
from ledger.account_numbers import masked
from ledger.batch import Batch
from ledger.books import Books
from ledger.bulk import insert
from ledger.keys import Keys
from ledger.kinds import BatchKind
from ledger.rows import Rows, joined, looked_up, objects, of_latest_batch, take

WHOLE = 10**9  # a share of 100%, as it is stored


class Payee(IntEnum):
    """A payee's number, which stays the same in every version. The numbers are stored."""

    NONE = 0  # as a row, it says that a member has no payees any more
    MEMBER = 1
    ESTATE = 2
    SCHEME = 3  # that receives a transfer
    FIRST_NOMINEE = 4  # the others count on from here


_ROLES = np.array(["", "member", "estate", "scheme", "nominee"], object)


def role_names(payees: np.ndarray) -> np.ndarray:
    """As users read and write them."""
    return _ROLES[np.minimum(payees, Payee.FIRST_NOMINEE)]


def role_numbers(names: np.ndarray) -> np.ndarray:
    """The other way. Every nominee's is that of the first."""
    return np.argmax(names[:, None] == _ROLES, axis=1)


class Reach(IntEnum):
    """What kind of account a payee has. The numbers are stored."""

    SEPA = 1
    OTHER_IBAN = 2
    SORT_CODE = 3


@dataclass(frozen=True)
class Payees:
    """A row for each payee, by member and then number."""

    batch_id: np.ndarray
    member: np.ndarray  # a key
    payee: np.ndarray
    share: np.ndarray  # of `WHOLE`, which all but nominees have
    reach: np.ndarray
    digest: np.ndarray

    def __len__(self) -> int:
        return len(self.member)

    def take(self, which: np.ndarray | slice) -> "Payees":
        return Payees(**take(vars(self), which))

    def places(self, members: np.ndarray, payees: np.ndarray) -> np.ndarray:
        """The row of each of these, or -1 if it is not on record."""
        return looked_up([members, payees], [self.member, self.payee])


@dataclass(frozen=True)
class Accounts:
    """Payees' personal details, as text. What is not given, or has been erased, is empty."""

    name: np.ndarray
    iban: np.ndarray
    bic: np.ndarray
    sort_code: np.ndarray
    account_number: np.ndarray

    def take(self, which: np.ndarray) -> "Accounts":
        return Accounts(**take(vars(self), which))

    def are_like(self, other: "Accounts") -> np.ndarray:
        """Row by row, in every detail."""
        return np.all([column == getattr(other, name) for name, column in vars(self).items()], 0)

    def identities(self) -> np.ndarray:
        """Equal for one account, whether it is given by its British IBAN or by its sort code."""
        return _identities(self.iban, self.sort_code, self.account_number)

    def masked(self) -> np.ndarray:
        """Enough for its holder to know each account by."""
        return objects(map(masked, np.where(self.iban == "", self.account_number, self.iban)))

    def digests(self, salts: np.ndarray) -> np.ndarray:
        rows = zip(*(column.tolist() for column in (salts, *vars(self).values())), strict=True)
        texts = map(str.encode, map("\0".join, rows))
        return objects([hashed.hexdigest()[:32] for hashed in map(hashlib.sha256, texts)])


DETAILS = tuple(field.name for field in fields(Accounts))


def has_payees(books: Books) -> bool:
    """Whether any were ever imported."""
    return bool(books.of_kind(BatchKind.PAYEES))


def payees(books: Books, members: Keys | None = None, *, with_digests: bool = False) -> Payees:
    """Some members', as they stand. Digests are needed only for `accounts`."""
    table = schema.payees
    names = [name for name in table.c.keys() if with_digests or name != "digest"]  # noqa: SIM118
    rows = books.read(
        table, books.writing(table) if has_payees(books) else [], names, members=members
    )
    rows = of_latest_batch(rows, "payee")
    rows = take(rows, rows["payee"] != 0)
    rows.setdefault("digest", np.full(len(rows["member"]), "", object))
    return Payees(**rows)


def every_version(books: Books, members: Keys | None = None) -> Payees:
    """In the order of recording, and with the rows that say that a member has none."""
    table = schema.payees
    return Payees(
        **books.read(table, books.writing(table) if has_payees(books) else [], members=members)
    )


def ever_listed(books: Books, members: Keys | None = None) -> Payees:
    """All rows that can have details: `every_version`, and then what proposals would have given."""
    table = schema.proposed_payees
    proposed = books.read(table, books.writing(table), members=members)
    return Payees(**joined([vars(every_version(books, members)), proposed]))


def accounts(books: Books, of: Payees) -> tuple[Accounts, np.ndarray]:
    """Their details, and whether each is there just as its digest says."""
    salts, *details = _stored(books, of, "salt", *DETAILS)
    found = Accounts(*details)
    return found, found.digests(salts) == of.digest


def accounts_at(
    books: Books, members: np.ndarray, numbers: np.ndarray
) -> tuple[Accounts, np.ndarray]:
    """`accounts`, for some members' payees by number. One who is not on record has empty ones."""
    known = payees(books, np.unique(members), with_digests=True)
    place = known.places(members, numbers)
    found, is_whole = accounts(books, known)
    columns = (np.append(column, "")[place] for column in vars(found).values())
    return Accounts(*columns), np.append(is_whole, True)[place]


def identities(books: Books, of: Payees) -> np.ndarray:
    """`Accounts.identities`, in a fraction of the time, since no digest is checked."""
    return _identities(*_stored(books, of, "iban", "sort_code", "account_number"))


def every_identity(books: Books) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Members' keys, each with an account that a payee of theirs has or had. Some at a time."""
    names = ("member", "iban", "sort_code", "account_number")
    for rows in books.chunks(schema.payee_details, books.writing(schema.payees), names):
        yield rows["member"], _identities(*(rows[name] for name in names[1:]))


def _identities(ibans: np.ndarray, sort_codes: np.ndarray, numbers: np.ndarray) -> np.ndarray:
    found = objects(one[8:] if one[:2] == "GB" else one for one in ibans.tolist())
    found[ibans == ""] = sort_codes[ibans == ""] + numbers[ibans == ""]
    return found


def _stored(books: Books, of: Payees, *names: str) -> list[np.ndarray]:
    key, batches = ("batch_id", "member", "payee"), np.unique(of.batch_id).tolist()
    rows = books.read(schema.payee_details, batches, [*key, *names], members=np.unique(of.member))
    place = looked_up([getattr(of, name) for name in key], [rows[name] for name in key])
    return [np.append(rows[name], "")[place] for name in names]


def record(batch: Batch, keys: np.ndarray, rows: Rows, details: Accounts, *, writes: bool) -> None:
    """Give some members these payees in place of any that they had. Some may be left with none.

    `rows` have each one's `member`, `payee`, `share` and `reach`. If the batch is not to be sealed,
    `writes` must be false, since details are stored at once.
    """
    count = len(rows["member"])
    random = secrets.token_hex(16 * count)
    salts = objects(random[start : start + 32] for start in range(0, len(random), 32))
    batch.add(_table_of(batch), **rows, digest=details.digests(salts))
    leave_without(batch, np.setdiff1d(keys, rows["member"]))
    if writes:
        key = {
            "batch_id": np.full(count, batch.id),
            "member": rows["member"],
            "payee": rows["payee"],
        }
        insert(batch.books.connection, schema.payee_details, key | {"salt": salts} | vars(details))


def leave_without(batch: Batch, keys: np.ndarray) -> None:
    """These members have no payees from here on."""
    batch.add(_table_of(batch), member=keys, payee=Payee.NONE, share=0, reach=0, digest="")


def _table_of(batch: Batch) -> Table:
    return schema.proposed_payees if batch.kind is BatchKind.PROPOSAL else schema.payees
