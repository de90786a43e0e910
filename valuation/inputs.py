"""What a valuation is told: checked, kept as plain data, and handed to the rule."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from file_formats.reading.options import FileOptions
from file_formats.reading.source import load_source
from file_formats.reading.unused_options import note_unused_options
from ledger.books import Books
from ledger.errors import Refusal
from ledger.files import FilePath
from ledger.money import Amount, Currency
from ledger.years import date_of
from policies.actuarial.curves import log_prices
from policies.bookkeeping import Occasion
from policies.fields import Section
from policies.rule import Rule
from valuation.record import Inputs, StoredCurve
from valuation.scheme.checking import validated
from valuation.scheme.defaults import resolved, with_defaults_of
from valuation.scheme.model import Scheme
from valuation.scheme.stored import file_settings


def gather_inputs(
    books: Books,
    scheme: Scheme,
    year: int,
    *,
    assets: Amount | None,
    fund_return: float | None,
    curve: FilePath | None,
    curve_options: FileOptions | None,
    assumptions: Mapping[str, Any] | None,
) -> tuple[Inputs, list[str]]:
    """A command's arguments as the inputs of a year's valuation, and warnings about them."""
    rule = scheme.rule
    currency = books.currency
    if (assets is None) == (fund_return is None):
        raise Refusal(
            "bad-argument", "Give either the closing assets (--assets) or the return (--return)."
        )
    if fund_return is not None and not -1 < fund_return < 1:
        raise Refusal(
            "bad-argument", f"A return of {fund_return} is not between -1 and 1. For 5% give 0.05."
        )
    minor = None if assets is None else currency.minor(assets, "The assets")
    if minor is not None and minor < 0:
        raise Refusal("bad-argument", "The assets cannot be negative.")
    inputs = Inputs(
        assets=minor,
        fund_return=fund_return,
        curve=None,
        assumptions=_as_plain_data(rule, assumptions or {}, currency),
    )
    occasion = Occasion(rule, year, is_opening=year < books.first_year)
    with_defaults = resolved(given_assumptions(rule, inputs, currency, occasion))
    year_end = date_of(scheme.calendar.last_day(year))
    stored_curve, warnings = _curve(books, rule, year_end, curve, curve_options)
    return replace(inputs, curve=stored_curve, resolved_assumptions=with_defaults), warnings


def _as_plain_data(
    rule: Rule, assumptions: Mapping[str, Any], currency: Currency
) -> dict[str, Any]:
    plain = {key: value for key, value in assumptions.items() if value is not None}
    for key in filter(lambda key: is_money(rule, key), plain):
        plain[key] = float(currency.major(currency.minor(plain[key], key)))
    return plain


def _curve(
    books: Books, rule: Rule, year_end: dt.date, file: FilePath | None, options: FileOptions | None
) -> tuple[StoredCurve | None, list[str]]:
    if not rule.needs_curve:
        return None, [] if file is None else [f"{rule.kind} uses no curve, so it was not read."]
    if file is None:
        raise Refusal(
            "bad-argument", f"Every {rule.kind} valuation needs a zero curve: --curve FILE."
        )
    # The readers are slow to load, and a stored curve needs none.
    from file_formats.reading.kinds.curves.choosing import CurveUse
    from file_formats.reading.kinds.curves.reading import read_curve

    source = load_source(file)
    stored = file_settings(books, None).options
    use = CurveUse(year_end, rule.curve_basis)
    curve = read_curve(source, options or FileOptions(), stored, use)
    note_unused_options(options, source)
    return StoredCurve(curve.description, list(curve.maturities), list(curve.rates)), source.notes


def is_money(rule: Rule, key: str) -> bool:
    field = rule.Assumptions.model_fields.get(key)
    return field is not None and field.json_schema_extra == {"money": True}


def given_assumptions(
    rule: Rule, inputs: Inputs, currency: Currency, occasion: Occasion | None = None
) -> Section:
    """The rule's own `Assumptions`, with any money in minor units."""
    given = {
        key: float(currency.minor(value, key)) if is_money(rule, key) else value
        for key, value in inputs.assumptions.items()
    }
    assumptions = validated(
        rule.Assumptions, given, f"Assumptions for {rule.kind}", context=occasion
    )
    return with_defaults_of(assumptions, inputs.resolved_assumptions)


def curve_of(scheme: Scheme, inputs: Inputs) -> np.ndarray | None:
    """The log price of 1 due in each whole number of years, if the valuation has a curve."""
    if inputs.curve is None:
        return None
    extrapolation = scheme.settings.basis.curve_extrapolation
    return log_prices(inputs.curve.maturities, inputs.curve.rates, extrapolation)
