"""Which sentences are true of a statement. The quoted names are keys of the wording."""

import datetime as dt
from typing import NamedTuple

from ledger.flows import CONTRIBUTION_FLOWS, Flow
from policies.explaining import Explanation, LeavingTerms, Standing
from policies.rule import Rule
from policies.rules.flows import RuleFlow
from reports.statements.endings import END_OF_TERM
from reports.statements.explaining import standing_of
from reports.statements.settled import StatedSettlement
from reports.statements.statement import Statement
from valuation.scheme.settings import SurvivorSettings

_MONEY_IN = {*CONTRIBUTION_FLOWS, Flow.TRANSFER_IN}


class StillToPay(NamedTuple):
    """How far the scheme's payments have got, and so what an overpayment can be kept back from."""

    lump_sums: bool  # those of the year's end have not gone out
    covered_to: dt.date  # the end of the last scheme year whose instalments all have
    is_protected: bool  # only a part of an instalment may be kept back


def is_overtaken(statement: Statement, rule: Rule) -> bool:
    """Whether later news has made all untrue that the statement would say of the future."""
    event = statement.later.event
    return event not in (None, "rejoin") and not (event == "leave" and rule.keeps_leavers)


def has_a_future(statement: Statement, rule: Rule) -> bool:
    """Whether there are benefits to come to speak of. After a full refund, a leaver has none."""
    is_empty = statement.status == "deferred" and not statement.closing_value
    return statement.in_scheme and not is_empty and not is_overtaken(statement, rule)


def of_later_news(statement: Statement, rule: Rule) -> list[str]:
    later = statement.later
    keys = [f"since_{later.event}"] if later.event and statement.in_scheme else []
    if later.restated and not (keys and is_overtaken(statement, rule)):
        keys += ["since_restated", "since_pension"] if later.pension else ["since_restated"]
    return keys


def of_an_overpayment(statement: Statement, waiting: StillToPay) -> list[str]:
    """How much is open, and what it is set against."""
    later = statement.later
    if not later.overpaid:
        return ["overpaid_earlier"] if later.overpaid_at_closing else []
    if _has_instalments_to_come(statement, waiting):
        then = "overpaid_kept_back_in_part" if waiting.is_protected else "overpaid_kept_back"
    elif waiting.lump_sums and statement.lump_sum_at_year_end > 0:
        then = "overpaid_from_lump_sum"
    elif later.event == "die" and statement.in_scheme and (waiting.lump_sums or not later.restated):
        then = "letter_overpaid_so_far"  # the death may yet bring a lump sum
    else:
        then = "overpaid_to_repay"
    return ["overpaid", then]


def _has_instalments_to_come(statement: Statement, waiting: StillToPay) -> bool:
    ends = statement.pension_until is not None and statement.pension_until <= waiting.covered_to
    return statement.draws_a_pension and statement.later.event is None and not ends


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
    has_earned = rule.accrues_on_pay and statement.pension_steps.get("earned", 0) > 0
    if has_earned and not statement.retires_late:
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


def of_the_new_level(statement: Statement, waiting: StillToPay) -> list[str]:
    """From when it is paid, and until when."""
    is_superseded = statement.later.pension is not None
    said = {
        "delayed": statement.pension_from and not is_superseded,
        "backdated_rise": statement.backdated > 0,
        "backdated_cut": statement.backdated < 0 and _has_instalments_to_come(statement, waiting),
        "pension_ends": statement.pension_until,
        "pension_ends_in_part": statement.ends_in_part,
    }
    return [key for key, is_true in said.items() if is_true]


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
    if step == "earned" and statement.retires_late:
        return "step_earned_late" if rule.accrues_on_pay else "step_late"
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


def of_the_value(statement: Statement, rule: Rule) -> list[str]:
    """The notes under the table that carries it from last year."""
    keys = []
    if statement.in_scheme and not statement.is_for_an_estate:
        if statement.opening_value > 0:
            keys.append("value_changed")
        elif not statement.restated:
            keys.append("value_new")
        is_saving = has_a_future(statement, rule) and not statement.draws_a_pension
        if statement.closing_value and is_saving:
            keys.append("value_varies")
        if statement.opening_value > 0 and has_a_future(statement, rule):
            keys.append("value_explained")
    if statement.sacrificed > 0:
        keys.append("sacrifice_note")
    if statement.flows.keys() & {Flow.SETTLING, RuleFlow.FORFEITURE, RuleFlow.CAP}:
        keys.append("settling_note")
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
    if statement.survivor:
        return ["death_retired", "survivor_ends"]
    if statement.draws_a_pension:
        pays_in = statement.flows.keys() & CONTRIBUTION_FLOWS and not statement.pension_is_new
        for_life = statement.pension_until is None
        return ["death_retired", "death_paying_in"] if pays_in and for_life else ["death_retired"]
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
    elif statement.status == "deferred" and not statement.later.event:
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
