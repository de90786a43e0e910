"""What members read about this rule."""

WORDING = {
    "reason_capped": "The investments returned {return}. Accounts earn at most {ceiling_rate} a "
    "year: the rest went to the shared reserve, which supports members after bad years.",
    "reason_full": "The investments returned {return}. That is within the ceiling of "
    "{ceiling_rate}, so accounts earned all of it.",
    "reason_capped_rebate": "The investments returned {return}. Accounts earn at most "
    "{ceiling_rate} a year. The shared reserve was above its target, so part of it was added too.",
    "reason_full_rebate": "The investments returned {return}, and accounts earned all of it. The "
    "shared reserve was above its target, so part of it was added too.",
    "duration": "When you retire, your lump sum buys a pension outside the scheme. These figures "
    "assume that it pays {annuity_factor} of the sum each year.",
    "death": "If you die, leave or transfer before you have {vesting_years} years of service, your "
    "own contributions are paid out with their returns. After that, your whole account is paid.",
    "transfer": (
        "The reserve then tops it up to the scheduled level, as far as the reserve reaches."
    ),
    "transfer_on_the_day": "After that year's valuation, the reserve tops it up to the scheduled "
    "level, as far as the reserve reaches.",
    "if_stopped": "If contributions stop and you stay",
    "scheduled": "Scheduled pension, a year",
    "scheduled_note": "The scheme aims to pay at least the scheduled pension if you go on paying "
    "in, but cannot promise it. It is in the money of the year in which you retire.",
    "vesting_date": "Vesting date",
}
