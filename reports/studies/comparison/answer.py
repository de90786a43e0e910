"""The sentences and figures at the top of a comparison."""

from enum import StrEnum

from projection.studies.compare import ComparedCohort, ComparedDesign, Comparison, Outcomes, Split
from reports.rendering.document import Headline
from reports.rendering.notation import Notation, formatted
from reports.studies.comparison.reading import (
    gain_over,
    is_accounts,
    main_outcomes,
    share,
    sure_gain,
)
from reports.studies.parts import named_year

_CLEAR = 2  # standard errors, beyond which a difference is not put down to chance
_SMALLEST_SHARE = 0.0005  # anything less shows as 0.0%
_WORTH_A_WORD = 0.05  # the least difference in a chance, or share of a lifetime's income
_MOST_HEADLINES = 5
_MOST_IN_FULL = 3  # designs. Of more, falls and estates are left to the table


class _Verdict(StrEnum):
    """How the scheme stands to another design, allowing for risk."""

    BETTER = "better than"
    WORSE = "worse than"
    SAME = "the same as"
    UNCLEAR = "not clearly better or worse than"
    NONE = "not to be ranked against"


def findings(result: Comparison) -> list[str]:
    """The answer in a sentence, a paragraph for each design, and who pays."""
    scheme, *others = result.designs
    paragraphs = [_in_a_sentence(scheme, others)]
    in_full = len(others) <= _MOST_IN_FULL
    paragraphs += [_against(main_outcomes(scheme), design, in_full) for design in others]
    paragraphs += filter(None, [_who_pays(result), _unequal_starts(result), _failures(result)])
    return paragraphs


def headlines(result: Comparison) -> list[Headline]:
    """The scheme's gain over each design, allowing for risk. Of many, the table has them."""
    others = result.designs[1:]
    tiles = [
        Headline(f"The scheme against {_named(design)}", _signed(sure_gain(main_outcomes(design))))
        for design in others
    ]
    return tiles if len(tiles) <= _MOST_HEADLINES else []


def _verdict(outcomes: Outcomes) -> _Verdict:
    relative = sure_gain(outcomes)
    gain = gain_over(outcomes).certainty_equivalent.total
    if relative is None:
        return _Verdict.NONE
    if abs(relative) < _SMALLEST_SHARE:
        return _Verdict.SAME
    if abs(gain.mean) <= _CLEAR * gain.standard_error:
        return _Verdict.UNCLEAR
    return _Verdict.BETTER if relative > 0 else _Verdict.WORSE


def _in_a_sentence(scheme: ComparedDesign, others: list[ComparedDesign]) -> str:
    clauses = []
    for verdict in _Verdict:
        if names := [_named(one) for one in others if _verdict(main_outcomes(one)) is verdict]:
            clauses.append(f"{verdict} {_listed(names)}")
    who = f"members who retire {_when(scheme.cohorts)}" if scheme.cohorts else "today's pensioners"
    return (
        f"For {who}, the scheme is {'. It is '.join(clauses)}. This allows for risk: each design "
        "is judged by the sure income for life that members would find as good."
    )


def _against(scheme: Outcomes, design: ComparedDesign, in_full: bool) -> str:
    own = main_outcomes(design)
    split = gain_over(own).certainty_equivalent
    verdict = _verdict(own)
    relative = sure_gain(own)
    opening = f"Against {_named(design)},"
    if relative is None:
        return f"{opening} there is no verdict: in some years it leaves nothing to live on."
    error = f"±{100 * split.total.standard_error / own.certainty_equivalent.mean:.1f} points"
    if verdict is _Verdict.SAME:
        sentences = [f"{opening} the scheme is the same."]
    elif verdict is _Verdict.UNCLEAR:
        sentences = [f"{opening} the difference of {relative:+.1%} ({error}) may be chance."]
    else:
        is_ahead = verdict is _Verdict.BETTER
        sentences = [
            f"{opening} the scheme is {abs(relative):.1%} {'better' if is_ahead else 'worse'} "
            f"({error}), above all {_main_cause(split, is_ahead)}.",
            *(_on_the_other_hand(scheme, own, is_ahead) if in_full else []),
        ]
    if in_full and abs(scheme.outliving_chance.mean - own.outliving_chance.mean) >= _WORTH_A_WORD:
        sentences.append(
            f"The chance of outliving the money is {scheme.outliving_chance.mean:.0%}, against "
            f"{own.outliving_chance.mean:.0%}."
        )
    return " ".join([*sentences, *_exceptions(design, verdict)])


