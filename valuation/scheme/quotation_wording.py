"""The words of a quotation. A scheme can replace any of them, as it can those of a statement.

In a scheme file each key begins with `quote_`. A text can use the figures that it has here, and
those of COMMON_FIGURES.
"""

PREFIX = "quote_"
COMMON_FIGURES = ("scheme", "date", "due", "valued_on")

_WORDING = {
    "title_retire": "Your retirement quotation",
    "title_transfer": "Your transfer quotation",
    "title_die": "What would be paid on death",
    "period_retire": "If you retire on {date}",
    "period_transfer": "If you transfer to another scheme on {date}",
    "period_die": "For a death on {date}",
    "news_until": "By our records of",
    # The figures in large type
    "pension": "Yearly pension",
    "a_year": "{amount} a year",
    "once": "{amount} once",
    "about": "about {amount}",
    "pension_note": "from {due}, before tax",
    "cash": "Cash sum",
    "lump_sum": "Lump sum",
    "transfer_value": "Transfer value",
    "lump_sum_note": "due on {due}, before any tax",
    "transfer_value_note": "due to the other scheme on {due}",
    "no_lump_sum": "None",
    "annuity": "Pension that it could buy",
    "annuity_note": "outside the scheme, as an illustration",
    "todays_prices_note": "{note}, in today's prices",
    "first_instalment": "First payment, on {due}",
    "pension_with_cover": "Pension with cover for a partner",
    "pension_without_cover": "Pension without cover for a partner",
    "choice_note": "if you choose that instead",
    "partner_pension": "Your partner's pension",
    "assumed_pension": "Pension for a partner, if you have one",
    "assumed_instead": "Or instead, if you have a partner",
    "caution": "This is a quotation, not a promise",
    "caution_settlement": "It is what the scheme would settle on what it knows today. The figures "
    "are worked out again when the time comes, and later news can change them.",
    "caution_projection": "These figures are estimates. What is paid depends on how the scheme's "
    "investments do until then, and can be more or less than any figure here.",
    "caution_plain": "It goes by the scheme's rules as they stand today.",
    # What it means
    "meaning": "What this means",
    "year_end": "This scheme settles at the end of its year, not on the day. What is paid is set "
    "by the valuation of {year_end}, and is due from {due}.",
    "usual": "You reach your retirement age of {age} on that day.",
    "early": "Your pension starts before {usual}, when it otherwise would. What you have built "
    "up keeps its value, and pays for a pension that starts sooner.",
    "late": "You retire after {usual}, when you reach your retirement age of {age}. What you have "
    "built up keeps its value, and pays for a pension that starts later.",
    "for_life": "The pension is paid for the rest of your life.",
    "for_a_term": "The pension spreads your account over {years} years, and is not paid for life.",
    "paid_1": "It is paid once a year, in advance.",
    "paid_4": "It is paid every quarter, in advance.",
    "paid_12": "It is paid every month, in advance.",
    "first_part": "The first payment covers only the days until the next one, on {next}.",
    "delayed": "The last adjustment takes effect only on {adjusted_on}. Payments before then are "
    "at the rate of {old_level} a year.",
    "adjusted": "The pension is adjusted every year, and can fall as well as rise.",
    "cash_taken": "You take {share} of your benefits as cash, and the pension is that much lower.",
    "cash_possible": "You could take up to {share} of your benefits as cash, for a lower pension.",
    "paid_out": "This scheme pays no pensions itself. All that is yours is paid as one sum.",
    "transferred": "The sum goes to your new scheme, not to you. You give up your pension here.",
    "retired_first": "By that day you would have retired, on {retired_on}.",
    "pension_ends": "Your pension is paid for life and ends when you die.",
    "returned": "Money that was paid in and has not bought pension yet is paid out.",
    "returned_later": "Money that was paid in during that scheme year is paid out. The figure is "
    "before the gain or loss on it.",
    "death_account": "What is left in your account is paid as one sum, and any pension ends.",
    "death_value": "What your benefits are worth is paid as one sum.",
    "death_contributions": "What your pension was worth stays in the scheme for the other members. "
    "Only what was paid in during that scheme year is paid out, with its return.",
    "no_survivor": "The scheme pays no pension to a partner or a child.",
    "death_no_lump_sum": "No lump sum is paid, since your partner gets a pension instead.",
    "unless_a_partner": "That holds if you leave no partner.",
    "survivor_ends": "It is a partner's pension, and does not pass on again.",
    "unvested": "You would have less than {years} years of service, so you would get your own "
    "part of the account only.",
    "shortfall": "The sum is {shortfall} below the scheme's floor. After the year's valuation, the "
    "shared reserve adds as much of that as it can.",
    "top_up_included": "The sum includes any top-up from the shared reserve, which is paid only "
    "after that year's valuation.",
    # Where the scheme pays survivors
    "partner": "For your partner",
    "partner_on_record": "Our records show {partner} as your partner.",
    "partner_assumed": "We have no partner on record for you. Please tell us whether you have one, "
    "since we can pay only a partner whom we know of.",
    "partner_none": "Our records show that you have no partner. Please tell us if that changes.",
    "partner_declined": "You retired without the cover for a partner, so no pension passes on.",
    "after_you": "After your death, a partner gets {share} of your pension for the rest of their "
    "life. Of your first pension, that is {amount} a year.",
    "after_you_later": "A later partner would get {share} of your pension after your death.",
    "cover_with": "You can choose to do without that cover, for a pension of {pension} a year. "
    "Nothing then goes to a partner, not even to a later one.",
    "cover_without": "This pension is without the cover, so nothing goes to a partner, not even to "
    "a later one. With the cover it would be {pension} a year. After your death, a partner would "
    "then get {share} of it for life, which is {amount} a year.",
    "cover_is_free": "Your pension is the same with the cover for a partner as without. Unless you "
    "decline it, a partner would get {share} of your pension after your death.",
    "assumed_price": "Until we know, the price of your pension allows for a chance of {chance} "
    "that you have a partner. Your answer can change the figures.",
    "earlier_price": "The price goes by what was on record of your partner on {valued_on}.",
    "only_after_retiring": "A partner gets a pension only if you die after your own has started.",
    "partner_dies_too": "They are on record as dying in that scheme year, so no pension starts.",
    "left_share": "A partner gets {share} of your pension from {due}, for the rest of their life.",
    "left_built_up": "In place of any lump sum, a partner gets a pension from {due}, for the rest "
    "of their life. It is {share} of the pension that you have built up, and whatever is bought by "
    "money that has not bought you pension yet.",
    "left_account": "In place of a lump sum, a partner gets the pension that your account buys for "
    "them, from {due} and for the rest of their life.",
    "assumed_age": "The figure is an illustration, for a partner who was {age} on {valued_on}.",
    # The range
    "range": "What it could come to",
    "range_beside": "The figures above go by what is known today. These also allow for what may "
    "happen until {date}, and are in the money of that time.",
    "range_todays_prices": "Before tax, in today's prices.",
    "range_own_prices": "Before tax, in the money of that time.",
    "range_pension": "Pension, every year",
    "range_lump_sum": "One sum, paid once",
    "range_survivor_pension": "A partner's pension, every year",
    "range_note": "We tried {scenarios} possible futures. One in twenty was worse than the "
    "unfavourable outcome, and one in twenty better than the favourable one.",
    # The working
    "working": "How we worked it out",
    "working_projection": "How the middle outcome comes about",
    "line_opening_value": "Value on {valued_on}",
    "line_earlier_settlement": "Change up to and with the settlement of {settled_on}",
    "line_contributions": "Contributions booked since",
    "line_transfers_in": "Transferred in since",
    "line_contributions_to_come": "Contributions assumed to come",
    "line_pensions_due": "Pension due to you since",
    "line_return_on_value": "Return on the opening value",
    "line_return_on_cash": "Gain or loss on the money paid in or out",
    "line_return": "Gain or loss since",
    "line_accrual": "What the pension earned since is worth, less the money paid in",
    "line_projected": "All other changes until then, such as returns",
    "line_projected_todays_prices": "All other changes until then, such as returns, less inflation",
    "line_projected_pensioner": "Returns until then, less what is paid to you",
    "line_projected_pensioner_todays_prices": "Returns until then, less inflation and what is paid "
    "to you",
    "line_released": "Stays in the scheme for the other members",
    "line_ended": "Paid as pension by then, or stays in the scheme",
    "line_released_covered": "Ends with your own pension",
    "line_ended_covered": "Paid as pension by then, or ends with your own pension",
    "line_passed_on": "Goes to your partner's pension instead",
    "line_value": "Held for you by then",
    "line_reserve": "To or from the shared reserve",
    "line_unvested": "Difference from what has vested",
    "line_worth": "What your benefits are worth",
    "line_cash": "Taken as cash",
    "line_lump_sum": "Lump sum",
    "line_for_pension": "Value of your pension",
    "line_price": "Divided by the price of 1 a year",
    "line_pension": "Yearly pension",
    "line_cover_price": "Of that price, the cover for a partner",
    "line_for_survivor": "Value of a partner's pension",
    "line_survivor_price": "Divided by the price of 1 a year for them",
    "line_survivor_pension": "Your partner's yearly pension",
    "line_assumed_pension": "Yearly pension for a partner, if you have one",
    "line_mark": "The fund's return from {first} to {marked_on}, as marked",
    "line_expected_return": "Yearly rate for days without a mark",
    "line_interim_return": "The fund's return taken, from {first} to {date}",
    "line_declared_return": "Yearly rate that was declared for accounts",
    # What it goes by
    "basis": "What we went by",
    "valued": "We start from the scheme's valuation of {valued_on}.",
    "not_valued": "The scheme has not had a valuation yet.",
    "counted": "Contributions count as far as they are booked: the last is dated {last}. Any that "
    "are still to be booked are not included.",
    "none_counted": "No contributions have been booked for you since {valued_on}. Any that are "
    "still to be booked are not included.",
    "pay_counted": "You earn pension on pay of {pay} since then: as it was reported, or else by "
    "your salary on record.",
    "marked": "From {first} to {marked_on} the fund returned {rate}.",
    "carried": "From {first} to {last} its return is not known, and is taken as {rate} a year.",
    "carried_flat": "From {first} to {last} its return is not known, and is taken as nothing.",
    "ceiling": "Your account earns at most {rate} a year of that.",
    "declared": "What is held for you earns the declared rate of {rate} a year, whatever the fund "
    "returns meanwhile.",
    "may_be_lowered": "The valuation that closes the year can lower that rate afterwards. Your "
    "pension would then fall to match.",
    "priced": "The pension is priced by the life tables and terms of that valuation.",
    "no_curve": "Until its first valuation, the scheme prices pensions without interest.",
    "provisional": "The next valuation sets anew what the money paid in since the last one buys.",
    "awaited_pension": "The valuation of {year_end} is still to come. A pension that starts before "
    "it is made is worked out again afterwards.",
    "awaited_lump_sum": "The valuation of {year_end} is still to come. If it is made first, the "
    "sum goes by it. A sum that has been settled is not revised.",
    "awaited_both": "The valuation of {year_end} is still to come. If it is made first, both "
    "figures go by it. If not, the pension is worked out again afterwards, but the sum is not.",
    "assumptions": "What we assumed",
    "assumptions_range": "What the range assumes",
    "paying": "Contributions go on at {yearly} a year, and rise by {pay_growth} a year, for as "
    "long as you are in service.",
    "not_paying": "Nothing more is paid in for you.",
    "earning": "You earn pension on pay of {yearly} a year, which rises by {pay_growth} a year, "
    "for as long as you are in service.",
    "returns": "The investments earn {fund_return} a year in the middle case, from {valued_on} to "
    "{year_end}.",
    "returns_marked": "That includes what they are known to have returned up to {marked_on}.",
    "inflation": "Prices rise by {inflation} a year. Today's prices are those of {valued_on}.",
    "adjustments": "In each future, benefits are adjusted every year as the scheme's rule says.",
    "tables": "Today's rules and life tables stay, but for any changes that are decided already.",
    "stand_ins": "Until the first valuation, typical new members stand in for the scheme's own.",
    "contact_text": "Ask the administrator of {scheme}, and quote your member number.",
    "contact_survivor": "Ask the administrator of {scheme}, and quote the reference above.",
}

QUOTATION_WORDING = {PREFIX + key: text for key, text in _WORDING.items()}
