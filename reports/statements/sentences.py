"""Which sentences are true of a statement. The quoted names are keys of the wording."""

from ledger.flows import Flow
from reports.statements.figures import Statement
from reports.statements.settled import StatedSettlement
from valuation.scheme.settings import SurvivorSettings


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


def of_a_new_survivor(statement: Statement) -> list[str]:
    """For a pension that was awarded in the year, but not settled on a day of it."""
    survivor = statement.survivor
    if not survivor or not survivor.first_payment:
        return []
    if any(one.pension for one in statement.settlements):
        return []
    return ["survivor_awarded" if statement.restated else "survivor_starts", "survivor_first"]


def of_the_adjustment(statement: Statement, reason: str) -> list[str]:
    """What it did to this member, the rule's reason for it, and what comes next."""
    if not statement.took_part and not statement.in_scheme:
        if Flow.SURVIVOR_PENSION in statement.flows and not statement.survivor:
            return ["changed_passed_on"]
        return ["changed_settled" if statement.settlements else "changed_no_part"]
    keys = []
    if not statement.took_part:
        keys.append("changed_survivor")
    elif statement.adjusted_from is None:
        keys.append("changed_account")
    elif statement.adjusted_from != 0:
        keys.append("changed_pension" if statement.draws_a_pension else "changed_built_up")
    elif statement.in_scheme:
        keys.append("changed_nothing")
    if statement.pension_from:
        keys.append("delayed")
    keys.append(f"reason_{reason}")
    if statement.draws_a_pension and statement.adjusted_from is not None:
        if not statement.settlements:
            keys.append("reason_pensioner")
        elif not statement.survivor:  # theirs may have been in payment all year, as the member's
            keys.append("reason_new_pensioner")
    return [*keys, "next"] if statement.in_scheme else keys


def of_a_death(statement: Statement) -> list[str]:
    """What the death of someone in the scheme would pay at once."""
    partner = statement.partner
    if statement.draws_a_pension:
        return ["death_retired", "survivor_ends"] if statement.survivor else ["death_retired"]
    if partner is None or partner.pension_before_retirement is None:
        return ["death"]
    return ["death_partner"] if partner.status == "on-record" else ["death", "death_assumed"]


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
