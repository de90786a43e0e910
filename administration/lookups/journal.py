"""The books line by line: balances, entries and batches."""

from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from file_formats.writing import sheets
from file_formats.writing.sheets import Sheet
from ledger import payments, queries, schema
from ledger.accounts import LIABILITIES, OUTSIDE_BALANCE_SHEET, Account
from ledger.books import Books, open_books
from ledger.errors import counted
from ledger.facts import (
    AnnotationFacts,
    AnyFacts,
    BenefitCorrectionFacts,
    CancellationFacts,
    ErasureFacts,
    LayoutFacts,
    MarkFacts,
    PayrollFacts,
    ProposalFacts,
    RestatementFacts,
    ReturnFacts,
    SettlementFacts,
)
from ledger.header import Header
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.register import at_keys, member_id_of, member_ids, member_key, one_member
from ledger.rows import Rows, empty, joined, objects, size, take
from ledger.signatures import Signature
from ledger.years import FIRST_YEAR, LAST_YEAR, iso_dates

if TYPE_CHECKING:
    import pandas as pd


@overload
def balances(
    db: Database, *, year: int | None = None, members: bool = False, frame: Literal[True] = True
) -> "pd.DataFrame": ...


@overload
def balances(
    db: Database, *, year: int | None = None, members: bool = False, frame: Literal[False]
) -> list[dict[str, Any]]: ...


def balances(
    db: Database, *, year: int | None = None, members: bool = False, frame: bool = True
) -> "pd.DataFrame | list[dict[str, Any]]":
    """The scheme's accounts, or each member's, now or at the end of a year.

    With `frame=False` each row is a dict, with money as `Decimal`, and pandas is not imported.
    """
    sheet = _sheet_of_balances(db, year, members)
    return sheets.frame([sheet]) if frame else _exact_rows(sheet)


def _exact_rows(sheet: Sheet) -> list[dict[str, Any]]:
    columns = {name: cells.tolist() for name, cells in sheet.columns.items()}
    for name in sheet.money:
        exact = {minor: sheet.currency.major(minor) for minor in set(columns[name])}  # many are 0
        columns[name] = list(map(exact.__getitem__, columns[name]))
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _sheet_of_balances(db: Database, year: int | None, members: bool) -> Sheet:
    with open_books(db) as books:
        if members:
            held = queries.member_balances(books, year or LAST_YEAR)
            money = {account.value: amounts for account, amounts in held.items()}
            return Sheet({"member_id": member_ids(books)} | money, tuple(money), books.currency)
        found = queries.scheme_balances(books, year or LAST_YEAR)
        shown = [one for one in Account if found[one] or one not in OUTSIDE_BALANCE_SHEET]
        columns = {
            "account": objects(account.value for account in shown),
            "side": objects(map(_side, shown)),
            "balance": np.array([found[account] for account in shown]),
        }
        return Sheet(columns, ("balance",), books.currency)


def _side(account: Account) -> str:
    if account in LIABILITIES:
        return "liabilities"
    return "memorandum" if account in OUTSIDE_BALANCE_SHEET else account.value


def journal(
    db: Database,
    *,
    year: int | None = None,
    member: str | None = None,
    batch: int | None = None,
    limit: int | None = None,
) -> "pd.DataFrame":
    """Entries in the order of recording. `limit` keeps the last ones."""
    with open_books(db) as books:
        key = None if member is None else member_key(books, member)
        if batch is None:
            batches = books.touching(year or FIRST_YEAR, year or LAST_YEAR)
        else:
            batches = [books.header(batch).id]
        rows = _last_entries(books, batches, year, key, limit)
        if key is None:
            ids = at_keys(member_ids(books), rows["member"], "")
        else:
            ids = np.full(size(rows), member_id_of(books, key), object)
        return sheets.frame([journal_sheet(books, rows, ids)])


def _last_entries(
    books: Books, batches: list[int], year: int | None, key: int | None, limit: int | None
) -> Rows:
    """Reads from the newest batch back, and no further than the limit needs."""
    parts = [empty(schema.entries)]
    found = 0
    for batch in reversed(batches):
        rows = books.read(schema.entries, [batch], members=one_member(key) if key else None)
        if year is not None:
            rows = take(rows, books.calendar.year_of(rows["effective"]) == year)
        parts.append(rows)
        found += size(rows)
        if limit is not None and found >= limit:
            return take(joined(parts[::-1]), slice(found - limit, None))
    return joined(parts[::-1])


def journal_sheet(books: Books, rows: Rows, ids: np.ndarray) -> Sheet:
    """Entries as users see them. `ids` has the member's ID for each."""
    columns = {
        "batch": rows["batch_id"],
        "line": rows["line"],
        "year": books.calendar.year_of(rows["effective"]),
        "effective": iso_dates(rows["effective"]),
        "date": iso_dates(rows["happened"]),
        "member_id": ids,
        "flow": books.names(rows["flow"]),
        "debit": books.names(rows["debit"]),
        "credit": books.names(rows["credit"]),
        "amount": rows["amount"],
        "late": rows["happened"] < rows["effective"],
    }
    return Sheet(columns, ("amount",), books.currency)


