"""The single figures in the text of Goecke (2018)."""

import math
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import cdc
from validation import goecke_2018_population as steady
from validation.figures import Code, Comparison, Note, Number, Uncounted, Verdict, reason
from validation.goecke_2018_population import LOG_RETURN, MODEL, RETIREMENT_AGE
from validation.goecke_2018_stress import cohort, shared_shock, stress

BY_THE_TABLE = Note(
    "These depend on the life table after the shift, and are up to about 1% out. The stand-in "
    "table is a likely cause: after a shift of -0.5 it misses the paper's own annuity, and there "
    "the differences are largest. Without the paper's table that cannot be tested."
)
_COLUMN = "Value"
_EQUITY_VOLATILITY = 0.2
_TONTINE = {
    "policy.kind": "individual",
    "policy.payout": "cohort-tontine",
    "policy.actuarial_rate": {"log": steady.ACTUARIAL_RATE},
}


def _number(row: str, published: float, ours: float, decimals: int, **judging: Any) -> Number:
    return Number(row, _COLUMN, published, ours, decimals, **judging)


def _of_the_table(row: str, published: float, ours: float, decimals: int, formula: float) -> Number:
    """A figure that follows from the life table by one of the paper's formulas."""
    note = reason(
        "The life table is a stand-in. These follow from the table alone, by a formula of the "
        "paper, and that formula on the stand-in gives our figure.",
        evidence=math.isclose(ours, formula, rel_tol=1e-7),
    )
    return _number(row, published, ours, decimals, note=note)


def steady_state() -> Comparison:
    """The scheme without a reserve, and with one of two sizes."""

    def at_log_funding(rho: float) -> cdc.SteadyState:
        return cdc.steady_state(MODEL, changes={"policy.target_funding": math.exp(rho)})

    level, modest, rich = map(at_log_funding, (0, 0.15, 0.2))
    # If accounts earn only the return, all that the reserve earns goes to the pensioners.
    unshared = next(pair for pair in rich.compatible if abs(pair.credit - LOG_RETURN) < 1e-9)
    shorter = _annuity_after(-0.5)
    figures = [
        _number("δ at ρ = 20%", 0.56206, 100 * rich.stock_effect, 5),
        _number("Fair η at ρ = 20%", 3.06, 100 * rich.credit, 2),
        _number("Fair ε at ρ = 20%", 2.06, 100 * rich.pension_adjustment, 2),
        _number("ε that goes with η = 2.5%", 2.81, 100 * unshared.pension_adjustment, 2),
        _number("δ at ρ = 15%", 0.41, 100 * modest.stock_effect, 2),
        _number("Value added for a new member at ρ = 15%", 4.39, modest.ages[0].value_added, 2),
        _number("v(65)", 84.2531, level.capital_at_retirement, 4),
        _number("ä(65), to which the law was fitted", 17.9249, level.annuity_at_retirement, 4),
        _of_the_table(
            "Table 3: ä(65) at Δ = -0.5", 15.16, shorter, 2, steady.annuity(RETIREMENT_AGE, -0.5)
        ),
    ]
    remark = "That study has its own formulas, so these say nothing of the engine or the books."
    return Comparison("Section 3.4: the steady state", [Code.STEADY_STATE], figures, remark)


def _annuity_after(shift: float) -> float:
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "shifted.csv"
        rows = "".join(f"{age},{steady.dying(age, shift):.15f}\n" for age in steady.AGES)
        table.write_text(f"age,qx\n{rows}")
        found = cdc.steady_state(MODEL, changes={"basis.mortality": str(table)})
    return found.annuity_at_retirement


def steady_population() -> Comparison:
    """Where the engine starts, and the risk that a value at risk allows."""
    start = cdc.project(MODEL, years=3, scenarios=1)
    total = start.opening_liabilities
    by_value_at_risk = {
        "policy.target_risk": None,
        "policy.risk_response": None,
        "policy.value_at_risk": 0.995,
        "policy.min_funding": 0.9,
        "policy.target_funding": 1.15,
        "population.funding": 1.15,
    }
    share = cdc.paths(MODEL, years=1, scenarios=1, changes=by_value_at_risk).equity_share[0]
    figures = [
        _number("3.2: the risk from a value at risk", 9.52, 100 * share * _EQUITY_VOLATILITY, 2),
        _number("4.1: the first pension", 4.7003, start.cohorts[0].pension.mean, 4),
        _of_the_table("4.1: total liabilities", 2_536_466, total, 0, steady.liabilities()),
    ]
    return Comparison("Sections 3.2 and 4.1: the starting position", [Code.ENGINE], figures)


def _individual_change(age: int, **event: Any) -> float:
    """In a cohort's next or first pension, if it has individual accounts."""
    return cohort(cdc.stress(MODEL, changes=_TONTINE, **event), age).pension_change


