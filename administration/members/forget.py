"""Erasing a member's personal details, down to the bytes of the database's files."""

import numpy as np

from administration.dependants.erasing import awaits_a_pension, still_covered
from administration.dependants.persons import keys_of_person, person_of
from administration.payees.erasing import files_lost, former, named_by_others, still_held
from administration.receipts import Receipt
from ledger import erasure, news, payees, queries, schema
from ledger.batch import Batch
from ledger.books import Books, open_books
from ledger.contacts import contacts
from ledger.errors import Refusal, counted, first_few
from ledger.facts import ErasureFacts
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.payees import Accounts
from ledger.register import erase_people, member_id_of, member_key, one_member, people, register
from ledger.rows import size, take
from ledger.settled_days import settled_rows
from ledger.settlements import latest_positions
from ledger.status import Event, has_gone, in_scheme
from ledger.years import NEVER
from valuation.dues import owed_after_dues

_ELSEWHERE = "Backups, statements and payment files made earlier still hold the details."
_IN_THE_HASHES = (
    "This scheme has valued or retired members by their exact age. So a sealed table keeps the day "
    "of birth, without the name, and that cannot be erased."
)
_ON_THE_SERVER = (
    "So do the server's write-ahead log, its archives, replicas and own backups, and the free "
    "space in its files. None of that can be selected."
)


def forget(
    db: Database,
    member: str,
    *,
    nominee: str | None = None,
    old_payees: bool = False,
    reason: str = "",
    by: str | None = None,
) -> Receipt:
    """Erase all personal details and payees of a member or a dependant who is owed nothing.

    Of anyone, `nominee` erases only the former nominee of that name, and `old_payees` all payees
    and accounts that no longer count. If the details are gone already, it clears the files again.
    """
    if nominee is not None and old_payees:
        raise Refusal("bad-argument", "Give --nominee or --old-payees, which includes it.")
    only_payees = old_payees or nominee is not None
    with open_books(db, write=True) as books:
        key = member_key(books, member)
        if not register(books, one_member(key)).withdrawn[0]:
            key = person_of(books, key)
        if only_payees:
            receipt = _erase_former_payees(books, key, member, nominee, reason, by)
        else:
            receipt = _erase_person(books, key, member, reason, by)
        erasure.rewrite_people(books)
    receipt.warnings.extend(_empty_the_log(db, member + " --old-payees" * only_payees))
    return receipt


def _erase_person(books: Books, key: int, member: str, reason: str, by: str | None) -> Receipt:
    keys, warnings = keys_of_person(books, key), []
    (name,), (birth_date,) = people(books, one_member(key))
    rows, accounts = still_held(books, keys)
    if not name and not len(rows):
        return Receipt(None, f"The books hold no personal details of member {member}.")
    for one, is_dependant in zip(keys.tolist(), register(books, keys).is_dependant, strict=True):
        _require_owed_nothing(books, one, is_dependant)
        warnings += still_covered(books, one) if is_dependant else []
    if register(books, one_member(key)).born[0] != NEVER:
        warnings.append(_IN_THE_HASHES)
    warnings += [*files_lost(books, rows), *named_by_others(books, keys, name)]
    known = contacts(books, one_member(key))
    others = [*known.address, *known.identity_number, *_telling(accounts)]
    batch, notes = _batch(books, key, erasure.Details(name, birth_date, others), reason, by)
    erase_people(books, keys)
    payees.leave_without(batch, np.unique(payees.payees(books, keys).member))
    batch.seal(ErasureFacts(member=key, payees=erasure.erase_payees(books, rows) or None))
    summary = f"Erased the details of member {member}, as batch {batch.id}."
    return Receipt(batch.id, summary, 1, warnings=[*_elsewhere(books), *warnings, *notes])


