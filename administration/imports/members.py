"""Booking a file of members: registering new ones and, if asked, correcting known ones."""

import numpy as np

from administration.dependants.joining import move_partnerships
from administration.dependants.persons import copy_details
from administration.imports.contacts import contact_news
from administration.imports.jobs import JobNews, is_news
from administration.imports.keys import lost_zeros
from administration.imports.listing import Listing, listing_of
from administration.imports.payrolls import Payrolls
from administration.imports.request import Outcome, Request
from administration.members.deferrals import changed_deferrals
from administration.members.details import register_rows
from administration.members.salaries import UNDATED, salary_changes
from file_formats.reading.kinds.administration.records import FileRecords
from file_formats.reading.tables.table import quoted
from ledger import birthdays, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.register import (
    FIELDS,
    People,
    add_people,
    at_keys,
    member_ids,
    people,
    register,
    replace_people,
)
from ledger.relations import has_dependants
from ledger.rows import Rows, objects, take
from ledger.text import tidy
from ledger.years import NEVER, iso_dates
from valuation.scheme.stored import keeps_birthdays

_OLDEST = 130
_MAY_BE_EMPTY = ("sex", "salary", "retirement_age")


def book_members(batch: Batch, records: FileRecords, request: Request) -> Outcome:
    books, table = batch.books, records.table
    current, known = register(books), people(books)
    payrolls = Payrolls(books, current)
    listing = listing_of(batch, records, payrolls, known, request.employer)
    records, first = listing.records, listing.is_first
    before = {name: at_keys(getattr(current, name), listing.keys, 0) for name in FIELDS}
    stored = People(*(at_keys(column, listing.keys, "") for column in known))

    # Whoever was entered by mistake is simply entered again, and so is a dependant who joins.
    was_dependant = before["joined"] == NEVER
    is_partner = was_dependant & (before["withdrawn"] == 0)
    before["withdrawn"] = before["withdrawn"] | was_dependant
    entered = (listing.keys == 0) | (before["withdrawn"] > 0)
    on_record = ~entered & (stored.names != "")
    table.warn(~entered & ~on_record, "this member has been forgotten, so the row is passed over.")
    jobs = JobNews(batch, listing, payrolls, before, on_record, request)
    rows = _register_rows(batch, listing, before, on_record, jobs.are_hirings(), request)
    rows["sex"] = np.where(is_partner & ~records.gives("sex"), before["sex"], rows["sex"])
    new = first & (listing.keys == 0)
    oldest = _last_age(books)
    table.require(
        ~new | (books.open_year - rows["age_origin"] <= oldest),
        "birth_date",
        f"{{}} gives an age beyond the mortality table, which ends at {oldest}.",
    )

    births = iso_dates(records.columns["birth_date"])
    differences = {
        "birth_date": stored.births != births,
        "name": _other_names(stored.names, records.columns["name"]),
        "join_date": rows["joined"] != before["joined"],
        "sex": rows["sex"] != before["sex"],
        "retirement_age": rows["retirement_age"] != before["retirement_age"],
        **jobs.differences,
    }
    keys, new_rows = _with_new_keys(books, listing, new)
    asked = first & (on_record | entered) & ~jobs.set_the_salary
    differences["salary"] = _book_salaries(batch, listing, keys, before, rows, asked, request)
    changed = _changes(listing, differences, on_record, request.update)
    with_names = listing.keys * (stored.names != "")
    contact = contact_news(books, records, with_names, listing.earliest, request.clear_empty)
    if request.update:
        changed |= on_record & contact.changes
    else:
        contact.warn(records, on_record)
    table.warn(
        on_record & differences["salary"] & _lists_one_of_two(listing, payrolls),
        "the member has two employers, and this salary now stands for both.",
    )
    if books.member_count:
        _require_kept_zeros(books, records, known, new)
    rows |= jobs.record(keys, entered, rows)

    ids = records.columns["member_id"]
    batch.add(schema.members, member=keys[new_rows], member_id=ids[new_rows])
    batch.add(schema.register, **take(rows | {"member": keys}, first & (entered | changed)))
    if keeps_birthdays(books):
        stored = first & (entered | changed)
        birthdays.record(batch, keys[stored], births[stored])
        old = before | {"born": at_keys(current.born, listing.keys, NEVER)}
        corrected = rows | {"born": records.columns["birth_date"]}
        for whose, what in changed_deferrals(books, keys * (first & changed), old, corrected):
            table.warn(whose, f"the {what}")
    personal = {"member": keys, "name": records.columns["name"], "birth_date": births}
    if has_dependants(books):
        whole = rows | personal | {"is_partner": is_partner}
        move_partnerships(batch, records, whole, first & was_dependant, writes=request.writes)
        corrected = take(whole, first & (changed | is_partner))
        copy_details(batch, corrected["member"], corrected, writes=request.writes)
    if request.writes:
        add_people(books, take(personal, new_rows))
        replace_people(books, take(personal, first & ~new & (entered | changed)))
        contact.record(books, keys, first & (entered | changed))
    return Outcome.of(listing.opens_a_job & (entered | changed))


