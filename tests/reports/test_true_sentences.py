"""Statements and notices say nothing that a member's books, payments or later news make false."""

import re

import pytest
from helpers import slow
from true_sentences import Sent, notice, on_the_day, pay_in, scheme

import cdc

UK = "sustainable-increase"
TOO_LOW, TOO_HIGH = "before it was set were too low", "before it was set were too high"


@pytest.mark.slow
def test_a_valuation_that_outlasts_its_delay_is_backdated(tmp_path):
    settings = {"payments_per_year": 12, **on_the_day(adjustment_delay_months=6)}
    plan = scheme(tmp_path, UK, {"P": 70}, funding=0.8, **settings)
    plan.pay("2024-06-01")
    plan.value(2023, -0.45)
    assert "before it was set" not in notice(plan, "P")

    cdc.reopen(plan.db, 2023)
    plan.pay("2024-09-01")
    plan.value(2023, -0.55)
    assert plan.pay("2024-10-01")["P"] < plan.table(2023).pension["P"] / 12 - 1
    assert f"counts from 1 July 2024. Payments that fell due {TOO_HIGH}" in notice(plan, "P")


def test_after_a_reopening_the_difference_is_from_what_was_really_paid(tmp_path):
    plan = scheme(tmp_path, UK, {"P": 70}, {"cut_years": 1}, funding=0.8, payments_per_year=4)
    plan.value(2023, -0.7)
    plan.pay("2024-04-01")
    cdc.reopen(plan.db, 2023)
    plan.value(2023, -0.6)
    pension = plan.table(2023).pension["P"]
    assert pension < 10_000  # still a cut, but a smaller one
    assert plan.pay("2024-07-01")["P"] > pension / 4 + 1
    assert TOO_LOW in notice(plan, "P")


def test_nothing_is_kept_back_from_payments_that_will_not_come(tmp_path):
    plan = scheme(tmp_path, "return-smoothing", {"LAST": 78, "P": 70}, payments_per_year=4)
    plan.pay("2024-10-01")
    plan.value(2023, -0.2)
    pages = Sent(plan, "adjustment").pages
    assert "up to 31 December 2024" in pages["LAST"]
    assert "is to be paid back" in pages["LAST"]
    assert not re.search("ke(ep|pt)( that)? back", pages["LAST"])
    assert "keep that back from your next payments" in pages["P"]
    assert TOO_HIGH in pages["P"]


@pytest.mark.parametrize(("is_neutral", "delay"), [(True, 0), slow((False, 12)), slow((True, 6))])
def test_a_pensioner_who_pays_in_gets_the_rate_of_the_others(tmp_path, is_neutral, delay):
    settings = {"payments_per_year": 4, "settlement": {"adjustment_delay_months": delay}}
    ages, policy = {"P": 70, "PAYS": 70}, {"reserve_neutral": is_neutral}
    plan = scheme(tmp_path, "reserve-ratio", ages, policy, funding=1.3, **settings)
    pay_in(plan, "PAYS")
    plan.value(2023, -0.1)
    pages = Sent(plan, "adjustment").pages
    own, others = (
        float(re.search(r"from €[\d,.]+ to €([\d,]+\.\d\d)", pages[id])[1].replace(",", ""))
        for id in ("PAYS", "P")
    )
    assert own == pytest.approx(others, abs=0.03)
    assert "can be paid out as a lump sum" in pages["PAYS"]
    assert "can be paid out as a lump sum" not in pages["P"]


def test_no_page_tells_of_what_has_been_reversed(tmp_path):
    ages = {"MOVED": 50, "EARLY": 60, "DIED": 80}
    plan = scheme(tmp_path, UK, ages, partners=["DIED"], survivors={"share": 0.5})
    events = {"MOVED": "transfer", "EARLY": "retire", "DIED": "die"}
    wrong = plan.book("events", *((id, "2023-05-01", event) for id, event in events.items()))
    plan.value(2023, 0.05)
    assert set(Sent(plan, "adjustment").pages) == {"EARLY", "PARTNER", "REST"}

    cdc.reverse(plan.db, wrong.batch)
    sent = Sent(plan, "adjustment")
    assert set(sent.pages) == {"REST"}
    assert all(id in sent.warnings for id in (*ages, "PARTNER"))