def _erase_former_payees(
    books: Books, key: int, member: str, nominee: str | None, reason: str, by: str | None
) -> Receipt:
    rows, accounts = former(books, keys_of_person(books, key), nominee)
    if not len(rows) and nominee is not None:
        cause = f"The books hold no former nominee of that name for member {member}"
        raise Refusal("not-found", f"{cause}. `cdc member {member} --export` lists all payees.")
    if not len(rows):
        return Receipt(None, f"The books hold no former payees of member {member}.")
    warnings = files_lost(books, rows)
    own_name = people(books, one_member(key)).names[0]
    details = erasure.Details(nominee or "", others=set(_telling(accounts)) - {own_name})
    batch, notes = _batch(books, key, details, reason, by)
    listed = erasure.erase_payees(books, rows)
    batch.seal(ErasureFacts(member=key, payees=listed, only_payees=True))
    count = len(set(zip(*vars(accounts).values(), strict=True)))
    summary = f"Erased {counted(count, 'former payee')} of member {member}, as batch {batch.id}."
    return Receipt(batch.id, summary, count, warnings=[*_elsewhere(books), *warnings, *notes])


def _telling(accounts: Accounts) -> list[str]:
    return [*accounts.name, *accounts.iban, *accounts.account_number]


def _elsewhere(books: Books) -> list[str]:
    return [_ELSEWHERE] + [_ON_THE_SERVER] * (books.connection.dialect.name != "sqlite")


def _batch(
    books: Books, key: int, details: erasure.Details, reason: str, by: str | None
) -> tuple[Batch, list[str]]:
    """It is sealed for good, so it must not bring back what is being erased. Also any warnings."""
    warnings = []
    if details.found_in(reason):
        reason = details.blanked(reason)
        warnings.append(f"The reason named the member or a payee, so it is recorded as {reason!r}.")
    if by and details.whole_name_in(by):
        by = details.blanked(by)
        warnings.append(f"--by named the member or a payee, so it is recorded as {by!r}.")
    if places := erasure.sealed_mentions(books, key, details):
        warnings.append(
            f"Sealed text cannot be erased, and has the details in {first_few(places)}."
        )
    return Batch(books, BatchKind.ERASURE, by=by, reason=reason), warnings


def _require_owed_nothing(books: Books, key: int, is_dependant: bool) -> None:
    span = one_member(key)
    balances = queries.member_balances(books, members=span)
    held = sum(int(balance[0]) for balance in balances.values())
    news_rows = (
        news.standing(books, table, books.open_year, span)
        for table in (schema.events, schema.contributions, schema.transfers)
    )
    # A `defer` can be dated long after the member has gone.
    waiting = (take(rows, rows["kind"] != books.code(Event.DEFER)) for rows in news_rows)
    settled = settled_rows(books, books.open_year, members=span)
    if size(settled) and has_gone(settled["status"])[-1]:
        year = books.calendar.year_of_day(settled["effective"][-1])
        cause = f"was settled in {year}, which is not valued yet"
    elif in_scheme(latest_positions(books, span).status)[0]:
        cause = "is still in the scheme"
    elif held or owed_after_dues(Batch.trial(books), members=span)[0]:
        cause = "has money in the books, or payments that are not settled"
    elif is_dependant and awaits_a_pension(books, key):
        cause = "has outlived their partner, and may be due a pension"
    elif not is_dependant and any(map(size, waiting)):
        cause = "has news that the next valuation must settle"
    else:
        return
    who = f"{'Dependant' if is_dependant else 'Member'} {member_id_of(books, key)}"
    raise Refusal("conflict", f"{who} {cause}, so their details are still needed.")


def _empty_the_log(db: Database, arguments: str) -> list[str]:
    """The erasure is committed by now, so a failure here is a warning and no refusal."""
    try:
        if erasure.empty_the_log(db):
            return []
        cause = "another command is still reading them"
    except Refusal as refusal:
        cause = str(refusal.__cause__ or refusal)
    return [
        f"The old details are still in the files of the books ({cause}). "
        f"Run `cdc forget {arguments}` again to clear them."
    ]
