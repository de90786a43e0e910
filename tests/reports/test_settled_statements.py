"""Statements and the valuation report, in a year with settlements. Amounts are worked by hand."""

import csv
import datetime as dt
from decimal import Decimal

import pytest
from documents import WebPage, on_one_line, pdf_text
from helpers import ON_THE_DAY, RULES, Plan, flows, opening_row

import cdc


def choose(plan, *events):
    cdc.import_file(plan.db, "events", plan.file("member_id,date,event,cash_share", events))


def transfer_in(plan, *row):
    cdc.import_file(plan.db, "transfers", plan.file("member_id,date,amount", [row]))


def pages(plan, year=2023):
    folder = cdc.write_statements(plan.db, year, plan.folder / "statements").folder
    return {
        path.stem.split("-")[-1]: on_one_line(WebPage(path).text)
        for path in folder.glob(f"*{year}*.html")
    }


@pytest.mark.slow
def test_a_retirement_with_cash_a_transfer_and_a_delay(tmp_path):
    """Nothing earns anything and a pension lasts ten years, so it is a tenth of the account."""
    settlement = ON_THE_DAY["settlement"] | {"adjustment_delay_months": 3}
    policy = {"expected_return": 0.0, "payout_years": 10}
    plan = Plan(tmp_path, "return-smoothing", policy, payments_per_year=12, settlement=settlement)
    plan.members(R=64, S=40, T=50)
    plan.open(150_000, "capital", ("R", 120_000), ("S", 10_000), ("T", 20_000))
    choose(plan, ("R", "2023-06-15", "retire", 0.25), ("T", "2023-03-10", "transfer", ""))
    transfer_in(plan, "S", "2023-02-01", 5000)
    plan.value(2023, -0.1)

    retired, stays, gone = cdc.statements(plan.db, 2023)
    (began,) = retired.settlements
    # 750 a month, of which June has 16 days of 30.
    assert (began.pension, began.first_payment, began.lump_sum) == (9000, 400, 30_000)
    assert retired.flows == {"pension": -400 - 6 * 750, "settlement": -30_000}
    assert retired.adjusted_from == retired.old_pension == 9000
    assert retired.pension == 9000 + retired.adjustment < 9000
    assert (gone.lump_sum, gone.took_part, gone.flows) == (20_000, False, {"settlement": -20_000})
    assert (stays.flows, stays.outlook_date) == ({"transfer_in": 5000}, dt.date(2047, 6, 15))

    text = pages(plan)
    for sentence in (
        "The pension began on 15 June 2023, at €9,000.00 a year.",
        "Its first payment was €400.00, for the time up to 30 June 2023.",
        "was taken as cash instead: €30,000.00, due on 15 June 2023.",
        "The new level applies from 1 April 2024. Until then your pension is paid at €9,000.00",
        "a year from 1 April 2024",
    ):
        assert sentence in text["R"]
    assert "due on 10 March 2023" in text["T"]
    assert "1 January 2024" not in text["T"]
    assert "What you could get from 15 June 2047" in text["S"]
    assert "what your pension is worth on that day" in text["S"]
    assert plan.pay("2024-03-01")["R"] == 30_000 + 400 + 9 * 750
    assert cdc.member(plan.db, "R").pension_from == dt.date(2024, 4, 1)

    cdc.write_statements(plan.db, 2023, tmp_path / "pdf", format="pdf", member="R")
    assert "The pension began on 15 June 2023" in pdf_text(next(tmp_path.glob("pdf/*.pdf")))
    cdc.write_statements(plan.db, 2023, tmp_path / "csv", format="csv")
    with next(tmp_path.glob("csv/*.csv")).open(encoding="utf-8-sig") as file:
        row = next(csv.DictReader(file))
    assert (row["pension_started"], row["first_payment"]) == ("2023-06-15", "400.00")

    # S retires within the delay, with about 15,000. R's death is reported a year late.
    choose(plan, ("S", "2024-01-02", "retire", ""), ("R", "2023-11-20", "die", ""))
    plan.value(2024, 0.0)
    dead, retired = cdc.statements(plan.db, 2024)
    assert (dead.settlements, dead.earlier_lump_sum) == ([], 90_000 - 400 - 5 * 750)
    (began,) = retired.settlements
    assert began.pension < began.starting_pension == pytest.approx(Decimal(1500), abs=1)
    assert "a year on 1 April 2024." in pages(plan, 2024)["S"]
    assert [one.date.month for one in cdc.member(plan.db, "R").settlements] == [6, 11]


