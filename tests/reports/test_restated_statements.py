"""Statements and the report of a year in which members were restated or corrected."""

import pytest
from documents import WebPage, on_one_line
from helpers import Plan, opening_row

import cdc

WITHOUT_PENSIONERS = ("reserve-fund", "individual")


def late_year(folder, kind):
    """Members come in twins. The first of each is reported on time, or is left alone."""
    plan = Plan(folder, kind, payments_per_year=12)
    ages = {"died": 50, "died-late": 50, "saver": 40, "raised": 40, "alive": 45}
    if kind not in WITHOUT_PENSIONERS:
        ages |= {"early": 62, "early-late": 62, "drawing": 70, "ruling": 70, "works-on": 70}
    plan.members(**ages)
    rows = [(id, *opening_row(kind, age, 150_000)[1]) for id, age in ages.items()]
    plan.open(165_000 * len(ages), opening_row(kind, 0, 0)[0], *rows)
    news = [("died", "2023-12-31", "die"), ("early", "2023-12-31", "retire")]
    news = [one for one in news if one[0] in ages]
    plan.book("events", *news)
    wrong = plan.book("events", ("alive", "2023-12-31", "die")).batch
    plan.value(2023, 0.06)
    plan.book("events", *((f"{id}-late", *rest) for id, *rest in news))
    cdc.reverse(plan.db, wrong)
    cdc.adjust(plan.db, "raised", capital=1000, reason="Sample ruling")
    if kind not in WITHOUT_PENSIONERS:
        cdc.adjust(plan.db, "ruling", pension=600, reason="Sample ruling")
        plan.book("contributions", ("works-on", "2024-06-25", 1000, 2000, 20_000))
    plan.pay("2024-12-31")
    plan.value(2024, 0.03)
    return plan


def text_of(folder, member_id):
    (file,) = folder.glob(f"statement-2024-{member_id}.*html")
    return on_one_line(WebPage(file).text).replace("\u2060", "")


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind",
    [
        "reserve-ratio",
        "sustainable-increase",
        *(
            pytest.param(kind, marks=pytest.mark.slow)
            for kind in ("return-smoothing", "fair-horizon", *WITHOUT_PENSIONERS)
        ),
    ],
)
def test_restated_members_statements_add_up_and_tell_the_truth(tmp_path, kind):
    plan = late_year(tmp_path, kind)
    by_id = {one.member_id: one for one in cdc.statements(plan.db, 2024)}
    last_year = plan.table(2023)
    for id, one in by_id.items():
        assert float(one.opening_value) == last_year.value[id]
        assert one.opening_value + sum(one.flows.values()) == one.closing_value
    cdc.write_statements(plan.db, 2024, tmp_path)

    dead = by_id["died-late"]
    assert float(dead.earlier_lump_sum) == pytest.approx(last_year.lump_sum["died"], abs=0.011)
    assert (dead.closing_value, dead.adjustment) == (0, 0)
    if kind != "fair-horizon":  # where only the year's contributions go to the estate
        assert f"earlier year€{dead.earlier_lump_sum:,}" in text_of(tmp_path, "died-late")
        assert "Lump sum that turned out not to be due" in text_of(tmp_path, "alive")
    assert "adjustment does not apply" in text_of(tmp_path, "died-late")
    assert by_id["raised"].flows["benefit_correction"] == 1000
    assert "Correction to your benefits+€1,000.00" in text_of(tmp_path, "raised")
    assert "worked out" not in text_of(tmp_path, "saver") + text_of(tmp_path, "raised")

    twins = [("saver", "raised")]
    if kind not in WITHOUT_PENSIONERS:
        twins += [("early", "early-late"), ("drawing", "ruling"), ("drawing", "works-on")]
        assert by_id["ruling"].adjusted_from == by_id["drawing"].adjusted_from + 600
        assert "yearly pension by +€600.00" in text_of(tmp_path, "ruling")
    if kind == "fair-horizon":
        # A ruling adds a level pension, while last year's adjustment left the others rising.
        twins.remove(("drawing", "ruling"))
        on_the_ruling = by_id["ruling"].adjustment - by_id["drawing"].adjustment
        expected = 600 * cdc.valuation(plan.db).adjustment
        assert float(on_the_ruling) == pytest.approx(expected, abs=0.011)
    for twin, other in twins:
        rate = by_id[twin].adjustment_rate
        assert by_id[other].adjustment_rate == pytest.approx(rate, abs=1e-5), other

    report = on_one_line(WebPage(cdc.write_report(plan.db, 2024, tmp_path / "report.html")).text)
    assert "Corrected benefits: what `cdc adjust` added" in report