def market_events() -> Comparison:
    """A shock of -0.2, and a lasting fall of rates by one point."""
    to_retirees = shared_shock(0.2, -0.2).transfers[RETIREMENT_AGE]
    heads = cohort(stress(0.2, shock=-0.2), RETIREMENT_AGE).heads
    never_mended = 100 * math.log1p(stress(0.0, shock=-0.2).years[-1].adjustment)
    capital = steady.capital(RETIREMENT_AGE) * (1 + _individual_change(20, rate_shift=-0.01))
    flat = stress(0.2, rate_shift=-0.01, duration=0)
    long = stress(0.2, rate_shift=-0.01, duration=10)
    to_young = cohort(long, 20).transfer > 0 > cohort(long, 80).transfer
    direction = "to the young" if to_young else "not to the young"
    five_years_on = 100 * math.log(long.years[5].funding_ratio)
    by_the_table = Note(
        "It depends on the life table from 65 on, so the stand-in is a likely cause. Without the "
        "paper's table that cannot be tested."
    )
    cut = -100 * _individual_change(RETIREMENT_AGE, shock=-0.2)
    cells = [
        _number('4.2: cut in an individual pension, "about 18%"', 18, cut, 0),
        _number("4.2: lasting η at θ = 0", 2.04, never_mended, 2),
        _number("4.2: transfer to those aged 65, θ = 0.2", 2147, to_retirees, 0, note=by_the_table),
        _number("4.2: the same for each of them", 2.39, to_retirees / heads, 2),
        _number("4.3: individual capital at 65 of those aged 20", 64.75, capital, 2),
        _number("4.3: percent moved at duration 0", 0, 100 * flat.redistribution, 2),
        Verdict("4.3: transfers at duration 10", _COLUMN, "to the young", direction, to_young),
        Uncounted(
            "4.3: ρ five years on at duration 10, θ = 0.2",
            _COLUMN,
            f"{five_years_on:.3f}; the formula gives {100 * 0.8**5 * 0.1:.3f}",
        ),
    ]
    return Comparison("Sections 4.2 and 4.3: market events", [Code.ENGINE], cells)


def mortality_shift() -> Comparison:
    """Single cohorts after a shift of +0.5."""
    found = stress(0.2, mortality_shift=0.5)
    retiring, joining = cohort(found, RETIREMENT_AGE), cohort(found, steady.ENTRY_AGE)
    last = found.years[-1]
    stock_effect = math.log1p(last.adjustment) - LOG_RETURN - 0.2 * math.log(last.funding_ratio)
    capital = retiring.heads * steady.capital(RETIREMENT_AGE)
    survivors = steady.alive(64) * (1 - steady.dying(64, 0.5))
    each = _number("Transfer to each of them", 7.88, retiring.per_head, 2)
    inconsistent = (
        "The paper's figures for those aged 65 contradict each other: 83,171.67 less 76,059.39 is "
        "not 6,706.07."
    )
    by_its_own_total = reason(
        f"{inconsistent} Its 7.88 each goes with the first. Its 6,706.07, over its own number of "
        "members, is 7.43, as we have it.",
        evidence=replace(each, published=6706.07 / (76_059.39 / 84.2531)).agrees,
    )
    near_its_sum = Note(
        f"{inconsistent} Ours is within 0.01% of the sum of the last two, but not within rounding."
    )
    worth = capital + retiring.transfer
    figures = [
        _number("Lasting δ", -0.0788, 100 * stock_effect, 4),
        _of_the_table(
            "Capital of those aged 65", 76_059.39, capital, 2, survivors * steady.capital(65)
        ),
        _number("Worth of their pensions", 83_171.67, worth, 2, note=near_its_sum),
        _number("Transfer to them", 6706.07, retiring.transfer, 2, note=BY_THE_TABLE),
        replace(each, note=by_its_own_total),
        _number("Transfer to those aged 20", -3528.47, joining.transfer, 2, note=BY_THE_TABLE),
        _number("Transfer to each of those", -3.53, joining.per_head, 2, note=BY_THE_TABLE),
        _first_cut_at_80(),
    ]
    remark = "At θ = 0.2 and never recognised, but for the last row."
    return Comparison("Section 4.4: single cohorts", [Code.ENGINE], figures, remark)


def _first_cut_at_80() -> Number:
    """Eq. 17, which measures from last year's pension and so includes the usual rise."""
    rise = math.exp(LOG_RETURN - steady.ACTUARIAL_RATE)
    ours = rise * (1 + _individual_change(80, mortality_shift=0.5, recognition="instant"))
    survival = (1 - steady.dying(79)) / (1 - steady.dying(79, 0.5))
    formula = rise * survival * steady.annuity(80) / steady.annuity(80, 0.5)
    row = "Figure 14: cut in an individual pension at 80, recognised at once"
    return _of_the_table(row, 20.6, 100 * (1 - ours), 1, 100 * (1 - formula))
