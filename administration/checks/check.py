"""Running the checks."""

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass

from administration.checks import (
    accounts,
    amounts,
    certificates,
    dates,
    disclosure,
    duplicates,
    leavers,
    missing,
    partners,
    payments,
    running,
    settling,
    statutory_tests,
    transfers,
    unpaid,
)
from administration.checks.attendance import Attendance
from administration.checks.findings import ABOUT_SETTLING, Code, Finding
from administration.checks.records import RecordScore, score_records
from administration.checks.survey import Examined, Survey
from ledger.books import open_books
from ledger.locations import Database

# Each check with the codes that it can give, so that a command runs only those that it needs.
_OF_MEMBERS: dict[Callable[[Examined], Iterator[Finding]], set[Code]] = {
    amounts.salary_jumps: {Code.PAY_JUMP},
    amounts.rises_counted_twice: {Code.RISE_COUNTED_TWICE},
    amounts.unknown_pay: {Code.PAY_UNKNOWN},
    leavers.money_after_service: {
        Code.CONTRIBUTION_AFTER_DEATH,
        Code.CONTRIBUTION_AFTER_RETIRING,
        Code.CONTRIBUTION_AFTER_LEAVING,
    },
    leavers.rejoinings: {Code.REJOINING_ASSUMED},
    leavers.refunded_but_active: {Code.REFUNDED_BUT_ACTIVE},
    dates.odd_ages: {Code.AGE_BEYOND_TABLE, Code.IMPLAUSIBLE_AGE},
    dates.odd_events: {Code.EVENT_AFTER_DEATH, Code.BEFORE_JOINING, Code.FAR_AHEAD},
    dates.odd_pay_days: {Code.BEFORE_JOINING, Code.FAR_AHEAD, Code.LATE_CONTRIBUTION},
    duplicates.duplicate_rows: {Code.DUPLICATE_CONTRIBUTION},
    partners.unknown_partners: {Code.PARTNER_UNKNOWN},
}
_OF_THE_SCHEME: dict[Callable[[Survey], Iterator[Finding]], set[Code]] = {
    dates.rows_of_closed_years: {Code.LATE_CONTRIBUTION},
    duplicates.duplicate_members: {Code.DUPLICATE_MEMBER, Code.SIMILAR_ID, Code.NAMESAKE_DIED},
    partners.forgotten_survivors: {Code.SURVIVOR_UNNAMED},
    partners.wide_age_gaps: {Code.AGE_GAP},
    transfers.odd_transfers_in: {Code.TRANSFER_AFTER_LEAVING, Code.BEFORE_JOINING, Code.FAR_AHEAD},
    payments.run_without_file: {Code.RUN_WITHOUT_FILE},
    payments.awaiting_approval: {Code.AWAITS_APPROVAL},
    payments.awaiting_restatement: {Code.AWAITS_RESTATING},
    payments.sums_owed: {Code.OVERPAID, Code.UNSENT},
    accounts.changed_before_the_next_run: {Code.ACCOUNT_CHANGED},
    accounts.changed_before_the_last_run: {Code.NEW_ACCOUNT_PAID},
    accounts.shared_accounts: {Code.ACCOUNT_SHARED},
    unpaid.missing_payees: {Code.NO_PAYEE},
    unpaid.suspended_members: {Code.SUSPENDED},
    running.against_regulations: {
        Code.SETTLED_AT_YEAR_END,
        Code.ADJUSTMENT_BACKDATED,
        Code.TERMS_DIFFER,
    },
    statutory_tests.tests_not_met: {Code.TEST_NOT_MET},
    certificates.missing_from_reports: {Code.WORDS_MISSING, Code.ADJUSTMENT_MISAPPLIED},
    disclosure.missing_from_statements: {Code.WORDS_MISSING},
}
_OF_ABSENTEES: dict[Callable[[Examined, Attendance], Iterator[Finding]], set[Code]] = {
    missing.no_contributions: {Code.NO_CONTRIBUTIONS},
    missing.missing_months: {Code.MISSING_CONTRIBUTION},
    missing.period_gaps: {Code.MISSING_CONTRIBUTION, Code.PERIOD_GAP},
}
_OF_AMOUNTS = {Code.SHORT_CONTRIBUTION, Code.PAY_MISMATCH, Code.PAY_JUMP}
_NEED_ATTENDANCE = {Code.MISSING_PAYROLL, *ABOUT_SETTLING}.union(*_OF_ABSENTEES.values())


@dataclass(frozen=True)
class Check:
    findings: list[Finding]  # by code, the most pressing first
    records: RecordScore


def check(db: Database) -> Check:
    """What needs a person before the next payment run or valuation. See docs/checks.md."""
    with open_books(db) as books:
        survey = Survey(books)
        score, of_records = score_records(survey)
        return Check(_in_order([*findings_of(Attendance(survey), set(Code)), *of_records]), score)


def findings_of(attendance: Attendance, wanted: Set[Code]) -> list[Finding]:
    """Those of the survey of `attendance`, which is counted on the way if any of them needs it."""
    examination = Examination(attendance, wanted)
    for some in attendance.survey.runs():
        examination.examine(some)
    return examination.findings()


class Examination:
    """The checks, for a caller who comes by each run of the survey's members itself."""

    def __init__(self, attendance: Attendance, wanted: Set[Code]) -> None:
        self._attendance = attendance
        self._wanted = wanted
        self._odd_amounts = amounts.OddAmounts()
        self._of_members: list[Finding] = []

    def examine(self, some: Examined) -> None:
        if _OF_AMOUNTS & self._wanted:
            self._odd_amounts.add(some)
        for of_members, codes in _OF_MEMBERS.items():
            if codes & self._wanted:
                self._of_members += of_members(some)
        if _NEED_ATTENDANCE & self._wanted:
            self._attendance.count(some)

    def findings(self) -> list[Finding]:
        """Once every run has been examined."""
        attendance, wanted = self._attendance, self._wanted
        survey = attendance.survey
        found: list[Finding] = []
        for of_the_scheme, codes in _OF_THE_SCHEME.items():
            if codes & wanted:
                found += of_the_scheme(survey)
        found += [*self._odd_amounts.findings(), *self._of_members]
        if _NEED_ATTENDANCE & wanted:
            found += missing.missing_payrolls(attendance)
            for some in survey.runs(attendance.absentees()):
                for of_absentees, codes in _OF_ABSENTEES.items():
                    if codes & wanted:
                        found += of_absentees(some, attendance)
        if ABOUT_SETTLING & wanted:
            found += settling.to_be_settled(attendance)
        return _in_order([one for one in found if one.code in wanted])


def _in_order(findings: list[Finding]) -> list[Finding]:
    rank = {code: place for place, code in enumerate(Code)}
    return sorted(findings, key=lambda one: (rank[one.code], one.member_id or ""))
