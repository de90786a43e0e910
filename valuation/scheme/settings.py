"""The keys of a scheme file, but for a rule's own and those of studies."""

import datetime as dt
import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from file_formats.reading.kinds.administration.layouts import BOOKED
from file_formats.reading.options import (
    Compounding,
    FallWritten,
    MaturityUnit,
    Projected,
    Quotes,
    RateUnit,
    Series,
)
from ledger.errors import did_you_mean
from policies.actuarial.curves import Extrapolation
from policies.actuarial.mortality import LAWS
from policies.fields import Section, Share
from valuation.scheme.controls import Control
from valuation.scheme.statement_settings import StatementSettings
from valuation.scheme.study_settings import AccountSettings, MarketSettings, Objective, Population


class Spelling(Section):
    """How a scheme's files spell things, where they do not show it themselves."""

    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    two_digit_years_from: int | None = Field(default=None, ge=1800, le=2300)
    rates: RateUnit | None = None


class Files(Spelling):
    """`[files]`."""

    compounding: Compounding | None = None
    maturities: MaturityUnit | None = None
    quotes: Quotes | None = None
    series: Series | None = None
    country: str | None = None
    columns: dict[str, dict[str, str]] = {}  # noqa: RUF012

    @field_validator("columns")
    @classmethod
    def _known(cls, columns: dict[str, dict[str, str]]) -> dict[str, dict[str, str]]:
        for kind, mapping in columns.items():
            if kind not in BOOKED:
                raise ValueError(f"{kind} is not a kind of file. {did_you_mean(kind, BOOKED)}")
            if unknown := sorted(mapping.keys() - BOOKED[kind].headers.keys()):
                name = unknown[0]
                raise ValueError(
                    f"{kind} has no column {name}. {did_you_mean(name, BOOKED[kind].headers)}"
                )
        return columns


def _from_name(value: Any) -> Any:
    """A bare name stands for the law of that name, or else for a file."""
    if not isinstance(value, str):
        return value
    return {"law": value} if value in LAWS else {"file": value}


def _text(value: Any) -> Any:
    """A sheet or a table may be named by a number."""
    return str(value) if type(value) is int else value


class TableChoice(Spelling):
    """Where a table comes from, and which of a file's tables it is."""

    file: str | None = None
    law: str | None = None
    sheet: Annotated[str | None, BeforeValidator(_text)] = None
    table: Annotated[str | None, BeforeValidator(_text)] = None
    year: int | None = None
    sex: str | None = None
    select_age: int | None = None
    closing: Literal["next-age", "extend"] | None = None
    projected: Projected | None = None
    fall: FallWritten | None = None
    compounding: Literal["yearly", "continuous"] | None = None
    columns: dict[str, str] = {}  # noqa: RUF012

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.law is None):
            raise ValueError("give a file or a law")
        if self.law is not None and self.law not in LAWS:
            raise ValueError(f"there is no law {self.law}. {did_you_mean(self.law, LAWS)}")
        return self


Choice = Annotated[TableChoice, BeforeValidator(_from_name)]


class BySex(Section):
    """A table for men, and one for women."""

    male: Choice
    female: Choice


def _for_both(value: Any) -> Any:
    """One choice holds for men and women alike."""
    by_sex = isinstance(value, dict) and {"male", "female"} & value.keys()
    return value if by_sex or value is None else {"male": value, "female": value}


TablesBySex = Annotated[BySex | None, BeforeValidator(_for_both)]


class BasisSettings(Section):
    """`[basis]`."""

    mortality: TablesBySex = None
    prudent_mortality: TablesBySex = None
    improvement: TablesBySex = None
    base_year: int | None = Field(default=None, ge=1800, le=2300)
    curve_extrapolation: Extrapolation = "flat-rate"
    ages: Literal["last-birthday", "exact"] = "last-birthday"

    @model_validator(mode="after")
    def _dated(self) -> Self:
        if (self.improvement is None) != (self.base_year is None):
            raise ValueError(
                "improvement and base_year, the year of the table's rates, go together"
            )
        if self.improvement and (self.improvement.male.law or self.improvement.female.law):
            raise ValueError("an improvement scale is a file")
        return self


