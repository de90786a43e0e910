"""Letters on a retirement, a transfer or a death say nothing that the books make false."""

import pytest
from true_sentences import Sent, notice, on_the_day, pay_in, scheme

import cdc

UK = "sustainable-increase"


@pytest.mark.slow
def test_a_term_that_ends_in_mid_year_warns_of_its_lower_last_year(tmp_path):
    plan = scheme(
        tmp_path, "return-smoothing", {"R": 64, "P": 70}, {"payout_years": 2}, **on_the_day()
    )
    plan.value(2023, 0.04)
    lower = "that year's payments are lower"
    assert lower in Sent(plan, "retirement").pages["R"]
    pages = Sent(plan, "adjustment").pages
    assert (lower in pages["R"], lower in pages["P"]) == (True, False)
    plan.value(2024, 0.04)
    assert plan.table(2024).pension["R"] < 0.5 * plan.table(2023).pension["R"]


def test_nobody_is_promised_a_pension_that_has_ended(tmp_path):
    plan = scheme(tmp_path, UK, {"STAYS": 64, "MOVED": 64}, **on_the_day())
    plan.book("events", ("MOVED", "2023-09-01", "transfer"))
    cdc.settle(plan.db, "2023-12-31")
    sent = Sent(plan, "retirement")
    assert set(sent.pages) == {"STAYS"}
    assert "whose pension has ended since: MOVED" in sent.warnings
    assert set(Sent(plan, "transfer").pages) == {"MOVED"}


@pytest.mark.slow
def test_a_partners_share_is_the_one_that_a_death_would_leave(tmp_path):
    plan = scheme(tmp_path, UK, {"R": 64}, survivors={"share": 0.5})
    plan.value(2023, 0.05)
    cdc.amend(plan.db, plan.scheme_file(survivors={"share": 0.6}), from_year=2024)
    assert "a partner gets 60% of your pension" in Sent(plan, "retirement").pages["R"]


def test_payments_that_are_held_are_not_said_to_be_made(tmp_path):
    plan = scheme(tmp_path, UK, {"R": 64})
    plan.book("payees", ("R", "Sample R", "DE89370400440532013000"))
    plan.value(2023, 0.05)
    for change, is_held in ((cdc.suspend, True), (cdc.resume, False)):
        change(plan.db, "R")
        for page in (notice(plan, "R"), Sent(plan, "retirement").pages["R"]):
            assert ("on hold" in page, "We pay into" in page) == (is_held, not is_held)


def test_a_top_up_to_come_and_a_cap_are_told(tmp_path):
    ages, policy = {"MOVED": 50, "R": 64}, {"max_replacement_rate": 0.1}
    plan = scheme(tmp_path, "reserve-fund", ages, policy, funding=1.2, **on_the_day())
    pay_in(plan, "R", months=5)
    plan.book("events", ("MOVED", "2023-05-31", "transfer"))
    cdc.settle(plan.db, "2023-12-31")
    capped = Sent(plan, "retirement").pages["R"]
    assert "above any limit that the scheme sets" in capped
    assert "all that is yours" not in capped
    assert "the reserve tops it up after" in Sent(plan, "transfer").pages["MOVED"]

    plan.value(2023, 0.05)
    page = Sent(plan, "transfer").pages["MOVED"]
    assert "Further lump sum" in page
    assert "tops it up" not in page


@pytest.mark.slow
def test_a_pension_that_lapsed_is_not_called_a_loss_in_value(tmp_path):
    plan = scheme(tmp_path, "fair-horizon", {"DIED": 50}, **on_the_day())
    pay_in(plan, "DIED", months=4)
    plan.book("events", ("DIED", "2023-05-10", "die"))
    cdc.settle(plan.db, "2023-12-31")
    assert "less any pension that ended with the death −€" in Sent(plan, "death").pages["DIED"]


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, on_the_day()], ids=["year-end", "on-the-day"])
def test_going_by_the_last_batch_sends_each_letter_once(tmp_path, settings):
    plan = scheme(tmp_path, UK, {"FIRST": 50, "SECOND": 50, "LATE": 50}, **settings)
    steps = [
        (lambda: plan.book("events", ("FIRST", "2023-05-01", "transfer")), set()),
        (lambda: plan.value(2023, 0.05), {"FIRST"}),
        (lambda: plan.book("events", ("SECOND", "2024-05-01", "transfer")), set()),
        (lambda: plan.book("events", ("LATE", "2023-09-01", "transfer")), {"LATE"}),
        (lambda: plan.value(2024, 0.05), {"SECOND"}),
        (lambda: plan.value(2025, 0.05), set()),
    ]
    for step, expected in steps:
        before = cdc.write_letters(plan.db, "transfer", tmp_path / "earlier").batch
        step()
        assert set(Sent(plan, "transfer", after=before).pages) == expected
    assert set(Sent(plan, "transfer", year=2023).pages) == {"FIRST", "LATE"}
    assert set(Sent(plan, "transfer", year=2024).pages) == {"SECOND"}
