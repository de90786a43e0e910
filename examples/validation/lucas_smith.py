"""The figures of Lucas and Smith."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import cdc
from validation import lucas_smith_tables as tables
from validation.figures import (
    Cell,
    Comparison,
    Note,
    Number,
    Paper,
    Uncounted,
    Verdict,
)
from validation.lucas_smith_runs import ENGINE, FUND, INDIVIDUAL, OPTIONS, benefits, over_seeds
from validation.lucas_smith_sensitivities import calls, caps, changing_mix, contributions, fee
from validation.lucas_smith_tables import LOWER_RISK, RISKS, Benefits, Design

_CONVENTIONS = """\
- Stock returns are normal. Contributions come on the first day: Eq. 1 has them at the end, but this
  gives the published 0.28.
- Accounts start empty, the focal member has 32 years of service, and results are read in year 35 of
  10,000 scenarios. Benefits are replacement rates.
- Vested leavers get the floor's protection (section 2.2, not 3.1). Top-ups are pro rata: the paper
  leaves their order open.
- Options are on the stock holding, at 20% volatility."""

_OTHER_OPTIMUM = Note(
    "Our searches end at other designs than the paper's, mostly with far fewer stocks, and so with "
    "lower average benefits. At the paper's controls our model schedules less than at ours "
    "(Tables 8 and 9), so the models differ, and not only the searches. The paper's model is "
    "described in words, and where the two part is not known. At the lower risk, our ceilings are "
    "at the least that the search allows, 2%."
)


def _both(row: str, published: Benefits, computed: Benefits, **judging: Any) -> list[Number]:
    return [
        Number(row, "Scheduled", published.scheduled, computed.scheduled, 2, **judging),
        Number(row, "Average", published.average, computed.average, 2, **judging),
    ]


def _designs(
    title: str, model: Path, table: Mapping[str, Design], within: float, **run: int
) -> list[Number]:
    """The benefits of a table's design at each level of risk."""
    figures = []
    for risk, design in table.items():
        computed = benefits(model, risk, design.changes, **run)
        figures += _both(f"{title}, {risk}", design.benefits, computed, reproduced_within=within)
    return figures


def workforce() -> Comparison:
    """The ages and lengths of service that our entry and leave rates lead to."""
    found = cdc.project(FUND, years=1, scenarios=1).workforce
    figures = []
    for title, table, shares, decimals in (
        ("Table 5: ages", tables.TABLE_5, found.ages, 2),
        ("Table 6: service", tables.TABLE_6, found.service_at_exit, 3),
    ):
        for (low, high), published in table.items():
            share = sum(shares.get(year, 0) for year in range(low, high + 1))
            row = f"{title} {low} to {high}"
            figures.append(Number(row, "Share", published, share, decimals, reproduced_within=0.02))
    return Comparison("Tables 5 and 6: the workforce", ENGINE, figures)


def individual_plans(scenarios: int = 100_000) -> Comparison:
    """Individual accounts: without risk, with stocks, and with options."""
    risk_free = benefits(INDIVIDUAL, LOWER_RISK, {"market.equity_share": 0.0}, scenarios=1)
    # Table 7 prints one average for both levels of risk.
    *with_stocks, _ = _designs("Table 7", INDIVIDUAL, tables.TABLE_7, 0.005, scenarios=scenarios)
    figures = [
        Number("Risk-free", "Scheduled", 0.28, risk_free.scheduled, 2, reproduced_within=0.005),
        *with_stocks,
        *_designs("Table 10", OPTIONS, tables.TABLE_10, 0.005, scenarios=scenarios),
    ]
    remark = f"At the published controls, on {scenarios:,} scenarios."
    return Comparison("Tables 7 and 10: individual plans", ENGINE, figures, remark)


def collective_plans() -> Comparison:
    """The collective fund, without a search of our own."""
    figures = [
        *_designs("Table 8", FUND, tables.TABLE_8, within=0.035),
        *_designs("Table 9", FUND, tables.TABLE_9, within=0.035),
    ]
    remark = (
        "At the published controls. The margin is about a tenth of each figure, and more than the "
        "gain over accounts with options that the paper finds."
    )
    return Comparison("Tables 8 and 9: the collective fund", ENGINE, figures, remark)


