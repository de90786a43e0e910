"""What a comparison finds. Amounts are for one member, in today's prices, unless they say not."""

from dataclasses import dataclass, field
from typing import Any

from projection.source import Provenance
from projection.statistics import Distribution, Estimate


@dataclass(frozen=True)
class Split:
    """What the scheme gives beyond another design, and its three sources, which add up to it."""

    total: Estimate
    risk: Estimate  # how the money is invested and charged, and how fast it is paid out
    pooling: Estimate  # less of it goes to estates, or to an insurer's loading
    sharing: Estimate  # more of it comes from other generations, or from the reserve


@dataclass(frozen=True)
class Gain:
    """The scheme less another design, paired scenario by scenario."""

    pension: Distribution
    lifetime_income: Distribution
    chance_ahead: Estimate  # that the scheme pays more over a lifetime
    left_at_death: Estimate
    mean_lifetime_income: Split
    certainty_equivalent: Split


@dataclass(frozen=True)
class Outcomes:
    """For an average member who goes on paying in, and lives as long as the life table expects.

    For several cohorts together, a percentile or a chance is the mean of each cohort's own.
    """

    members: float  # for whom they stand
    pension: Distribution  # the first; for today's pensioners, the coming year's
    lifetime_income: Distribution  # of someone who reaches retirement
    left_at_death: Distribution  # whenever that comes, before retirement too
    cut_chance: Estimate  # the share of years in which income falls
    cut_depth: Estimate
    real_cut_chance: Estimate  # the same, in today's prices
    real_cut_depth: Estimate
    outliving_chance: Estimate  # of being alive when the income has stopped
    certainty_equivalent: Estimate  # the sure yearly income that would be as good
    # What their benefits are worth beyond their own money with its return, as a share of that.
    from_others: Estimate
    scheme_gain: Gain | None  # None for the scheme itself


@dataclass(frozen=True)
class ComparedCohort(Outcomes):
    """Those of one year of birth."""

    birth_year: int
    retirement_year: int | None  # None if they have retired already
    replacement_rate: Distribution | None  # of the last five years' pay, if that is known


@dataclass(frozen=True)
class Generation:
    """All members of a kind together. Money is discounted to today with the fund's return."""

    name: str
    own_money: Estimate  # their share of the opening assets, and their contributions
    gain: Estimate  # their benefits, less that


@dataclass(frozen=True)
class ComparedDesign:
    """One design. The gains of its generations and `reserve_left` add up to zero.

    That is, unless the assets run out: what is then owed and paid is left out.
    """

    name: str
    description: str
    buys_annuities: bool  # with its accounts, or with its lump sums
    cohorts: list[ComparedCohort]  # who retire within the years asked for
    pensioners: list[ComparedCohort]
    all_cohorts: Outcomes | None  # their average, by members
    all_pensioners: Outcomes | None
    opening_assets: float  # for the whole scheme, like the rest below
    opening_reserve: float
    equity_share: float | None  # the fund's mean; None for accounts, where it goes by age
    reserve_left: Estimate  # after `years_followed`, discounted like the generations' money
    assets_run_out: Estimate  # the chance, within those years
    generations: list[Generation]  # none for individual accounts
    # Of a rule: the settings by which it differs from the scheme, and what follows from them.
    changes: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Comparison:
    """The scheme, and then each other design in the order in which they were asked for."""

    seed: int
    designs: list[ComparedDesign]
    years_followed: int  # until the youngest cohort's last year of life
    cash_rate: float  # expected in the first year. Annuities are priced from there on
    risk_aversion: float
    discount: float
    other_income: float
    inputs: Provenance
    warnings: list[str]
