"""The sections of a scheme file that only studies and statements use."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from policies.fields import Rate, Ratio, Section, Share, as_list


class MarketSettings(Section):
    """`[market]`: how scenarios are drawn, and how the fund is invested."""

    model: Literal["lognormal", "normal", "vasicek", "bootstrap", "file"] = "lognormal"
    measure: Literal["real-world", "risk-neutral"] = "real-world"
    equity_share: Share | None = None  # else the rule's mix, or a half
    rebalancing: Literal["yearly", "continuous"] = "yearly"
    equity_return: Rate = 0.06  # the mean
    equity_volatility: Share = 0.18
    risk_free_rate: Rate | None = None  # else the books' curve, or 2%
    inflation: Rate = 0.02
    inflation_volatility: float = Field(default=0.0, ge=0, le=0.5)
    mean_rate: Rate | None = None
    mean_reversion: float = Field(default=0.0347, ge=0.001, le=5)
    rate_volatility: float = Field(default=0.01, ge=0, le=0.1)
    rate_risk_price: float = Field(default=0.0, ge=-2, le=2)
    correlation: float = Field(default=0.0, ge=-1, le=1)  # of equity with the short rate
    bond_duration: int = Field(default=10, ge=1, le=100)
    history: Annotated[list[str], BeforeValidator(as_list)] = []  # noqa: RUF012
    block_years: int = Field(default=5, ge=1)
    file: str | None = None

    @model_validator(mode="after")
    def _has_its_file(self) -> Self:
        if self.model == "bootstrap" and not self.history:
            raise ValueError("a bootstrap needs a history")
        if (self.model == "file") != (self.file is not None):
            raise ValueError('model = "file" and the name of a file go together')
        if self.measure == "risk-neutral" and self.model in ("bootstrap", "file"):
            raise ValueError("only the normal, lognormal and vasicek models can be risk-neutral")
        return self


def _bands(bands: dict[str, float]) -> dict[str, float]:
    for ages in bands:
        if not _is_band(ages):
            raise ValueError(f'{ages!r} is not an age or a range of ages, like "25-34"')
    return bands


def _is_band(ages: str) -> bool:
    ends = ages.split("-")
    if len(ends) > 2 or not all(end.isdecimal() for end in ends):
        return False
    return int(ends[0]) <= int(ends[-1]) <= 100


def _one_age(value: Any) -> Any:
    """A bare age stands for a band that has everybody."""
    return {str(value): 1.0} if type(value) is int else value


def _all_ages(value: Any) -> Any:
    """A bare rate stands for a band of all ages."""
    return {"0-100": value} if type(value) in (int, float) else value


Bands = Annotated[dict[str, Share], AfterValidator(_bands), Field(min_length=1)]

# Of a model that gives neither.
USUAL_RATES = {"employee_rate": 0.05, "employer_rate": 0.1}

# The populations of the papers.
_PAYING_ONE = {"pay": 1, "employee_rate": 1, "start": "steady", "foresight": True}
PRESETS: dict[str, dict[str, Any]] = {
    "bams": {"entry_ages": 25, "entrants": 1, **_PAYING_ONE},
    "goecke": {"entry_ages": 20, "entrants": 1000, **_PAYING_ONE},
    "lucas-smith": {
        "entry_ages": {"25-34": 0.5, "35-44": 0.25, "45-54": 0.2, "55-61": 0.05},
        "leave_rates": {"26-44": 0.02, "45-54": 0.02835, "55-61": 0.0942},
        "workforce": 100_000,
        "pay": 50_000,
        "pay_growth": 0.025,
        "employee_rate": 0.1,
        "employer_rate": 0.1,
        "start": "empty",
        "foresight": True,
    },
}


class Population(Section):
    """`[population]`: all members of a model, or what is assumed where the books are silent."""

    preset: Literal["bams", "goecke", "lucas-smith"] | None = None
    start: Literal["steady", "empty", "new"] = "steady"
    funding: Ratio | None = None
    entry_ages: Annotated[Bands | None, BeforeValidator(_one_age)] = None
    entrants: float | None = Field(default=None, ge=0)
    workforce: float | None = Field(default=None, gt=0)
    growth: Rate = 0.0
    closes_after: int | None = Field(default=None, ge=0)
    leave_rates: Annotated[Bands | None, BeforeValidator(_all_ages)] = None
    pay: float | None = Field(default=None, gt=0)
    pay_growth: Rate | None = None
    employee_rate: Share | None = None
    employer_rate: Share | None = None
    contribution_timing: Share | None = None  # the part of the year for which they earn
    foresight: bool = False  # whether a valuation knows the coming year's contributions

    @model_validator(mode="before")
    @classmethod
    def _with_preset(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("preset"), str):
            return PRESETS.get(given["preset"], {}) | given
        return given


class Objective(Section):
    """`[objective]`: what `cdc optimise` aims for, and how `cdc compare` weighs risk."""

    kind: Literal["shortfall", "welfare"] | None = None  # else the one that suits the rule
    years: int | None = Field(default=None, ge=1)
    scenarios: int | None = Field(default=None, ge=1)
    vary: dict[str, Annotated[list[float], Field(min_length=2, max_length=2)]] = {}  # noqa: RUF012
    # Lucas and Smith, section 2.1
    shortfall_chance: float = Field(default=0.10, gt=0, lt=1)
    severe_share: float = Field(default=0.8, gt=0, le=1)
    severe_chance: float = Field(default=0.02, gt=0, lt=1)
    service_years: int = Field(default=32, ge=1, le=60)
    # Bams, Schotman and Tyagi, section 2.2
    risk_aversion: float = Field(default=3.0, ge=0, le=20)
    discount: float = Field(default=0.97, gt=0, le=1)
    equality: float = Field(default=1.0, ge=0.05, le=1)
    benchmark: dict[str, Any] = {}  # noqa: RUF012
    # What members have to live on beside the scheme, as a share of their expected first pension.
    other_income: float = Field(default=0.5, ge=0, le=100)


def objective_kind(
    objective: Objective | None, pays_pensions: bool
) -> Literal["shortfall", "welfare"]:
    """As given, or that of the paper which is closest to the rule."""
    if objective and objective.kind:
        return objective.kind
    return "welfare" if pays_pensions else "shortfall"


class AccountSettings(Section):
    """`[accounts]`: the individual accounts that `cdc compare` holds a scheme against."""

    early_equity_share: Share = 0.8
    late_equity_share: Share = 0.4  # from retirement on
    glide_years: int = Field(default=20, ge=0, le=100)  # in which the one becomes the other
    extra_charge: Rate = 0.0  # yearly, beyond the scheme's costs
    annuity_loading: float = Field(default=0.05, ge=0, lt=1)  # on the price
    annuity_increase: Rate | None = None  # else the expected inflation
    drawdown_age: int = Field(default=95, ge=19, le=131)  # at which the money is gone
