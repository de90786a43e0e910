"""Money on its way to members: sums owed either way, and what holds up the right amount."""

from collections.abc import Iterator

import numpy as np

from administration.booking import restated_through
from administration.checks.findings import MOST_LISTED_SINGLY, Code, Finding
from administration.checks.survey import Survey
from administration.checks.unpaid import without_payee
from administration.lookups.standing import statuses_today
from ledger import payments
from ledger.batch import Batch
from ledger.errors import Refusal, counted
from ledger.keys import listed
from ledger.kinds import BatchKind
from ledger.proposals import waiting_in_words
from ledger.register import member_ids
from ledger.rows import size
from ledger.status import Status
from valuation.restating.late_news import late_news
from valuation.restating.restate import restate


def run_without_file(survey: Survey) -> Iterator[Finding]:
    if run := payments.undelivered(survey.books):
        message = f"Payment run {run} is booked and has no file yet. Run `cdc pay` again."
        yield Finding(Code.RUN_WITHOUT_FILE, None, message)


def awaiting_approval(survey: Survey) -> Iterator[Finding]:
    for message in waiting_in_words(survey.books):
        yield Finding(Code.AWAITS_APPROVAL, None, message)


def sums_owed(survey: Survey) -> Iterator[Finding]:
    books, text, owed = survey.books, survey.books.currency.text, survey.owed
    everyone = listed(books.everyone)

    def findings(code: Code, keys: np.ndarray, what: str, in_one: bool) -> Iterator[Finding]:
        amounts = np.abs(owed[keys - 1])
        if in_one and len(keys) > MOST_LISTED_SINGLY:
            who = counted(len(keys), "member")
            yield Finding(code, None, f"For {who} together, {text(amounts.sum())} {what}")
            return
        for member_id, amount in zip(member_ids(books, keys), amounts.tolist(), strict=True):
            yield Finding(code, member_id, f"{text(amount)} {what}")

    # After a valuation that came late, every pensioner is owed a difference one way or the other.
    keys = everyone[owed > 0]
    is_suspended = np.isin(keys, list(payments.suspended(books)))
    lacks_payee = ~is_suspended & np.isin(keys, without_payee(survey)[0] if len(keys) else [])
    for which, what_next in (
        (~is_suspended & ~lacks_payee, "The next `cdc pay` sends it."),
        (lacks_payee, "A SEPA file holds what has no account to go to."),
        (is_suspended, "It is held until `cdc resume`."),
    ):
        unsent = f"is due and not sent. {what_next}"
        yield from findings(Code.UNSENT, keys[which], unsent, in_one=True)
    overpaid = everyone[owed < 0]
    drawing = statuses_today(books, overpaid) == Status.RETIRED
    from_pension = "is overpaid. It is taken from the coming instalments."
    yield from findings(Code.OVERPAID, overpaid[drawing], from_pension, in_one=True)
    outright = "is overpaid, and there is no pension to take it from."
    yield from findings(Code.OVERPAID, overpaid[~drawing], outright, in_one=False)


def awaiting_restatement(survey: Survey) -> Iterator[Finding]:
    """The first release booked late news and restated nobody. This works out, unsealed, whom."""
    books = survey.books
    restated_to = restated_through(books)
    if restated_to == books.head or not size(late := late_news(books, restated_to)):
        return
    try:
        restatement = restate(Batch(books, BatchKind.RESTATEMENT), late, restated_to, False)
    except Refusal as refusal:
        yield Finding(Code.AWAITS_RESTATING, None, f"Late news cannot be restated. {refusal}")
        return
    for changes in restatement.changes if restatement else ():
        matters = (changes.cost != 0) | (changes.arrears != 0)
        for name in ("status", "pension", "lump_sum"):
            matters |= getattr(changes.before, name) != getattr(changes.after, name)
        message = (
            f"Late news changes their benefits from {changes.from_year}. The next command that "
            "writes to the books restates them."
        )
        for member_id in member_ids(books, changes.keys[matters]):
            yield Finding(Code.AWAITS_RESTATING, member_id, message)
