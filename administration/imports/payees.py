"""Booking a file of payees. For each member, it replaces the roles that it gives."""

import numpy as np

from administration.imports.keys import known_keys
from administration.imports.names import could_be_short_for, words
from administration.imports.request import Outcome, Request, reversals
from administration.payees.nominees import nominees_numbers, whole_shares
from administration.payees.versions import Versions, versions_of
from file_formats.reading.kinds.administration.payees import NOMINEE, REMOVES
from file_formats.reading.kinds.administration.records import FileRecords
from ledger import payees, schema
from ledger.account_numbers import SEPA_COUNTRIES
from ledger.batch import Batch
from ledger.books import Books
from ledger.facts import ImportFacts
from ledger.kinds import BatchKind
from ledger.payees import DETAILS, WHOLE, Accounts, Payee, Reach
from ledger.register import people, register
from ledger.rows import groups, last_of_each, looked_up


def book_payees(batch: Batch, records: FileRecords, request: Request) -> Outcome:
    outcome, keys, versions = payee_changes(batch.books, records, request)
    versions.record(batch, keys, writes=request.writes)
    return outcome


def payee_changes(
    books: Books, records: FileRecords, request: Request
) -> tuple[Outcome, np.ndarray, Versions]:
    """Check a file against the books, and write nothing. Gives who changes, and all they get."""
    table = records.table
    keys = known_keys(books, records, register(books))
    own_names = people(books).names[keys - 1]
    is_forgotten = own_names == ""
    table.warn(
        is_forgotten,
        "this member has been forgotten, so the row is passed over. See `cdc correct`.",
    )
    held, is_stale = _sent_before(books, records, keys)
    held &= ~is_forgotten & (not request.again)
    table.warn(
        held,
        "held back, since this file's rows for the member were reversed. If they are right after "
        "all, import it with --again.",
    )
    counts = ~is_forgotten & ~held
    roles = payees.role_numbers(records.columns["role"])

    before, is_whole = versions_of(books, payees.payees(books, np.unique(keys), with_digests=True))
    is_replaced = looked_up([before.member, before.role], [keys[counts], roles[counts]]) >= 0
    _require_all_named(records.keeping(counts), keys[counts], before)
    gives = counts & ~records.gives(REMOVES)
    told = _told(records.keeping(gives), keys[gives], roles[gives], before)
    differing = told.lacking_in(before.take(is_whole))
    differing += before.take(is_replaced).lacking_in(told)
    new = counts & (looked_up([keys, roles], [differing.member, differing.role]) >= 0)
    new &= (roles == Payee.FIRST_NOMINEE) | _are_first(keys, roles)

    # A new version has digests of its own, which must not vouch for details that were altered.
    table.require(
        ~new | ~np.isin(keys, before.member[~is_replaced & ~is_whole]),
        "member_id",
        "the details of another payee of member {} are missing or altered: see `cdc verify`. "
        "Give all of the member's payees in one file.",
        "conflict",
    )
    table.warn(
        new & is_stale,
        "this very file was booked before, and the member's payees have changed since. They now "
        "go back to what it says.",
    )
    _warn_of_names(records.keeping(new & gives), own_names[new & gives])
    changed = np.unique(keys[new])
    after = told + before.take(~is_replaced)
    return Outcome.of(new, held), changed, after.take(np.isin(after.member, changed))


def _are_first(keys: np.ndarray, roles: np.ndarray) -> np.ndarray:
    group, first = groups(keys, roles)
    return first[group] == np.arange(len(keys))


def _sent_before(
    books: Books, records: FileRecords, keys: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows that were reversed when this very file was booked, and those changed otherwise."""
    same = [
        one
        for one in books.of_kind(BatchKind.PAYEES)
        if books.header(one).facts(ImportFacts).sha256 == records.table.source.sha256
    ]
    undone = [one for one, facts in reversals(books).items() if facts.reverses in same]
    rows = books.read(schema.payees, sorted([*same, *undone]), ["batch_id", "member"])
    last = last_of_each(rows, "member")
    held = np.isin(keys, last["member"][np.isin(last["batch_id"], undone)])
    return held, np.isin(keys, last["member"]) & ~held


def _told(records: FileRecords, keys: np.ndarray, roles: np.ndarray, before: Versions) -> Versions:
    """The payees that the file gives, each once."""
    columns = records.columns
    details = Accounts(*(columns[name] for name in DETAILS))
    in_sepa = np.isin(details.iban.astype("U2"), sorted(SEPA_COUNTRIES))
    reach = np.where(in_sepa, Reach.SEPA, Reach.OTHER_IBAN)
    reach[details.iban == ""] = Reach.SORT_CODE
    told = Versions(keys, roles.copy(), np.full(len(keys), WHOLE), reach, details)
    is_nominee = roles == Payee.FIRST_NOMINEE
    nominees = told.take(is_nominee)
    told.payee[is_nominee] = nominees_numbers(nominees, before)
    told.share[is_nominee] = whole_shares(told.take(is_nominee), columns["share"][is_nominee])
    return told.take(is_nominee | _are_first(keys, roles))


def _require_all_named(records: FileRecords, keys: np.ndarray, before: Versions) -> None:
    """To remove one nominee by name leaves the others with shares that do not add up."""
    names, is_nominee = records.columns["name"], records.columns["role"] == NOMINEE
    removes = is_nominee & records.gives(REMOVES)
    by_name = removes & (names != "") & ~np.isin(keys, keys[is_nominee & ~removes])
    named = set(zip(keys[by_name].tolist(), map(words, names[by_name]), strict=True))
    theirs = before.take(
        np.isin(before.member, keys[by_name]) & (before.role == Payee.FIRST_NOMINEE)
    )
    pairs = zip(theirs.member.tolist(), map(words, theirs.details.name), strict=True)
    with_others = [key for key, name in pairs if (key, name) not in named]
    records.table.require(
        ~(by_name & np.isin(keys, with_others)),
        "member_id",
        "member {} has other nominees. List those who stay, with their new shares, or leave the "
        "name empty to remove them all.",
        "conflict",
    )


def _warn_of_names(records: FileRecords, own_names: np.ndarray) -> None:
    """A row that has slipped, or has the wrong role, sends a pension to somebody else."""
    names, roles = records.columns["name"], records.columns["role"]
    is_another = (roles == "member") & (names != own_names)
    is_another[is_another] = [
        not could_be_short_for(name, own) and not _is_joint(name, own)
        for name, own in zip(names[is_another], own_names[is_another], strict=True)
    ]
    records.table.warn(
        is_another, "the member's own pension goes to this account, which is in another name."
    )
    records.table.warn(
        (roles == NOMINEE) & (names == own_names),
        "this nominee has the member's own name. For their own account, give the role `member`.",
    )


def _is_joint(name: str, own: str) -> bool:
    return ("&" in name or "and" in words(name)) and not set(words(name)).isdisjoint(words(own))
