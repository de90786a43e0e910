"""What members read about this rule."""

_SPREADS = (
    "Your pension is what spreads your account evenly over the years still to be paid, at the rate "
    "set for the coming year."
)
_SMOOTHS = "The scheme spreads investment gains and losses over several years. "
WORDING = {
    "reason_above": _SMOOTHS + "A year ago it held more than all accounts together, so this "
    "year's rate was set above the expected return of {expected_return}.",
    "reason_below": _SMOOTHS + "A year ago it held less than all accounts together, so this "
    "year's rate was set below the expected return of {expected_return}.",
    "reason_on_target": _SMOOTHS + "A year ago it held just what all accounts came to, so this "
    "year's rate was the expected return.",
    "reason_pensioner": _SPREADS,
    "reason_new_pensioner": _SPREADS,
    "next": "The rate for the coming year has been set at {adjustment}.",
    "duration": "Your pension is paid for {payout_years} years from retirement, not for life.",
    "death_retired": "If you die, what remains in your account is paid as a lump sum.",
}
