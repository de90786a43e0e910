"""Choosing what a quotation says, by the facts that make each sentence true.

The quoted names are keys of the wording: see valuation/scheme/quotation_wording.py.
"""

from collections.abc import Iterator
from decimal import Decimal

from administration.quotations.paying_in import has_more_to_pay
from administration.quotations.todays_news import OnTodaysNews, stretches
from ledger.status import Event
from ledger.years import date_of
from reports.quotations.answer import Answer, Estimate
from reports.quotations.said import Said, said
from reports.statements.parts import as_an_estimate
from valuation.survivors.on_record import PartnerStatus


def label_of(answer: Answer, key: str) -> Said:
    """Of a line of the working."""
    if key == "earlier_settlement":
        return said(f"line_{key}", settled_on=date_of(answer.case.exits.day[-2]))
    if key.startswith("projected") and answer.in_todays_prices:
        return said(f"line_{key}_todays_prices")
    if key == "released" and answer.case.widowed:
        return said("line_released_covered")
    if key == "ended" and answer.case.widowed:
        return said("line_ended_covered")
    if key == "survivor_pension" and answer.case.partner is PartnerStatus.ASSUMED:
        return said("line_assumed_pension")
    return said(f"line_{key}")


def meaning(answer: Answer) -> Iterator[Said]:
    """What kind of benefit it is, and on what terms it is paid."""
    case, rule = answer.case, answer.case.scheme.rule
    if not case.on_the_day:
        yield said("year_end", year_end=date_of(case.due - 1))
    retirements = case.exits.day[:-1][case.exits.event[:-1] == Event.RETIRE]
    if len(retirements) and case.on_the_day:
        yield said("retired_first", retired_on=date_of(retirements[-1]))
    if case.buys_a_pension:
        yield from _of_a_pension(answer)
    elif case.event is Event.DIE:
        yield from _of_a_death(answer)
    else:
        yield said("paid_out" if case.event is Event.RETIRE else "transferred")

    vesting_years = getattr(rule, "vesting_years", None)
    if vesting_years is None:
        return
    if case.exits.service[-1] < vesting_years:
        yield said("unvested", years=vesting_years)
    elif answer.settled and answer.settled.shortfall:
        yield said("shortfall", shortfall=case.books.currency.major(answer.settled.shortfall))
    elif not answer.settled and case.on_the_day:
        yield said("top_up_included")


def _of_a_pension(answer: Answer) -> Iterator[Said]:
    case, first = answer.case, answer.first_instalment
    if first is None:  # they hold nothing, or take it all as cash
        return
    settings, rule = case.scheme.settings, case.scheme.rule
    age = int(case.span.members(case.scheme).retirement_age[0])
    if case.due != case.usual_start:
        key = "early" if case.due < case.usual_start else "late"
        yield said(key, usual=date_of(case.usual_start), age=age)
    elif case.on_the_day:
        yield said("usual", age=age)
    yield said("for_a_term", years=rule.pension_years) if rule.pension_years else said("for_life")
    yield said(f"paid_{settings.payments_per_year}")
    if not first.is_whole:
        yield said("first_part", next=date_of(first.next_day))
    if first.old_level is not None:
        old_level = case.books.currency.major(first.old_level)
        yield said("delayed", old_level=old_level, adjusted_on=date_of(first.adjusted_on))
    yield said("adjusted")
    if case.cash_share:
        yield said("cash_taken", share=case.cash_share)
    elif settings.settlement.most_cash:
        yield said("cash_possible", share=float(settings.settlement.most_cash))


def _of_a_death(answer: Answer) -> Iterator[Said]:
    case, working = answer.case, answer.working
    lapses = working.difference_is == "released" and working.value != working.worth
    if case.ends_a_pension_for_life:
        yield said("pension_ends")
        if working.lump_sum:
            yield said("returned" if answer.settled else "returned_later")
    elif case.was_retired:
        yield said("death_account")
    elif case.heir:
        yield said("death_no_lump_sum")
    elif lapses or working.released:
        yield said("death_contributions")
    else:
        yield said("death_value")
    if case.widowed and not case.heir and not case.was_retired:
        yield said("unless_a_partner")
    if case.is_survivor:
        yield said("survivor_ends")
    elif case.partner is None:
        yield said("no_survivor")