@pytest.mark.slow
def test_statements_heed_a_reversal_a_rejoining_and_a_death_to_be_settled(tmp_path):
    ages = {"MOVED": 50, "BACK": 40, "DIED": 70}
    plan = scheme(tmp_path, "return-smoothing", ages, payments_per_year=12)
    wrong = plan.book("events", ("MOVED", "2023-05-01", "transfer"))
    plan.book("events", ("BACK", "2023-02-01", "leave"))
    plan.value(2023, 0.05)
    cdc.reverse(plan.db, wrong.batch)
    plan.pay("2024-08-01")
    plan.book("events", ("BACK", "2024-02-01", "rejoin"), ("DIED", "2024-03-10", "die"))

    sent = Sent(plan, "statement", year=2023)
    assert "MOVED" not in sent.pages
    assert "no longer stands, so no page is written for: MOVED" in sent.warnings
    assert "joined again on 1 February 2024" in sent.pages["BACK"]
    assert not re.search("No further contributions|No longer paying", sent.pages["BACK"])
    assert "We will set that against any lump sum" in sent.pages["DIED"]

    plan.value(2024, 0.05)
    assert plan.table(2024).lump_sum["DIED"] > 100_000
    assert "Nothing was held for you" not in notice(plan, "MOVED")


@pytest.mark.slow
def test_a_corrected_pension_is_not_said_to_hold(tmp_path):
    plan = scheme(tmp_path, UK, {"P": 70}, settlement={"adjustment_delay_months": 12})
    plan.value(2023, 0.05)
    assert re.search("Until then your pension.*a year holds from", notice(plan, "P"))
    cdc.adjust(plan.db, "P", pension=500, reason="Sample ruling")
    page = notice(plan, "P")
    assert f"your pension is €{plan.table(2023).pension['P'] + 500:,.2f} a year" in page
    assert not re.search("Until then your pension|holds from", page)


def test_the_increase_for_working_on_is_not_called_earned(tmp_path):
    plan = scheme(tmp_path, UK, {"ON": 64, "S": 40}, **on_the_day())
    plan.book("events", ("ON", "2023-01-10", "defer"))
    for id in ("ON", "S"):
        pay_in(plan, id)
    plan.value(2023, 0.05)
    pages = Sent(plan, "adjustment").pages
    assert "the €450.00 a year that you earned" in pages["S"]  # 1.25% of 36,000
    assert "that you earned" not in pages["ON"]
    assert "Earned this year, and the increase for retiring later" in pages["ON"]


@pytest.mark.slow
def test_a_figure_is_given_with_the_age_at_which_it_was_priced(tmp_path):
    plan = scheme(tmp_path, "reserve-ratio", {"S": 40, "EARLY": 60})
    plan.book("events", ("EARLY", "2023-05-01", "retire"))
    plan.value(2023, 0.05)
    cdc.amend(plan.db, plan.scheme_file(retirement_age=67), from_year=2024)
    pages = Sent(plan, "adjustment").pages
    assert "from age 65, without further returns" in pages["S"]
    assert "before age 67" in pages["S"]
    assert "before your retirement age of 65" in pages["EARLY"]


@pytest.mark.slow
def test_later_increases_are_not_given_as_the_rise_in_prices(tmp_path):
    plan = scheme(tmp_path, UK, {"P": 70}, funding=0.8)
    valued = plan.value(2023, 0.05, assumptions={"inflation": [0.08, 0.02]})
    margin = next(line.value for line in valued.working if line.key == "margin")
    priced = re.search(r"Later increases were priced at ([\d.]+)% next year", notice(plan, "P"))
    assert float(priced[1]) == pytest.approx(100 * (0.02 + margin), abs=0.005)


