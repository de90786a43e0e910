"""What a rule says of the regulations that a scheme runs under, so that checks can cite them."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum


class Duty(StrEnum):
    """What regulations may ask of a scheme, beyond its rule's own formulas."""

    # How it is run
    DELAYED_ADJUSTMENT = "delayed-adjustment"
    NOTICE_IN_TIME = "notice-in-time"
    TRANSFERS_IN_TIME = "transfers-in-time"
    ONE_SET_OF_TERMS = "one-set-of-terms"
    # Words for members
    ADDRESSES = "addresses"
    CHARGES = "charges"
    CLIMATE_REPORT = "climate-report"
    PROCEDURE_ON_DEATH = "procedure-on-death"
    # Words about a valuation, and what is published
    CERTIFICATE = "certificate"
    ASSUMPTIONS_DERIVED = "assumptions-derived"
    ASSUMPTIONS_CHANGED = "assumptions-changed"
    MISAPPLIED_ADJUSTMENT = "misapplied-adjustment"
    REPORT_TO_REGULATOR = "report-to-regulator"
    PUBLICATION = "publication"


@dataclass(frozen=True)
class Regulations:
    """A body of regulations. To follow them here is no claim to comply with them."""

    name: str
    paragraphs: Mapping[Duty, str]  # where each duty that they impose stands, as it is cited


@dataclass(frozen=True)
class Trial:
    """The context in which a rule's keys are validated when a study has changed some.

    A study may try a design that the scheme's regulations would not let it book.
    """

    keys: frozenset[str]  # of the rule, that were changed
    was_departing: bool  # an earlier change has left the regulations already
