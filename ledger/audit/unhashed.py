"""Checking what stands outside the hashes against what stands within them."""

from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import func, select, text

from ledger import payments, schema
from ledger.audit.payees import contact_problems, payee_problems
from ledger.books import Books
from ledger.bulk import MisshapenRows
from ledger.erasure import forgotten
from ledger.errors import first_few
from ledger.keys import listed
from ledger.kinds import BatchKind
from ledger.register import member_ids, people, register
from ledger.relations import persons_of
from ledger.text import printable
from ledger.years import stamps, whole_years

_LIST_TRIGGERS = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": "SELECT tgname FROM pg_trigger WHERE tgenabled <> 'D' "
    "AND pg_table_is_visible(tgrelid)",
}


@dataclass(frozen=True)
class Findings:
    """Problems fail `verify`, and warnings do not."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def check_unhashed(books: Books) -> Findings:
    """Personal details, the record of payment files, and the guards. The books must be intact."""
    findings, unguarded = Findings(), _unguarded_tables(books)
    if unguarded:
        findings.warnings.append(
            f"The database no longer refuses changes to {first_few(unguarded)}: a guard was "
            "removed. `cdc copy` makes books with every guard."
        )
    _check_deliveries(books, schema.deliveries.name in unguarded, findings)
    for problems in (_people_problems, contact_problems, payee_problems):
        findings.problems.extend(map(printable, problems(books)))
    return findings


def _unguarded_tables(books: Books) -> list[str]:
    dialect = books.connection.dialect.name
    triggers = set(books.connection.execute(text(_LIST_TRIGGERS[dialect])).scalars())
    guarded = [schema.batches, *filter(books.has, schema.HASHED)]
    if books.format >= "0002":
        guarded.append(schema.deliveries)
    unguarded = []
    for table in guarded:
        guards = ["no_update", "no_delete"] if dialect == "sqlite" else ["no_change"]
        if dialect == "sqlite" or table is not schema.batches:
            guards.append("sealed")
        if any(f"{table.name}_{guard}" not in triggers for guard in guards):
            unguarded.append(table.name)
    return unguarded


def _check_deliveries(books: Books, unguarded: bool, findings: Findings) -> None:
    """No run is booked while another waits for its file, so only the last can be without one."""
    runs, delivered = books.of_kind(BatchKind.PAYMENT), payments.delivered(books)
    for batch in sorted(delivered - set(runs)):
        findings.problems.append(
            f"A payment file is on record for batch {batch}, which is no payment run. "
            "`cdc copy` makes books without that record."
        )
    for run, facts in payments.live_runs(books).items():
        if run in delivered or not facts.payments:
            continue
        if run == runs[-1] and not unguarded:
            findings.warnings.append(
                f"Payment run {run} has no file on record, as after an interruption. The next "
                "`cdc pay` writes it: make sure that the bank has not had it already."
            )
        else:
            findings.problems.append(
                f"Batch {run} (payment) has lost the record of its file. `cdc pay --run {run}` "
                "makes the file and its record again: do not send it twice."
            )


def _people_problems(books: Books) -> list[str]:
    """Names and dates of birth can be erased, but only by a batch that says so."""
    members, ids = register(books), member_ids(books)
    try:
        names, births = people(books, books.everyone)
        known = births != ""
        days = births[known].astype("datetime64[D]").astype(np.int64)
    except (MisshapenRows, ValueError):
        return ["The personal details hold a name or a date of birth that cannot be read."]
    problems = []
    unknown = select(func.count()).where(~schema.people.c.member.between(1, books.member_count))
    if books.connection.execute(unknown).scalar():
        problems.append("The personal details hold someone who is no member. A copy drops them.")
    may_be_erased = members.withdrawn > 0
    may_be_erased[forgotten(books) - 1] = True
    person = persons_of(books, listed(books.everyone)) - 1
    may_be_erased |= may_be_erased[person]
    if (lost := (~known | (names == "")) & ~may_be_erased).any():
        problems.append(
            f"The details of member {first_few(ids[lost])} are gone, though nobody erased them. "
            "Enter them again with `cdc correct`."
        )
    wrong = books.calendar.age_origin(days) != members.age_origin[known]
    wrong |= stamps(days) // 10000 != members.birth_year[known]
    join_ages = whole_years(days, members.joined[known]) * ~members.is_dependant[known]
    wrong |= join_ages != members.join_age[known]
    if wrong.any():
        who = first_few(ids[known][wrong])
        problems.append(f"The date of birth of member {who} disagrees with the register.")
    differs = ((names != names[person]) | (births != births[person])) & (members.withdrawn == 0)
    if differs.any():
        who = first_few(ids[differs])
        problems.append(f"The details of {who} disagree with those under the person's own ID.")
    return problems
