"""`cdc compare`: designs side by side, for the same members, contributions and scenarios.

`cohorts` are the members who are followed to the end of their lives. `designs` finds what each name
stands for, which `collective` or `accounts` then turns into each cohort's `payouts`. `measures`
reduces those to a few figures for each scenario, and `summary` to the `results`. `generations` says
who pays for what a collective design shares.
"""

from projection.studies.compare.results import (
    ComparedCohort,
    ComparedDesign,
    Comparison,
    Gain,
    Generation,
    Outcomes,
    Split,
)
from projection.studies.compare.study import compare

__all__ = [
    "ComparedCohort",
    "ComparedDesign",
    "Comparison",
    "Gain",
    "Generation",
    "Outcomes",
    "Split",
    "compare",
]
