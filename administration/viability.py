"""The tests that regulations ask of a scheme's design: before it begins, and member by member."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from file_formats.writing.sheets import Sheet, write_table
from ledger import news, schema
from ledger.books import MEMBERS_PER_READ, Books, open_books
from ledger.employments import employments
from ledger.errors import Refusal
from ledger.files import FilePath
from ledger.keys import listed
from ledger.locations import Database
from ledger.register import member_ids, spans
from ledger.rows import take
from ledger.years import date_of
from policies.abilities import TestsViability, ability
from policies.formula import RuleError
from policies.viability import MemberTests
from valuation.closing import closing_of
from valuation.launch import expected_launch
from valuation.scheme.checking import validated
from valuation.scheme.model import Scheme
from valuation.scheme.storing import stored_scheme
from valuation.summary import RuleTable, rule_table

_SEE = "See docs/rules/viability.md."


@dataclass(frozen=True)
class Gateway:
    """The tests for a scheme's authorisation. Nothing is booked."""

    scheme: str
    regulations: str
    date: dt.date  # on which it is expected to begin operating
    tables: list[RuleTable]
    basis: dict[str, str]
    file: Path | None  # with each member's figures
    warnings: list[str]


def gateway(
    db: Database,
    *,
    employee_rate: float | None = None,
    employer_rate: float | None = None,
    assumptions: Mapping[str, Any] | None = None,
    out: FilePath | None = None,
) -> Gateway:
    """Make the gateway tests from the register and the scheme's terms. See docs/rules/viability.md.

    The rates are shares of pay, and by default those of `[population]`.
    """
    with open_books(db) as today:
        books, warnings = _before_the_first_valuation(today)
        scheme = stored_scheme(books, books.first_year)
        rule = scheme.rule
        tester, regulations = ability(rule, TestsViability), rule.regulations
        if tester is None or regulations is None:
            cause = f"For {books.first_year}, its first year, the scheme names no regulations"
            raise Refusal("not-applicable", f"{cause} that have gateway tests. {_SEE}")
        given = {key: value for key, value in (assumptions or {}).items() if value is not None}
        expected = expected_launch(
            books,
            scheme,
            validated(rule.Assumptions, given, f"Assumptions for {rule.kind}"),
            *_rates(scheme, employee_rate, employer_rate),
        )
        try:
            tests = tester.gateway_tests(expected.launch)
        except RuleError as error:
            raise Refusal("undefined-state", f"The tests cannot be made: {error}.") from None
        file = None
        if out is not None:
            sheet = _sheet(books, expected.keys, [tests.by_member], books.opens)
            file = write_table([sheet], out, "gateway")
        return Gateway(
            scheme=scheme.settings.name,
            regulations=regulations.name,
            date=date_of(books.opens),
            tables=[rule_table(table, books.currency) for table in tests.tables],
            basis=expected.basis | tests.basis | scheme.tables.described(),
            file=file,
            warnings=[*warnings, *expected.warnings, *tests.notes],
        )


def _before_the_first_valuation(books: Books) -> tuple[Books, list[str]]:
    warnings = []
    if batch := books.valued.get(books.first_year):
        books = books.through(batch - 1)
        warnings.append(
            f"{books.first_year} has been valued, and these tests apply only at authorisation. "
            "They go by the books as they stood before that valuation."
        )
    if books.valued and closing_of(books, None).assets:
        warnings.append(
            "The scheme was taken on with assets, so it has begun operating, and these tests "
            "apply only at authorisation. They leave out its assets and the pensions built up."
        )
    elif not warnings and len(news.in_force(books, schema.contributions)["member"]):
        warnings.append(
            "The scheme has accepted contributions, so it has begun operating, and these tests "
            "apply only at authorisation. They go by the rates given, and not by what was paid."
        )
    return books, warnings


def _rates(scheme: Scheme, employee: float | None, employer: float | None) -> tuple[float, float]:
    rates = []
    for payer, given in (("employee", employee), ("employer", employer)):
        rate = scheme.setting(f"population.{payer}_rate") if given is None else given
        if rate is None:
            cause = f"The tests need the {payer}'s contributions, as a share of pay"
            advice = f"give --{payer}-rate, or population.{payer}_rate"
            raise Refusal("bad-argument", f"{cause}: {advice}.")
        if not 0 <= rate <= 1:
            cause = f"The {payer}'s rate of {rate} is not between 0 and 1"
            raise Refusal("bad-argument", f"{cause}. For 5% give 0.05.")
        rates.append(rate)
    if not any(rates):
        raise Refusal("bad-argument", "Without any contributions there is nothing to test.")
    return rates[0], rates[1]


def viability_sheets(books: Books, year: int | None) -> Iterator[Sheet]:
    """Each tested member's figures, as a year's valuation or the latest found them."""
    whole = closing_of(books, year)
    tester = ability(whole.scheme.rule, TestsViability)
    coming = books.calendar.first_day(whole.year + 1)
    for span in spans(whole.books.everyone, MEMBERS_PER_READ):
        tests = tester.member_tests(whole.part(span).holding) if tester else []
        if not tests:
            raise Refusal("not-applicable", f"No member was tested in {whole.year}. {_SEE}")
        yield _sheet(whole.books, listed(span), tests, coming)


def _sheet(books: Books, keys: np.ndarray, tests: list[MemberTests], day: int) -> Sheet:
    """`tests` begin with the members of these keys, whose employers are those of the day."""
    places = np.flatnonzero(np.any([one.tested for one in tests], axis=0)[: len(keys)])
    keys = keys[places]
    held = employments(books, keys)
    held = held.take((held.first_day <= day) & (held.last_day >= day))
    employers = np.full(len(keys), "", object)
    place, names = np.searchsorted(keys, held.member), books.names(held.employer)
    employers[place] = names
    for one in np.unique(place[1:][np.diff(place) == 0]).tolist():
        first, stop = np.searchsorted(place, [one, one + 1])
        employers[one] = "; ".join(sorted(names[first:stop]))
    columns = {"member_id": member_ids(books, keys), "employer": employers}
    for one in tests:
        columns |= take(one.columns, places)
    return Sheet(columns, tuple(name for one in tests for name in one.money), books.currency)
