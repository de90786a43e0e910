"""What all demos share: their years, their life table, their costs and a history of markets."""

import numpy as np

from policies.actuarial.mortality import LAWS

FIRST_YEAR = 2016
YEARS = range(FIRST_YEAR, FIRST_YEAR + 10)  # those that the demo values
RETIREMENT_AGE = 66
MOST_CASH = 0.25
POSTCODE = "XX1 1XX"

_YOUNGEST_AGE = 18

Lines = list[tuple[object, ...]]  # of a CSV file, from its header on


def address(number: int) -> str:
    """Without a comma, like everything in `Lines`."""
    return f"{number} Sample Street"


def identity_number(number: int, ending: str) -> str:
    """It has the form of a National Insurance number, which `cdc check` asks of some schemes."""
    return f"XX{number:06}{ending}"


def chances_of_dying() -> np.ndarray:
    """By age. The sample's members die as its life table expects."""
    return LAWS["goecke"]()


def mortality() -> Lines:
    """The life table, which ends in certain death."""
    chances = [*chances_of_dying(), 1]
    rows = [(age, f"{chances[age]:.8f}") for age in range(_YOUNGEST_AGE, len(chances))]
    return [("age", "qx"), *rows]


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


# What regulations ask a scheme to say of each valuation, and of itself, by topic.
OWN_WORDS = {
    "certificate": "Sample text. A real scheme's actuary certifies the valuation here.",
    "derivation": "Sample text. The return is the middle one of the sample market, and the life "
    "table is the one by which the sample's members die.",
    "changes": "Sample text. The method and the assumptions were left as they were.",
    "contributions": "Sample text. Members and their employer pay fixed shares of pay.",
    "risks": "Sample text. The trustees would read `cdc project` and `cdc stress` each year.",
    "winding_up": "Sample text. A real scheme summarises its rules for winding up here.",
    "enquiries": "Sample text. Write to pensions@example.org.",
}