def _main_cause(split: Split, is_ahead: bool) -> str:
    """The largest of the parts that point the way of the verdict."""
    causes = {
        "because of how the money is invested and paid out": split.risk.mean,
        f"because {'less' if is_ahead else 'more'} of the money goes to estates or an insurer": (
            split.pooling.mean
        ),
        f"because members get {'more' if is_ahead else 'less'} from other generations and the "
        "reserve": split.sharing.mean,
    }
    return (max if is_ahead else min)(causes, key=causes.__getitem__)


def _on_the_other_hand(scheme: Outcomes, other: Outcomes, is_ahead: bool) -> list[str]:
    """Where the design that wins does worse than the one that loses."""
    winner, loser = (scheme, other) if is_ahead else (other, scheme)
    points = []
    if winner.cut_chance.mean - loser.cut_chance.mean >= _WORTH_A_WORD:
        points.append(
            f"its income falls in {scheme.cut_chance.mean:.0%} of years, against "
            f"{other.cut_chance.mean:.0%}"
        )
    lost_to_heirs = loser.left_at_death.mean - winner.left_at_death.mean
    if lost_to_heirs > _WORTH_A_WORD * other.lifetime_income.mean:
        points.append(
            f"its members leave {_amount(scheme.left_at_death.mean)} at death, against "
            f"{_amount(other.left_at_death.mean)}, which the verdict does not count"
        )
    return [f"On the other hand, {'; and '.join(points)}."] if points else []


def _exceptions(design: ComparedDesign, overall: _Verdict) -> list[str]:
    """Those for whom the scheme is clearly better or worse, if it is not so for all together."""
    sentences = []
    for verdict, word in ((_Verdict.BETTER, "better"), (_Verdict.WORSE, "worse")):
        who = []
        if cohorts := [cohort for cohort in design.cohorts if _verdict(cohort) is verdict]:
            count = f"{len(cohorts)} of the {len(design.cohorts)} cohorts"
            who.append(f"{count} (retiring {_when(cohorts)})")
        pensioners = design.all_cohorts and design.all_pensioners
        if pensioners and _verdict(pensioners) is verdict:
            who.append("today's pensioners")
        if who and verdict is not overall:
            sentences.append(f"The scheme is {word} for {' and for '.join(who)}.")
    return sentences


def _who_pays(result: Comparison) -> str | None:
    scheme = result.designs[0]
    parts = []
    for generation in scheme.generations:
        relative = share(generation.gain.mean, generation.own_money.mean)
        if relative is not None and abs(relative) >= _SMALLEST_SHARE:
            more = "more" if relative > 0 else "less"
            parts.append(f"{generation.name.lower()} get {abs(relative):.1%} {more}")
    if not parts:
        return None
    sentence = (
        f"Who pays: in the scheme, {_listed(parts)} than their own money would come to with the "
        "fund's return."
    )
    least = _SMALLEST_SHARE * scheme.opening_assets
    if abs(scheme.opening_reserve) > least:
        sentence += f" That money includes the opening {_reserve(scheme.opening_reserve)}."
    if abs(scheme.reserve_left.mean) > least:
        sentence += (
            f" After {result.years_followed} years the scheme leaves a "
            f"{_reserve(scheme.reserve_left.mean)}, discounted to today."
        )
    return sentence


def _reserve(amount: float) -> str:
    return f"{'reserve' if amount >= 0 else 'deficit'} of {_amount(abs(amount))}"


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
        f"{_listed(unequal)}. The difference counts as coming from other generations."
    )


def _failures(result: Comparison) -> str | None:
    failing = [
        f"in {design.assets_run_out.mean:.1%} of scenarios under {design.name}"
        for design in result.designs
        if design.assets_run_out.mean
    ]
    if not failing:
        return None
    return f"The assets run out {_listed(failing)}. Members then get nothing more."


def _named(design: ComparedDesign) -> str:
    if not is_accounts(design):
        return design.name
    return f"accounts with {'an annuity' if design.buys_annuities else 'drawdown'}"


def _when(cohorts: list[ComparedCohort]) -> str:
    years = [cohort.retirement_year or 0 for cohort in cohorts]
    first, last = named_year(min(years)), named_year(max(years))
    return f"in {first}" if first == last else f"from {first} to {last}"


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _signed(relative: float | None) -> str:
    return "–" if relative is None else f"{relative:+.1%}".replace("-0.0%", "+0.0%")


def _amount(amount: float) -> str:
    return formatted(amount, Notation.AMOUNT)
