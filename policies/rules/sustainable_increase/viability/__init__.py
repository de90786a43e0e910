"""The tests of a scheme's design that a valuation makes. See docs/rules/viability.md.

Under a regime they are those of its regulations, and without one they are three indicators.
`gateway.py` has those that come before any valuation.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ledger.records import from_stored, to_stored
from policies.rules.sustainable_increase.viability import equivalence, look_back, own_money
from policies.rules.sustainable_increase.viability.expected import Actives
from policies.rules.sustainable_increase.viability.expected import Priced as Priced
from policies.rules.sustainable_increase.viability.indicators import indicators
from policies.rules.sustainable_increase.viability.results import (
    Test,
    cannot_be_made,
    does_not_apply,
    tests_at_a_valuation,
    viability_table,
)
from policies.viability import MemberTests
from policies.year import Holdings, Opening, Workings, Year

if TYPE_CHECKING:
    from collections.abc import Callable

    from policies.rules.sustainable_increase.rule import SustainableIncrease

_NOT_BEGUN = "the scheme has not begun operating. `cdc gateway` makes the tests that apply now"
_FOR_COMPARISON = "Actuarial equivalence, which is not required of this scheme"
_NO_ACTIVES = "there is no active member"


@dataclass(frozen=True)
class Tests:
    """What a valuation shows and keeps of its tests. They change no benefit."""

    tables: list[Workings] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    holdings: Holdings = field(default_factory=dict)
    kept: dict[str, Any] | None = None  # for later years' tests


def at_the_opening(rule: SustainableIncrease, opening: Opening, priced: Priced) -> Tests:
    """No test can be made without contributions, but the look back starts here."""
    record = None
    if opening.assets:
        record = look_back.opened(rule, opening, Actives.at_the_opening(opening, priced))
    notes, kept = look_back.unused_assumptions(rule, opening, record), to_stored(record)
    if rule.regime is None:
        return Tests(notes=notes, kept=kept)
    result = cannot_be_made("an opening has no contributions on record")
    result = result if opening.assets else does_not_apply(_NOT_BEGUN)
    tests = [test.without_a_figure(result) for test in tests_at_a_valuation(rule)]
    return Tests([viability_table(tests)], notes, kept=kept)


def of_the_year(
    rule: SustainableIncrease,
    year: Year,
    priced: Priced,
    earned: np.ndarray,
    kept: dict[str, Any] | None,
) -> Tests:
    """`earned` is the pension that each one's pay earned, and `kept` is from the year before."""
    actives = Actives.after(year, priced, rule.sacrifice_rate)
    # It is kept without a regime too, so that a scheme which takes one on has its history.
    record = None
    if year.assets or not year.began_empty:
        earlier = from_stored(look_back.Record, kept) if kept else None
        record = look_back.extended(rule, year, actives, earlier)
    notes = look_back.unused_assumptions(rule, year, record)

    tests: list[Test] = []
    tables: list[Workings] = []
    holdings: dict[str, np.ndarray] = {}
    if rule.regime:
        by_member = own_money.compared(rule, actives)
        knows_sacrifice = rule.sacrifice_rate == 0 and bool(actives.contributions.any())
        tests.append(own_money.test(tests_at_a_valuation(rule)[0], by_member, knows_sacrifice))
        notes += own_money.notes(rule, actives)
        holdings |= own_money.holdings(actives.everyones, by_member)
    if rule.regime == "single-employer" and record:
        tests.append(look_back.test(tests_at_a_valuation(rule)[1], record, year, actives))
        tables.append(look_back.table(record, year, actives))
    if year.jobs is not None:
        compared = equivalence.compared(rule, actives, year.jobs)
        if rule.regime == "multi-employer":
            tests += equivalence.tests(rule, compared)
        else:
            asked_for = equivalence.tests(rule, compared)
            tables.append(viability_table(asked_for, _FOR_COMPARISON, key="equivalence"))
        tables += equivalence.employers_table(compared)
        holdings |= equivalence.holdings(actives.everyones, compared)
    if rule.regime is None:
        return Tests([indicators(year, rule, priced), *tables], notes, holdings, to_stored(record))

    if record is None or not len(actives):
        result = does_not_apply(_NO_ACTIVES if record else _NOT_BEGUN)
        tests, tables = [test.without_a_figure(result) for test in tests_at_a_valuation(rule)], []
    elif idle := int((actives.contributions == 0).sum()):
        notes.append(f"Active members who paid nothing, and so are not tested: {idle:,}.")
    notes += [test.in_words() for test in tests if test.needs_attention]
    return Tests([viability_table(tests), *tables], notes, holdings, to_stored(record))


def member_tests(rule: SustainableIncrease, held: Callable[[str], np.ndarray]) -> list[MemberTests]:
    """From the holdings that a valuation left."""
    tests = [own_money.member_tests(own_money.stored(held))] if rule.regime else []
    return [*tests, equivalence.member_tests(rule, held)] if rule.tests_by_employer else tests
