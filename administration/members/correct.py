"""Correcting one member's details."""

import datetime as dt

import numpy as np

from administration.booking import Booking, with_booking
from administration.dependants.persons import (
    copy_details,
    keys_of_person,
    person_of,
    require_a_member,
)
from administration.members.deferrals import changed_deferrals
from administration.members.details import day_of_change, register_rows
from administration.members.job_change import JobChange
from administration.members.salaries import UNDATED, salary_changes
from administration.receipts import Receipt
from file_formats.reading.kinds.sexes import sex_named
from ledger import birthdays, schema
from ledger.books import Books
from ledger.contacts import CONTACT_FIELDS, contacts, replace_contacts
from ledger.errors import Refusal, counted
from ledger.facts import CorrectionFacts
from ledger.kinds import BatchKind
from ledger.locations import Database
from ledger.money import Amount
from ledger.register import (
    JOINING_AGES,
    PARTNER_AGES,
    RETIREMENT_AGES,
    SEXES,
    given_text,
    member_key,
    one_member,
    people,
    register,
    replace_people,
)
from ledger.relations import has_dependants, heads_of, relations
from ledger.rows import Rows, objects
from ledger.years import NEVER, date_of, given_day, iso_dates, whole_years
from valuation.scheme.stored import keeps_birthdays

# As a correction's record names them, in this order.
_NAMED_FIELDS = ("joined", "sex", "salary", "employer", "retirement_age", "name", "birth_date")


def correct(
    db: Database,
    member: str,
    *,
    name: str | None = None,
    birth_date: dt.date | str | None = None,
    join_date: dt.date | str | None = None,
    sex: str | None = None,
    salary: Amount | None = None,
    employer: str | None = None,
    add_employer: str | None = None,
    payroll_number: str | None = None,
    retirement_age: int | None = None,
    address: str | None = None,
    postcode: str | None = None,
    identity_number: str | None = None,
    from_date: dt.date | str | None = None,
    dry_run: bool = False,
    reason: str = "",
    by: str | None = None,
) -> Receipt:
    """Correct a member's details. Whatever is left out stays as it is.

    `employer` moves the member, and `add_employer` gives them a second. Either of these, and a
    salary, counts from `from_date`. With `add_employer`, even one that they have already, the
    salary is that job's alone. A retirement age of 0 is the scheme's.

    An empty `address`, `postcode` or `identity_number` erases it. A dependant has only these, a
    name, a date of birth and a sex, which hold under all of a person's IDs.
    """
    if from_date is not None and (salary, employer, add_employer) == (None, None, None):
        raise Refusal("bad-argument", "--from goes with --salary, --employer or --add-employer.")
    from_day = None if from_date is None else day_of_change(from_date)
    job = JobChange.given(employer, add_employer, payroll_number, from_day)
    contact = {
        field: objects([given_text(text, f"The {field.replace('_', ' ')}")])
        for field, text in zip(CONTACT_FIELDS, (address, postcode, identity_number), strict=True)
        if text is not None
    }

    def work(booking: Booking) -> Receipt:
        books = booking.books
        key = member_key(books, member)
        of_members = (join_date, salary, employer, add_employer, payroll_number, retirement_age)
        if any(one is not None for one in of_members):
            require_a_member(books, key, member, "join date, salary, employer or retirement age")
        if not register(books, one_member(key)).withdrawn[0]:
            key = person_of(books, key)
        keys = np.array([key])
        names, births = people(books, one_member(key))
        old = vars(register(books, one_member(key))) | {"name": names, "birth_date": births}
        _require_on_record(member, old, enters_again=bool(name and birth_date))

        given: Rows = {
            "birth_date": np.array([given_day(birth_date or births[0], "The date of birth")]),
            "join_date": old["joined"],
        }
        if join_date:
            given["join_date"] = np.array([given_day(join_date, "The join date")])
        if sex is not None:
            given["sex"] = objects([sex_named(sex)])
        if salary is not None:
            given["salary"] = np.array([books.currency.minor(salary, "The salary")])
        if retirement_age is not None:
            given["retirement_age"] = np.array([retirement_age])

        batch = booking.batch(BatchKind.CORRECTION)
        new = old | register_rows(batch, given) | {"birth_date": iso_dates(given["birth_date"])}
        if name is not None:
            new["name"] = objects([given_text(name, "The name")])
        _require_possible(given, new)
        _require_a_partners_age(books, key, given["birth_date"], old, new)
        jobs = job.record(
            batch,
            key,
            int(old["employer"][0]),
            int(new["joined"][0]),
            None if salary is None else int(new["salary"][0]),
        )
        new["employer"] = np.array([jobs.employer])
        salary_from = None
        if jobs.salary is None:
            days = np.array([UNDATED if salary is None or from_day is None else from_day])
            pay = salary_changes(books, keys, old, new["salary"], days, new["joined"])
            pay.record(batch, keys)
            salary_from = int(pay.first_day[0]) if pay.changed[0] else None
        new["salary"] = pay.latest if jobs.salary is None else np.array([jobs.salary])

        differs = {field: new[field][0] != old[field][0] for field in _NAMED_FIELDS}
        differs |= {"salary": salary_from is not None} | dict.fromkeys(jobs.fields, True)
        known = contacts(books, keys)
        differs |= {field: text[0] != getattr(known, field)[0] for field, text in contact.items()}
        changed = [field for field in differs if differs[field]]
        if not changed:
            return Receipt(None, f"Member {member} has these details already.")
        batch.add(schema.register, member=key, **new)
        if "birth_date" in changed and keeps_birthdays(books):
            birthdays.record(batch, keys, new["birth_date"])
        if booking.writes:
            replace_people(
                books, {"member": keys, "name": new["name"], "birth_date": new["birth_date"]}
            )
            replace_contacts(books, keys, known._replace(**contact))
        if {"name", "birth_date", "sex"} & set(changed):
            copy_details(batch, keys, new, writes=booking.writes)
        booked = booking.seal(batch, CorrectionFacts(member=key, fields=changed))

        what = f"{', '.join(changed)} of member {member}"
        summary = f"Corrected {what}, as batch {booked}." if booked else f"Would correct {what}."
        if salary_from is not None:
            summary += f" The salary counts from {date_of(salary_from)}."
        warnings = [*_warnings(books, changed, old, new, salary_from), *jobs.warnings]
        if {"birth_date", "retirement_age"} & set(changed) and keeps_birthdays(books):
            deferrals = changed_deferrals(books, keys, old, new | {"born": given["birth_date"]})
            warnings += [f"The {what}" for _, what in deferrals]
        return Receipt(
            booked, f"{summary} {jobs.words}".strip(), 1, warnings=[*warnings, *booking.warnings]
        )

    return with_booking(db, work, dry_run=dry_run, by=by, reason=reason)


