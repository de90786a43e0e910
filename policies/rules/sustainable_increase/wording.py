"""What members read about this rule. With their statement, it is the adjustment notice."""

_ALIKE = "Every member's pension changes by the same percentage, on {adjustment_date}. "

WORDING = {
    "why": "Notice of this year's adjustment",
    "reason_increase": _ALIKE + "The scheme's assets are expected to pay for this increase now and "
    "for one like it every year from here on.",
    "reason_capped": _ALIKE + "The scheme's assets are expected to pay for {increase} every year, "
    "which is the most that it plans for. What is left over pays for a further {one_off}, once.",
    "reason_cut": _ALIKE + "The scheme's assets are not expected to pay for pensions at their old "
    "level, even without increases, so they have to be cut.",
    "reason_spread_cut": _ALIKE + "The scheme's assets are not expected to pay for pensions at "
    "their old level, so they are being cut in steps. The changes planned for the next two years "
    "are {next_cut} and {later_cut}. Better results would reduce them.",
    "reason_cancelling": _ALIKE + "Cuts had been planned at an earlier valuation, and any gains "
    "since have gone to reduce them. The changes now planned for the next two years are {next_cut} "
    "and {later_cut}.",
    "next": "The next adjustment will be made on {next_adjustment_date}.",
    "changed_built_up": "The pension that you have built up changed by {rate}, or {amount} a year: "
    "from {old} to {new}.",
    "value": "Your share of the assets",
    "opening_value": "Your share of the assets a year ago",
    "closing_value": "Your share of the assets on {year_end}",
    "flow_credit": "Investment return on your share",
    "transfer_value": "Transfer value on {year_end}",
    "death": "If you die before you retire, your share of the assets is paid as a lump sum.",
    "transfer": "If you transfer to another scheme, it receives your share of the assets at the "
    "end of that scheme year. That may be more or less than it is today.",
    "transfer_on_the_day": "If you transfer to another scheme, it receives your share of the "
    "assets on that day. That may be more or less than it is today.",
    "death_retired": "Your pension is paid for life and ends when you die. No lump sum is paid.",
}
