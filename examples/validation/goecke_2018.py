"""The tables of Goecke (2018). His θ is the adjustment speed."""

import math
from collections.abc import Sequence
from dataclasses import replace

from validation.figures import Code, Comparison, Note, Number, Paper, reason
from validation.goecke_2018_books import through_the_books
from validation.goecke_2018_population import ENTRY_AGE, LOG_RETURN
from validation.goecke_2018_stress import cohort, oldest_who_pays, shared_shock, stress
from validation.goecke_2018_tables import TABLE_1, TABLE_4, TABLE_5
from validation.goecke_2018_text import (
    BY_THE_TABLE,
    market_events,
    mortality_shift,
    steady_population,
    steady_state,
)

_CONVENTIONS = """\
- The paper's Heubeck tables are not public. The built-in law `goecke` stands in: logit q(x) is
  -4.72186643 + 0.12013154 (x - 65) from 65 up and -4.64454301 + 0.085 (x - 65) below, with
  q(115) = 1. It was fitted to three of the paper's figures: ä(65), ä(65) after a shift of +0.5, and
  the capital of those aged 65. Only ä(65) is counted, and it confirms the code, not the law.
- After a market shock, the death benefits of that year are left out of the transfers, and unborn
  cohorts end at age -80, as in Figure 16. The separate calculation found that reading.
  `cdc stress` gives those benefits apart, as `estates`. Its own total counts later cohorts too.
- Rates are log rates, in percent. Amounts are in yearly contributions."""

SPEEDS = tuple(step / 10 for step in range(11))
_SETTLED_AFTER = 180  # years: an entrant then meets the new steady state
_ENGINE = [Code.ENGINE]


def table_1(speeds: Sequence[float] = SPEEDS) -> Comparison:
    """How much a fall or a rise of the market moves between cohorts, and from which age."""
    figures = []
    for speed in speeds:
        row = f"θ = {speed}"
        fall, rise = TABLE_1[-0.2][speed], TABLE_1[0.2][speed]
        down, up = shared_shock(speed, -0.2), shared_shock(speed, 0.2)
        oldest = Number(row, "+0.2: oldest who gains", rise.age, max(up.gaining), 0)
        figures += [
            Number(row, "-0.2: percent moved", fall.percent, down.percent, 2),
            Number(row, "-0.2: youngest who gains", fall.age, min(down.gaining), 0),
            Number(row, "+0.2: percent moved", rise.percent, up.percent, 2),
            oldest if oldest.agrees else replace(oldest, note=_one_row_out()),
        ]
    return Comparison("Table 1: market shocks", _ENGINE, figures)


def _one_row_out() -> Note:
    published = [TABLE_1[0.2][speed].age for speed in SPEEDS[:-1]]
    a_row_on = [max(shared_shock(speed, 0.2).gaining) for speed in SPEEDS[1:]]
    return reason(
        "The paper's last column is printed one row out: each of its ages is ours for the next θ.",
        evidence=published == a_row_on,
    )


def table_4(speeds: Sequence[float] = SPEEDS[1:]) -> Comparison:
    """Where the scheme settles if it never changes its mortality table."""
    figures = []
    for shift, rows in TABLE_4.items():
        within = 0.01 if shift > 0 else 0.08
        for speed in speeds:
            published = rows[speed]
            found = stress(speed, mortality_shift=shift)
            last = found.years[-1]
            entrant = cohort(found, ENTRY_AGE - _SETTLED_AFTER)
            on_joining = entrant.per_head * math.exp(LOG_RETURN * _SETTLED_AFTER)
            credit = 100 * math.log1p(last.adjustment)
            log_funding = 100 * math.log(last.funding_ratio)
            row = f"Δ = {shift:+}, θ = {speed}"
            rho = Number(row, "ρ", published.log_funding, log_funding, 2, reproduced_within=within)
            if (shift, speed) == (0.5, 0.7):
                rho = replace(rho, note=_misprint(rho))
            worth = published.entrants_claim
            figures += [
                Number(row, "η", published.credit, credit, 2, reproduced_within=within),
                rho,
                Number(row, "Worth to a new member", worth, on_joining, 4, note=BY_THE_TABLE),
            ]
    remark = "The new steady state, if the shift is never recognised."
    return Comparison("Table 4: a lasting shift of mortality", _ENGINE, figures, remark)


def _misprint(rho: Number) -> Note:
    """By Eq. 19, θρ in a steady state is the yearly loss on mortality, which θ hardly moves."""
    rows = TABLE_4[0.5]
    implied = (0.6 * rows[0.6].log_funding + 0.8 * rows[0.8].log_funding) / 2 / 0.7
    return reason(
        "ρ at Δ = +0.5 and θ = 0.7 is out of line with the paper's own table. In the rows on "
        f"either side θρ is -0.64, which makes it {implied:.2f}, as we have it.",
        evidence=replace(rho, published=implied).agrees,
    )


def table_5(speeds: Sequence[float] = SPEEDS) -> Comparison:
    """How much longer lives move between cohorts, and up to which age they pay."""
    note = Note(
        "At θ = 0.5 and 0.6 those aged 54 gain, by 0.06 and 0.01 of a yearly contribution each, "
        "where the paper has them pay. A year of age makes a difference of 0.4 there. A plain "
        "calculation from the paper's formulas, on the stand-in table, gives what the engine does."
    )
    figures = []
    for speed in speeds:
        for recognition, rows in TABLE_5.items():
            published = rows[speed]
            found = stress(speed, mortality_shift=0.5, recognition=recognition)
            row, when = f"θ = {speed}", recognition.capitalize()
            moved, oldest = 100 * found.redistribution, oldest_who_pays(found)
            figures += [
                Number(
                    row,
                    f"{when}: percent moved",
                    published.percent,
                    moved,
                    2,
                    reproduced_within=0.03,
                ),
                Number(row, f"{when}: oldest who pays", published.age, oldest, 0, note=note),
            ]
    remark = "By when the scheme recognises it."
    return Comparison("Table 5: a shift of mortality by +0.5", _ENGINE, figures, remark)


PAPER = Paper(
    page="goecke-2018",
    short_name="Goecke (2018)",
    title=(
        "Resilience and Intergenerational Fairness in Collective Defined Contribution Pension Funds"
    ),
    finding=(
        "`reserve-ratio`. Its table of market shocks comes out to the printed digits, but for a "
        "column that is a row out, and the books give what the engine does. Amounts after a shift "
        "of mortality are up to about 1% out, on a stand-in for a life table that is not public."
    ),
    conventions=_CONVENTIONS,
    not_compared=(
        "the curves of its figures and what the text reads from them, and most of Tables 2 and 3, "
        "which describe only the life tables."
    ),
    comparisons=[
        through_the_books,
        steady_state,
        steady_population,
        table_1,
        market_events,
        table_4,
        table_5,
        mortality_shift,
    ],
)