@pytest.mark.slow
def test_a_survivor_is_told_why_her_first_change_is_smaller(tmp_path):
    cover = {"share": 0.5, "before_retirement": "pension"}
    ages = {"DIED": 50, "P": 70}
    plan = scheme(
        tmp_path, "reserve-ratio", ages, partners=["DIED"], survivors=cover, **on_the_day()
    )
    plan.book("events", ("DIED", "2023-07-02", "die"))
    plan.value(2023, 0.05)
    pages = Sent(plan, "adjustment").pages
    own, whole = (float(re.search(r"by \+([\d.]+)%", pages[id])[1]) for id in ("PARTNER", "P"))
    assert own == pytest.approx(whole / 2, abs=0.1)
    assert "it changes for only a part of the year" in pages["PARTNER"]


@pytest.mark.slow
def test_a_rate_is_not_quoted_on_money_that_did_not_earn_it(tmp_path):
    plan = scheme(tmp_path, "reserve-fund", {})
    plan.members(joined="2023-01-01", NEW=30, EMPTY=30)
    pay_in(plan, "NEW")
    plan.value(2023, -0.1)
    pages = Sent(plan, "adjustment").pages
    assert "That is the rate on money that was there all year" in pages["NEW"]
    assert "on your account" not in pages["EMPTY"]


@pytest.mark.parametrize("regime", [None, "single-employer"])
def test_a_notice_promises_only_the_increases_that_were_priced(tmp_path, regime):
    """Inflation of 8% and then 2% takes a margin below -2%, which leaves nothing for later."""
    plan = scheme(tmp_path, UK, {"P": 70}, {"regime": regime}, funding=0.8)
    valued = plan.value(2023, -0.535, assumptions={"inflation": [0.08, 0.02]})
    page = notice(plan, "P")
    assert 0 < valued.adjustment < 0.06
    # Under a regime the rule makes it a level one instead.
    assert ("every year from here on" in page) == (regime is not None)
    assert ("priced at nothing" in page) == (regime is None)
    assert "prices rise by 8.0% in the coming year, and 2.0% a year in the long run" in page


def test_a_notice_has_the_return_that_the_valuation_was_given(tmp_path):
    plan = scheme(tmp_path, UK, {"SAVER": 40})
    plan.value(2023, 0.05, assumptions={"expected_return": 0.0475})
    page = notice(plan, "SAVER")
    assert "investments return 4.75% a year" in page
    before, after = (plan.table(year).value["SAVER"] for year in (2022, 2023))
    assert f"share changed by +€{after - before:,.2f}, or {after / before - 1:+.1%}" in page


def test_salary_sacrifice_is_named_within_the_employers_contributions(tmp_path):
    plan = scheme(tmp_path, UK, {"SAVER": 40})
    rows = [("SAVER", f"2023-{month:02}-25", 0, 450, 150) for month in range(1, 13)]
    file = plan.file("member_id,date,employee,employer,salary_sacrifice", rows)
    in_employer = cdc.FileOptions(sacrifice="in-employer")
    cdc.import_file(plan.db, "contributions", file, options=in_employer)
    plan.value(2023, 0.05)
    assert "€1,800.00 was pay that had been given up" in notice(plan, "SAVER")
    assert "given up" not in notice(plan, "REST")


def test_the_schemes_own_words_are_asked_for_and_then_shown(tmp_path):
    keys = ["postal_address", "email", "charges", "paper_copies", "climate_report"]
    keys.append("procedure_on_death")

    def missing():
        messages = " ".join(one.message for one in cdc.check(plan.db).findings)
        return [key for key in keys if f"statements.{key} is missing" in messages]

    plan = scheme(tmp_path, UK, {"P": 70}, {"regime": "single-employer"})
    assert missing() == keys
    words = {key: f"<{key}> {{year}}" for key in keys}
    cdc.amend(plan.db, plan.scheme_file(statements=words), from_year=2023)
    assert missing() == []
    plan.value(2023, 0.05)
    for key in ("postal_address", "email", "procedure_on_death"):
        assert words[key] in notice(plan, "P")
