"""Seeded single scenarios of a projection, under each rule and option."""

from pathlib import Path

import cdc
from released.histories import DESIGNS, Design, History

_YEARS = 30
_RANDOM_RATES = {"model": "vasicek", "inflation_volatility": 0.01, "correlation": -0.2}
_POPULATION = {"entry_ages": {"25-26": 0.7, "40": 0.3}, "leave_rates": 0.02, "pay": 30_000}

# Options that only a projection takes.
MODELS = DESIGNS | {
    "reserve-fund-calls": Design(
        "reserve-fund", {"sell_calls": True, "share_scale": 0.9, "share_slope": 0.05}
    ),
    "individual-collar": Design(
        "individual", {"call_strike": 1.2, "put_strike": 0.9, "fee": 0.002}
    ),
    "individual-open-tontine": Design("individual", {"payout": "open-tontine"}),
    "individual-cohort-tontine": Design(
        "individual", {"payout": "cohort-tontine", "actuarial_rate": 0.01}
    ),
}


def _paths(source):
    # The first release always had foresight, which its books lacked. It is now a setting.
    changes = {} if cdc.__version__ == "1.0.0" else {"population.foresight": True}
    return cdc.paths(source, years=_YEARS, scenarios=2, seed=7, changes=changes).to_dict("list")


def model_scenarios(name):
    """Of a stylised population. It writes its model file into the current folder."""
    design = MODELS[name]
    market = _RANDOM_RATES if design.kind == "fair-horizon" else {"model": "lognormal"}
    return _paths(Path(History(design).scheme_file(market=market, population=_POPULATION)))


def book_scenarios(db):
    return _paths(db)
