"""Accounts that money may be going to wrongly: changed on the eve of a run, or someone else's."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from administration.checks.findings import MOST_LISTED_SINGLY, Code, Finding
from administration.checks.survey import Survey
from administration.dependants.persons import deaths_of
from administration.lookups.owed import owed_today
from administration.lookups.standing import statuses_today
from file_formats.reading.columns.cells import distinct
from ledger import payees, payment_lines, payments, relations, schema
from ledger.books import Books
from ledger.errors import counted, first_few
from ledger.payees import Payee, Payees, role_names
from ledger.register import ids_of
from ledger.rows import groups, looked_up
from ledger.status import Status, is_any
from ledger.years import NEVER

_JUST_BEFORE = dt.timedelta(days=30)
_PAID_THEMSELVES = (Status.RETIRED, Status.RETIRED_OUT, Status.LEFT)
_CONFIRM = "Confirm it with them, by an address or number that was on record before."


def changed_before_the_next_run(survey: Survey) -> Iterator[Finding]:
    """Only those that a run can use: a living member's nominees get nothing yet."""
    books = survey.books
    changed = _changed_since(books, payments.last_live_run(books))
    if not len(changed):
        return
    keys, place = np.unique(changed.member, return_inverse=True)
    status, is_owed = statuses_today(books, keys)[place], (owed_today(books, keys)[0] > 0)[place]
    is_used = np.select(
        [changed.payee == Payee.MEMBER, changed.payee == Payee.SCHEME],
        [
            is_any(status, *_PAID_THEMSELVES) | (is_owed & (status != Status.DEAD)),
            is_owed | (status == Status.TRANSFERRED),
        ],
        status == Status.DEAD,
    )
    what = "The next run that pays it is the first to use it."
    yield from _changes(books, Code.ACCOUNT_CHANGED, changed.take(is_used), what)


def changed_before_the_last_run(survey: Survey) -> Iterator[Finding]:
    """The money has gone, but a bank can recall it best while that is recent."""
    books = survey.books
    *_, before, run = 0, 0, *payments.live_runs(books)
    if not run:
        return
    changed = _changed_since(books.through(run), before)
    lines = payment_lines.sent_in(books, run, np.unique(changed.member))
    back = payment_lines.returned(books, np.unique(changed.member))
    lines = lines.take(looked_up(*([one.run, one.member, one.part] for one in (lines, back))) < 0)
    recent = [
        batch
        for batch in np.unique(changed.batch_id).tolist()
        if _recorded(books, run) - _recorded(books, batch) <= _JUST_BEFORE
    ]
    was_paid = looked_up([changed.member, changed.payee], [lines.member, lines.payee]) >= 0
    used = changed.take(was_paid & np.isin(changed.batch_id, recent))
    yield from _changes(books, Code.NEW_ACCOUNT_PAID, used, f"Run {run} paid to it just after.")


def _recorded(books: Books, batch: int) -> dt.datetime:
    return dt.datetime.fromisoformat(books.header(batch).recorded_at)


def _changes(books: Books, code: Code, changed: Payees, what: str) -> Iterator[Finding]:
    """Each is listed by itself, however many there are: one of them may be the theft."""
    ids, roles = ids_of(books, changed.member), role_names(changed.payee)
    for row in groups(changed.member, np.minimum(changed.payee, Payee.FIRST_NOMINEE))[1].tolist():
        whose = {"member": "Their", "nominee": "A nominee's"}.get(roles[row], f"The {roles[row]}'s")
        message = (
            f"{whose} account was changed, by batch {changed.batch_id[row]}. {what} {_CONFIRM}"
        )
        yield Finding(code, ids[row], message)


