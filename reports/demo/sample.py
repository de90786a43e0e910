"""The made-up scheme of the demo: its scheme file, its tables and its markets."""

import datetime as dt

import numpy as np

from policies.actuarial.mortality import LAWS
from policies.on_the_day import settling_on_the_day
from policies.rule import Rule

FIRST_YEAR = 2016
RETIREMENT_AGE = 66
MOST_CASH = 0.25
# The fund's return in each year that the demo values.
RETURNS = (0.07, 0.09, -0.05, 0.14, 0.04, 0.11, -0.13, 0.08, 0.09, 0.06)
YEARS = range(FIRST_YEAR, FIRST_YEAR + len(RETURNS))

# The long end of the curve at each year's end, from the opening to the year that is left open.
_LONG_RATES = (0.026, 0.023, 0.024, 0.023, 0.02, 0.018, 0.02, 0.03, 0.029, 0.028, 0.029, 0.03)
_MATURITIES = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50)
_YOUNGEST_AGE = 18
_SURVIVORS = """
[survivors]
share = 0.5
before_retirement = "pension"
"""

Lines = list[tuple[object, ...]]  # of a CSV file, from its header on


def scheme_text(rule: Rule) -> str:
    """The scheme file, with the keys that the rule suggests."""
    return f"""name = "Sample Collective Pension Plan"
currency = "EUR"
first_year = {FIRST_YEAR}
year_end = "12-31"
retirement_age = {RETIREMENT_AGE}
payments_per_year = 12

[basis]
mortality = "mortality.csv"
{_keys_for_days(rule)}
[policy]
kind = "{rule.kind}"
{rule.sample}
{_SURVIVORS * pays_survivors(rule)}
[statements]
contact = "Write to pensions@example.org."

[market]
model = "{"vasicek" if rule.holds_pensions else "lognormal"}"
equity_return = 0.07
equity_volatility = 0.18
rate_volatility = 0.006
history = "history.csv"  # made up, like everything here
"""


def pays_survivors(rule: Rule) -> bool:
    """The one demo does whose rule is that of Royal Mail's scheme, which pays them too."""
    return rule.kind == "sustainable-increase"


def _keys_for_days(rule: Rule) -> str:
    """The end of `[basis]`, and `[settlement]`. A user's rule may know only whole years."""
    if not settling_on_the_day(rule):
        return ""
    keys = ['ages = "exact"', "", "[settlement]", 'timing = "on-the-day"']
    if rule.keeps_retirees:
        keys.append(f"most_cash = {MOST_CASH}")
    if rule.holds_pensions:  # nothing is known of their adjustment before the valuation is made
        keys.append("adjustment_delay_months = 6")
    return "".join(f"{line}\n" for line in keys)


def marks(year: int, fund_return: float) -> dict[dt.date, float]:
    """The return up to each month's end but the last, on an uneven way to the year's."""
    shocks = np.random.default_rng(year).normal(0, 0.02, 12)
    steps = np.log1p(fund_return) / 12 + shocks - shocks.mean()
    returns = np.expm1(np.cumsum(steps)).round(4).tolist()
    return {dt.date(year, m + 1, 1) - dt.timedelta(1): returns[m - 1] for m in range(1, 12)}


def chances_of_dying() -> np.ndarray:
    """By age. The sample's members die as its life table expects."""
    return LAWS["goecke"]()


def mortality() -> Lines:
    """The life table, which ends in certain death."""
    chances = [*chances_of_dying(), 1]
    rows = [(age, f"{chances[age]:.8f}") for age in range(_YOUNGEST_AGE, len(chances))]
    return [("age", "qx"), *rows]


def curve(year: int) -> Lines:
    """The zero curve at a year's end, which rises towards that year's long rate."""
    long_rate = _LONG_RATES[year - FIRST_YEAR + 1]
    rows = [(years, f"{long_rate - 0.012 * np.exp(-years / 6):.5f}") for years in _MATURITIES]
    return [("maturity", "rate"), *rows]


def cash(year: int) -> Lines:
    """A year's expenses."""
    expenses = 90_000 + 2500 * (year - FIRST_YEAR)
    return [("date", "kind", "amount"), (f"{year}-06-30", "expense", expenses)]


def history() -> Lines:
    """Monthly markets, for `cdc backtest`."""
    random = np.random.default_rng(12)
    months = np.arange("1980-12", "2026-01", dtype="datetime64[M]")
    last_days = (months + 1).astype("datetime64[D]") - 1
    cash_rate = 0.03 + 0.015 * np.sin(np.arange(len(months)) / 40)

    def index(monthly_premium: float, monthly_volatility: float) -> np.ndarray:
        beyond_cash = random.normal(monthly_premium, monthly_volatility, len(months))
        return 100 * np.exp(np.cumsum(cash_rate / 12 + beyond_cash))

    equity = index(0.003, 0.047)
    bonds = index(0.0008, 0.012)
    rows = zip(last_days, equity.round(2), bonds.round(2), cash_rate.round(4), strict=True)
    return [("date", "equity", "bonds", "cash_rate"), *rows]
