"""How reports describe `individual`: its keys, and its method."""

from policies.scheme_kind import KeyLabel

KEY_LABELS = {
    "annuity_factor": KeyLabel("Yearly annuity that a lump sum buys outside", "rate"),
    "call_strike": KeyLabel("Strike of the calls sold", "ratio"),
    "put_strike": KeyLabel("Strike of the puts bought", "ratio"),
    "fee": KeyLabel("Yearly fee", "rate"),
    "payout": KeyLabel(
        "Accounts are paid out",
        "text",
        {
            "lump-sum": "as a lump sum",
            "open-tontine": "through one tontine for all",
            "cohort-tontine": "through a tontine for each cohort",
        },
    ),
    "actuarial_rate": KeyLabel("Discount rate in a tontine's annuities", "rate"),
}

METHOD = (
    "Each member has an account, which earns what the fund earns. Contributions count from "
    "their own dates. The accounts add up to the assets, so there is no reserve, and no "
    "assumption enters their value. An account is paid out as a lump sum."
)
