"""Erasing a member's personal details, down to the bytes of the database's files."""

from administration.dependants.erasing import awaits_a_pension, still_covered
from administration.dependants.persons import keys_of_person, person_of
from administration.receipts import Receipt
from ledger import erasure, news, queries, schema
from ledger.batch import Batch
from ledger.books import Books, open_books
from ledger.errors import Refusal, first_few
from ledger.facts import ErasureFacts
from ledger.kinds import BatchKind
from ledger.locations import Database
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


def forget(db: Database, member: str, *, reason: str = "", by: str | None = None) -> Receipt:
    """Erase the name and date of birth of a member or a dependant who is owed nothing.

    For a member whose details are gone already, it clears the database's files again.
    """
    with open_books(db, write=True) as books:
        key = member_key(books, member)
        if not register(books, one_member(key)).withdrawn[0]:
            key = person_of(books, key)
        names, births = people(books, one_member(key))
        if names[0]:
            receipt = _erase(books, key, member, erasure.Details(names[0], births[0]), reason, by)
        else:
            receipt = Receipt(None, f"The books hold no personal details of member {member}.")
        erasure.rewrite_people(books)
    receipt.warnings.extend(_empty_the_log(db, member))
    return receipt


def _erase(
    books: Books, key: int, member: str, details: erasure.Details, reason: str, by: str | None
) -> Receipt:
    keys, warnings = keys_of_person(books, key), [_ELSEWHERE]
    for one, is_dependant in zip(keys.tolist(), register(books, keys).is_dependant, strict=True):
        _require_owed_nothing(books, one, is_dependant)
        warnings += still_covered(books, one) if is_dependant else []
    if books.connection.dialect.name != "sqlite":
        warnings.append(_ON_THE_SERVER)
    if register(books, one_member(key)).born[0] != NEVER:
        warnings.append(_IN_THE_HASHES)
    # This batch is sealed for good, so it must not bring back what is being erased.
    if details.found_in(reason):
        reason = details.blanked(reason)
        warnings.append(f"The reason named the member, so it is recorded as {reason!r}.")
    if by and details.whole_name_in(by):
        by = details.blanked(by)
        warnings.append(f"--by named the member, so it is recorded as {by!r}.")
    if places := erasure.sealed_mentions(books, key, details):
        warnings.append(
            f"Sealed text cannot be erased, and has the details in {first_few(places)}."
        )
    erase_people(books, keys)
    batch = Batch(books, BatchKind.ERASURE, by=by, reason=reason)
    batch.seal(ErasureFacts(member=key))
    summary = f"Erased the details of member {member}, as batch {batch.id}."
    return Receipt(batch.id, summary, 1, warnings=warnings)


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


def _empty_the_log(db: Database, member: str) -> list[str]:
    """The erasure is committed by now, so a failure here is a warning and no refusal."""
    try:
        if erasure.empty_the_log(db):
            return []
        cause = "another command is still reading them"
    except Refusal as refusal:
        cause = str(refusal.__cause__ or refusal)
    return [
        f"The old details are still in the files of the books ({cause}). "
        f"Run `cdc forget {member}` again to clear them."
    ]
