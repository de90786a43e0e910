"""Who in a payroll file is new to the scheme, and who is only on the payroll."""

from dataclasses import dataclass, replace

import numpy as np

from administration.dependants.persons import IS_NO_MEMBER
from administration.imports.listing import are_strangers
from administration.imports.payrolls import Numbering, Payrolls, paying_employers
from administration.imports.whose import by_payroll_number
from file_formats.reading.columns.cells import distinct
from file_formats.reading.kinds.administration.payroll import PayrollRecords, read_joiners
from file_formats.reading.kinds.administration.records import FileRecords
from ledger.batch import Batch
from ledger.books import Books
from ledger.register import at_keys, keys_of, people, register
from ledger.rows import groups, objects


@dataclass(frozen=True)
class Joiners:
    records: FileRecords | None  # as a file of members, with one row for each and their employer
    outsiders: np.ndarray  # the numbers of the rows about people who have never been members
    keys: np.ndarray  # of each row's member, or 0 if they are not known yet


def find_joiners(books: Books, payroll: PayrollRecords, employer: str) -> Joiners:
    """Whoever is not known, and pays or is enrolled."""
    records, batch = payroll.people, Batch.trial(books)
    table, ids = records.table, records.columns["member_id"]
    details = register(books)
    payrolls = Payrolls(books, details)
    employers = paying_employers(batch, records, payrolls, employer)
    # Until the register has any employer's name, their codes are as good.
    if not employers.any() and not payrolls.employers and "employer_name" in records.columns:
        employers = batch.codes(records.columns["employer_name"])
    by_id = keys_of(books, ids)
    by_id[at_keys(details.withdrawn > 0, by_id, False)] = 0
    is_dependant = at_keys(details.is_dependant, by_id, False)
    by_id[is_dependant] = 0
    keys = by_payroll_number(books, records, payrolls, employers, by_id)

    unknown = keys == 0
    if (
        Numbering.of(table) is Numbering.PAYROLL
        and {"name", "birth_date"} <= records.columns.keys()
    ):
        elsewhere = ~unknown & (employers > 0) & records.gives("birth_date")
        elsewhere &= ~payrolls.has_worked_for(keys, employers)
        if elsewhere.any():
            unknown |= elsewhere & are_strangers(records, people(books), keys)
    keys = np.where(unknown, 0, keys)
    if not unknown.any():
        return Joiners(None, table.row_numbers[unknown], keys)

    person, _ = groups(distinct(ids.tolist()).place_of_row, employers)
    joining = unknown & np.isin(person, person[payroll.in_scheme])
    table.warn(unknown & ~joining, "passed over: not a member, and neither pays nor is enrolled.")
    outsiders = table.row_numbers[unknown & ~joining]
    table.require(
        ~(joining & is_dependant) | records.gives("birth_date"),
        "member_id",
        f"{{}} {IS_NO_MEMBER}. If they have joined, import them as a member first.",
        "conflict",
    )
    if not joining.any():
        return Joiners(None, outsiders, keys)

    # A person may have a row for each week. The first that shows them in the scheme will do.
    candidates = np.flatnonzero(joining & payroll.in_scheme)
    chosen = np.zeros(len(table), bool)
    chosen[candidates[groups(person[candidates])[1]]] = True
    joiners = read_joiners(payroll, chosen, books.currency)
    if employers[chosen].any():
        named = {code: batch.name(code) if code else "" for code in set(employers[chosen].tolist())}
        names = objects(map(named.__getitem__, employers[chosen].tolist()))
        joiners = replace(
            joiners,
            columns=joiners.columns | {"employer": names},
            given=joiners.given | {"employer": names != ""},
        )
    return Joiners(joiners, outsiders, keys)