class SettlementSettings(Section):
    """`[settlement]`."""

    timing: Literal["year-end", "on-the-day"] = "year-end"
    adjustment_delay_months: int = Field(default=0, ge=0, le=12)
    most_cash: Share = 0.0  # of a pension
    most_recovered: Share = 1.0  # of an instalment, to recover an overpayment

    @property
    def on_the_day(self) -> bool:
        return self.timing == "on-the-day"

    @model_validator(mode="after")
    def _cash_on_the_day(self) -> Self:
        if self.most_cash and not self.on_the_day:
            raise ValueError('most_cash needs timing = "on-the-day"')
        return self


class SurvivorSettings(Section):
    """`[survivors]`."""

    share: Share  # of the member's pension
    # These two are assumed of a member for whom nothing is on record.
    with_partner: Share = 0.75
    age_gap: int = Field(default=3, ge=-30, le=30)  # by which a man's is younger, a woman's older
    before_retirement: Literal["lump-sum", "pension"] = "lump-sum"

    @property
    def pays_before_retirement(self) -> bool:
        return self.before_retirement == "pension"


class BankSettings(Section):
    """`[bank]`: the account that pays."""

    name: str = Field(min_length=1, max_length=70)
    iban: str
    bic: str | None = None
    # The scheme's address, which banks need for payments that cross the border of the EEA.
    street: str | None = Field(default=None, min_length=1, max_length=70)
    postcode: str | None = Field(default=None, min_length=1, max_length=16)
    town: str | None = Field(default=None, min_length=1, max_length=35)
    country: str | None = Field(default=None, pattern="^[A-Z]{2}$")

    @model_validator(mode="after")
    def _whole_address(self) -> Self:
        has_any = self.street or self.postcode or self.town or self.country
        if has_any and not (self.town and self.country):
            raise ValueError('an address needs at least town and country, as in country = "DE"')
        return self


class ControlSettings(Section):
    """`[controls]`."""

    countersign: list[str] = []  # noqa: RUF012
    most_days_ahead: int | None = Field(default=None, ge=0)  # of today, for a payment run
    separate_logins: bool = False

    @field_validator("countersign")
    @classmethod
    def _known(cls, names: list[str]) -> list[str]:
        known = list(map(str, Control))
        for name in names:
            if name not in known:
                advice = "It goes with value." if name == "open" else did_you_mean(name, known)
                raise ValueError(f"{name!r} cannot be countersigned. {advice}")
        return names


class Settings(Section):
    """The whole scheme file. `policy` is checked by the rule that it names."""

    name: str = Field(min_length=1, max_length=300)
    currency: str = Field(default="EUR", pattern="^[A-Z]{3}$")
    decimals: int | None = Field(default=None, ge=0, le=4)  # else those usual for the currency
    first_year: int = Field(default=1, ge=1, le=2300)
    year_end: str = "12-31"
    retirement_age: int = Field(ge=18, le=100)
    payments_per_year: int = 1
    basis: BasisSettings = Field(default_factory=BasisSettings)
    policy: dict[str, Any]
    settlement: SettlementSettings = Field(default_factory=SettlementSettings)
    survivors: SurvivorSettings | None = None
    bank: BankSettings | None = None
    controls: ControlSettings = Field(default_factory=ControlSettings)
    files: Files = Field(default_factory=Files)
    statements: StatementSettings = Field(default_factory=StatementSettings)
    market: MarketSettings = Field(default_factory=MarketSettings)
    population: Population = Field(default_factory=Population)
    objective: Objective | None = None
    accounts: AccountSettings = Field(default_factory=AccountSettings)
    variants: dict[str, dict[str, Any]] = {}  # noqa: RUF012

    @property
    def needs_birthdays(self) -> bool:
        return self.settlement.on_the_day or self.basis.ages == "exact"

    @property
    def cover(self) -> SurvivorSettings | None:
        """The terms for survivors, if they get anything."""
        return self.survivors if self.survivors and self.survivors.share else None

    @property
    def delayed_instalments(self) -> int:
        """How many of a year's instalments come before its adjustment takes effect."""
        return math.ceil(self.settlement.adjustment_delay_months * self.payments_per_year / 12)

    @field_validator("payments_per_year")
    @classmethod
    def _usual(cls, count: int) -> int:
        if count not in (1, 4, 12):
            raise ValueError("it must be 1, 4 or 12")
        return count

    @field_validator("year_end")
    @classmethod
    def _a_day(cls, year_end: str) -> str:
        try:
            dt.date.fromisoformat(f"2000-{year_end}")
        except ValueError:
            raise ValueError('it must be a month and a day, like "12-31"') from None
        return year_end
