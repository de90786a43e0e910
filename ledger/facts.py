"""What each kind of batch says about itself, in its header's `detail`.

Money is in minor units, and `member` is a member's key. The fields' names are stored.
"""

from dataclasses import dataclass, field
from typing import Any

from ledger.records import optional, stored_as


@dataclass(frozen=True, kw_only=True)
class Facts:
    """The base of them all."""


@dataclass(frozen=True, kw_only=True)
class InitFacts(Facts):
    """What can never be amended, and what the rule declared for a scheme that starts empty."""

    currency: str
    decimals: int
    first_year: int
    year_end: str
    declared: dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class AmendmentFacts(Facts):
    """A new scheme file, in force from a year on."""

    from_year: int
    changes: list[str]  # in words


@dataclass(frozen=True, kw_only=True)
class ImportFacts(Facts):
    """A file that was booked."""

    rows: int
    amount: int
    late: bool  # whether any row is dated before the open year
    sha256: str  # of the file
    backdated: bool = True  # whether it may bear on a closed year in any way
    # The first and last real day of its new contributions, which spares other days reading them.
    dated: list[int] | None = optional()


@dataclass(frozen=True, kw_only=True)
class PayrollFacts(Facts):
    """A payroll file, whose joiners, contributions and leavers were booked together."""

    parts: list[int]  # their batches
    sha256: str


@dataclass(frozen=True, kw_only=True)
class LayoutFacts(Facts):
    """How an employer's files are read. The latest of a name counts."""

    name: str
    kind: str  # of file
    employer: str
    options: dict[str, Any]  # by the fields of `FileOptions`


@dataclass(frozen=True, kw_only=True)
class CorrectionFacts(Facts):
    """A change to one member's details."""

    member: int
    fields: list[str]  # their names only: the values must stay erasable


@dataclass(frozen=True, kw_only=True)
class ErasureFacts(Facts):
    """A member whose personal details were erased."""

    member: int
    payees: list[list[int]] | None = optional()  # whose details went: batch, member and number
    only_payees: bool | None = optional()  # the member's own name and the like were kept


@dataclass(frozen=True, kw_only=True)
class RefundFacts(Facts):
    """Contributions that were given back: the member's part and the employer's together."""

    member: int
    amount: int


@dataclass(frozen=True, kw_only=True)
class BenefitCorrectionFacts(Facts):
    """What `cdc adjust` added to a member's capital or yearly pension."""

    member: int
    capital: int
    pension: int


@dataclass(frozen=True, kw_only=True)
class RestatementFacts(Facts):
    """Members who were valued again for closed years, on the terms that those years declared."""

    valuation: int  # the batch whose positions it overlays
    news_after: int  # the batch up to which news had been allowed for already
    rows: int  # how many members
    amount: int  # what it cost the scheme
    method: int
    rule_method: int


@dataclass(frozen=True, kw_only=True)
class MarkFacts(Facts):
    """The fund's return from the start of a scheme year to the end of a day in it."""

    through: str  # an ISO date
    fund_return: float = stored_as("return")
    assets: int | None = optional()  # if it was worked out from them


@dataclass(frozen=True, kw_only=True)
class SettlementFacts(Facts):
    """Members who were settled on their own days, or whose settlements changed."""

    rows: int  # how many members
    amount: int  # what it added to lump sums
    method: int
    rule_method: int
    through: str | None = optional()  # an ISO date, unless it only follows from other news
    reverses: int | None = optional()
    closes: bool | None = optional()  # the open year, for the valuation that follows


@dataclass(frozen=True, kw_only=True)
class ReversalFacts(Facts):
    """The undoing of some or all rows of an earlier batch."""

    reverses: int  # a batch
    rows: int


@dataclass(frozen=True, kw_only=True)
class ReopeningFacts(Facts):
    """A valuation that no longer stands."""

    year: int
    supersedes: int  # a batch


@dataclass(frozen=True, kw_only=True)
class RunFacts(Facts):
    """A payment run."""

    through: str  # an ISO date
    payments: int  # how many
    sent: int
    overpaid: int
    overpaid_members: int
    provisional: bool  # it pays a year whose pensions no valuation has set yet
    file: str | None = optional()
    format: str | None = (
        optional()
    )  # of its file. The first release stored no lines, and wrote CSV.
    sepa_version: str | None = optional()  # of pain.001.001


@dataclass(frozen=True, kw_only=True)
class CancellationFacts(Facts):
    """A payment run that never went to the bank."""

    reverses: int  # its batch
    sent: int  # the opposite of its own


@dataclass(frozen=True, kw_only=True)
class ReturnFacts(Facts):
    """Payments that came back."""

    rows: int
    sent: int  # negative


@dataclass(frozen=True, kw_only=True)
class SuspensionFacts(Facts):
    """A member whose payments are held from here on, or are released."""

    member: int


@dataclass(frozen=True, kw_only=True)
class RecoveryFacts(Facts):
    """An overpayment that was paid back or written off, or the undoing of that."""

    member: int
    amount: int
    sent: int  # negative for money that came back
    reverses: int | None = optional()


@dataclass(frozen=True, kw_only=True)
class ProposalFacts(Facts):
    """A command that waits for a second person."""

    command: str
    arguments: dict[str, Any]  # the fields of its `Order`
    what: str  # it would do, in words
    outcome: str  # a digest of what it would seal


@dataclass(frozen=True, kw_only=True)
class AnnotationFacts(Facts):
    """The scheme's own words for its reports. Each text is a document, named by its topic."""

    year: int
    valuation: int | None  # the batch that stood for that year, if any did
    topics: list[str]


@dataclass(frozen=True)
class MemberCounts:
    """Those whom the scheme holds rights for."""

    active: int
    deferred: int
    retired: int
    # Who draw a pension as a member's partner, if there can be any. They are not in `total`.
    survivors: int | None = optional()

    @property
    def total(self) -> int:
        return self.active + self.deferred + self.retired


@dataclass(frozen=True)
class MovementCounts:
    """How many members each thing happened to in a year."""

    joined: int
    rejoined: int
    left: int
    retired: int
    transferred: int
    died: int
    completed: int  # drew the last payment of a pension for a fixed term


@dataclass(frozen=True, kw_only=True)
class ValuationFacts(Facts):
    """A valuation's headline figures. An opening has no return, adjustment or movements."""

    year: int
    assets: int
    liabilities: int
    reserve: int
    fund_return: float | None = stored_as("return")
    adjustment: float | None
    credited: float | None  # the rate that accounts earned in the year
    members: MemberCounts
    pensions: int  # payable in the coming year
    movements: MovementCounts | None = optional()
    timing: float | None = None  # the part of the year for which contributions earned, on average

    @property
    def funding_ratio(self) -> float | None:
        return self.assets / self.liabilities if self.liabilities else None


@dataclass(frozen=True, kw_only=True)
class AnyFacts(Facts):
    """What a list of batches of all kinds can say of each."""

    year: int | None = None
    from_year: int | None = None
    through: str | None = None
    reverses: int | None = None
    rows: int | None = None
    member: int | None = None
    fields: list[str] = field(default_factory=list)
    amount: int = 0
    sent: int = 0
    # Unless an import says otherwise of itself, it may hold such rows.
    late: bool = True
    backdated: bool = True
    dated: list[int] | None = None
