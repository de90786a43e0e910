"""What one valuation of `sustainable-increase` may be told, with the cuts of an opening."""

import math
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from policies.bookkeeping import Occasion
from policies.fields import Rate, Rates, Section
from policies.rules.sustainable_increase import regimes
from policies.rules.sustainable_increase.formulas import MOST_CUTS

_LARGEST_STEP = 0.5  # beyond it, a figure is far more likely to be a factor or a percentage


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _as_sizes(rates: list[float]) -> list[float]:
    """Reports show a cut with a minus sign and people say it without, so both are taken."""
    if min(rates, default=0) < 0 < max(rates, default=0):
        raise ValueError("every step is a cut, so write all of them with the same sign")
    for rate in rates:
        if abs(rate) >= _LARGEST_STEP:
            raise ValueError(
                f"a step is a decimal under {_LARGEST_STEP}: for a cut of 1.54% write 0.0154, "
                f"not {rate:g}"
            )
    return [abs(rate) for rate in rates]


_Steps = Annotated[list[float], BeforeValidator(_listed), AfterValidator(_as_sizes)]


class PlannedCut(Section):
    """A spread cut that is under way when a scheme is taken on."""

    to_come: _Steps  # at the valuations after the opening
    decided: int | None = None  # the year of the valuation that decided it
    made: _Steps | None = None  # from that one to the opening, which the pensions have had

    @field_validator("to_come")
    @classmethod
    def _up_to_the_last_step(cls, steps: list[float]) -> list[float]:
        while steps and not steps[-1]:
            steps = steps[:-1]
        return steps

    @model_validator(mode="after")
    def _dated_if_made(self) -> Self:
        if self.made is not None and self.decided is None:
            raise ValueError("made needs decided, the year of the valuation that decided the cut")
        return self


class SustainableIncreaseAssumptions(Section):
    """What one valuation may be told. The first three replace the rule's keys of those names."""

    expected_return: Rates | None = None
    inflation: Rates | None = None
    cut_years: int | None = Field(default=None, ge=1, le=MOST_CUTS)
    # The rise in the price index, which takes the estimate's place in this valuation's increase.
    published_inflation: Rate | None = None
    planned_cuts: list[PlannedCut] | None = None
    # For the second live-running test, of years that the books do not have.
    earlier_accrual_values: Rates | None = None
    began_operating: int | None = Field(default=None, ge=1)

    @model_validator(mode="before")
    @classmethod
    def _no_cap(cls, given: Any, info: ValidationInfo) -> Any:
        if (regime := _regime(info)) and "increase_cap" in given:
            regimes.refuse_assumed_cap(regime)
        return given

    @field_validator("cut_years", mode="before")
    @classmethod
    def _allowed_spread(cls, cut_years: Any, info: ValidationInfo) -> Any:
        regimes.require_allowed_spread(_regime(info), cut_years)
        return cut_years

    @field_validator("published_inflation")
    @classmethod
    def _for_an_adjustment(cls, rate: float | None, info: ValidationInfo) -> float | None:
        if isinstance(info.context, Occasion) and info.context.is_opening:
            raise ValueError("an opening adjusts no pension, so give it to `cdc value`")
        return rate

    @field_validator("planned_cuts", mode="before")
    @classmethod
    def _as_tables(cls, given: Any) -> Any:
        """Bare rates are the steps of one cut, of which no more is known."""
        items = [] if given is None else _listed(given)
        return items if all(isinstance(one, dict) for one in items) else [{"to_come": items}]

    @field_validator("planned_cuts")
    @classmethod
    def _possible(cls, cuts: list[PlannedCut], info: ValidationInfo) -> list[PlannedCut] | None:
        if isinstance(occasion := info.context, Occasion):
            if cuts and not occasion.is_opening:
                raise ValueError(
                    "they are brought in by `cdc open` alone. After that, the books carry them"
                )
            for cut in cuts:
                _require_under_way(cut, occasion.year, _regime(info))
            _require_together(cuts, _regime(info))
        return [cut for cut in cuts if cut.to_come] or None


def _regime(info: ValidationInfo) -> regimes.Regime | None:
    """None also for assumptions that are read back from the books."""
    return info.context.rule.regime if isinstance(info.context, Occasion) else None


def _require_under_way(cut: PlannedCut, opening: int, regime: regimes.Regime | None) -> None:
    """The opening pensions have had the adjustment of the opening's year, and all before it."""
    made = 1 if cut.decided is None else opening - cut.decided + 1
    if made < 1:
        raise ValueError(f"the opening is the valuation of {opening}, before that of {cut.decided}")
    if cut.decided is not None and not cut.to_come:
        raise ValueError(f"the cut of {cut.decided} has no step to come, so leave it out")
    if made + len(cut.to_come) > MOST_CUTS:
        cited = f" ({regimes.PARAGRAPHS[regime].three_steps})" if regime else ""
        which = "" if cut.decided is None else f", so that of {cut.decided} has had {made}"
        raise ValueError(
            f"a cut has at most {MOST_CUTS} steps{cited}. The opening pensions are those after the "
            f"adjustment of {opening}{which}, and {len(cut.to_come)} more cannot be to come"
        )
    if cut.made is not None and len(cut.made) != made:
        raise ValueError(
            f"made needs a step for each valuation from {cut.decided} to {opening}, which is "
            f"{made} and not {len(cut.made)}"
        )


def _require_together(cuts: list[PlannedCut], regime: regimes.Regime | None) -> None:
    years = [cut.decided for cut in cuts]
    if len(cuts) > 1 and (None in years or len(set(years)) < len(years)):
        raise ValueError("each of several cuts needs a year of its own, as decided")
    next_cut, later_cut = (
        1 - math.prod(1 - cut.to_come[k] for cut in cuts if k < len(cut.to_come)) for k in (0, 1)
    )
    if later_cut > next_cut:
        cited = f" ({regimes.PARAGRAPHS[regime].never_rising})" if regime else ""
        raise ValueError(
            f"no year's cuts may come to more than those of the year before{cited}, and here "
            f"{later_cut:.2%} follows {next_cut:.2%}"
        )
