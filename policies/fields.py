"""Types for the settings in a scheme file."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


class Section(BaseModel):
    """Settings that refuse unknown keys, and text or true/false where a number belongs."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False,
                              defer_build=True)  # fmt: skip


def _from_log(value: Any) -> Any:
    if isinstance(value, dict):
        log = value.get("log")
        if set(value) != {"log"} or type(log) not in (int, float) or not abs(value["log"]) < 10:
            raise ValueError("a rate is a number like 0.02, or { log = 0.02 }")
        return math.expm1(value["log"])
    return value


def _plausible(rate: float) -> float:
    if not -0.9 < rate < 1:
        raise ValueError(
            f"a rate is a decimal between -0.9 and 1: for {rate:g}% write {rate / 100:g}"
        )
    return rate


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


Rate = Annotated[float, BeforeValidator(_from_log), AfterValidator(_plausible)]
# One rate, or one for each year from the coming one on, of which the last holds from then on.
Rates = Annotated[list[Rate], BeforeValidator(as_list), Field(min_length=1)]
Share = Annotated[float, Field(ge=0, le=1)]
Ratio = Annotated[float, Field(gt=0, le=10)]