def readings() -> Comparison:
    """How much the order of top-ups matters, and the year in which results are read."""
    by_service = benefits(FUND, LOWER_RISK, {"policy.top_up_order": "longest-service"})
    _, usual = over_seeds(lambda seed: benefits(FUND, LOWER_RISK, {}, seed=seed))
    later = benefits(FUND, LOWER_RISK, {}, years=70)
    stable = Number("", "", usual.mean, later.average, 2, usual.error).agrees
    note = Note(
        "The paper says that longer runs confirm its results of year 35. In our model the average "
        "benefit of the lower-risk design goes on rising, as it does in the separate calculation."
    )
    row = "Top-ups by longest service first"
    moves = f"{usual.mean:.2f}, and {later.average:.2f} in year 70"
    cells: list[Cell] = [
        Uncounted(row, "Scheduled", f"{by_service.scheduled:.3f}"),
        Uncounted(row, "Average", f"{by_service.average:.3f}"),
        Verdict("After year 35", "Average", "stable", moves, stable, note),
    ]
    remark = "For the lower-risk design of Table 8."
    return Comparison("Section 2.2.5: other readings", ENGINE, cells, remark)


def table_11() -> Comparison:
    """The best design under each vesting rule."""
    figures = []
    for risk, rows in tables.TABLE_11.items():
        for vesting, published in rows.items():
            found = cdc.optimise(FUND, changes=RISKS[risk] | tables.VESTING_RULES[vesting])
            computed = Benefits(found.fresh["scheduled_benefit"], found.fresh["average_benefit"])
            row = f"{risk.capitalize()}, {vesting}"
            figures += _both(row, published.benefits, computed, note=_OTHER_OPTIMUM)
            controls = [
                ("Stocks", "market.equity_share", published.equity_share, 2),
                ("Reserve multiple", "policy.reserve_multiple", published.reserve_multiple, 2),
            ]
            if table := tables.WITH_CEILINGS.get(vesting):
                ceiling = table[risk].changes["policy.ceiling_rate"]
                controls.append(("Ceiling", "policy.ceiling_rate", ceiling, 4))
            figures += [
                Number(row, column, theirs, found.best[key], decimals, note=_OTHER_OPTIMUM)
                for column, key, theirs, decimals in controls
            ]
    remark = (
        "Each design is optimised afresh over stocks, ceiling and reserve multiple, and scored on "
        "new scenarios. The ceilings are those of Tables 8 and 9, whose benefits Table 11 prints "
        "again."
    )
    return Comparison("Table 11: the best design under each vesting rule", ENGINE, figures, remark)


def best_options() -> Comparison:
    """The controls of Table 10, by our own search."""
    note = Note(
        "Our search ends at other controls. At the paper's own, our benefits are those that it "
        "prints, and ours schedule less than 0.01 more. The score hardly tells the two apart."
    )
    figures = []
    for risk, published in tables.TABLE_10.items():
        found = cdc.optimise(OPTIONS, changes=RISKS[risk])
        row = risk.capitalize()
        for column, key in (
            ("Stocks", "market.equity_share"),
            ("Call strike", "policy.call_strike"),
            ("Put strike", "policy.put_strike"),
        ):
            figures.append(
                Number(row, column, published.changes[key], found.best[key], 2, note=note)
            )
        figures.append(
            Uncounted(row, "Scheduled at ours", f"{found.fresh['scheduled_benefit']:.3f}")
        )
    return Comparison("Table 10: the best options", ENGINE, figures)


PAPER = Paper(
    page="lucas-smith",
    short_name="Lucas and Smith",
    title="How Much Can Collective Defined Contribution Plans Improve Risk-Sharing?",
    finding=(
        "`reserve-fund` and `individual`. Individual accounts come out at the paper's controls, "
        "and the collective fund only roughly. Its best designs, which are most of the misses, "
        "do not, and nor do its stability after 35 years and the cost of a fee. Do not take "
        "`cdc optimise` under `reserve-fund` as confirmed by this paper."
    ),
    conventions=_CONVENTIONS,
    not_compared=(
        "the best controls of Table 12, the search with calls in section 5.2, and Figures 1 and 2."
    ),
    comparisons=[
        workforce,
        individual_plans,
        collective_plans,
        readings,
        best_options,
        table_11,
        caps,
        calls,
        changing_mix,
        fee,
        contributions,
    ],
)