def _changed_since(books: Books, run: int) -> Payees:
    """Today's payees whose role had other accounts at a run, or else when it first had any."""
    table = schema.payees
    batches = books.writing(table) if payees.has_payees(books) else []
    later = [batch for batch in batches if batch > run]
    touched = books.read(table, later if len(batches) > 1 else [], ["batch_id", "member"])
    history = payees.every_version(books, np.unique(touched["member"]))
    history = history.take(history.payee != Payee.NONE)
    roles = np.minimum(history.payee, Payee.FIRST_NOMINEE)
    group, first = groups(history.member, roles)
    reference = history.batch_id[first]
    np.maximum.at(reference, group, history.batch_id * (history.batch_id < run))
    is_later = history.batch_id > reference[group]

    latest = np.zeros(books.member_count + 1, np.int64)
    np.maximum.at(latest, touched["member"], touched["batch_id"])
    now = history.take(is_later & (history.batch_id == latest[history.member]))
    then = history.take(
        (history.batch_id == reference[group]) & np.isin(history.member, now.member)
    )
    identities = (payees.identities(books, rows) for rows in (now, then))
    codes = np.split(distinct(np.append(*identities).tolist()).place_of_row, [len(now)])
    marks = (
        [rows.member, np.minimum(rows.payee, Payee.FIRST_NOMINEE), own]
        for rows, own in zip((now, then), codes, strict=True)
    )
    return now.take(looked_up(*marks) < 0)


def shared_accounts(survey: Survey) -> Iterator[Finding]:
    """Partners may have one account, and one scheme may receive many transfers."""
    books = survey.books
    if not payees.has_payees(books):
        return
    rows = _possibly_shared(books)
    is_dead = np.isin(rows.member, deaths_of(books, rows.member)["member"])
    rows = rows.take(~is_dead | (rows.payee != Payee.MEMBER))
    identities = payees.identities(books, rows)
    rows, identities = rows.take(identities != ""), identities[identities != ""]
    account = distinct(identities.tolist()).place_of_row
    family = _families(books, rows.member)
    families = np.bincount(account[groups(account, family)[1]])
    is_doubtful = (families[account] > 1) & np.isin(account, account[rows.payee != Payee.SCHEME])
    rows, account = rows.take(is_doubtful), account[is_doubtful]
    once = groups(account, rows.member)[1]
    ids, roles = ids_of(books, rows.member[once]), role_names(rows.payee[once])
    for holders in np.split(np.arange(len(once)), np.flatnonzero(np.diff(account[once])) + 1):
        if len(holders) > MOST_LISTED_SINGLY:
            whose = f"{counted(len(holders), 'member')} ({first_few(ids[holders])})"
            yield Finding(Code.ACCOUNT_SHARED, None, f"One account is on record for {whose}.")
            continue
        for holder in holders.tolist():
            others = (f"{ids[one]} ({roles[one]})" for one in holders if one != holder)
            message = (
                f"Their account with the role {roles[holder]} is also on record for member "
                f"{first_few(others)}, and they are not all on record as partners."
            )
            yield Finding(Code.ACCOUNT_SHARED, ids[holder], message)


def _possibly_shared(books: Books) -> Payees:
    """Of the members who ever had an account that hashes like another member's.

    So not all accounts are in memory at once, and most members' payees need not be read.
    """
    parts = [np.zeros((2, 0), np.int64)]
    for members, identities in payees.every_identity(books):
        parts.append(np.stack([np.fromiter(map(hash, identities.tolist()), np.int64), members]))
    hashes, members = np.concatenate(parts, axis=1)
    _, first, account = np.unique(hashes, return_index=True, return_inverse=True)
    is_shared = np.zeros(len(first), bool)
    is_shared[account[members != members[first][account]]] = True
    return payees.payees(books, np.unique(members[is_shared[account]]))


def _families(books: Books, keys: np.ndarray) -> np.ndarray:
    """A number for each key: the same for one person's, and for partners who have not parted."""
    if not relations.has_dependants(books) or not len(keys):
        return keys
    pairs = relations.relations(books)
    pairs = pairs.take((pairs.dependant > 0) & (pairs.last_day == NEVER))
    one, other = pairs.member, relations.persons_of(books, pairs.dependant)
    family = np.arange(books.member_count + 1)
    while (family[one] != family[other]).any():
        lowest = np.minimum(family[one], family[other])
        np.minimum.at(family, one, lowest)
        np.minimum.at(family, other, lowest)
    return family[relations.persons_of(books, keys)]
