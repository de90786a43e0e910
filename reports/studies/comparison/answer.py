"""The sentences and figures at the top of a comparison."""

from projection.statistics import Estimate
from projection.studies.compare import ComparedCohort, ComparedDesign, Comparison, Gain, Outcomes
from reports.rendering.document import Headline
from reports.rendering.notation import Notation, formatted

_CLEAR = 2  # standard errors, beyond which a difference is not put down to chance
_SMALLEST_SHARE = 0.0005  # anything less shows as 0.0%
_MOST_HEADLINES = 4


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


def findings(result: Comparison) -> list[str]:
    """Which design is better, by how much and why, and who pays."""
    scheme, *others = result.designs
    sentences = [_who_is_meant(scheme)]
    sentences += [" ".join(_against(main_outcomes(scheme), design)) for design in others]
    sentences += filter(None, [_who_pays(scheme), _unequal_starts(result), _failures(result)])
    return sentences


def headlines(result: Comparison) -> list[Headline]:
    """The scheme's gain over each design, allowing for risk; and for one, its gain in income."""
    others = result.designs[1:]
    tiles = []
    for design in others:
        own = main_outcomes(design)
        gain = share(gain_over(own).certainty_equivalent.total.mean, own.certainty_equivalent.mean)
        tiles.append(Headline(f"Against {design.name}, allowing for risk", _signed(gain)))
        if 2 * len(others) <= _MOST_HEADLINES:
            more = share(gain_over(own).lifetime_income.mean, own.lifetime_income.mean)
            tiles.append(Headline(f"Against {design.name}, mean lifetime income", _signed(more)))
    return tiles[:_MOST_HEADLINES]


def _who_is_meant(scheme: ComparedDesign) -> str:
    years = [cohort.retirement_year or 0 for cohort in scheme.cohorts]
    who = "today's pensioners"
    if years:
        first, last = min(years), max(years)
        when = f"from {first} to {last}" if first < last else f"in {first}"
        who = f"members who retire {when}"
    return (
        f"These figures are for {who}, in today's prices. Allowing for risk means by the sure "
        "income for life that they would find as good."
    )


def _against(scheme: Outcomes, design: ComparedDesign) -> list[str]:
    own = main_outcomes(design)
    gain = gain_over(own)
    sentences = [_verdict(design.name, own, gain)]
    more = share(gain.lifetime_income.mean, own.lifetime_income.mean)
    if more is not None and abs(more) >= _SMALLEST_SHARE:
        split = gain.mean_lifetime_income
        risk, pooling, sharing = (
            f"{100 * part.mean / own.lifetime_income.mean:+.1f}".replace("-0.0", "+0.0")
            for part in (split.risk, split.pooling, split.sharing)
        )
        sentences.append(
            f"It pays {abs(more):.1%} {'more' if more > 0 else 'less'} over a lifetime on average: "
            f"{risk} points from how the money is invested and paid out, {pooling} from pooled "
            f"longevity and {sharing} from other generations. It pays more in "
            f"{gain.chance_ahead.mean:.0%} of scenarios."
        )
    if max(scheme.cut_chance.mean, own.cut_chance.mean) >= 0.005:
        sentences.append(
            f"Income falls in {scheme.cut_chance.mean:.0%} of years, against "
            f"{own.cut_chance.mean:.0%}."
        )
    if max(scheme.outliving_chance.mean, own.outliving_chance.mean) >= 0.005:
        sentences.append(
            f"{scheme.outliving_chance.mean:.0%} outlive their money, against "
            f"{own.outliving_chance.mean:.0%}."
        )
    if abs(gain.left_at_death.mean) >= 0.01 * own.lifetime_income.mean > 0:
        sentences.append(
            f"They leave {_amount(scheme.left_at_death.mean)} at death, against "
            f"{_amount(own.left_at_death.mean)}, which the verdict does not count."
        )
    return [*sentences, *_exceptions(design, gain)]


