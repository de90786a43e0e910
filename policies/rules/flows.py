"""Why the shipped rules move money. `ledger.flows` has the flows of the commands."""

from enum import StrEnum


class RuleFlow(StrEnum):
    """The names are part of the stored format."""

    CREDIT = "credit"  # what accounts earned in the year
    INTEREST = "interest"  # the change in a pension's value from time passing and from new rates
    ADJUSTMENT = "adjustment"  # the change in its value from adjusting it
    ACCRUAL = "accrual"  # pension earned, less the contributions that were paid for it
    MORTALITY = "mortality"  # what deaths released, and what living on cost
    PARTNERS = "partners"  # from who has which partner, and from new terms for survivors
    BASIS = "basis"  # from a new mortality table or discount rate
    EXPERIENCE = "experience"  # what makes values equal the assets, where there is no reserve
    RESERVE_SHARE = "reserve_share"  # the part of the reserve that money takes in or out with it
    SWEEP = "sweep"  # the return above a ceiling
    FORFEITURE = "forfeiture"  # what an unvested leaver gives up
    CAP = "cap"  # what is above the largest lump sum allowed
    TOP_UP = "top_up"  # towards a leaver's floor
    REBATE = "rebate"  # out of a reserve that is above its target
    DELAY = "delay"  # what instalments that stay at the old level cost beyond the new
    ROUNDING = "rounding"
