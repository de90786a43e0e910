"""What a scheme has yet to supply for its statements and notices."""

from collections.abc import Iterator

from administration.checks.findings import Code, Finding
from administration.checks.survey import Survey
from policies.regulations import Duty

# The keys of `[statements]` that each duty needs, and what they are to say.
_NEEDED = {
    Duty.ADDRESSES: {
        "postal_address": "the postal address for enquiries",
        "email": "the electronic address for enquiries",
    },
    Duty.CHARGES: {
        "charges": "where charges and transaction costs are published",
        "paper_copies": "when members can have what is published on paper",
    },
    Duty.CLIMATE_REPORT: {
        "climate_report": "where the climate report is published, or that none is required"
    },
    Duty.PROCEDURE_ON_DEATH: {"procedure_on_death": "how to claim what a death leaves"},
}


def missing_from_statements(survey: Survey) -> Iterator[Finding]:
    scheme = survey.scheme
    if (regulations := scheme.rule.regulations) is None:
        return
    for duty, keys in _NEEDED.items():
        for key, what in keys.items():
            if (
                duty in regulations.paragraphs
                and not getattr(scheme.settings.statements, key).strip()
            ):
                yield Finding(
                    Code.WORDS_MISSING,
                    None,
                    f"statements.{key} is missing: {what} ({regulations.paragraphs[duty]}). "
                    "Add it with `cdc amend`.",
                )