def _verdict(name: str, own: Outcomes, gain: Gain) -> str:
    total = gain.certainty_equivalent.total
    relative = share(total.mean, own.certainty_equivalent.mean)
    opening = f"Against {name}, and allowing for risk,"
    if relative is None:
        return f"{opening} there is no verdict: in some years it leaves nothing to live on."
    if abs(relative) < _SMALLEST_SHARE:
        return f"{opening} the scheme is the same."
    error = f"±{100 * total.standard_error / own.certainty_equivalent.mean:.1f} points"
    if not _is_clear(total):
        return f"{opening} the scheme is not clearly better or worse: {relative:+.1%}, {error}."
    better = "better" if relative > 0 else "worse"
    return f"{opening} the scheme is {abs(relative):.1%} {better} ({error})."


def _exceptions(design: ComparedDesign, overall: Gain) -> list[str]:
    """The cohorts for whom the verdict is clearly the other way round."""
    ahead = overall.certainty_equivalent.total.mean > 0

    def differs(outcomes: Outcomes) -> bool:
        total = gain_over(outcomes).certainty_equivalent.total
        matters = abs(total.mean) >= _SMALLEST_SHARE * outcomes.certainty_equivalent.mean
        return matters and _is_clear(total) and (total.mean > 0) != ahead

    who = []
    if others := [cohort for cohort in design.cohorts if differs(cohort)]:
        who.append(_some_of(others, len(design.cohorts)))
    if design.all_cohorts and design.all_pensioners and differs(design.all_pensioners):
        who.append("today's pensioners")
    if not who:
        return []
    return [f"The scheme is {'worse' if ahead else 'better'} for {', and for '.join(who)}."]


def _some_of(cohorts: list[ComparedCohort], all_cohorts: int) -> str:
    years = [cohort.retirement_year or 0 for cohort in cohorts]
    if len(years) == 1:
        return f"those who retire in {years[0]}"
    return f"{len(years)} of the {all_cohorts} cohorts, retiring from {min(years)} to {max(years)}"


def _who_pays(scheme: ComparedDesign) -> str | None:
    parts = []
    for generation in scheme.generations:
        relative = share(generation.gain.mean, generation.own_money.mean)
        if relative is not None and abs(relative) >= _SMALLEST_SHARE:
            more = "more" if relative > 0 else "less"
            parts.append(f"{generation.name.lower()} get {abs(relative):.1%} {more}")
    if not parts:
        return None
    sentence = (
        "Who pays for the scheme's sharing: against their own money with the fund's return, "
        f"{'; '.join(parts)}."
    )
    if scheme.opening_reserve or scheme.reserve_left.mean:
        sentence += (
            f" Their own money includes the opening reserve of {_amount(scheme.opening_reserve)}, "
            f"and the reserve left behind is worth {_amount(scheme.reserve_left.mean)} today."
        )
    return sentence


def _unequal_starts(result: Comparison) -> str | None:
    scheme, *others = result.designs
    unequal = [
        f"{design.name} with {_amount(design.opening_assets)}"
        for design in others
        if abs(design.opening_assets - scheme.opening_assets)
        > _SMALLEST_SHARE * scheme.opening_assets
    ]
    if not unequal:
        return None
    return (
        f"The scheme starts with assets of {_amount(scheme.opening_assets)}, but "
        f"{', '.join(unequal)}. The difference counts as coming from other generations."
    )


def _failures(result: Comparison) -> str | None:
    failing = [
        f"in {design.assets_run_out.mean:.1%} of scenarios under {design.name}"
        for design in result.designs
        if design.assets_run_out.mean
    ]
    if not failing:
        return None
    return f"The assets run out {', and '.join(failing)}. Members then get nothing more."


def _is_clear(difference: Estimate) -> bool:
    return abs(difference.mean) > _CLEAR * difference.standard_error


def _signed(relative: float | None) -> str:
    return "–" if relative is None else f"{relative:+.1%}".replace("-0.0%", "+0.0%")


def _amount(amount: float) -> str:
    return formatted(amount, Notation.AMOUNT)
