"""The words of a member statement. A rule adds its own, and a scheme can replace any of them.

`{name}` stands for a figure: one of FIGURES, a key of the rule's working, or a key of `[policy]`.
"""

import re
from collections.abc import Mapping

from file_formats.images import logo_format
from ledger.errors import Refusal, did_you_mean
from policies.rule import Rule
from valuation.scheme.model import Scheme
from valuation.scheme.quotation_wording import COMMON_FIGURES, QUOTATION_WORDING

FIGURES = (
    "scheme", "year", "year_start", "year_end", "next_date", "next_adjustment_date", "return",
    "credited", "adjustment", "funding", "costs", "costs_share", "retirement_age",
    "retirement_date", "inflation", "pay_growth", "fund_return", "scenarios", "amount", "rate",
    "old", "new", "pension_correction", "adjustment_date", "pension_date", "old_pension",
    "settled_date", "settled_pension", "settled_lump_sum", "cash_share",
    "first_payment", "first_payment_until", "starting_pension", "settled_pension_date",
    "partner", "partner_share", "partner_pension", "early_pension", "pension_began",
    "survivor_payment", "paid_into",
)  # fmt: skip

WORDING = {
    "title": "Your pension statement",
    "period": "For the year to {year_end}",
    "member": "Member",
    "joined": "Joined",
    "survivor": "Reference",
    "began": "Pension from",
    "status_survivor": "Partner's pension",
    "status_dependant": "No pension is due",
    "status_pending": "Not joined yet",
    "status_active": "Paying in",
    "status_deferred": "No longer paying in",
    "status_retired": "Retired",
    "status_left": "Left the scheme",
    "status_transferred": "Transferred out",
    "status_dead": "For the estate",
    "built_up": "Pension built up so far",
    "built_up_note": "a year, from age {retirement_age}",
    "built_up_late_note": "a year, if you retire now",
    "pension": "Your pension",
    "a_year": "a year from {pension_date}, before tax",
    "instalment": "Each payment",
    "instalment_delayed": "Each payment from then",
    "paid_1": "paid once a year",
    "paid_4": "paid every quarter",
    "paid_12": "paid every month",
    "value": "What it is worth",
    "value_note": "on {year_end}",
    "lump_sum": "Lump sum",
    "lump_sum_note": "due on {next_date}",
    "settled_lump_sum_note": "due on {settled_date}",
    "further_lump_sum": "Further lump sum",
    "earlier_lump_sum": "Lump sum for an earlier year",
    "earlier_lump_sum_note": "added during this year",
    "annuity": "Pension that it buys",
    "annuity_note": "a year, outside the scheme",
    "closed": "Your account is closed",
    "closed_note": "The scheme holds nothing more after {year_end}.",
    "settled": "What was settled this year",
    "settled_pension": "The pension began on {settled_date}, at {starting_pension} a year.",
    "settled_first_payment": "Its first payment was {first_payment}, for the time up to "
    "{first_payment_until}.",
    "settled_delayed": "Under last year's adjustment, it was due to become {settled_pension} a "
    "year on {settled_pension_date}.",
    "settled_cash": "{cash_share} of the benefits was taken as cash instead: {settled_lump_sum}, "
    "due on {settled_date}.",
    "settled_retire": "The retirement took effect on {settled_date}.",
    "settled_leave": "The membership ended on {settled_date}.",
    "settled_transfer": "The benefits were transferred out on {settled_date}.",
    "settled_die": "The benefits were settled as of {settled_date}, the day of the death.",
    "settled_paid": "A lump sum of {settled_lump_sum} fell due on that day.",
    "settled_unpaid": "No lump sum fell due on that day.",
    "survivor_starts": "Your pension as the partner of a member starts on {pension_began}.",
    "survivor_awarded": "A pension as the partner of a member was awarded during this year, with "
    "effect from {pension_began}.",
    "survivor_first": "The first payment, due on that day, is {survivor_payment}.",
    "change": "This year's adjustment",
    "change_note": "{rate} on your account",
    "change_pension_note": "{rate} on your yearly pension",
    "outlook": "What you could get from {retirement_date}",
    "outlook_note": "A year, before tax, in today's prices.",
    "outlook_retired": "What your pension could be on {retirement_date}",
    "if_continued": "If contributions go on",
    "if_stopped": "If contributions stop now",
    "if_deferred": "From what you have built up",
    "if_retired": "Your pension then",
    "unfavourable": "Unfavourable",
    "middle": "Middle",
    "favourable": "Favourable",
    "outcomes_note": "We tried {scenarios} possible futures. One in twenty was worse than the "
    "unfavourable outcome, and one in twenty better than the favourable one.",
    "why": "This year's adjustment, and why",
    "changed_account": "Your account earned {rate} this year, which came to {amount}.",
    "changed_pension": "Your yearly pension changed by {rate}, or {amount}: from {old} to {new}.",
    "changed_built_up": "The pension that you had built up changed by {rate}, or {amount} a year: "
    "from {old} to {new}. What you earned this year may come on top of that.",
    "changed_nothing": "You had no earlier pension for this year's adjustment to change.",
    "changed_no_part": "This year's adjustment does not apply: by what we know now, these "
    "benefits were not in the scheme when the year began.",
    "changed_settled": "This year's adjustment was made after {settled_date}, when the benefits "
    "were settled, and does not apply to them.",
    "changed_survivor": "Your pension is new. The figure above already allows for this year's "
    "adjustment.",
    "changed_passed_on": "These benefits have passed to a partner, as a pension. This year's "
    "adjustment is made to that pension.",
    "delayed": "The new level is paid from {pension_date}. Until then your pension is paid at "
    "{old_pension} a year, and the difference is neither made up nor taken back.",
    "reason_pensioner": "",
    "reason_new_pensioner": "",
    "next": "",
    "account": "From last year to this year",
    "opening_value": "Value at the start of the year",
    "closing_value": "Value on {year_end}",
    "flow_employee_contribution": "You paid in",
    "flow_employer_contribution": "Your employer paid in",
    "flow_employee_refund": "Refunded to you",
    "flow_employer_refund": "Refunded to your employer",
    "flow_transfer_in": "Transferred in from another scheme",
    "flow_pension": "Pension paid to you",
    "flow_pension_not_due": "Pension that turned out not to be due",
    "flow_restatement": "Earlier years, worked out again",
    "flow_benefit_correction": "Correction to your benefits",
    "flow_interim_credit": "Change in value up to the day of settlement",
    "flow_settling": "Added or taken off on settlement",
    "flow_credit": "Return credited",
    "flow_interest": "Change from time and interest rates",
    "flow_accrual": "Gain or loss on turning contributions into pension",
    "flow_adjustment": "Effect of the adjustment on the value",
    "flow_mortality": "Sharing of life expectancy",
    "flow_released": "Stays in the scheme, as the pension has ended",
    "flow_released_covered": "Ended with the death",
    "flow_survivor_pension": "Value of the pension that passed to you",
    "flow_passed_on": "Passed to a partner, as a pension",
    "flow_partners": "Effect of a change of partner on the value",
    "flow_experience": "Share of the scheme's other gains and losses",
    "flow_basis": "Change in assumptions",
    "flow_delay": "Effect of first paying the old level",
    "flow_reserve_share": "To or from the shared reserve",
    "flow_forfeiture": "Difference from what had vested",
    "flow_cap": "Above the scheme's limit",
    "flow_top_up": "Top-up from the shared reserve",
    "flow_rebate": "Share of the reserve's surplus",
    "flow_rounding": "Rounding",
    "flow_settlement": "Paid out as a lump sum",
    "flow_settlement_not_due": "Lump sum that turned out not to be due",
    "flow_other": "Other",
    "restatement_note": "News about an earlier year, or a refund, came after that year had been "
    "closed. We worked out the benefits again as if we had known in time. The value at the start "
    "of the year is the one from before that.",
    "benefit_correction_note": "We corrected the benefits with effect from {year_start}.",
    "pension_correction_note": "We corrected the yearly pension by {pension_correction}, with "
    "effect from {year_start}. The table shows what that was worth.",
    "scheme_heading": "How the scheme is doing",
    "scheme_funding": (
        "On {year_end} the scheme's assets were {funding} of what it holds for members."
    ),
    "scheme_no_reserve": "The scheme keeps no reserve: all its assets are shared among its "
    "members, so its funding level is always {funding}.",
    "scheme_costs": "Its investments returned {return} after costs. Running it cost {costs}, or "
    "{costs_share} of its assets.",
    "leaving": "If you die or transfer",
    "leaving_retired": "If you die",
    "death": "If you die before you retire, the value of your account is paid as a lump sum.",
    "death_retired": "",
    "death_partner": "If you die before you retire, your partner gets a pension. No lump sum is "
    "paid.",
    "death_assumed": "But if you leave a partner, they get a pension, and no lump sum is paid.",
    "survivor_ends": "It does not pass on to anyone else.",
    "partner": "For your partner",
    "partner_on_record": "On {year_end}, our records showed {partner} as your partner. Please tell "
    "us if that changes.",
    "partner_assumed": "On {year_end}, we had no partner on record for you. Please tell us whether "
    "you have one, since we can pay only a partner whom we know of.",
    "partner_none": "On {year_end}, our records showed that you had no partner. Please tell us if "
    "that changes.",
    "partner_declined": "You retired without the cover for a partner, so no pension passes on when "
    "you die.",
    "partner_later": "The scheme pays pensions to partners, and a later one would be covered too.",
    "partner_of_pensioner": "When you die, a partner gets {partner_share} of your pension for the "
    "rest of their life. Today that is {partner_pension} a year.",
    "partner_at_any_time": "When you die, before or after you retire, a partner gets "
    "{partner_share} of your pension for the rest of their life. Of what you have built up so far, "
    "that is {partner_pension} a year.",
    "partner_account": "If you die before you retire, your account buys your partner a pension for "
    "life. Today it would buy {early_pension} a year.",
    "partner_account_assumed": "If you die before you retire, your account buys a partner a "
    "pension for life. For one of the age that we assume, it would buy {early_pension} a year "
    "today.",
    "partner_not_before": "A partner gets no pension if you die before you retire.",
    "partner_after_retiring": "If you die after you retire, a partner gets {partner_share} of your "
    "pension for the rest of their life. Of what you have built up so far, that is "
    "{partner_pension} a year.",
    "partner_choice": "When you retire, you can choose to do without this cover, for a higher "
    "pension.",
    "transfer": "If you transfer to another scheme, it receives what your pension is worth at the "
    "end of that scheme year. That may be more or less than it is worth today.",
    "transfer_on_the_day": "If you transfer to another scheme, it receives what your pension is "
    "worth on that day. That may be more or less than it is worth today.",
    "duration": "",
    "warning": "Nothing here is guaranteed",
    "warning_text": "Your pension depends on how the scheme's investments do. It can fall as well "
    "as rise, also after you have retired.",
    "warning_survivor": "Your pension depends on how the scheme's investments do. It can fall as "
    "well as rise.",
    "assumptions": "What we assumed",
    "assumptions_text": "The figures stand at {year_end}. The outlook assumes that prices rise by "
    "{inflation} a year and pay by {pay_growth}, and that the investments earn {fund_return} a "
    "year "
    "in the middle case.",
    "assumptions_plain": "The figures stand at {year_end}.",
    "contact": "Questions?",
    "paid_into": "We pay into the account {paid_into}. Tell us at once if that is not yours.",
    "contact_text": "Ask the administrator of {scheme}, and quote your member number.",
    "contact_survivor": "Ask the administrator of {scheme}, and quote the reference above.",
}


