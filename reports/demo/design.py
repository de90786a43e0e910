"""What differs from one rule's demo to another's.

A shipped rule has a `demo.toml` in its folder. That holds sections of the scheme file, with the
comments that say how they were chosen, and last a `[demo]` of what no scheme file says. Any other
rule runs on its `sample` keys and the defaults here.
"""

import tomllib
from dataclasses import dataclass, field
from importlib import resources
from typing import Any

from policies.on_the_day import settling_on_the_day
from policies.rule import Rule
from valuation.scheme.checking import why_no_survivors
from valuation.scheme.study_settings import MarketSettings


@dataclass(frozen=True)
class Design:
    """A sample scheme's rule and market, and the keys of `[demo]`."""

    rule: Rule
    market: MarketSettings
    sections: str  # as the scheme file has them
    currency: str = "EUR"
    employers: int = 2
    employee_rate: float = 0.06
    employer_rate: float = 0.12
    opening_funding: float = 1.0  # the first assets, over what the opening balances cost
    opening_assumptions: dict[str, Any] = field(default_factory=dict)  # as `--assume` gives them
    adjustment_delay_months: int = 0
    # Where the rule sets the mix: the line of a valuation's working with the volatility to aim at.
    risk_line: str | None = None

    @property
    def on_the_day(self) -> bool:
        """A user's rule may know only whole years."""
        return settling_on_the_day(self.rule) is not None

    @property
    def pays_survivors(self) -> bool:
        return not why_no_survivors(self.rule)

    @property
    def pays_by_sepa(self) -> bool:
        return self.currency == "EUR"


def design_for(rule: type[Rule]) -> Design:
    """The rule's own design, or else a plain one."""
    folder = rule.__module__.rpartition(".")[0]
    if folder.startswith("policies.rules."):
        text = (resources.files(folder) / "demo.toml").read_text(encoding="utf-8")
    else:
        text = _plain_design(rule)
    keys = tomllib.loads(text)
    del keys["policy"]["kind"]
    sections = text.partition("\n[demo]\n")[0]
    return Design(
        rule(**keys["policy"]), MarketSettings(**keys["market"]), sections, **keys["demo"]
    )


def _plain_design(rule: type[Rule]) -> str:
    return f"""[policy]
kind = "{rule.kind}"
{rule.sample}

[market]
model = "{"vasicek" if rule.holds_pensions else "lognormal"}"
equity_return = 0.07
equity_volatility = 0.18
rate_volatility = 0.006
history = "history.csv"

[demo]
opening_funding = {1.1 if rule.has_reserve else 1.0}
adjustment_delay_months = {6 if rule.holds_pensions else 0}
"""
