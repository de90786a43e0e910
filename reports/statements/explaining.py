"""Asking a scheme's rule which of its sentences are true of a member."""

from policies.abilities import ExplainsLeaving, ExplainsTheYear, ability
from policies.explaining import Explanation, LeavingTerms, Standing, ValuedYear, usual_explanation
from policies.rule import Rule
from reports.statements.statement import Statement
from valuation.closing import Closing


def year_before(closing: Closing) -> Closing:
    """As it was known at this one, for the same members."""
    books, year = closing.books, closing.year - 1
    return Closing.of(books, year, books.valued.get(year)).part(closing.span)


def explanations(closing: Closing) -> dict[Standing, Explanation]:
    """Of a valuation, to each kind of member."""
    earlier, record = year_before(closing), closing.record
    year = ValuedYear(
        reason=record.reason,
        fund_return=closing.facts.fund_return or 0.0,
        working={line.key: line.value for line in record.working},
        declared=record.declared,
        earlier_declared=earlier.declared,
        earlier_rule=earlier.scheme.rule,
    )
    rule = ability(closing.scheme.rule, ExplainsTheYear)
    explain = rule.explanation if rule else usual_explanation
    return {standing: explain(year, standing) for standing in Standing}


def standing_of(statement: Statement) -> Standing:
    if not statement.in_scheme:
        return Standing.GONE
    if not statement.draws_a_pension or not statement.took_part:
        return Standing.SAVER
    if any(one.pension for one in statement.settlements):
        return Standing.NEW_SURVIVOR if statement.survivor else Standing.NEW_PENSIONER
    return Standing.SAVER if statement.pension_is_new else Standing.PENSIONER


def leaving_terms(rule: Rule, statement: Statement) -> LeavingTerms:
    """`rule` has the keys of the coming year."""
    explaining = ability(rule, ExplainsLeaving)
    return explaining.leaving_terms(statement.service) if explaining else LeavingTerms()