def batches(db: Database) -> "pd.DataFrame":
    """Who wrote each batch and from which login, when, why and from which file."""
    import pandas as pd

    with open_books(db) as books:
        ended = dict.fromkeys(books.superseded, "superseded")
        ended |= dict.fromkeys(payments.cancelled(books), "cancelled")
        rows = [
            {
                "batch": header.id,
                "kind": header.kind,
                "recorded_at": header.recorded_at,
                "by": header.actor,
                "source": header.source,
                "what": _in_words(books, header, ended),
                "reason": header.reason,
                "hash": header.hash,
                "login": signed.login or "",
                "database_user": signed.database_user or "",
                "proposed_by": signed.proposed_by or "",
            }
            for header in books.headers
            for signed in [header.facts(Signature)]
        ]
    return pd.DataFrame(rows)


def _in_words(books: Books, header: Header, ended: dict[int, str]) -> str:
    """`ended` says what became of the batches that no longer stand."""
    stands_with = header.id
    if header.kind == BatchKind.RESTATEMENT:
        restatement = header.facts(RestatementFacts)
        stands_with = restatement.valuation
        words = _restatement_in_words(books, restatement)
    elif header.kind == BatchKind.PAYROLL:
        words = [f"batch {one}" for one in header.facts(PayrollFacts).parts]
    elif header.kind == BatchKind.LAYOUT:
        words = [header.facts(LayoutFacts).name]
    elif header.kind == BatchKind.BENEFIT_CORRECTION:
        words = _correction_in_words(books, header.facts(BenefitCorrectionFacts))
    elif header.kind == BatchKind.CANCELLATION:
        undoing = header.facts(CancellationFacts)
        words = [f"run {undoing.reverses}", f"{books.currency.text(-undoing.sent)} never sent"]
    elif header.kind == BatchKind.RETURN:
        back = header.facts(ReturnFacts)
        words = [counted(back.rows, "payment"), f"{books.currency.text(-back.sent)} came back"]
    elif header.kind == BatchKind.ERASURE and (erased := header.facts(ErasureFacts)).only_payees:
        words = [f"former payees of member {member_id_of(books, erased.member)}"]
    elif header.kind == BatchKind.MARK:
        words = _mark_in_words(books, header.facts(MarkFacts))
    elif header.kind == BatchKind.SETTLEMENT:
        words = _settlement_in_words(books, header.facts(SettlementFacts))
    elif header.kind == BatchKind.ANNOTATION:
        annotation = header.facts(AnnotationFacts)
        words = [f"year {annotation.year}", *annotation.topics]
    elif header.kind == BatchKind.PROPOSAL:
        words = [header.facts(ProposalFacts).command]
    else:
        words = _facts_in_words(books, header.facts(AnyFacts))
    if proposal := header.facts(Signature).proposal:
        words.append(f"proposal {proposal}")
    return ", ".join(words) + (f" ({ended[stands_with]})" if stands_with in ended else "")


def _restatement_in_words(books: Books, facts: RestatementFacts) -> list[str]:
    year = books.header(facts.valuation).facts(AnyFacts).year
    bears = "bears" if facts.amount >= 0 else "gains"
    return [
        f"{counted(facts.rows, 'member')} up to {year}",
        f"the scheme {bears} {books.currency.text(abs(facts.amount))}",
    ]


def _mark_in_words(books: Books, facts: MarkFacts) -> list[str]:
    words = [f"return {facts.fund_return:.2%} up to {facts.through}"]
    if facts.assets is not None:
        words.append(f"assets {books.currency.text(facts.assets)}")
    return words


def _settlement_in_words(books: Books, facts: SettlementFacts) -> list[str]:
    whom = counted(facts.rows, "member")
    if facts.reverses:
        words = [f"reverses {facts.reverses} for {whom}"]
    else:
        words = [f"{whom} through {facts.through}" if facts.through else f"{whom} settled anew"]
    if facts.amount:
        words.append(f"lump sums {books.currency.major(facts.amount):+,f}")
    return words


def _correction_in_words(books: Books, facts: BenefitCorrectionFacts) -> list[str]:
    amounts = {"capital": facts.capital, "yearly pension": facts.pension}
    return [
        f"member {member_id_of(books, facts.member)}",
        *(f"{what} {books.currency.major(by):+,f}" for what, by in amounts.items() if by),
    ]


def _facts_in_words(books: Books, facts: AnyFacts) -> list[str]:
    undone = books.header(facts.reverses) if facts.reverses else None
    if undone and undone.kind == BatchKind.MARK:
        return [f"reverses {undone.id}", f"the mark of {undone.facts(MarkFacts).through}"]
    labelled = {
        "year": facts.year,
        "from year": facts.from_year,
        "through": facts.through,
        "reverses": facts.reverses,
        "rows": facts.rows,
        "member": member_id_of(books, facts.member) if facts.member else None,
    }
    words = [f"{label} {value}" for label, value in labelled.items() if value is not None]
    words += facts.fields
    if undone and undone.kind == BatchKind.TRANSFERS:
        words.append("transfers in")
    if undone and undone.kind in (BatchKind.DEPENDANTS, BatchKind.PAYEES):
        words.append(undone.kind)
    if amount := facts.amount or facts.sent:
        words.append(books.currency.text(amount))
    return words