def _require_on_record(member: str, details: Rows, enters_again: bool) -> None:
    if details["withdrawn"][0]:
        raise Refusal("conflict", f"Member {member} was withdrawn. Import them again.")
    if not details["name"][0] and not enters_again:
        advice = "To enter them again, give their name and date of birth."
        raise Refusal("conflict", f"Member {member} has been forgotten. {advice}")


def _require_possible(given: Rows, new: Rows) -> None:
    retirement_age = new["retirement_age"][0]
    if new["join_age"][0] not in JOINING_AGES and new["joined"][0] != NEVER:
        cause = f"The age at joining must be from {JOINING_AGES[0]} to {JOINING_AGES[-1]}."
    elif "sex" in given and given["sex"][0] not in SEXES:
        cause = "The sex must be male, female or unknown."
    elif new["salary"][0] < 0:
        cause = "The salary cannot be negative."
    elif retirement_age and retirement_age not in RETIREMENT_AGES:
        cause = f"The retirement age must be from {RETIREMENT_AGES[0]} to {RETIREMENT_AGES[-1]}."
    elif not new["name"][0]:
        cause = "The name cannot be empty."
    else:
        return
    raise Refusal("bad-argument", cause)


def _require_a_partners_age(books: Books, key: int, born: np.ndarray, old: Rows, new: Rows) -> None:
    if new["birth_date"][0] == old["birth_date"][0] or not has_dependants(books):
        return
    accounts = keys_of_person(books, key)
    theirs = relations(books, np.unique(heads_of(books, accounts)))
    days = theirs.first_day[np.isin(theirs.dependant, accounts) & (theirs.dated > 0)]
    if new["joined"][0] == NEVER:
        days = np.append(days, books.calendar.last_day(books.open_year))
    if not np.isin(whole_years(born, days), PARTNER_AGES).all():
        ages = f"from {PARTNER_AGES[0]}, at the partnership's start, to {PARTNER_AGES[-1]}"
        raise Refusal("bad-argument", f"A partner's age must be {ages}.")


def _warnings(
    books: Books, changed: list[str], old: Rows, new: Rows, salary_from: int | None
) -> list[str]:
    warnings = []
    reaches_back = not {"joined", "sex", "retirement_age", "birth_date"}.isdisjoint(changed)
    reaches_back |= salary_from is not None and salary_from < books.opens
    if books.open_year > books.first_year and reaches_back:
        warnings.append(
            f"Late: closed valuations stand. Any difference is made up in {books.open_year}."
        )
    if years_older := int(old["age_origin"][0] - new["age_origin"][0]):
        change = f"{counted(abs(years_older), 'year')} {'older' if years_older > 0 else 'younger'}"
        warnings.append(f"The member now counts as {change}, and is valued so.")
    return warnings
