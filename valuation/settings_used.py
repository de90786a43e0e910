"""The settings that a valuation really went by, whether the scheme file's or given to it."""

from typing import Any

from ledger.money import Currency
from valuation.inputs import given_assumptions, is_money
from valuation.record import Inputs
from valuation.scheme.model import Scheme


def terms_of(scheme: Scheme) -> dict[str, Any]:
    """Those of the scheme file that bear on the books, by `section.key`, without its tables."""
    settings, rule = scheme.settings, scheme.rule
    names = ["retirement_age", "settlement.timing"]
    if rule.keeps_retirees:
        names += ["payments_per_year", "settlement.adjustment_delay_months"]
    if settings.settlement.most_cash:
        names.append("settlement.most_cash")
    if rule.needs_mortality:
        names += ["basis.ages", "basis.base_year"]
    terms = {name: scheme.setting(name) for name in names}
    own = rule.model_dump(mode="json", exclude={*rule.projection_only, *rule.idle_keys})
    terms |= {f"policy.{key}": value for key, value in own.items()}
    if settings.cover:
        terms |= {f"survivors.{key}": value for key, value in settings.cover.model_dump().items()}
    return {name: value for name, value in terms.items() if value is not None}


def assumptions_of(scheme: Scheme, inputs: Inputs, currency: Currency) -> dict[str, Any]:
    """Each takes the place of the rule's key of the same name. Money is in major units."""
    assumed = given_assumptions(scheme.rule, inputs, currency).model_dump(mode="json")
    return {
        f"policy.{key}": value / currency.scale if is_money(scheme.rule, key) else value
        for key, value in assumed.items()
        if value not in (None, [])
    }
