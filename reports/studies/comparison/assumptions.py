"""What a comparison assumed, in words."""

from typing import Any

from projection.studies.compare import ComparedDesign, Comparison
from reports.rendering.document import ReportSection, ReportTable, labelled
from reports.rendering.notation import Notation

_MODELS = {"bootstrap": "Runs of years from the history", "file": "Those of the scenario file"}


def assumptions(result: Comparison) -> ReportSection:
    """The designs, and what all of them share."""
    settings = result.inputs.settings
    designs = [(design.name, _described(design)) for design in result.designs]
    rows = [
        ("Markets", _market(settings["market"])),
        ("Members", f"The same in every design, followed for {result.years_followed} years"),
        ("Opening money", "Accounts start with their share of the assets, the reserve included"),
        ("Accounts' mix", _mix(settings["accounts"])),
        ("Costs", _costs(settings["accounts"])),
        ("Annuities", _annuities(settings["accounts"])),
        (
            "Lump sums",
            "They buy such an annuity. If a rule sets its first payment, the rest follows",
        ),
        ("Allowing for risk", _risk(result)),
    ]
    columns = labelled(Notation.TEXT)
    tables = [ReportTable("Designs", columns, designs), ReportTable("In common", columns, rows)]
    return ReportSection("Assumptions", tables)


def _described(design: ComparedDesign) -> str:
    if design.equity_share is None:
        return design.description
    return f"{design.description}. On average {design.equity_share:.0%} in equity"


def _market(market: dict[str, Any]) -> str:
    if market["model"] in _MODELS:
        return _MODELS[market["model"]]
    earns = (
        f"{market['equity_return']:.1%}" if market["measure"] == "real-world" else "as cash does"
    )
    rates = (
        "move" if market["model"] == "vasicek" else "do not move, so annuities have no rate risk"
    )
    return (
        f"Equity earns {earns}, with a volatility of {market['equity_volatility']:.0%}. "
        f"Prices rise by {market['inflation']:.1%}. Interest rates {rates}"
    )


def _mix(accounts: dict[str, Any]) -> str:
    return (
        f"{accounts['early_equity_share']:.0%} in equity, moving to "
        f"{accounts['late_equity_share']:.0%} over the {accounts['glide_years']} years before "
        "retirement"
    )


def _costs(accounts: dict[str, Any]) -> str:
    if extra := accounts["extra_charge"]:
        more = "more" if extra > 0 else "less"
        return f"Accounts pay {abs(extra):.2%} a year {more} than the scheme"
    return "The same in every design"


def _annuities(accounts: dict[str, Any]) -> str:
    increase = accounts.get("annuity_increase")
    rising = "the expected inflation" if increase is None else f"{increase:.1%} a year"
    return (
        f"Priced on each scenario's rates at retirement, plus {accounts['annuity_loading']:.0%}, "
        f"and rising by {rising}"
    )


def _risk(result: Comparison) -> str:
    return (
        f"Risk aversion {result.risk_aversion:g}, each year counting {result.discount:g} times the "
        f"last, with other income of {result.other_income:.0%} of the expected first pension"
    )
