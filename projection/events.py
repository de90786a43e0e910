"""One event that befalls a projection: a shock, a shift of rates, or a shift of mortality."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ledger.errors import Refusal

Recognition = Literal["delayed", "instant", "gradual"]

_MOST_RECOGNITION_YEARS = 50
_BAD_COMBINATION = (
    f"Recognition is delayed, instant or gradual over up to {_MOST_RECOGNITION_YEARS} years, and a "
    "duration goes with a rate shift."
)


@dataclass(frozen=True)
class Event:
    """Markets move at the end of its year. Deaths follow a new table from that year's start."""

    shock: float = 0.0  # a log return on all assets
    rate_shift: float = 0.0  # lasting, in all log returns
    duration: float = 0.0  # of the assets, which lose by the shift
    mortality_shift: float = 0.0  # off the logit of q, so that a positive one lengthens lives
    recognition: Recognition = "delayed"  # when the scheme's own table follows
    recognition_years: int = 10  # if gradually
    year: int = 0  # of the projection

    def __post_init__(self) -> None:
        _require_within("shock", self.shock, 2)
        _require_within("rate shift", self.rate_shift, 0.2)
        _require_within("duration", self.duration, 100)
        _require_within("mortality shift", self.mortality_shift, 3)
        steps = self._recognition_steps
        if steps is None or not 0 <= steps <= _MOST_RECOGNITION_YEARS:
            raise Refusal("bad-argument", _BAD_COMBINATION)
        if self.duration and not self.rate_shift:
            raise Refusal("bad-argument", _BAD_COMBINATION)

    def __bool__(self) -> bool:
        return self.moves_markets or bool(self.mortality_shift)

    @property
    def moves_markets(self) -> bool:
        return bool(self.shock or self.rate_shift)

    @property
    def _recognition_steps(self) -> int | None:
        by_name = {"delayed": 0, "instant": 1, "gradual": self.recognition_years}
        return by_name.get(self.recognition)

    @property
    def recognised_shifts(self) -> list[float]:
        """The shifts that the scheme's table goes through, one at each valuation from its year."""
        steps = (self._recognition_steps or 0) if self.mortality_shift else 0
        return np.linspace(0, self.mortality_shift, steps + 1).tolist()

    def in_year(self, calendar_year: int | None, first_year: int, years: int) -> "Event":
        """The same in one of a projection's years, or with None in its first."""
        if calendar_year is None:
            return self
        if not self:
            raise Refusal("bad-argument", "The year of an event needs a shock or a shift.")
        if not first_year <= calendar_year < first_year + years:
            raise Refusal(
                "bad-argument",
                f"An event in {calendar_year} is outside the years that are projected, "
                f"{first_year} to {first_year + years - 1}.",
            )
        return replace(self, year=calendar_year - first_year)

    def described(self) -> dict[str, float | str]:
        """As a result shows it."""
        return {
            "shock": self.shock,
            "rate_shift": self.rate_shift,
            "duration": self.duration,
            "mortality_shift": self.mortality_shift,
            "recognition": self.recognition,
        }

    def unused_arguments(self) -> list[str]:
        """Warnings of what was given and cannot alter the result."""
        usual = Event()
        if self.recognition != usual.recognition and not self.mortality_shift:
            return ["--recognition is unused, since mortality does not shift."]
        if self.recognition_years != usual.recognition_years and self.recognition != "gradual":
            return ["--recognition-years is unused, since recognition is not gradual."]
        return []


def _require_within(name: str, size: float, most: float) -> None:
    if not abs(size) <= most:
        raise Refusal("bad-argument", f"A {name} of {size} is beyond ±{most}. Rates are decimals.")


NO_EVENT = Event()
