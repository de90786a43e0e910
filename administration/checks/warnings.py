"""The findings that bear on a valuation or a payment run, as a few lines among its warnings."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from administration.checks.attendance import Attendance
from administration.checks.check import Examination, findings_of
from administration.checks.dates import with_doubtful_ages
from administration.checks.findings import BEFORE_PAYMENT, BEFORE_VALUATION, Code, Finding
from administration.checks.missing import due_before
from administration.checks.survey import Examined, Opening, Survey
from ledger import news, schema
from ledger.books import Books
from ledger.errors import counted, first_few
from ledger.rows import Rows
from ledger.status import Event
from valuation.draft import DraftValuation
from valuation.history.open_year import Run

_MOST_LINES = 4


def before_payment(books: Books) -> list[str]:
    """Duplicates aside, its findings all rest on an age, a death or an unsettled retirement."""
    events = news.in_force(books, schema.events)
    matter = events["kind"] == books.code(Event.DIE)
    matter |= (events["kind"] == books.code(Event.RETIRE)) & (events["effective"] >= books.opens)
    keys = np.union1d(events["member"][matter], with_doubtful_ages(Survey(books)))
    keys = np.setdiff1d(keys, _long_dead(books, events))
    return _summary(findings_of(Attendance(Survey(books, only=keys)), BEFORE_PAYMENT))


class BeforeValuation:
    """Examines everyone for the year that is valued, from what the valuation reads of them."""

    def __init__(self, books: Books) -> None:
        year_end = books.calendar.last_day(books.open_year)
        self._attendance = Attendance(Survey(books, until=year_end, in_brief=True))
        self._examination = Examination(self._attendance, BEFORE_VALUATION)

    def examine(self, run: Run) -> None:
        if len(run.keys):
            survey, opening = self._attendance.survey, Opening(run.details, run.status)
            self._examination.examine(Examined(survey, run.keys, opening, run.history))

    def warnings(self, draft: DraftValuation) -> list[str]:
        """Once everyone has been examined."""
        findings = self._examination.findings()
        # Without any rows, the valuation says so itself, once for everyone.
        if draft.year_facts and draft.year_facts.timing is None:
            findings = [one for one in findings if one.code is not Code.NO_CONTRIBUTIONS]
        return [*_summary(findings), *_stops_early(self._attendance)]


def _long_dead(books: Books, events: Rows) -> np.ndarray:
    """Of whom there is no news since a valuation saw their death. They grow more every year."""
    dead = news.of_kind(books, events, Event.DIE)["member"]
    quiet = np.setdiff1d(dead, events["member"][events["effective"] >= books.opens])
    table = schema.contributions
    batches = news.batches_with(books, table, books.open_year)
    return np.setdiff1d(quiet, books.read(table, batches, ["member"], members=quiet)["member"])


def _summary(findings: list[Finding]) -> list[str]:
    """A line for each of the most pressing codes, with an example, and one for the rest."""
    by_code = {code: list(found) for code, found in groupby(findings, lambda one: one.code)}
    codes: list[Code] = list(by_code)
    spelt_out = codes if len(codes) <= _MOST_LINES else codes[: _MOST_LINES - 1]
    lines = []
    for code in spelt_out:
        first, count = by_code[code][0], len(by_code[code])
        whose = "" if first.member_id is None else f"Member {first.member_id}: "
        lines.append(
            f"`cdc check` has {counted(count, 'finding')} of {code}. "
            f"{'The first: ' if count > 1 else ''}{whose}{first.message}"
        )
    if others := codes[len(spelt_out) :]:
        counts = ", ".join(f"{len(by_code[code]):,} of {code}" for code in others)
        lines.append(f"`cdc check` also has {counts}.")
    return lines


def _stops_early(attendance: Attendance) -> Iterator[str]:
    """`cdc check` cannot know that the year's last payroll is due. Valuing the year says so."""
    books, months = attendance.survey.books, attendance.months
    year_end = int(months.month_of(np.array([books.calendar.first_day(books.open_year + 1)]))[0])
    known = dict(months.skipped(due_before(attendance)))
    overdue = {
        month
        for employer, skipped in months.skipped(year_end)
        for month in skipped
        if month < year_end and month not in known.get(employer, ())
    }
    if overdue:
        yield (
            "Some employers' contributions stop before the year ends: none are dated in "
            f"{first_few((months.names[month] for month in sorted(overdue)), 12)}. "
            "`cdc reconcile` has the totals by employer, and `cdc check` other findings."
        )
