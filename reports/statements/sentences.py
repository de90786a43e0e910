"""Which sentences are true of a statement. The quoted names are keys of the wording."""

from ledger.flows import CONTRIBUTION_FLOWS, Flow
from policies.explaining import Explanation, LeavingTerms, Standing
from policies.rule import Rule
from reports.statements.endings import END_OF_TERM
from reports.statements.explaining import standing_of
from reports.statements.settled import StatedSettlement
from reports.statements.statement import Statement
from valuation.scheme.settings import SurvivorSettings

_MONEY_IN = {*CONTRIBUTION_FLOWS, Flow.TRANSFER_IN}


def is_overtaken(statement: Statement, rule: Rule) -> bool:
    """Whether later news has made all untrue that the statement would say of the future."""
    event = statement.later.event
    return event is not None and not (event == "leave" and rule.keeps_leavers)


def has_a_future(statement: Statement, rule: Rule) -> bool:
    """Whether there are benefits to come to speak of. After a full refund, a leaver has none."""
    is_empty = statement.status == "deferred" and not statement.closing_value
    return statement.in_scheme and not is_empty and not is_overtaken(statement, rule)


def of_later_news(statement: Statement) -> list[str]:
    later = statement.later
    if later.event and statement.in_scheme:
        return [f"since_{later.event}"]
    if not later.restated:
        return []
    return ["since_restated", "since_pension"] if later.pension else ["since_restated"]


def of_an_overpayment(statement: Statement, *, lump_sum_waits: bool, in_part: bool) -> list[str]:
    """`in_part` if the scheme limits what it keeps back of an instalment."""
    later = statement.later
    if not later.overpaid:
        return ["overpaid_earlier"] if later.overpaid_at_closing else []
    if statement.draws_a_pension and later.event is None:
        return ["overpaid", "overpaid_kept_back_in_part" if in_part else "overpaid_kept_back"]
    return ["overpaid", "overpaid_from_lump_sum" if lump_sum_waits else "overpaid_to_repay"]


def of_a_settlement(settled: StatedSettlement) -> list[str]:
    """What came of one."""
    if not settled.pension:
        return [
            f"settled_{settled.event}",
            "settled_paid" if settled.lump_sum else "settled_unpaid",
        ]
    keys = ["settled_pension", "settled_first_payment"]
    if settled.pension_from:
        keys.append("settled_delayed")
    return [*keys, "settled_cash"] if settled.lump_sum else keys


def of_a_beginning_or_end(statement: Statement, rule: Rule) -> list[str]:
    """What began or ended in the year, beyond what its settlements say."""
    if ended := statement.ended:
        if ended.event == "retire":
            return ["retired_out"]
        if ended.event == END_OF_TERM or not statement.survivor:
            return [f"ended_{ended.event}"]
        return ["ended_die_survivor"]
    began_on_a_day = any(one.pension for one in statement.settlements)
    if survivor := statement.survivor:
        if began_on_a_day or not survivor.first_payment or statement.later.event:
            return []
        return ["survivor_awarded" if statement.restated else "survivor_starts", "survivor_first"]
    if statement.pension_is_new and not statement.later.event:
        keys = [] if began_on_a_day else ["retired_starts"]
        early = "retired_early" if rule.holds_pensions else "retired_early_account"
        return [*keys, early] if statement.retired_early else keys
    if statement.in_scheme and statement.settlements and not began_on_a_day:
        return ["rejoined"]
    return []


def of_the_change(statement: Statement, rule: Rule) -> list[str]:
    """What the adjustment did to this member. Empty if there is nothing to say."""
    if not statement.took_part:
        if statement.in_scheme:
            return ["changed_survivor"]
        if Flow.SURVIVOR_PENSION in statement.flows and not statement.survivor:
            return ["changed_passed_on"]
        return ["changed_settled" if statement.settlements else "changed_no_part"]
    if statement.adjusted_from is None:
        if not statement.opening_value and not statement.adjustment:
            return []
        has_moved = statement.flows.keys() & {*_MONEY_IN, Flow.PENSION}
        return ["changed_account", "changed_part_year"] if has_moved else ["changed_account"]
    if not statement.adjusted_from:
        return ["changed_nothing", *_of_a_purchase(statement)] if statement.in_scheme else []
    if statement.retired_early and not statement.settlements:
        # The level that it was adjusted to is one that they will never be paid.
        return ["changed_before_converting"]
    is_drawn = standing_of(statement) not in (Standing.SAVER, Standing.GONE)
    keys = ["changed_pension" if is_drawn else "changed_built_up"]
    if rule.accrues_on_pay and statement.pension_steps.get("earned", 0) > 0:
        keys.append("changed_earned")
    return [*keys, *_of_a_purchase(statement)]


