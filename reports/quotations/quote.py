"""Answering "what would I get?" for one member and one day."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

from administration.quotations.case import Case, case_of
from administration.quotations.paying_in import has_more_to_pay
from administration.quotations.question import question
from administration.quotations.todays_news import OnTodaysNews, on_todays_news
from ledger.books import open_books
from ledger.choices import Cover
from ledger.files import FilePath
from ledger.locations import Database
from ledger.status import Event
from ledger.years import date_of
from reports.quotations.answer import Answer
from reports.quotations.letter_file import LetterFormat, letter_file
from reports.quotations.quotation import Quotation, quotation_of
from valuation.settling.interim import STALE_AFTER


def quote(
    db: Database,
    member_id: str,
    *,
    retire: dt.date | str | None = None,
    transfer: dt.date | str | None = None,
    die: dt.date | str | None = None,
    cash: float | None = None,
    cover: bool | str | None = None,
    out: FilePath | None = None,
    format: LetterFormat | None = None,
    fonts: Sequence[FilePath] = (),
) -> Quotation:
    """What a member would get on retiring, transferring out or dying on a day. It books nothing.

    `cash` is the share of a pension to take as a lump sum. Where a pension can be had with or
    without `cover` for a partner, that says which leads. `out` is an .html or .pdf file for a
    letter, or a folder for one in that `format`.
    """
    asked = question({Event.RETIRE: retire, Event.TRANSFER: transfer, Event.DIE: die}, cash, cover)
    with open_books(db) as books:
        case = case_of(books, member_id, asked)
        letter = letter_file(case, out, format, fonts)
        answer = _answer(case)
        if case.cover:
            other = Cover.WITH if case.cover is Cover.WITHOUT else Cover.WITHOUT
            answer = replace(answer, other_choice=_answer(case.choosing(other)))
        if letter:
            # Only a letter waits for the templates and the locales to load.
            from reports.quotations.letter import write_letter

            write_letter(answer, letter, fonts)
        return quotation_of(answer, letter, [*case.warnings, *_warnings(answer)])


def _answer(case: Case) -> Answer:
    settled = on_todays_news(case) if case.can_be_settled else None
    if not _needs_a_range(case, settled):
        return Answer(case, settled, None, in_todays_prices=False)
    # Only a range waits for the engine to load.
    from reports.quotations.estimate import estimate

    in_todays_prices = settled is None and case.year > case.books.open_year
    return Answer(case, settled, estimate(case, in_todays_prices), in_todays_prices)


def _needs_a_range(case: Case, settled: OnTodaysNews | None) -> bool:
    """A later year can be settled on today's news, but may have more news to come."""
    if case.ends_a_pension_for_life:
        return settled is None and case.widowed is not None
    if settled is None:
        return True
    return case.year > case.books.open_year and (settled.is_stale or has_more_to_pay(case))


def _warnings(answer: Answer) -> Iterator[str]:
    case, settled, estimate = answer.case, answer.settled, answer.estimate
    if not case.on_the_day:
        yield (
            f"In {case.year} this scheme settles at year end, so these figures are for "
            f"{date_of(case.due)}, and not for the day. To settle on any day, set [settlement] "
            'timing = "on-the-day" with `cdc amend`.'
        )
    if settled and settled.is_stale:
        rests_on_it = settled.follows_the_fund and settled.working.lump_sum
        if case.event is Event.TRANSFER or rests_on_it:
            yield (
                f"There is no mark within {STALE_AFTER} days before {date_of(case.day)}. If this "
                "is settled so, the other members bear what the fund has gained or lost since. "
                "See `cdc mark`."
            )
    is_new = case.span.closing.batch is None
    if settled and is_new and settled.working.pension and case.scheme.rule.needs_curve:
        yield (
            "No valuation has given a curve yet, so the pension is priced without interest. To "
            "give one now: `cdc open --assets 0 --curve FILE`."
        )
    if case.cash_share and not case.buys_a_pension:
        yield "The cash share changes nothing: this scheme pays all of a retirement as a lump sum."
    if estimate:
        if has_more_to_pay(case) and not estimate.paying.yearly:
            yield f"Member {case.member_id} has no contributions on record, so none are assumed."
        yield from estimate.warnings
