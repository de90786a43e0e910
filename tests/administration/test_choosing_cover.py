"""The choice of a pension with or without its cover, in a file of events."""

import pytest
from helpers import Plan, refused
from partnered_plans import partner, partnered, said, statuses, verified

import cdc

DAY = "2023-06-15"


def choose(plan, cover, cash="", event="retire"):
    file = plan.file("member_id,date,event,cover,cash_share", [("C", DAY, event, cover, cash)])
    return cdc.import_file(plan.db, "events", file)


def chosen(plan):
    (event,) = [one for year in cdc.member(plan.db, "C").years for one in year.events]
    return event.cover, event.cash_share


@pytest.mark.parametrize("on_the_day", [False, True])
@pytest.mark.slow
def test_without_cover_the_pension_is_that_of_a_single_life(tmp_path, on_the_day):
    pensions = {}
    for name, row in (("single", ("C", "none")), ("married", partner("C", "P"))):
        plan = partnered(tmp_path / name, on_the_day=on_the_day)
        plan.book("dependants", row)
        choose(plan, "yes")
        plan.value(2023, 0.03)
        pensions[name] = cdc.member(plan.db, "C").pension
    assert pensions["married"] < pensions["single"]
    assert choose(plan, "No").corrected == 1
    if not on_the_day:  # where a year's adjustment comes after the price
        assert cdc.member(plan.db, "C").pension == pensions["single"]
    assert cdc.member(plan.db, "C").pension > pensions["married"]
    plan.book("events", ("C", "2024-02-02", "die"))
    plan.value(2024, 0.03)
    assert statuses(plan, "P") == ["dependant"]
    verified(plan)


def test_each_choice_is_changed_and_reversed_by_itself(tmp_path):
    plan = partnered(tmp_path, on_the_day=True)
    choose(plan, "no")
    cash = choose(plan, "", "20%")
    assert chosen(plan) == (False, 0.2)
    cover = choose(plan, "yes")
    assert chosen(plan) == (True, 0.2)
    assert choose(plan, "no").held_back == 1
    cdc.reverse(plan.db, cash.batch)
    assert chosen(plan) == (True, 0)
    cdc.reverse(plan.db, cover.batch)
    assert chosen(plan) == (False, 0)


def test_where_there_is_no_such_choice(tmp_path):
    plan = partnered(tmp_path / "accruing", "sustainable-increase", opened=False)
    with refused("not-applicable", "no capital is converted"):
        choose(plan, "no")
    with refused("bad-file", "'maybe' is neither yes nor no"):
        choose(plan, "maybe")
    with refused("bad-file", "only with the event `retire`"):
        choose(plan, "no", event="die")
    plan = Plan(tmp_path / "plain", "reserve-ratio")
    plan.members(C=64)
    with refused("not-applicable", "pays no survivors"):
        choose(plan, "no")
    assert said(choose(plan, "4 x salary", event="leave"), "cover is not read")
