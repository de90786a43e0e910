"""Why money does not reach someone: they are suspended, or there is no account to send it to."""

from collections.abc import Iterator

import numpy as np

from administration.checks.findings import MOST_LISTED_SINGLY, Code, Finding
from administration.checks.survey import Survey
from administration.lookups.payments import out_of_reach
from administration.lookups.standing import statuses_today
from administration.payments.formats import Format
from ledger import news, payees, payments, queries, schema
from ledger.accounts import Account
from ledger.errors import counted, first_few
from ledger.keys import listed
from ledger.payees import Payee, Reach, role_names
from ledger.register import ids_of
from ledger.rows import Rows, joined, last_of_each
from ledger.settled_days import settled_rows
from ledger.status import Status


def suspended_members(survey: Survey) -> Iterator[Finding]:
    books, since = survey.books, payments.suspended(survey.books)
    keys = np.array(list(since), np.int64)
    for member_id, batch in zip(ids_of(books, keys), since.values(), strict=True):
        day = books.header(batch).recorded_at[:10]
        message = f"Suspended on {day}, by batch {batch}. All is held until `cdc resume`."
        yield Finding(Code.SUSPENDED, member_id, message)


def missing_payees(survey: Survey) -> Iterator[Finding]:
    keys, roles = without_payee(survey)
    ids, advice = ids_of(survey.books, keys), "See `cdc import payees`."
    if len(keys) > MOST_LISTED_SINGLY:
        who = f"{counted(len(keys), 'member')} ({first_few(ids)})"
        message = f"Money or a pension is due for {who} with no account that it can go to."
        yield Finding(Code.NO_PAYEE, None, f"{message} `cdc export payees` lists who has one.")
        return
    for member_id, role in zip(ids, role_names(roles), strict=True):
        role = role.replace("estate", "estate, or nominee for a lump sum")
        message = f"Money or a pension is due, with no account that it can go to (role: {role})."
        yield Finding(Code.NO_PAYEE, member_id, f"{message} {advice}")


def without_payee(survey: Survey) -> tuple[np.ndarray, np.ndarray]:
    """The keys of those who are owed money or draw a pension, and a payee that each one lacks.

    After a SEPA run, an account that such a file cannot reach is as good as none.
    """
    books = survey.books
    held = out_of_reach(books)
    known, run = payees.payees(books), payments.last_live_run(books)
    by_sepa = bool(run) and payments.run_facts(books, run).format == Format.SEPA
    if not len(known) and not by_sepa:
        return held.member, held.payee
    known = known.take((known.reach == Reach.SEPA) | (not by_sepa))

    everyone, settled = listed(books.everyone), settled_rows(books, books.open_year)
    may_draw = survey.closing.position.status == Status.RETIRED
    may_draw[news.in_force(books, schema.events)["member"] - 1] = True
    may_draw[settled["member"] - 1] = True
    may_draw &= known.places(everyone, np.full(len(everyone), Payee.MEMBER)) < 0
    is_owed = _owed_by_the_next_run(survey, settled)
    keys = everyone[may_draw | is_owed]
    status = statuses_today(books, keys)
    needed = np.select(
        [status == Status.DEAD, status == Status.TRANSFERRED],
        [Payee.ESTATE, Payee.SCHEME],
        Payee.MEMBER,
    )
    lacks = (known.places(keys, needed) < 0) & ((status == Status.RETIRED) | is_owed[keys - 1])
    nominated = known.member[known.payee >= Payee.FIRST_NOMINEE]
    lacks &= ~((status == Status.DEAD) & np.isin(keys, nominated))
    # What a run has held says best who is lacking, so it comes last.
    held = held.take(is_owed[held.member - 1])
    rows = {"member": keys[lacks], "payee": needed[lacks]}
    found = last_of_each(joined([rows, vars(held)]), "member")
    return found["member"], found["payee"]


def _owed_by_the_next_run(survey: Survey, settled: Rows) -> np.ndarray:
    """[key - 1] A lump sum is known from its settlement on, though no run has reached its day."""
    awarded = np.flatnonzero(survey.closing.position.lump_sum > 0) + 1
    keys = np.union1d(awarded, settled["member"][settled["lump_sum"] > 0])
    is_owed = survey.owed > 0
    is_owed[keys - 1] |= queries.member_balances(survey.books, members=keys)[Account.PAYABLE] > 0
    return is_owed
