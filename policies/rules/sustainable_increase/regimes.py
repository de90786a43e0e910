"""The United Kingdom's two regimes: where each has its duties, and what it does not allow.

The texts are those as made. SI 2022/255 is read as amended by SI 2024/334 and by Part 5 of
SI 2025/1313, and the Disclosure Regulations as amended by SI 2022/337.
"""

from typing import Any, Literal, NamedTuple

from policies.regulations import Duty, Regulations
from policies.rules.sustainable_increase.formulas import MOST_CUTS

Regime = Literal["single-employer", "multi-employer"]

LOWEST_CAP = 0.02  # of a multi-employer scheme

_SINGLE, _MULTI, _DISCLOSURE = "SI 2022/255", "SI 2025/1313", "SI 2013/2734"
_OF_BOTH = {
    Duty.TRANSFERS_IN_TIME: "Pension Schemes Act 1993 s. 99(2)(c)",
    Duty.NOTICE_IN_TIME: f"{_DISCLOSURE} reg. 22A(2)(b)",
    Duty.ADDRESSES: f"{_DISCLOSURE} Sch. 7 para. 20",
    Duty.CHARGES: f"{_DISCLOSURE} Sch. 6A para. 15",
    Duty.CLIMATE_REPORT: f"{_DISCLOSURE} Sch. 6A para. 16",
    Duty.PROCEDURE_ON_DEATH: f"{_DISCLOSURE} Sch. 7 para. 17",
    Duty.MISAPPLIED_ADJUSTMENT: f"{_DISCLOSURE} reg. 22B",
    Duty.PUBLICATION: f"{_DISCLOSURE} reg. 29B",
}
REGULATIONS: dict[Regime, Regulations] = {
    "single-employer": Regulations(
        _SINGLE,
        {
            **_OF_BOTH,
            Duty.DELAYED_ADJUSTMENT: f"{_SINGLE} reg. 17(4)(d)",
            Duty.ONE_SET_OF_TERMS: f"{_SINGLE} reg. 4(1)",
            Duty.CERTIFICATE: f"{_SINGLE} reg. 19(4)(b)",
            Duty.ASSUMPTIONS_DERIVED: f"{_SINGLE} reg. 19(4)(a)",
            Duty.ASSUMPTIONS_CHANGED: f"{_SINGLE} reg. 19(4)(l)",
            Duty.REPORT_TO_REGULATOR: f"{_SINGLE} reg. 20",
        },
    ),
    # Its regulation 27 asks for sections only where a change of investments sets benefits apart.
    "multi-employer": Regulations(
        _MULTI,
        {
            **_OF_BOTH,
            Duty.DELAYED_ADJUSTMENT: f"{_MULTI} reg. 40(4)(d)",
            Duty.CERTIFICATE: f"{_MULTI} reg. 42(4)(b)",
            Duty.ASSUMPTIONS_DERIVED: f"{_MULTI} reg. 42(4)(a)",
            Duty.ASSUMPTIONS_CHANGED: f"{_MULTI} reg. 42(4)(n)",
            Duty.REPORT_TO_REGULATOR: f"{_MULTI} reg. 43",
        },
    ),
}


class Paragraphs(NamedTuple):
    """Those on adjustments that both regimes have."""

    every_year: str  # an increase is determined as though it were made each year
    three_steps: str  # a spread cut ends by the third adjustment
    never_rising: str  # no year's total of cuts is above that of the year before


PARAGRAPHS: dict[Regime, Paragraphs] = {
    "single-employer": Paragraphs(
        every_year=f"{_SINGLE} reg. 17(4)(e)(i)",
        three_steps=f"{_SINGLE} reg. 17(8)(a)",
        never_rising=f"{_SINGLE} reg. 17(8)(b), (10B), (12) and (13)",
    ),
    "multi-employer": Paragraphs(
        every_year=f"{_MULTI} reg. 40(4)(e)(i)",
        three_steps=f"{_MULTI} reg. 40(9)(a)",
        never_rising=f"{_MULTI} reg. 40(9)(b), (13), (16) and (17)",
    ),
}
THRESHOLD = f"{_MULTI} reg. 40(4)(f)"


def why_not_accrual(regime: Regime | None, accrual: str) -> str:
    """Each regime has one way of accruing. Empty for that one."""
    if regime == "single-employer" and accrual != "flat":
        return (
            "a single-employer scheme has one rate of accrual for all its members "
            f'({_SINGLE} reg. 4(1)(a)), and "equal-value" has another at each age'
        )
    if regime == "multi-employer" and accrual == "flat":
        return (
            "a multi-employer scheme sets its rates of accrual so that what each member, or each "
            f"employer's members, earn is worth what is paid in for them ({_MULTI} reg. 40(5)). "
            "Flat accrual does not"
        )
    return ""


# Each of the following raises what a validator would. They see a value as it was written, so that
# the paragraph comes before any bare limit. One of another type is left for the key to refuse.


def require_allowed_cap(regime: Regime | None, cap: Any) -> None:
    """For an `increase_cap` that was written."""
    if regime == "single-employer":
        raise ValueError(
            "a single-employer scheme determines all of an increase as though it were made every "
            f"year ({PARAGRAPHS[regime].every_year}), so it has no cap and no one-off increase. "
            "Leave increase_cap out"
        )
    if regime == "multi-employer" and type(cap) in (int, float) and cap < LOWEST_CAP:
        raise ValueError(
            f"a multi-employer scheme makes a one-off increase only beyond {LOWEST_CAP:.0%} over "
            f"inflation, or a higher margin ({THRESHOLD}). It should be at least {LOWEST_CAP}, "
            f"not {cap}"
        )


def refuse_assumed_cap(regime: Regime) -> None:
    """No valuation has a cap of its own."""
    require_allowed_cap(regime, None)
    raise ValueError(
        f"increase_cap is set out in the scheme's rules ({THRESHOLD}(ii)), and not for one "
        "valuation. See `cdc amend`"
    )


def require_allowed_spread(regime: Regime | None, cut_years: Any) -> None:
    """For the key, and for the assumption."""
    if regime and type(cut_years) is int and cut_years > MOST_CUTS:
        raise ValueError(
            f"a cut is made in full by its third adjustment ({PARAGRAPHS[regime].three_steps}). "
            f"It should be at most {MOST_CUTS}, not {cut_years}"
        )
