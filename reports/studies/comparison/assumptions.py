"""What a comparison assumed, in words."""

from typing import Any

from projection.studies.compare import ComparedDesign, Comparison
from reports.rendering.document import ReportSection, ReportTable, labelled
from reports.rendering.notation import Notation
from reports.settings.wording import SettingWords, rule_in_words
from reports.studies.comparison.reading import is_accounts

_MODELS = {"bootstrap": "Runs of years from the history", "file": "Those of the scenario file"}


def assumptions(result: Comparison) -> ReportSection:
    """The designs, and what all of them share."""
    settings = result.inputs.settings
    designs = [(design.name, _described(design, result.inputs.rule)) for design in result.designs]
    accounts = settings["accounts"]
    has_accounts = any(map(is_accounts, result.designs))
    rows = [
        ("Markets", _market(settings["market"], result.cash_rate)),
        ("Members", f"The same in every design, followed for {result.years_followed} years"),
        ("Lifetimes", "The same too. The risk that people live longer than that is not counted"),
        ("Opening money", "A design without a reserve shares the scheme's out among the members"),
        ("Costs", _costs(accounts["extra_charge"] * has_accounts)),
    ]
    if has_accounts:
        rows.append(("Accounts' mix", _mix(accounts)))
    if any(design.buys_annuities for design in result.designs):
        rows.append(("Annuities", _annuities(accounts)))
    rows.append(("Allowing for risk", _risk(result)))
    columns = labelled(Notation.TEXT)
    tables = [ReportTable("Designs", columns, designs), ReportTable("In common", columns, rows)]
    return ReportSection("The designs", tables)


def _described(design: ComparedDesign, schemes_rule: str) -> str:
    if design.equity_share is None:
        return design.description
    changes = dict(design.changes)
    rule = changes.pop("policy.kind", schemes_rule)
    text = f"The scheme, under {rule_in_words(rule)}"
    if changes:
        text += f", with {SettingWords(rule).phrase(changes)}"
    return ". ".join([text, *design.remarks, f"On average {design.equity_share:.0%} in equity"])


def _market(market: dict[str, Any], cash_rate: float) -> str:
    if market["model"] in _MODELS:
        return _MODELS[market["model"]]
    earns = f"{market['equity_return']:.1%} on average"
    if market["measure"] != "real-world":
        earns = "what cash does on average"
    rates = "vary by scenario" if market["model"] == "vasicek" else "are certain"
    return (
        f"Equity earns {earns}, with a volatility of {market['equity_volatility']:.0%}. Prices "
        f"rise by {market['inflation']:.1%}. Interest rates start at {cash_rate:.1%}, and {rates}"
    )


def _mix(accounts: dict[str, Any]) -> str:
    return (
        f"{accounts['early_equity_share']:.0%} in equity, moving to "
        f"{accounts['late_equity_share']:.0%} over the {accounts['glide_years']} years before "
        "retirement"
    )


def _costs(extra: float) -> str:
    if extra:
        more = "more" if extra > 0 else "less"
        return f"Accounts pay {abs(extra):.2%} a year {more} than the scheme"
    return "The same in every design, unless its own keys give a fee"


def _annuities(accounts: dict[str, Any]) -> str:
    increase = accounts.get("annuity_increase")
    rising = "the expected inflation" if increase is None else f"{increase:.1%} a year"
    return (
        "Priced on the interest rates at retirement, plus a loading of "
        f"{100 * accounts['annuity_loading']:g}%. They rise by {rising}. If a rule says what first "
        "pension its lump sum buys, the price sets the rise instead"
    )


def _risk(result: Comparison) -> str:
    return (
        f"Risk aversion {result.risk_aversion:g}, each year counting {result.discount:g} times the "
        f"last, with other income of {result.other_income:.0%} of the expected first pension"
    )
