"""The flows in words, and the order in which reports list them."""

# Cash first, then the rule's work in the order in which rules do it.
FLOW_NAMES = {
    "opening": "Opening balances",
    "employee_contribution": "Members' contributions",
    "employer_contribution": "Employers' contributions",
    "employee_refund": "Refunds to members",
    "employer_refund": "Refunds to employers",
    "transfer_in": "Transfers in",
    "reserve_payment": "Payments into the reserve",
    "pension": "Pensions",
    "lump_sum": "Lump sums",
    "expense": "Expenses",
    "write_off": "Overpayments written off",
    "restatement": "Restated for late news",
    "benefit_correction": "Corrected benefits",
    "return": "Investment return",
    "interim_terms": "Gained on settlements' interim terms",
    "interim_credit": "Earned by members who were settled",
    "settling": "Added or forfeited on settling",
    "survivor_pension": "Passed on to survivors",
    "credit": "Credited to members",
    "interest": "Interest and survival",
    "accrual": "Accrual beyond contributions",
    "sweep": "Sweep above the ceiling",
    "reserve_share": "Reserve's share of flows",
    "adjustment": "Adjustment",
    "mortality": "Mortality",
    "partners": "Changes of partner",
    "experience": "Experience",
    "basis": "Change of basis",
    "delay": "Instalments at the old level",
    "forfeiture": "Forfeiture",
    "cap": "Cap on benefits",
    "top_up": "Top-ups",
    "rebate": "Rebate",
    "rounding": "Rounding",
    "settlement": "Settled as a lump sum",
}


def flow_name(flow: str) -> str:
    """A flow that a user's rule has named is spelt out as it stands."""
    return FLOW_NAMES.get(flow, flow.replace("_", " ").capitalize())


def flow_place(flow: str) -> int:
    """For sorting. A flow of a user's rule comes last but for rounding and settlement."""
    return list(FLOW_NAMES).index(flow if flow in FLOW_NAMES else "rounding")