def basis(answer: Answer, settled: OnTodaysNews) -> Iterator[Said]:
    """What a settlement on today's news goes by."""
    case, working = answer.case, settled.working
    books, rule = case.books, case.scheme.rule
    yield said("not_valued" if case.span.closing.batch is None else "valued")
    if settled.last_paid_in is not None:
        yield said("counted", last=date_of(settled.last_paid_in))
    elif has_more_to_pay(case):
        yield said("none_counted")
    if rule.accrues_on_pay and settled.pay and not case.was_retired:
        yield said("pay_counted", pay=books.currency.major(settled.pay))

    if settled.follows_the_fund:
        yield from _of_the_interim_return(answer, settled.expected_return)
        if ceiling := getattr(rule, "ceiling_rate", None):
            yield said("ceiling", rate=float(ceiling))
    elif settled.own_return is not None:
        yield said("declared", rate=settled.own_return)
        if working.pension and getattr(rule, "retrospective", False):
            yield said("may_be_lowered")
    is_bought = working.pension or (working.survivor_pension and not case.was_retired)
    if is_bought and rule.needs_mortality and case.span.closing.batch is not None:
        yield said("priced")
    if is_bought and rule.needs_curve and case.span.closing.batch is None:
        yield said("no_curve")
    if (working.pension or case.heir) and settled.is_provisional:
        yield said("provisional")
    if case.year > books.open_year:
        year_end = date_of(books.calendar.last_day(case.year - 1))
        if working.pension or case.heir:
            yield said("awaited_both" if working.lump_sum else "awaited_pension", year_end=year_end)
        elif working.lump_sum:
            yield said("awaited_lump_sum", year_end=year_end)


def _of_the_interim_return(answer: Answer, expected: float) -> Iterator[Said]:
    unknown_from = None
    key = "carried" if expected else "carried_flat"
    for first, last, mark in stretches(answer.case):
        if mark and unknown_from is not None:
            yield said(key, first=date_of(unknown_from), last=date_of(first - 1), rate=expected)
        if mark:
            yield said(
                "marked", first=date_of(first), marked_on=date_of(mark.day), rate=mark.growth - 1
            )
            unknown_from = mark.day + 1 if mark.day < last else None
        elif unknown_from is None:
            unknown_from = first
    if unknown_from is not None:
        yield said(key, first=date_of(unknown_from), last=date_of(answer.case.day), rate=expected)


def assumptions(answer: Answer, estimate: Estimate) -> Iterator[Said]:
    """What a projection goes by."""
    case, paying = answer.case, estimate.paying
    books = case.books

    def yearly(amount: float) -> Decimal:
        return as_an_estimate(books.currency.major(round(amount)))

    if case.span.closing.batch is None:
        yield said("stand_ins")
    elif not answer.settled:
        yield said("valued")
    if case.scheme.rule.accrues_on_pay and paying.pay.any():
        yield said("earning", yearly=yearly(paying.yearly_pay), pay_growth=estimate.pay_growth)
    if paying.to_come > 0:
        yield said("paying", yearly=yearly(paying.yearly), pay_growth=estimate.pay_growth)
    else:
        yield said("not_paying")
    year_end = date_of(books.calendar.last_day(case.year))
    yield said("returns", fund_return=round(estimate.middle_return, 3), year_end=year_end)
    if marks := [one.mark for one in stretches(case) if one.mark]:
        yield said("returns_marked", marked_on=date_of(marks[-1].day))
    if answer.in_todays_prices:
        yield said("inflation", inflation=estimate.inflation)
    yield said("adjustments")
    yield said("tables")
