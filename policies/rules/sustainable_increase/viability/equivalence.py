"""Whether accrual is worth just the contributions: for each member, or else for each employer."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from policies.actuarial.cents import round_to_minor
from policies.jobs import Jobs
from policies.rules.sustainable_increase.viability import results
from policies.rules.sustainable_increase.viability.expected import Actives
from policies.rules.sustainable_increase.viability.results import Test
from policies.viability import MemberTests
from policies.year import Column, Workings

if TYPE_CHECKING:
    from policies.rules.sustainable_increase.rule import SustainableIncrease

# The names of the holdings are stored, and are those of the export's columns.
_ACCRUAL = "equivalence_accrual"
_CONTRIBUTIONS = "equivalence_contributions"
_NOT_KNOWN = "(not on record)"


class Values(NamedTuple):
    """Of each member, or each employer, over the relevant period."""

    accrual: np.ndarray
    contributions: np.ndarray
    tolerance: float

    @property
    def ratio(self) -> np.ndarray:
        return results.ratios(self.accrual, self.contributions)

    @property
    def fails(self) -> np.ndarray:
        return np.abs(self.ratio - 1) > self.tolerance + (1 - results.ALL_BUT_ROUNDING)

    @property
    def furthest_out(self) -> float:
        ratio = self.ratio
        return float(ratio[np.nanargmax(np.abs(ratio - 1))])


class Compared(NamedTuple):
    members: Values  # the active ones
    employers: Values  # those for whose members anything is paid, in the order of their names
    names: list[str]  # empty for members who have no employer on record
    heads: np.ndarray  # [employer]


def compared(rule: SustainableIncrease, actives: Actives, jobs: Jobs) -> Compared:
    """A job for which nothing was paid gives no rate to go by, and is left out."""
    years, tolerance = results.equivalence_terms(rule)
    counts = actives.among[jobs.member] & (jobs.contributions > 0)
    member = (np.cumsum(actives.among) - 1)[jobs.member[counts]]
    used, employer = np.unique(jobs.employer[counts], return_inverse=True)
    expected = actives.over(years).take(member)
    accrual = expected.accrual(rule.accrual_rate, jobs.pay[counts], jobs.contributions[counts])
    contributions = jobs.contributions[counts] * expected.of_contributions

    def by(whose: np.ndarray, count: int) -> Values:
        totals = (np.bincount(whose, one, count) for one in (accrual, contributions))
        return Values(next(totals), next(totals), tolerance)

    return Compared(
        members=by(member, len(actives)),
        employers=by(employer, len(used)),
        names=[jobs.employers[one] for one in used.tolist()],
        heads=np.bincount(employer, minlength=len(used)),
    )


def tests(rule: SustainableIncrease, values: Compared) -> list[Test]:
    """The regulation asks for one of the two, so neither fails while the other is met."""
    of_members, of_employers = results.equivalence_tests(rule)
    if not values.names:
        cause = results.cannot_be_made("nothing was paid for any active member")
        return [of_members.without_a_figure(cause), of_employers.without_a_figure(cause)]
    members, employers = (int(one.fails.sum()) for one in (values.members, values.employers))
    unknown = int(values.heads[0]) if not values.names[0] else 0

    def result(failing: int, other_is_met: bool, other: str) -> str:
        if not failing:
            return results.MET
        if other_is_met:
            return _not_needed(other, f"{failing:,} outside the limits")
        return f"{results.NOT_MET} for {failing:,}"

    by_member = result(members, not employers and not unknown, "employer")
    first = of_members.found(values.members.furthest_out, by_member)
    if unknown:
        cause = f"no employer is on record for {unknown:,} of the active members"
        words = results.cannot_be_made(cause) if members else _not_needed("member", cause)
        return [first, of_employers.without_a_figure(words)]
    by_employer = result(employers, not members, "member")
    return [first, of_employers.found(values.employers.furthest_out, by_employer)]


def _not_needed(other: str, finding: str) -> str:
    return f"not needed, as the test by {other} is met: {finding}"


def employers_table(values: Compared) -> list[Workings]:
    """One table, unless there is no employer to list."""
    employers = values.employers
    verdicts = results.in_words(employers.ratio, employers.fails)
    verdicts[[not name for name in values.names]] = ""
    columns = [
        Column("employer", "Employer", "text", [name or _NOT_KNOWN for name in values.names]),
        Column("members", "Active members", "count", values.heads.tolist()),
        Column("accrual", "Value of accrual", "money", employers.accrual.tolist()),
        Column("contributions", "Contributions", "money", employers.contributions.tolist()),
        Column("figure", "Figure", "ratio", employers.ratio.tolist()),
        Column("result", "Result", "text", verdicts.tolist()),
    ]
    title = "Actuarial equivalence by employer"
    return [Workings("employers", title, columns)] if values.names else []


def holdings(
    everyones: Callable[[np.ndarray], np.ndarray], values: Compared
) -> dict[str, np.ndarray]:
    members = values.members
    return {_ACCRUAL: everyones(members.accrual), _CONTRIBUTIONS: everyones(members.contributions)}


def member_tests(rule: SustainableIncrease, held: Callable[[str], np.ndarray]) -> MemberTests:
    _, tolerance = results.equivalence_terms(rule)
    values = Values(held(_ACCRUAL), held(_CONTRIBUTIONS), tolerance)
    columns = {
        _ACCRUAL: round_to_minor(values.accrual),
        _CONTRIBUTIONS: round_to_minor(values.contributions),
        "equivalence_ratio": values.ratio,
        "equivalence_result": results.in_words(values.ratio, values.fails),
    }
    return MemberTests(values.contributions > 0, columns, (_ACCRUAL, _CONTRIBUTIONS))
