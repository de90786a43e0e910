"""What is asked of a scheme, as far as that decides which settings matter."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum


class StudyKind(StrEnum):
    """Each as a message names it."""

    PROJECT = "a projection"
    OPTIMISE = "an optimisation"
    STRESS = "a stress test"
    STEADY_STATE = "the steady state"
    BACKTEST = "a back-test"
    FAIRNESS = "the test of fairness"
    COMPARE = "a comparison"
    STATEMENTS = "statements"


@dataclass(frozen=True)
class Question:
    """One study, with what its own arguments have made needless."""

    kind: StudyKind
    idle: Mapping[str, str] = field(default_factory=dict)  # the reason for each such setting

    @classmethod
    def sized(
        cls,
        kind: StudyKind,
        years: int | None,
        scenarios: int | None,
        idle: Mapping[str, str] | None = None,
    ) -> "Question":
        """For a study whose size can be given in place of the objective's."""
        given = {"years": years, "scenarios": scenarios}
        overruled = {
            f"objective.{key}": f"--{key} was given"
            for key, size in given.items()
            if size is not None
        }
        return cls(kind, {**overruled, **(idle or {})})
