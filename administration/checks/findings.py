"""The kinds of finding, and which of them bear on a payment run or a valuation."""

from dataclasses import dataclass
from enum import StrEnum

# Where one cause has given more members than this the same finding, it is the scheme's.
MOST_LISTED_SINGLY = 20


class Code(StrEnum):
    """Programs rely on the names. Findings are listed in this order, the most pressing first."""

    RUN_WITHOUT_FILE = "run-without-file"
    AWAITS_APPROVAL = "awaits-approval"
    ACCOUNT_CHANGED = "account-changed"
    NEW_ACCOUNT_PAID = "new-account-paid"
    ACCOUNT_SHARED = "account-shared"
    AWAITS_RESTATING = "awaits-restating"
    UNSETTLED = "unsettled"
    STALE_MARK = "stale-mark"
    AGE_BEYOND_TABLE = "age-beyond-table"
    PAY_UNKNOWN = "pay-unknown"
    MISSING_PAYROLL = "missing-payroll"
    NO_CONTRIBUTIONS = "no-contributions"
    MISSING_CONTRIBUTION = "missing-contribution"
    PERIOD_GAP = "period-gap"
    SHORT_CONTRIBUTION = "short-contribution"
    DUPLICATE_CONTRIBUTION = "duplicate-contribution"
    RISE_COUNTED_TWICE = "rise-counted-twice"
    PAY_MISMATCH = "pay-mismatch"
    PAY_JUMP = "pay-jump"
    CONTRIBUTION_AFTER_DEATH = "contribution-after-death"
    CONTRIBUTION_AFTER_RETIRING = "contribution-after-retiring"
    CONTRIBUTION_AFTER_LEAVING = "contribution-after-leaving"
    TRANSFER_AFTER_LEAVING = "transfer-after-leaving"
    REJOINING_ASSUMED = "rejoining-assumed"
    REFUNDED_BUT_ACTIVE = "refunded-but-active"
    NAMESAKE_DIED = "namesake-died"
    SURVIVOR_UNNAMED = "survivor-unnamed"
    PARTNER_UNKNOWN = "partner-unknown"
    IMPLAUSIBLE_AGE = "implausible-age"
    AGE_GAP = "age-gap"
    EVENT_AFTER_DEATH = "event-after-death"
    BEFORE_JOINING = "before-joining"
    FAR_AHEAD = "far-ahead"
    DUPLICATE_MEMBER = "duplicate-member"
    SIMILAR_ID = "similar-id"
    LATE_CONTRIBUTION = "late-contribution"
    NO_PAYEE = "no-payee"
    SUSPENDED = "suspended"
    OVERPAID = "overpaid"
    UNSENT = "unsent"
    RETIREMENT_DUE = "retirement-due"
    SETTLED_AT_YEAR_END = "settled-at-year-end"
    ADJUSTMENT_BACKDATED = "adjustment-backdated"
    TERMS_DIFFER = "terms-differ"
    TEST_NOT_MET = "test-not-met"
    ADJUSTMENT_MISAPPLIED = "adjustment-misapplied"
    WORDS_MISSING = "words-missing"
    IDENTITY_NUMBER = "identity-number"
    RECORD_INCOMPLETE = "record-incomplete"


ABOUT_SETTLING = frozenset({Code.UNSETTLED, Code.STALE_MARK, Code.RETIREMENT_DUE})
ABOUT_REGULATIONS = frozenset(
    {
        *(Code.SETTLED_AT_YEAR_END, Code.ADJUSTMENT_BACKDATED, Code.TERMS_DIFFER),
        *(Code.TEST_NOT_MET, Code.ADJUSTMENT_MISAPPLIED, Code.WORDS_MISSING),
    }
)
# A run has warnings of its own for overpayments, and for what is not settled.
BEFORE_PAYMENT = frozenset(
    {
        Code.RUN_WITHOUT_FILE,
        Code.ACCOUNT_CHANGED,
        Code.ACCOUNT_SHARED,
        Code.AWAITS_APPROVAL,
        Code.AWAITS_RESTATING,
        Code.AGE_BEYOND_TABLE,
        Code.CONTRIBUTION_AFTER_DEATH,
        Code.NAMESAKE_DIED,
        Code.SURVIVOR_UNNAMED,
        Code.IMPLAUSIBLE_AGE,
        Code.EVENT_AFTER_DEATH,
        Code.DUPLICATE_MEMBER,
        Code.SIMILAR_ID,
    }
)
# A valuation is refused for unknown pay and for an age beyond the table. No others move it,
# and it settles first what is left of its year.
BEFORE_VALUATION = frozenset(Code) - {
    *ABOUT_SETTLING,
    *ABOUT_REGULATIONS,
    Code.PAY_UNKNOWN,
    Code.AGE_BEYOND_TABLE,
    Code.RUN_WITHOUT_FILE,
    Code.SURVIVOR_UNNAMED,
    Code.LATE_CONTRIBUTION,
    Code.OVERPAID,
    Code.UNSENT,
    *(Code.ACCOUNT_CHANGED, Code.NEW_ACCOUNT_PAID, Code.ACCOUNT_SHARED),
    *(Code.NO_PAYEE, Code.SUSPENDED, Code.IDENTITY_NUMBER, Code.RECORD_INCOMPLETE),
}


@dataclass(frozen=True)
class Finding:
    """Its message names members by ID alone, so that it can go into a log."""

    code: Code
    member_id: str | None  # None for the scheme's own
    message: str
