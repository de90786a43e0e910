"""What members read about this rule."""

_STEERS = "The scheme keeps a shared reserve, which softens good and bad years. "
_SET = _STEERS + (
    "This year's rate was set a year ago, from the return expected then and from how the money "
    "coming in and going out would change the reserve. "
)

WORDING = {
    "reason_above": _SET + "The reserve was above its target, which added to the rate.",
    "reason_below": _SET + "The reserve was below its target, so some was held back to rebuild it.",
    "reason_on_target": _SET + "The reserve was on target, so nothing was added or held back.",
    "reason_lowered": _STEERS + "The investments fell so far that the rate set a year ago had to "
    "be lowered, to keep the scheme's funding at its minimum.",
    "reason_pensioner": "Your pension already counts on a return of {actuarial_rate} a year, so it "
    "changes by about that much less than the {credited} that accounts earned.",
    "reason_new_pensioner": "Your pension already counts on a return of {actuarial_rate} a year. "
    "It changes by about that much less than the {credited} that accounts earned, and only for "
    "the part of the year since it began.",
    "next": "The rate for the coming year has been set at {adjustment}.",
    "death_retired": "Your pension is paid for life and ends when you die. No lump sum is paid.",
}
