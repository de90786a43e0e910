"""What a scheme has yet to supply for its statements and notices."""

from collections.abc import Iterator

from administration.checks.findings import Finding
from administration.checks.survey import Survey


def missing_from_statements(survey: Survey) -> Iterator[Finding]:
    return iter(())
