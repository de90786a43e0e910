"""Statutory tests that the latest valuation did not meet."""

from collections.abc import Iterator

from administration.checks.findings import Code, Finding
from administration.checks.survey import Survey
from policies.abilities import TestsViability, ability


def tests_not_met(survey: Survey) -> Iterator[Finding]:
    """As that valuation found them, under the regulations that it was made under."""
    closing = survey.closing
    if closing.batch is None or closing.scheme.rule.regulations is None:
        return
    if tester := ability(closing.scheme.rule, TestsViability):
        for words in tester.tests_not_met(closing.record.tables):
            advice = f"See `cdc report {closing.year}` and `cdc export viability`."
            yield Finding(Code.TEST_NOT_MET, None, f"Valuation of {closing.year}. {words} {advice}")
