"""A run as gross amounts for the payroll that deducts tax, with whom it must take on or let go."""

from collections.abc import Iterator

import numpy as np

from administration.payments.contents import Portion, accounts_of, in_portions, portions
from administration.payments.formats import Format
from administration.payments.lump_sum_kinds import lump_sum_kinds
from administration.payments.turnover import Run, Turnover, turnover
from file_formats.writing.sheets import Sheet, csv_text
from ledger import payments
from ledger.books import Books
from ledger.contacts import contacts
from ledger.errors import first_few
from ledger.keys import is_among, places_in
from ledger.payees import Payee, role_names
from ledger.payment_lines import Lines
from ledger.register import SEXES, member_ids, named, people, register
from ledger.rows import Rows, looked_up, objects
from ledger.years import date_of, iso_dates

_MONEY = ("amount", "pension", "arrears", "lump_sum", "other")


def check_payees(books: Books, sent: Lines) -> list[str]:
    """Refuses details that were altered. Warns of money for others who are not on record."""
    has_name = np.concatenate([accounts_of(books, lines).name != "" for lines in in_portions(sent)])
    unknown = sent.take(~has_name & (sent.payee != Payee.MEMBER))
    if not len(unknown):
        return []
    roles = first_few(np.unique(role_names(unknown.payee)))
    return [
        f"{books.currency.text(unknown.amount.sum())} ({named(books, unknown.member)}) is not the "
        f"member's own, and its payee ({roles}) is not on record. The file gives only the role: "
        "tell the payroll whom to pay, or see `cdc import payees`."
    ]


def as_payroll(books: Books, run: int) -> Iterator[str]:
    """A row for each payment, and one without money for each leaver who has none."""
    own = Run.stored(books, run)
    found, through = turnover(own, _known_to_payroll(own)), own.through
    del own  # a million lines need not stay for the whole file
    return csv_text(_sheet(books, one, found, through) for one in portions(books, run))


def _known_to_payroll(run: Run) -> list[int]:
    """Once it has had a file, a run that went past it has told it nothing."""
    facts = payments.runs(run.books)
    own = [one for one in run.earlier if facts[one].format == Format.PAYROLL]
    return [one for one in run.earlier if one < own[0]] + own if own else run.earlier


def _sheet(books: Books, portion: Portion, found: Turnover, through: int) -> Sheet:
    leavers = found.leavers
    unpaid = leavers.member[is_among(portion.members, leavers.member)]
    unpaid = np.setdiff1d(unpaid, portion.lines.member)
    lines = portion.lines + Lines.of(unpaid)
    order = np.argsort(lines.member, kind="stable")
    lines = lines.take(order)

    # A member with several payments is marked on one: that with their pension, or else the first.
    has_pension = (lines.pension > 0) | (lines.arrears > 0)
    by_pension = np.lexsort([~has_pension, lines.member])
    is_marked = np.zeros(len(lines), bool)
    is_marked[by_pension[np.unique(lines.member[by_pension], return_index=True)[1]]] = True
    leaver = np.where(is_marked, looked_up([lines.member], [leavers.member]), -1)

    member = _members(books, portion, lines)
    accounts = accounts_of(portion.books, lines)
    is_own_by_default = (lines.payee == Payee.MEMBER) & (accounts.name == "")
    columns = {
        "payment_id": np.append(portion.payment_id, np.full(len(unpaid), "", object))[order],
        **{name: member.pop(name) for name in ("member_id", "name")},
        "date": np.full(len(lines), str(date_of(through)), object),
        "currency": np.full(len(lines), books.currency.code, object),
        **{name: getattr(lines, name) for name in _MONEY},
        "lump_sum_kind": lump_sum_kinds(portion.books, lines, through),
        "starter": _yes(is_marked & np.isin(lines.member, found.starters)),
        "leaver": _yes(leaver >= 0),
        "leaving_date": np.append(iso_dates(leavers.day), "")[leaver],
        "leaving_cause": np.append(leavers.cause, "")[leaver],
        "payee_role": role_names(lines.payee),
    }
    columns["payee_name"] = np.where(is_own_by_default, columns["name"], accounts.name)
    columns |= {name: column for name, column in vars(accounts).items() if name != "name"}
    return Sheet(columns | member, _MONEY, books.currency)


def _members(books: Books, portion: Portion, lines: Lines) -> Rows:
    """Their personal details are overwritten when they change, so these are today's."""
    keys = np.unique(lines.member)
    details = people(books, keys)
    columns = {
        "member_id": member_ids(books, keys),
        "name": details.names,
        "birth_date": details.births,
        "sex": objects(SEXES)[register(portion.books, keys).sex],
        **contacts(books, keys)._asdict(),
    }
    places = places_in(keys, lines.member)
    return {name: column[places] for name, column in columns.items()}


def _yes(flags: np.ndarray) -> np.ndarray:
    return objects(["", "yes"])[flags.astype(np.int64)]
