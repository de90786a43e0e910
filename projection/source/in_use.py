"""The values that a study really goes by, with the gaps in its settings filled."""

from collections.abc import Sequence
from typing import Any

from projection.markets.derived import equity_share
from projection.markets.models import USUAL_RISK_FREE_RATE
from projection.source.bearing import why_unused
from projection.source.question import Question, StudyKind
from projection.source.study_source import StudySource

_SECTIONS = ("settlement", "survivors", "market", "population", "objective", "accounts")
# What stands in for these depends on the rule or the books, so they are listed even while unset.
_LISTED_UNSET = ("market.equity_share", "market.risk_free_rate")
_WITHOUT_ENTRANTS = (StudyKind.STEADY_STATE, StudyKind.BACKTEST)


def carried_assumptions(source: StudySource) -> dict[str, Any]:
    """Those of the last valuation that hold on, in place of the scheme file's keys."""
    if source.books is None:
        return {}
    rule, declared = source.scheme.rule, source.declared_under(source.scheme)
    return {
        name: value
        for name, value in source.books.assumptions.items()
        if rule.without_assumptions(declared, {name.removeprefix("policy.")}) != declared
    }


def settings_in_use(
    source: StudySource, question: Question, other_designs: Sequence[StudySource]
) -> dict[str, Any]:
    """In the first year, by `section.key`. Those that bear on no design are left out."""
    scheme = source.scheme
    names = ("retirement_age", "payments_per_year", "basis.ages", "basis.base_year")
    found = {name: scheme.setting(name) for name in names}
    found |= {f"basis.{key}": text for key, text in scheme.tables.described().items()}
    sections = {name: getattr(scheme.settings, name) for name in _SECTIONS}
    for section, keys in ({"policy": scheme.rule} | sections).items():
        if keys is not None:
            found |= {f"{section}.{key}": one for key, one in keys.model_dump(mode="json").items()}
    found |= carried_assumptions(source) | _of_the_market(source)
    if question.kind not in _WITHOUT_ENTRANTS:
        found |= {name: one for name, one in _of_members(source).items() if found[name] is None}
    return {
        name: value
        for name, value in found.items()
        if (value not in (None, [], {}) or name in _LISTED_UNSET)
        and not all(why_unused(name, one, question) for one in (source, *other_designs))
    }


def _of_the_market(source: StudySource) -> dict[str, float]:
    market, rule = source.scheme.settings.market, source.scheme.rule
    filled = {}
    if not (rule.mix_follows_funding or rule.reads_volatility):
        filled["market.equity_share"] = equity_share(market)
    if market.risk_free_rate is None and source.scenario_generator(1, 0).books_curve is None:
        filled["market.risk_free_rate"] = USUAL_RISK_FREE_RATE
    return filled


def _of_members(source: StudySource) -> dict[str, Any]:
    from projection.population.assumptions import population_assumptions  # it imports this package

    assumed = population_assumptions(source)
    entrant = assumed.entrant
    filled = {
        "entry_ages": {str(age): round(share, 4) for age, share in assumed.entry_ages.items()},
        "entrants": round(assumed.entrants, 2),
        "leave_rates": {"0-100": float(assumed.leave_rates[0])},
        "pay_growth": assumed.pay_growth,
        "contribution_timing": round(assumed.contribution_timing, 4),
    }
    if entrant.pay:
        filled["pay"] = round(entrant.pay, 2)
        filled["employee_rate"] = round(entrant.employee / entrant.pay, 4)
        filled["employer_rate"] = round(entrant.employer / entrant.pay, 4)
    return {f"population.{key}": value for key, value in filled.items()}
