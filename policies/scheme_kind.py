"""The first part of a rule: what kind of scheme it is, and how it is shown to people."""

import inspect
from collections.abc import Mapping
from typing import ClassVar, Literal, NamedTuple

from policies.fields import Section
from policies.regulations import Regulations
from policies.year import Unit


class KeyLabel(NamedTuple):
    """How a report shows one of a rule's keys."""

    label: str
    unit: Unit
    choices: Mapping[str, str] | None = None  # words for its values, where those are names
    by_maturity: bool = False  # otherwise a list of rates goes by year, from the coming one on
    is_observed: bool = False  # a fact that a valuation is told: a new one changes no assumption


class SchemeKind(Section):
    """What the product must know of a scheme without valuing or projecting it.

    What is the same for every scheme under a rule is a class attribute. What can depend on the
    scheme's keys is a property.
    """

    # The name that a scheme file gives as `policy.kind`.
    kind: ClassVar[str]
    # Without a reserve, the liabilities must equal the assets after each valuation.
    has_reserve: ClassVar[bool] = True
    # Whether members who leave service stay as deferred members, rather than being paid out.
    keeps_leavers: ClassVar[bool] = True
    # Whether members hold a yearly pension, rather than capital.
    holds_pensions: ClassVar[bool] = False
    # Whether contributions buy pension only at a valuation's prices. What they buy for someone who
    # retires within a year is then provisional: see `policies.year.Settled`.
    buys_at_valuations: ClassVar[bool] = False
    # Whether its prices allow for `Members.partners`. Only then may a scheme have `[survivors]`.
    prices_partners: ClassVar[bool] = False
    # Whether cohorts go by year of joining, rather than by year of birth.
    cohorts_by_joining: ClassVar[bool] = False
    # Whether the scheme file may give `basis.prudent_mortality`.
    uses_prudent_table: ClassVar[bool] = False
    # Keys that only a projection can follow. The books refuse them.
    projection_only: ClassVar[tuple[str, ...]] = ()

    # Its keys, as TOML, for `cdc compare --with` and for the demo of a rule that is not shipped.
    sample: ClassVar[str] = ""
    # The sentences that the rule adds to statements, or words differently.
    wording: ClassVar[Mapping[str, str]] = {}
    # The same in other languages, by `statements.language`.
    translations: ClassVar[Mapping[str, Mapping[str, str]]] = {}
    # How reports show those of its keys that a study solves for.
    # How reports show its keys and its `Assumptions`. Any other goes by its name and its type.
    key_labels: ClassVar[Mapping[str, KeyLabel]] = {}
    # The lines of its working that add up to what benefits would cost without any adjustment.
    cost_unadjusted: ClassVar[tuple[str, ...]] = ()

    @property
    def method_in_words(self) -> list[str]:
        """Paragraphs that tell trustees and members how benefits are valued and adjusted."""
        summary = inspect.cleandoc(type(self).__doc__ or "").partition("\n\n")[0]
        return [" ".join(summary.split())] if summary else []

    @property
    def keeps_retirees(self) -> bool:
        """Whether the scheme pays pensions itself, rather than a lump sum at retirement."""
        return True

    @property
    def pension_years(self) -> int | None:
        """How many years a pension lasts, or None if it is for life.

        A rule that gives a number counts it down in `Holding.PAYMENTS_LEFT`.
        """
        return None

    @property
    def accrues_on_pay(self) -> bool:
        """Whether pay, rather than contributions, decides what a year of service earns."""
        return False

    @property
    def depends_on_pay(self) -> bool:
        """Whether pay bears on benefits in any way, so that late news of it restates a member."""
        return self.accrues_on_pay

    @property
    def needs_mortality(self) -> bool:
        """Whether the scheme file must give a mortality table or law."""
        return False

    @property
    def needs_curve(self) -> bool:
        """Whether each valuation must be given a zero curve."""
        return False

    @property
    def curve_basis(self) -> Literal["nominal", "real"] | None:
        """Real if benefits follow a price index. A curve that says it is the other is refused.

        With None either is taken, a real one with a warning.
        """
        return None

    @property
    def departures(self) -> list[str]:
        """Where its keys are outside its `regulations`, as only those of a `Trial` can be."""
        return []

    @property
    def regulations(self) -> Regulations | None:
        """Those that the scheme says that it runs under. `cdc check` then looks at its duties."""
        return None

    @property
    def tests_by_employer(self) -> bool:
        """Whether its valuations need `Year.jobs`."""
        return False

    @property
    def withheld_abilities(self) -> tuple[type, ...]:
        """Protocols of `policies.abilities` that the class has, but this scheme's keys rule out."""
        return ()
