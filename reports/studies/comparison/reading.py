"""What the parts of a comparison's report all read from its result."""

from projection.studies.compare import ComparedDesign, Gain, Outcomes


def main_outcomes(design: ComparedDesign) -> Outcomes:
    """Of those who have yet to retire, or of the pensioners if there is nobody else."""
    outcomes = design.all_cohorts or design.all_pensioners
    if outcomes is None:
        raise LookupError("a comparison has at least one cohort")
    return outcomes


def gain_over(outcomes: Outcomes) -> Gain:
    """For a design other than the scheme."""
    if outcomes.scheme_gain is None:
        raise LookupError("the scheme is not compared with itself")
    return outcomes.scheme_gain


def share(amount: float, of: float) -> float | None:
    """None where there is nothing to take a share of."""
    return amount / of if of > 0 else None


def sure_gain(outcomes: Outcomes) -> float | None:
    """The scheme's gain over this design, allowing for risk, as a share of what this one gives."""
    gain = gain_over(outcomes).certainty_equivalent.total
    return share(gain.mean, outcomes.certainty_equivalent.mean)


def is_accounts(design: ComparedDesign) -> bool:
    """Whether it is the yardstick of individual accounts, and not a rule."""
    return design.equity_share is None
