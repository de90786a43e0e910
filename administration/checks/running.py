"""How a scheme is run, held against the regulations that its rule names."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from administration.checks.findings import Code, Finding
from administration.checks.series import middle
from administration.checks.survey import Examined, Survey
from administration.lookups.settled import new_level_from
from ledger.errors import counted, first_few
from ledger.keys import listed
from ledger.register import member_ids
from ledger.status import Status, is_any
from ledger.years import date_of
from policies.regulations import Duty

_NOTICE_DAYS = 42
_SAME_RATE = 0.0025  # of pay. Contributions that are rounded to whole units stay well within it
_MOST_NAMED = 5
_SECTIONS = "Benefits on different terms belong in separate sections, each with books of its own"


def against_regulations(survey: Survey) -> Iterator[Finding]:
    """Each is a finding of the whole scheme, on the terms of its next valuation."""
    regulations = survey.scheme.rule.regulations
    cited = regulations.paragraphs if regulations else {}
    if Duty.TRANSFERS_IN_TIME in cited and not survey.scheme.settings.settlement.on_the_day:
        yield Finding(
            Code.SETTLED_AT_YEAR_END,
            None,
            "A transfer waits for the valuation of its year, which can be a year or more away. It "
            f"is due within six months of the application ({cited[Duty.TRANSFERS_IN_TIME]}). "
            'Amend the scheme to settlement.timing = "on-the-day".',
        )
    if Duty.DELAYED_ADJUSTMENT in cited and (message := _backdating(survey, cited)):
        yield Finding(Code.ADJUSTMENT_BACKDATED, None, message)
    if Duty.ONE_SET_OF_TERMS in cited:
        for difference in _different_terms(survey):
            message = f"{difference} {_SECTIONS} ({cited[Duty.ONE_SET_OF_TERMS]})."
            yield Finding(Code.TERMS_DIFFER, None, message)


def _backdating(survey: Survey, cited: Mapping[Duty, str]) -> str:
    """Why the next adjustment cannot be made on its day, after notice. Empty if it can."""
    books, settings = survey.books, survey.scheme.settings
    year, months = books.open_year, settings.settlement.adjustment_delay_months
    day = new_level_from(books.calendar, year + 1, months, settings.payments_per_year)
    wait = day - books.calendar.first_day(year + 1)
    duties = f"It is to be applied on its date ({cited[Duty.DELAYED_ADJUSTMENT]})"
    if notice := cited.get(Duty.NOTICE_IN_TIME):
        duties += f", after six weeks' notice where that is practicable ({notice})"
    advice = "Amend settlement.adjustment_delay_months to leave time for the valuation and notice."
    if not wait:
        return (
            "Each adjustment takes effect on the day after the year's end, before its valuation "
            f"can be made, so a cut is taken back out of later payments. {duties}. {advice}"
        )
    if wait < _NOTICE_DAYS:
        return f"Each adjustment takes effect {wait} days after the year's end. {duties}. {advice}"
    if survey.paid_to >= day:
        return (
            f"The adjustment of {year} takes effect on {date_of(day)}. Pensions are paid to "
            f"{date_of(survey.paid_to)} without it, so it will be backdated. {duties}. Value "
            f"{year} before the next payment run."
        )
    return ""


class _Terms(NamedTuple):
    """Of members who have yet to retire."""

    key: np.ndarray
    pension_age: np.ndarray
    rate: np.ndarray  # their usual contributions, from both payers, over pay; NaN if none show it


def _different_terms(survey: Survey) -> Iterator[str]:
    parts = [_terms_of(some) for some in survey.runs()]
    if not parts:
        return
    terms = _Terms(*map(np.concatenate, zip(*parts, strict=True)))

    ages, counts = np.unique(terms.pension_age, return_counts=True)
    if len(ages) > 1:
        usual = ages[np.argmax(counts)]
        differs = terms.pension_age != usual
        yield (
            f"The pension age is {usual} for {counted(int(counts.max()), 'member')}, and "
            f"{first_few(ages[ages != usual])} for {_named(survey, terms.key[differs])}."
        )

    known = ~np.isnan(terms.rate)
    if known.any():
        keys, rates = terms.key[known], terms.rate[known]
        usual = np.quantile(rates, 0.5, method="lower")
        if (differs := np.abs(rates - usual) > _SAME_RATE).any():
            ends = dict.fromkeys(f"{end(rates[differs]):.1%}" for end in (np.min, np.max))
            yield (
                f"Contributions are {usual:.1%} of pay for "
                f"{counted(int((~differs).sum()), 'member')}, and {' to '.join(ends)} for "
                f"{_named(survey, keys[differs])}."
            )


def _terms_of(some: Examined) -> _Terms:
    details = some.details
    saving = is_any(some.status, Status.PENDING, Status.ACTIVE, Status.DEFERRED)
    saving &= ~details.is_dependant & (details.withdrawn == 0)
    usual_age = some.survey.scheme.settings.retirement_age
    age = np.where(details.retirement_age > 0, details.retirement_age, usual_age)

    # Both payers count together, since salary sacrifice moves money from one to the other.
    paid = some.payments
    paid = paid.take(paid.pay_given & (paid.pay > 0) & (paid.money > 0) & (paid.kept == 1))
    rate = np.full(len(some), np.nan)
    rate[paid.place] = middle(paid.place, paid.money / paid.pay)
    return _Terms(listed(some.keys)[saving], age[saving], rate[saving])


def _named(survey: Survey, keys: np.ndarray) -> str:
    """How many, and the first few."""
    first = ", ".join(member_ids(survey.books, keys[:_MOST_NAMED]))
    return f"{len(keys):,} ({'among them ' * (len(keys) > _MOST_NAMED)}{first})"
