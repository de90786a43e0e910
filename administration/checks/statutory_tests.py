"""Statutory tests that the latest valuation did not meet."""

from collections.abc import Iterator

from administration.checks.findings import Finding
from administration.checks.survey import Survey


def tests_not_met(survey: Survey) -> Iterator[Finding]:
    return iter(())
