"""What members read about this rule."""

_STEERS = "The scheme keeps a shared reserve, which softens good and bad years. "

WORDING = {
    "reason_above": _STEERS + "A year ago the reserve was above its target, so the rate set for "
    "this year passed some of the extra on to members.",
    "reason_below": _STEERS + "A year ago the reserve was below its target, so the rate set for "
    "this year was held back to rebuild it.",
    "reason_on_target": _STEERS + "A year ago the reserve was on target, so the rate set for this "
    "year was the return that the investments were expected to earn.",
    "reason_lowered": _STEERS + "The investments fell so far that the rate set a year ago had to "
    "be lowered, to keep the scheme's funding at its minimum.",
    "reason_pensioner": "Your pension already counts on a return of {actuarial_rate} a year, so it "
    "changes by about that much less than the {credited} that accounts earned.",
    "next": "The rate for the coming year has been set at {adjustment}.",
    "death_retired": "Your pension is paid for life and ends when you die. No lump sum is paid.",
}
