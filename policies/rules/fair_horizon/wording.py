"""What members read about this rule."""

_SHARED = (
    " The difference is shared among all members' future payments, and payments that are further "
    "off take more of it. Deaths and other experience changed all pensions by {experience_change}."
)
WORDING = {
    "reason_ahead": "The investments returned {return}, more than the {matching} that was needed "
    "to keep pensions level at today's interest rates." + _SHARED,
    "reason_behind": "The investments returned {return}, less than the {matching} that was needed "
    "to keep pensions level at today's interest rates." + _SHARED,
    "reason_level": (
        "The investments returned {return}, just what was needed to keep pensions level."
    ),
    "reason_new_pensioner": "Any pension that this year's contributions bought was provisional. "
    "It has been bought anew at today's interest rates, which is part of the change.",
    "death": "If you die, your pension ends, and what it was worth stays in the scheme for the "
    "other members. The contributions of that year are paid out, with their return.",
    "death_retired": "Your pension is paid for life and ends when you die. No lump sum is paid.",
    "levels": "Your pension, year by year",
    "levels_note": "What you have built up for each year, before any future adjustment.",
    "year": "Year",
    "level": "Pension",
}
