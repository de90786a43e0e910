"""Why money moves: the flows that the commands post. A rule names those of its own work."""

from enum import StrEnum


class Flow(StrEnum):
    """The names are part of the stored format."""

    OPENING = "opening"
    EMPLOYEE_CONTRIBUTION = "employee_contribution"
    EMPLOYER_CONTRIBUTION = "employer_contribution"
    EMPLOYEE_REFUND = "employee_refund"
    EMPLOYER_REFUND = "employer_refund"
    RESERVE_PAYMENT = "reserve_payment"
    PENSION = "pension"
    LUMP_SUM = "lump_sum"
    EXPENSE = "expense"
    WRITE_OFF = "write_off"
    TRANSFER_IN = "transfer_in"
    RETURN = "return"
    INTERIM_TERMS = "interim_terms"  # what the others gained because lump sums did not wait
    # A settlement on the day: what was earned up to it, and what settling added to that or took.
    INTERIM_CREDIT = "interim_credit"
    SETTLING = "settling"
    SURVIVOR_PENSION = "survivor_pension"  # the value of those that start, less what pays for them
    # These two move no cash. The scheme bears what they give to a member, or take away.
    RESTATEMENT = "restatement"  # by late news or a refund
    BENEFIT_CORRECTION = "benefit_correction"


CONTRIBUTION_FLOWS = (
    Flow.EMPLOYEE_CONTRIBUTION,
    Flow.EMPLOYER_CONTRIBUTION,
    Flow.EMPLOYEE_REFUND,
    Flow.EMPLOYER_REFUND,
)

# Each of these takes money out of the fund on its due date, and `cdc pay` then sends it.
OWED_FLOWS = (Flow.PENSION, Flow.LUMP_SUM, Flow.EMPLOYEE_REFUND, Flow.WRITE_OFF)
