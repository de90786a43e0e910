"""Holdings: figures by member that one valuation leaves for the next, beside the accounts."""

from enum import StrEnum


class Holding(StrEnum):
    """Those that the product itself reads. A rule keeps its own under other names."""

    # Kept by the annual job, under every rule.
    PAY = "pay"  # as it would be for a whole year of service
    EMPLOYEE = "employee"  # contributions for a whole year, of members who still pay in
    EMPLOYER = "employer"
    REJOINED = "rejoined"  # the day on which service began anew after a lump sum, or 0
    STOPPED = "stopped"  # the day on which service ended, or 0
    # Taken from the rule's `Outcome`.
    BUILT_UP = "built_up"
    UNADJUSTED = "unadjusted"
    ADJUSTED = "adjusted"
    # Kept by a rule that pays pensions, if adjustments are delayed: what the first instalments of
    # the coming year are paid at beyond the pension, as a yearly amount.
    DELAYED = "delayed"
    # Kept by a rule whose pensions last for `pension_years`.
    PAYMENTS_LEFT = "payments_left"