def test_the_report_names_the_gain_on_interim_terms(tmp_path):
    """T is paid 10,000 on the year's last day by a mark of 0%, though the fund earned 10%."""
    plan = Plan(tmp_path, "individual", settlement={"timing": "on-the-day"})
    plan.members(S=40, T=50)
    plan.open(20_000, "capital", ("S", 10_000), ("T", 10_000))
    cdc.mark(plan.db, "2023-11-30", fund_return=0.0)
    plan.book("events", ("T", "2023-12-31", "transfer"))
    assert flows(plan.value(2023, 0.1))["interim_terms"] == 1000

    text = on_one_line(WebPage(cdc.write_report(plan.db, 2023, tmp_path / "report.html")).text)
    assert "on interim terms, the scheme gained 1,000.00" in text
    assert "Transferred out" in text
    assert "2023-11-30" in text


@pytest.mark.slow
@pytest.mark.parametrize("kind", RULES)
def test_the_figures_reconcile_for_every_kind_of_settlement(tmp_path, kind):
    settings = ON_THE_DAY | {
        "settlement": ON_THE_DAY["settlement"] | {"adjustment_delay_months": 6}
    }
    plan = Plan(tmp_path, kind, payments_per_year=12, **settings)
    pays_pensions = kind not in ("reserve-fund", "individual")
    ages = {"B": 64, "C": 64, "D": 64, "E": 62, "I": 45, "S": 30, "T": 50, "X": 55}
    plan.members(**ages)
    rows = [(id, *opening_row(kind, age, 90_000)[1]) for id, age in ages.items()]
    plan.open(800_000, opening_row(kind, 0, 0)[0], *rows)
    plan.book("contributions", *((id, "2023-01-25", 200, 400, 3000) for id in ages))
    transfer_in(plan, "I", "2023-04-01", 7000)
    choose(
        plan,
        ("C", "2023-06-15", "retire", 0.25 * pays_pensions),
        ("D", "2023-01-10", "defer", ""),
        ("E", "2023-03-20", "retire", ""),
        ("T", "2023-08-10", "transfer", ""),
        ("X", "2023-09-03", "die", ""),
        *[("E", "2023-10-05", "die", "")] * pays_pensions,
    )
    cdc.mark(plan.db, "2023-07-31", fund_return=-0.03)
    plan.value(2023, 0.06)
    sent = plan.pay("2024-01-01")

    statements = {one.member_id: one for one in cdc.statements(plan.db, 2023)}
    text = pages(plan)
    for id, one in statements.items():
        assert one.opening_value + sum(one.flows.values()) == one.closing_value
        assert one.lump_sum == -one.flows.get("settlement", 0)
        january = (one.old_pension or one.pension) / 12
        paid = one.lump_sum - one.flows.get("pension", 0) + january
        assert sent.get(id, 0) == pytest.approx(float(paid), abs=0.01)
        assert "Other" not in text[id]
        assert "end of that scheme year" not in text[id]
    assert [id for id, one in statements.items() if one.works_on] == ["D"]
    assert "from age 65" not in text["D"]
    assert statements["I"].flows["transfer_in"] == 7000
    assert "transferred out on 10 August 2023" in text["T"]
    assert "3 September 2023, the day of the death" in text["X"]
    if pays_pensions:
        whole, part = (statements[id].settlements[0] for id in "BC")
        assert part.pension == pytest.approx(whole.pension * Decimal("0.75"), abs=Decimal("0.05"))
        assert statements["B"].adjusted_from == whole.pension
        assert statements["B"].pension == whole.pension + statements["B"].adjustment
        assert statements["B"].pension_from == dt.date(2024, 7, 1)
        assert [one.event for one in statements["E"].settlements] == ["retire", "die"]
