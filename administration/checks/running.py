"""How a scheme is run, held against its regulations."""

from collections.abc import Iterator

from administration.checks.findings import Finding
from administration.checks.survey import Survey


def against_regulations(survey: Survey) -> Iterator[Finding]:
    return iter(())
