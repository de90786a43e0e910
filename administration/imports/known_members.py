"""What a payroll file says of known members, where the register says otherwise."""

from dataclasses import dataclass, replace

import numpy as np

from administration.imports.contacts import contact_news
from administration.imports.names import are_other_names, could_be_short_for
from administration.imports.payrolls import Payrolls
from administration.imports.request import Request
from file_formats.reading.columns.amounts import amounts
from file_formats.reading.kinds.administration import layouts
from file_formats.reading.kinds.administration.payroll import PayrollRecords
from file_formats.reading.kinds.administration.persons import read_sexes
from file_formats.reading.kinds.administration.records import FileRecords
from ledger.books import Books
from ledger.contacts import CONTACT_FIELDS
from ledger.errors import Refusal
from ledger.register import SEXES, Register, member_ids, people, register
from ledger.rows import Rows, groups, objects, take
from ledger.salaries import salaries
from ledger.years import NEVER, iso_dates, month_start

_DETAILS = ("name", "birth_date", "sex", "annual_salary")


@dataclass(frozen=True)
class OtherDetails:
    """A row for each known member, which is their latest in the file."""

    rows: FileRecords
    keys: np.ndarray
    stated: Rows  # by the columns of a file of members
    differs: Rows  # by the same, which rows state something else than the register

    def warn(self) -> None:
        """Another name or date of birth is dealt with where the row's money is booked."""
        for name in ("sex", "salary", *CONTACT_FIELDS):
            if name in self.differs:
                self.rows.table.warn(
                    self.differs[name],
                    f"the register has another {name} for this member, or none. To take this "
                    "one, add --update.",
                )

    def as_members(self, books: Books) -> FileRecords | None:
        """Those with any news, as a file of members that leaves all else as it is."""
        changed = np.any([np.zeros(len(self.keys), bool), *self.differs.values()], axis=0)
        if not changed.any():
            return None
        places, known = self.keys[changed] - 1, people(books)
        columns = {
            "member_id": member_ids(books)[places],
            "name": known.names[places],
            "birth_date": known.births[places].astype("datetime64[D]").astype(np.int64),
            "join_date": register(books).joined[places],
        }
        stated, given = take(self.stated, changed), take(self.differs, changed)
        for name, values in stated.items():
            is_required = name in columns
            columns[name] = np.where(given[name], values, columns[name]) if is_required else values
        table = self.rows.keeping(changed).table
        # The IDs are the scheme's own by now, whatever the file's are.
        headers = {**table.headers, "member_id": "member_id"}
        return FileRecords(replace(table, layout=layouts.MEMBERS, headers=headers), columns, given)


def other_details(
    books: Books, payroll: PayrollRecords, keys: np.ndarray, request: Request
) -> OtherDetails | None:
    """`keys` has each row's member, or 0. None if the file has no details of any."""
    table = payroll.people.table
    wanted = (*_DETAILS, "surname") if request.update else ("sex", "annual_salary")
    if not keys.any() or not any(map(table.__contains__, (*wanted, *CONTACT_FIELDS))):
        return None
    known = people(books)
    days = _days_from_which_rows_count(payroll)
    latest_first = np.argsort(days, kind="stable")[::-1]
    chosen = np.zeros(len(keys), bool)
    chosen[latest_first[groups(keys[latest_first])[1]]] = True
    chosen &= (keys > 0) & (known.names[keys - 1] != "")  # and not forgotten
    rows, keys, days = payroll.people.keeping(chosen), keys[chosen], days[chosen]
    details = register(books)

    stated = {name: one for name, one in rows.columns.items() if name in ("name", "birth_date")}
    differs = {}
    if "name" in stated:
        differs["name"] = _are_new_names(stated["name"], known.names[keys - 1])
    if "birth_date" in stated:
        is_other = iso_dates(stated["birth_date"]) != known.births[keys - 1]
        differs["birth_date"] = rows.gives("birth_date") & is_other
    if (sexes := _sexes(rows, request)) is not None:
        stated["sex"] = sexes
        differs["sex"] = (sexes != "") & (sexes != objects(SEXES)[details.sex[keys - 1]])
    if "annual_salary" in table:
        stated["salary"] = amounts(rows.table, "annual_salary", books.currency)
        stated["salary_from"] = days if request.from_day is None else 0 * days + request.from_day
        is_new = _are_new_salaries(books, details, keys, stated)
        differs["salary"] = differs["salary_from"] = is_new
    contact = contact_news(books, rows, keys, keys, clear_empty=False)
    stated |= {name: getattr(contact.stated, name) for name in contact.differs}
    return OtherDetails(rows, keys, stated, differs | contact.differs)


def _days_from_which_rows_count(payroll: PayrollRecords) -> np.ndarray:
    """The start of each row's pay period, or else of its month. 0 if it is no contribution."""
    paid, numbers = payroll.contributions, payroll.people.table.row_numbers
    starts = month_start(paid.columns["date"])
    starts = np.where(paid.gives("period_start"), paid.columns.get("period_start", 0), starts)
    days = np.zeros(len(numbers), np.int64)
    days[np.searchsorted(numbers, paid.table.row_numbers)] = starts
    return days


def _are_new_names(given: np.ndarray, stored: np.ndarray) -> np.ndarray:
    """Payroll's `SAMPLE A` is no reason to lose the register's fuller spelling."""
    differs = are_other_names(given, stored)
    pairs = zip(given[differs], stored[differs], strict=True)
    differs[differs] = [not could_be_short_for(*pair) for pair in pairs]
    return differs


def _sexes(rows: FileRecords, request: Request) -> np.ndarray | None:
    if "sex" not in rows.table:
        return None
    try:
        return read_sexes(rows.table)
    except Refusal:
        if request.update:
            raise
        rows.table.source.note(
            f"{rows.table.headers['sex']} is not understood, and not held against the register."
        )
        return None


def _are_new_salaries(
    books: Books, details: Register, keys: np.ndarray, stated: Rows
) -> np.ndarray:
    """One employer's figure is not the whole salary of someone who has two."""
    members, days = np.sort(keys), stated["salary_from"]
    first_days = np.maximum(days, details.joined[keys - 1])
    on_record = salaries(books, members).on(np.searchsorted(members, keys), first_days)
    has_two = Payrolls(books, details).has_several(keys, np.full(len(keys), NEVER))
    return (stated["salary"] > 0) & (stated["salary"] != on_record) & (days != 0) & ~has_two