def _of_a_purchase(statement: Statement) -> list[str]:
    has_bought = statement.pension_steps.get("converted", 0) > 0 and _has_paid_in(statement)
    return ["changed_bought"] if has_bought else []


def _has_paid_in(statement: Statement) -> bool:
    return bool(statement.flows.keys() & _MONEY_IN)


def of_the_reasons(statement: Statement, explanation: Explanation) -> list[str]:
    """Someone who has gone is not told the reasons for an adjustment that passed them by."""
    if not statement.in_scheme and not (statement.took_part and statement.adjustment):
        return []
    return [*explanation.why, *explanation.to_pensioner]


def of_the_new_level(statement: Statement, *, paid_meanwhile: bool) -> list[str]:
    """`paid_meanwhile` if instalments of the coming year went out before the valuation was made."""
    keys = []
    if statement.pension_from:
        keys.append("delayed")
    elif paid_meanwhile and standing_of(statement) not in (Standing.SAVER, Standing.GONE):
        old_level = (statement.adjusted_from or 0) - statement.pension_steps.get("earned", 0)
        if statement.pension != old_level:
            keys.append("backdated_rise" if statement.pension > old_level else "backdated_cut")
    return [*keys, "pension_ends"] if statement.pension_until else keys


def step_label(statement: Statement, step: str, rule: Rule) -> str:
    """For one of `Statement.pension_steps`."""
    early = "_early" if statement.retired_early else ""
    if step == "settled":
        settled = statement.settlements[-1]
        if not settled.pension:
            return "step_given_up"
        if statement.survivor or not rule.holds_pensions:
            return "step_started"
        return f"step_retired{early}{'_cash' if settled.lump_sum else ''}"
    if step == "earned":
        return "step_earned" if rule.accrues_on_pay else "step_other"
    if step != "converted":
        return f"step_{step}"
    if statement.adjusted_from is None:
        return "step_started"
    buys = Flow.TRANSFER_IN in statement.flows if rule.accrues_on_pay else _has_paid_in(statement)
    if early and not statement.settlements:
        return "step_early_bought" if buys else "step_early"
    return "step_bought" if buys else "step_other"


def of_the_value(statement: Statement) -> list[str]:
    """The notes under the table that carries it from last year."""
    keys = []
    if statement.in_scheme and not statement.is_for_an_estate:
        keys.append("value_changed" if statement.opening_value > 0 else "value_new")
        if statement.closing_value and not statement.draws_a_pension and not statement.later.event:
            keys.append("value_varies")
    if statement.flows.keys() & {Flow.EMPLOYEE_REFUND, Flow.EMPLOYER_REFUND}:
        keys.append("refund_note")
    if statement.restated:
        keys.append("restatement_note")
    if statement.pension_correction:
        keys.append("pension_correction_note")
    elif Flow.BENEFIT_CORRECTION in statement.flows:
        keys.append("benefit_correction_note")
    return keys


def of_a_death(statement: Statement, terms: LeavingTerms) -> list[str]:
    """What the death of someone in the scheme would pay at once."""
    partner = statement.partner
    if statement.draws_a_pension:
        return ["death_retired", "survivor_ends"] if statement.survivor else ["death_retired"]
    if partner is None or partner.pension_before_retirement is None:
        return list(terms.on_death)
    if partner.status == "on-record":
        return ["death_partner"]
    return [*terms.on_death, "death_assumed"]


def of_the_assumptions(statement: Statement, rule: Rule) -> list[str]:
    """Those of the outlook."""
    keys = ["assumptions_text"]
    if goes_on_paying(statement, rule):
        keys.append("assumptions_earning" if rule.accrues_on_pay else "assumptions_paying")
    elif statement.status == "deferred":
        keys.append("assumptions_deferred")
    return [*keys, "todays_prices"]


def goes_on_paying(statement: Statement, rule: Rule) -> bool:
    """Whether there are contributions, or is pay, that the outlook can take to go on."""
    yearly = statement.yearly_pay if rule.accrues_on_pay else statement.yearly_contributions
    return yearly > 0 and statement.later.event is None


def of_a_partner(statement: Statement, cover: SurvivorSettings, holds_pensions: bool) -> list[str]:
    """Who is on record, and what they would get."""
    partner = statement.partner
    if partner is None:
        return []
    keys = [f"partner_{partner.status.replace('-', '_')}"]
    if partner.status == "declined":
        return keys
    if partner.status == "none":
        return [*keys, "partner_later"]
    if statement.draws_a_pension:
        return [*keys, "partner_of_pensioner"]
    if holds_pensions and cover.pays_before_retirement:
        return [*keys, "partner_at_any_time"]
    if cover.pays_before_retirement:
        keys.append("partner_account" if partner.dependant_id else "partner_account_assumed")
    else:
        keys.append("partner_not_before")
    keys.append("partner_after_retiring")
    return keys if holds_pensions else [*keys, "partner_choice"]
