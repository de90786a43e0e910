"""What cannot be quoted, and why."""

import numpy as np

from administration.quotations.household import Household
from administration.quotations.question import Question
from ledger import choices
from ledger.errors import Refusal
from ledger.register import Register
from ledger.rows import Rows, size, take
from ledger.status import GONE, Event, Status
from ledger.years import date_of
from valuation.history.working_year import Exits
from valuation.scheme.model import Scheme
from valuation.settling.span import Span

_OLDEST = 120  # beyond this age a date is a slip, whatever the table
_NOUNS = {Event.RETIRE: "retirement", Event.TRANSFER: "transfer", Event.DIE: "death"}
_WHAT_HAPPENED = {
    Status.LEFT: "has left with a lump sum",
    Status.TRANSFERRED: "has transferred out",
    Status.DEAD: "has died",
    Status.RETIRED: "has retired",
    Status.RETIRED_OUT: "has retired, and the scheme holds nothing more for them",
}


def require_within_life(member_id: str, details: Register, day: int, scheme: Scheme) -> None:
    dated = f"A quotation cannot be dated {date_of(day)}, since member {member_id}"
    if details.withdrawn[0]:
        raise Refusal("conflict", f"Member {member_id} was withdrawn, as entered by mistake.")
    if day < details.joined[0] and not details.is_dependant[0]:
        raise Refusal("conflict", f"{dated} joins only on {date_of(details.joined[0])}.")
    oldest = min(scheme.mortality.last_age, _OLDEST)
    if date_of(day).year - details.birth_year[0] > oldest:
        raise Refusal("bad-argument", f"{dated} would be over {oldest - 1}. Check the date.")


def require_unsettled(member_id: str, asked: Question, settled: Rows) -> None:
    """A settlement stands even against an earlier day. Only a death can come before a pension."""
    for status, day, batch in zip(
        map(Status, settled["status"]), settled["effective"], settled["batch_id"], strict=True
    ):
        has_gone = status in GONE and day >= asked.day
        if has_gone or (status is Status.RETIRED and asked.event is not Event.DIE):
            cause = f"That was settled for {date_of(day)}, in batch {batch}"
            raise _cannot(member_id, asked, _WHAT_HAPPENED[status], f" {cause}.")


def require_cash_allowed(scheme: Scheme, cash: float, year: int) -> None:
    most = scheme.settings.settlement.most_cash
    if cash > choices.as_stored(most):
        allowed = f"at most {most:g} of a pension" if most else "no part of a pension"
        raise Refusal(
            "bad-argument",
            f"A cash share of {cash:g} is too much: in {year} {allowed} can be taken as cash "
            "([settlement] most_cash).",
        )


def not_there(member_id: str, asked: Question, span: Span, earlier: Exits) -> Refusal:
    """Why the event could not happen, from the exits before it."""
    if len(earlier):
        verb = {Event.RETIRE: "retires", Event.TRANSFER: "transfers out", Event.DIE: "dies"}
        what = verb.get(earlier.event[-1], "leaves with a lump sum")
        return _cannot(member_id, asked, f"{what} on {date_of(earlier.day[-1])}, by today's news")
    if (status := Status(span.status[0])) in _WHAT_HAPPENED:
        return _cannot(member_id, asked, _WHAT_HAPPENED[status])
    retiring = [work.moved.movements.retiring[0] for work in span.work]
    last_day = span.closing.books.calendar.last_day(span.years[int(np.argmax(retiring))])
    return _cannot(member_id, asked, f"retires by age with the valuation of {date_of(last_day)}")


def _cannot(member_id: str, asked: Question, what: str, more: str = "") -> Refusal:
    quoted = f"no {_NOUNS[asked.event]} on {date_of(asked.day)} can be quoted"
    return Refusal("conflict", f"Member {member_id} {what}, so {quoted}.{more}")


def of_other_news(member_id: str, asked: Question, on_record: Rows) -> list[str]:
    """`on_record` has their events of the kind that is asked about."""
    others = take(on_record, on_record["happened"] != asked.day)
    if asked.event is not Event.RETIRE:  # an earlier one was followed by a rejoining
        others = take(others, others["happened"] > asked.day)
    if not size(others):
        return []
    return [
        f"Member {member_id} has a {_NOUNS[asked.event]} on record for "
        f"{date_of(others['happened'].max())}. This quotation is for {date_of(asked.day)} instead."
    ]


def require_a_survivor(member_id: str, asked: Question, household: Household) -> None:
    """A partner's death changes what is paid only once their pension has started."""
    span = household.span
    status = Status(span.status[household.place])
    if status is Status.DEAD:
        raise _cannot(member_id, asked, _WHAT_HAPPENED[status])
    calendar = span.closing.books.calendar
    for year, scheme, work in zip(span.years, span.schemes, span.work, strict=True):
        for day in work.successions.day[work.successions.heir == household.key]:
            starts = day if scheme.settings.settlement.on_the_day else calendar.first_day(year + 1)
            status = Status.RETIRED if starts <= asked.day else status
    if status is not Status.RETIRED:
        raise Refusal(
            "conflict",
            f"{member_id} is on record as a member's partner, and draws no pension by "
            f"{date_of(asked.day)}. To see what they would get, quote the member's death.",
        )


def no_choice_of_cover(scheme: Scheme, year: int) -> Refusal:
    cause = f"in {year} the scheme pays no pensions to partners ([survivors])"
    if scheme.settings.cover:
        cause = f"under {scheme.rule.kind} every pension covers a partner"
    return Refusal("bad-argument", f"There is no cover to choose: {cause}.")