def _register_rows(
    batch: Batch,
    listing: Listing,
    before: Rows,
    on_record: np.ndarray,
    hired: np.ndarray,
    request: Request,
) -> Rows:
    """What the file gives, and for the rest what the register has."""
    records = listing.records
    hired = np.isin(listing.earliest, listing.earliest[hired])
    if request.update:
        records.table.warn(
            hired, "this date is when the member began with this employer. Their join date stays."
        )
    joined = np.where(hired, before["joined"], records.columns["join_date"])
    rows = before | register_rows(batch, records.columns | {"join_date": joined})
    if not request.clear_empty:
        for name in _MAY_BE_EMPTY:
            rows[name] = np.where(on_record & ~records.gives(name), before[name], rows[name])
    return rows


def _with_new_keys(
    books: Books, listing: Listing, new: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's key, and the rows of new members in the order of their keys.

    That is the order of their IDs, whatever the order of the file.
    """
    ids, keys = listing.records.columns["member_id"], listing.keys.copy()
    new_rows = np.flatnonzero(new)
    new_rows = new_rows[sorted(range(len(new_rows)), key=ids[new_rows].__getitem__)]
    keys[new_rows] = books.member_count + 1 + np.arange(len(new_rows))
    return keys[listing.earliest], new_rows


def _book_salaries(
    batch: Batch,
    listing: Listing,
    keys: np.ndarray,
    before: Rows,
    rows: Rows,
    asked: np.ndarray,
    request: Request,
) -> np.ndarray:
    """Store changes of salary, and put the latest into `rows`. Returns which rows make one."""
    records = listing.records
    days = np.full(len(keys), UNDATED if request.from_day is None else request.from_day)
    has_a_date = records.gives("salary_from") & records.gives("salary")
    if has_a_date.any() and not is_news(batch, listing, request):
        has_a_date &= rows["salary"] != before["salary"]
    if not (request.clear_empty and "salary" in records.table):
        days[~records.gives("salary")] = UNDATED
    days = np.where(has_a_date, records.columns.get("salary_from", 0), days)

    # A new member's salary holds from the beginning. Its date still ends any earlier one's term.
    dated = asked & (listing.keys == 0) & has_a_date & (days > rows["joined"])
    batch.add(
        schema.salaries, member=keys[dated], first_day=days[dated], salary=rows["salary"][dated]
    )

    known = asked & (listing.keys > 0)
    changes = salary_changes(
        batch.books,
        keys[known],
        take(before, known),
        rows["salary"][known],
        days[known],
        rows["joined"][known],
    )
    rows["salary"] = rows["salary"].copy()
    rows["salary"][known] = changes.latest
    differs = np.zeros(len(keys), bool)
    differs[known] = changes.changed if request.update else changes.differs
    changes.record(batch, keys[known & (request.update | (before["withdrawn"] > 0))])
    return differs


def _changes(
    listing: Listing, differences: Rows, on_record: np.ndarray, update: bool
) -> np.ndarray:
    """Which rows are about a known member of whom the file has news. That needs `update`."""
    changed = np.zeros(len(on_record), bool)
    for name, differs in differences.items():
        if not update:
            cause = f"member {{}} is registered with another {name}. To correct it, add --update."
            fine = ~(on_record & differs)
            listing.records.table.require(fine, "member_id", cause, "conflict")
        changed |= on_record & differs
    return np.isin(listing.earliest, listing.earliest[changed])


def _lists_one_of_two(listing: Listing, payrolls: Payrolls) -> np.ndarray:
    listed = np.bincount(listing.earliest[listing.opens_a_job], minlength=len(listing.keys))
    return (listed == 1) & payrolls.has_several(listing.keys, np.full(len(listed), NEVER))


def _last_age(books: Books) -> int:
    # Only this import needs the scheme's rule and tables, which are slow to load.
    from valuation.scheme.storing import stored_scheme

    scheme = stored_scheme(books, books.open_year)
    return scheme.mortality.last_age if scheme.rule.needs_mortality else _OLDEST


def _other_names(stored: np.ndarray, given: np.ndarray) -> np.ndarray:
    """The first release stored a corrected name as it was typed, without tidying it."""
    differs = (stored != given) & (stored != "")
    differs[differs] = objects(map(tidy, stored[differs])) != given[differs]
    return differs


def _require_kept_zeros(books: Books, records: FileRecords, known: People, new: np.ndarray) -> None:
    """A new 123 who was born on the same day as a known 00123 is that member."""
    pairs = zip(member_ids(books), known.births, strict=True)
    padded = {(one.lstrip("0"), born): one for one, born in pairs if one.startswith("0")}
    ids = records.columns["member_id"]
    births = iso_dates(records.columns["birth_date"])
    twins = objects(padded.get(pair, "") for pair in zip(ids, births, strict=True))
    records.table.require(
        ~new | (twins == ""),
        "member_id",
        lambda row: f"{quoted(ids[row])} is not registered. {lost_zeros(twins[row])}",
    )
