"""What a quotation says of a partner's pension, in a scheme that pays one."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from administration.quotations.case import Case
from ledger.choices import Cover
from ledger.register import member_id_of, people
from ledger.status import Event
from ledger.years import date_of
from reports.quotations.answer import Answer
from reports.quotations.said import Said, said
from reports.statements.parts import as_an_estimate
from valuation.scheme.settings import SurvivorSettings
from valuation.survivors.on_record import PartnerStatus


def of_a_partner(answer: Answer) -> Iterator[Said]:
    """Who is on record, and what they would get."""
    case, cover = answer.case, answer.case.scheme.settings.cover
    if cover is None or case.partner is None:
        return
    if case.event is Event.DIE:
        yield from _on_a_death(answer, cover)
    elif answer.working.pension:
        yield from _on_retiring(answer, cover)


def _on_record(case: Case) -> Said:
    if case.partner is not PartnerStatus.ON_RECORD:
        return said(f"partner_{case.partner}")
    keys = case.span.partnerships.on(case.day)
    name = people(case.books, keys).names[0] or member_id_of(case.books, int(keys[0]))
    return said("partner_on_record", partner=name)


def _on_retiring(answer: Answer, cover: SurvivorSettings) -> Iterator[Said]:
    covered, other = answer.choosing(Cover.WITH) or answer, answer.other_choice
    yield _on_record(covered.case)
    share, amount = float(cover.share), _money(answer, covered.survivor_pension)
    if other is not None and other.working.pension == answer.working.pension:
        yield said("cover_is_free", share=share)
    elif other is not None and answer.case.cover is Cover.WITHOUT:
        pension = _money(answer, other.working.pension)
        yield said("cover_without", pension=pension, share=share, amount=amount)
    else:
        key = "after_you" if amount else "after_you_later"
        yield said(key, share=share, amount=amount)
        if other is not None:
            yield said("cover_with", pension=_money(answer, other.working.pension))
    if covered.case.partner is PartnerStatus.ASSUMED:
        yield said("assumed_price", chance=float(cover.with_partner))
    elif answer.settled and answer.case.scheme.rule.holds_pensions:
        yield from _if_priced_otherwise(answer.case)


def _if_priced_otherwise(case: Case) -> Iterator[Said]:
    partnerships = case.span.partnerships
    if not np.array_equal(partnerships.on(case.books.opens - 1), partnerships.on(case.day)):
        yield said("earlier_price")


def _on_a_death(answer: Answer, cover: SurvivorSettings) -> Iterator[Said]:
    case = answer.case
    if not case.was_retired and not cover.pays_before_retirement:
        yield said("only_after_retiring")
        return
    yield _on_record(case)
    if case.widowed is None:
        if case.partner is PartnerStatus.ON_RECORD:
            yield said("partner_dies_too")
        return
    if case.was_retired:
        yield said("left_share", share=float(cover.share))
    elif case.scheme.rule.holds_pensions:
        yield said("left_built_up", share=float(cover.share))
    else:
        yield said("left_account")
    if case.partner is PartnerStatus.ASSUMED and not case.was_retired:
        span = case.widowed.span
        yield said("assumed_age", age=int(span.members(case.scheme).age[-1]))
    yield said(f"paid_{case.scheme.settings.payments_per_year}")
    if (first := answer.first_instalment) and not first.is_whole:
        yield said("first_part", next=date_of(first.next_day))
    if first and first.old_level is not None:
        old_level = case.books.currency.major(first.old_level)
        yield said("delayed", old_level=old_level, adjusted_on=date_of(first.adjusted_on))
    yield said("adjusted")


def _money(answer: Answer, minor: int) -> Decimal:
    amount = answer.case.books.currency.major(minor)
    return amount if answer.settled else as_an_estimate(amount)