def wording_for(rule: Rule, own: Mapping[str, str]) -> dict[str, str]:
    """Every line of a statement or a letter: the usual ones, the rule's, then the scheme's own."""
    return {**WORDING, **QUOTATION_WORDING, **rule.wording, **own}


def require_wording(scheme: Scheme) -> None:
    """Refuse a scheme's own wording or logo if statements could not use it."""
    own = scheme.settings.statements
    known = wording_for(scheme.rule, {})
    texts = " ".join({**WORDING, **scheme.rule.wording}.values())
    on_statements = {*FIGURES, *_figures_in(texts), *type(scheme.rule).model_fields}

    def refusal(key: str, cause: str) -> Refusal:
        return Refusal("bad-scheme", f"{scheme.source}: statements.{key}: {cause}")

    for key, text in own.wording.items():
        if key not in known:
            raise refusal(f"wording.{key}", f"unknown key. {did_you_mean(key, known)}")
        figures = on_statements
        if key in QUOTATION_WORDING:
            figures = {*COMMON_FIGURES, *_figures_in(QUOTATION_WORDING[key])}
        for name in _figures_in(text):
            if name not in figures:
                advice = did_you_mean(name, figures)
                raise refusal(f"wording.{key}", f"no figure {{{name}}}. {advice}")
    if own.logo and not logo_format(scheme.files[own.logo].content):
        raise refusal("logo", f"{own.logo} is not a PNG, JPEG or SVG image.")


def _figures_in(text: str) -> list[str]:
    return re.findall(r"\{(\w+)\}", text)
