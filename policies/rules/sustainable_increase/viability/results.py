"""The statutory tests by name and paragraph, and the words for their results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from policies.year import Column, Unit, Workings

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

ALL_BUT_ROUNDING = 1 - 1e-9
# Every result begins with one of these, or says that the test does not apply or is not needed.
MET = "met"
NOT_MET = "not met"
_CANNOT_BE_MADE = "cannot be made"

_TABLE = "viability"
_USUAL_TOLERANCE = 0.01
_REGULATION = {"single-employer": "SI 2022/255 reg. 11", "multi-employer": "SI 2025/1313 reg. 34"}
_OWN_MONEY = "five years' accrual over own contributions, for the member with least"
_AT_LEAST_EQUAL = "at least 100%"


def cannot_be_made(cause: str) -> str:
    return f"{_CANNOT_BE_MADE}: {cause}"


def does_not_apply(cause: str) -> str:
    return f"does not apply: {cause}"


@dataclass(frozen=True)
class Test:
    """A row of the table."""

    name: str
    figure: float | None
    limit: str
    result: str

    @property
    def needs_attention(self) -> bool:
        return self.result.startswith((NOT_MET, _CANNOT_BE_MADE))

    def in_words(self) -> str:
        title, _, _ = self.name.partition(":")
        if self.figure is None:
            return f"{title}: {self.result}."
        return f"{title}: {self.result}. Its figure is {self.figure:.1%}, against {self.limit}."


@dataclass(frozen=True)
class NamedTest:
    """A test that has yet to be made."""

    title: str
    paragraph: str
    measure: str
    limit: str

    def found(self, figure: float | None, result: str) -> Test:
        return Test(f"{self.title}, {self.paragraph}: {self.measure}", figure, self.limit, result)

    def without_a_figure(self, result: str) -> Test:
        return self.found(None, result)


def tests_at_a_valuation(rule: SustainableIncrease) -> list[NamedTest]:
    """That of members' own money comes first."""
    regulation = _REGULATION[rule.regime or ""]
    if rule.regime == "single-employer":
        back = "the average value of a year's accrual over the rate of contributions"
        return [
            NamedTest("First live-running test", f"{regulation}(7)", _OWN_MONEY, _AT_LEAST_EQUAL),
            NamedTest("Second live-running test", f"{regulation}(9)", back, "50% to 200%"),
        ]
    live = NamedTest("Live-running test", f"{regulation}(7)", _OWN_MONEY, _AT_LEAST_EQUAL)
    return [live, *equivalence_tests(rule)]


def equivalence_tests(rule: SustainableIncrease) -> list[NamedTest]:
    """By member, and by employer."""
    years, tolerance = equivalence_terms(rule)
    limit = f"{(1 - tolerance) * 100:g}% to {(1 + tolerance) * 100:g}%"
    period = "the coming year" if years == 1 else f"the next {years} years"
    source = "SI 2025/1313" if rule.regime == "multi-employer" else "as in SI 2025/1313"
    return [
        NamedTest(
            f"Actuarial equivalence by {whom}",
            f"{source} reg. 40(5)({limb})",
            f"accrual over contributions in {period}, for the {whom} furthest out",
            limit,
        )
        for whom, limb in (("member", "a"), ("employer", "b"))
    ]


def equivalence_terms(rule: SustainableIncrease) -> tuple[int, float]:
    """The relevant period in years, and how far apart two values may be that count as equal."""
    tolerance = rule.equivalence_tolerance
    return rule.equivalence_years or 1, _USUAL_TOLERANCE if tolerance is None else tolerance


def gateway_tests(rule: SustainableIncrease, inflation: float) -> list[NamedTest]:
    """`inflation` is the average that the first is held against."""
    regulation = _REGULATION[rule.regime or ""]
    increase = "the average yearly increase that the first ten years' contributions pay for"
    limit = f"at least inflation, {inflation:.2%}"
    return [
        NamedTest("First gateway test", f"{regulation}(4)", increase, limit),
        NamedTest("Second gateway test", f"{regulation}(6)", _OWN_MONEY, _AT_LEAST_EQUAL),
    ]


def viability_table(
    tests: Sequence[Test], title: str = "Viability tests", unit: Unit = "ratio", key: str = _TABLE
) -> Workings:
    return Workings(
        key,
        title,
        [
            Column("test", "Test", "text", [test.name for test in tests]),
            Column("figure", "Figure", unit, [test.figure for test in tests]),
            Column("limit", "Limit", "text", [test.limit for test in tests]),
            Column("result", "Result", "text", [test.result for test in tests]),
        ],
    )


def not_met(tables: Sequence[Workings]) -> list[str]:
    """Those of a valuation's stored tables, in words."""
    tests = [
        Test(*row)
        for table in tables
        if table.key == _TABLE
        for row in zip(*(values for *_, values in table.columns), strict=True)
    ]
    return [test.in_words() for test in tests if test.result.startswith(NOT_MET)]


def ratios(values: np.ndarray, contributions: np.ndarray) -> np.ndarray:
    """NaN where nothing is paid."""
    blank = np.full(len(values), np.nan)
    return np.divide(values, contributions, out=blank, where=contributions > 0)


def in_words(ratio: np.ndarray, fails: np.ndarray) -> np.ndarray:
    """[member] Their result. It is empty where there is no figure."""
    return np.array([MET, NOT_MET, ""], object)[np.where(np.isnan(ratio), 2, fails)]
