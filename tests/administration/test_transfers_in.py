"""Transfers in: what they buy under each rule, and the file that reports them."""

from decimal import Decimal

import pytest
from collar_rule import Collar
from helpers import ON_THE_DAY, Plan, contents, opening_row, refused, rules_with_quick, run

import cdc
from policies.registry import RULES

HEADER = "member_id,date,amount"
SINCE_JULY = 184 / 365  # the part of 2023 for which money of 1 July earns


def transfer(plan, *rows, header=HEADER, **arguments):
    return cdc.import_file(plan.db, "transfers", plan.file(header, rows), **arguments)


def said(result):
    return " ".join(result.warnings)


def verifies(plan):
    return cdc.verify(plan.db).problems == []


@pytest.fixture
def accounts(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.members(a=40, b=50)
    plan.open(2000, "capital", ("a", 1000), ("b", 1000))
    return plan


def opened(folder, kind, **settings):
    """Twins of 54, and a pensioner if the rule has any."""
    plan = Plan(folder, kind, **settings)
    ages = {"a": 54, "b": 54} | ({} if kind in ("individual", "reserve-fund") else {"p": 70})
    plan.members(**ages)
    rows = [(id, *opening_row(kind, age, 150_000)[1]) for id, age in ages.items()]
    plan.open(165_000 * len(ages), opening_row(kind, 0, 0)[0], *rows)
    return plan


@rules_with_quick("return-smoothing")
def test_it_earns_from_its_day_and_is_worth_what_it_has_grown_to(tmp_path, kind):
    plan = opened(tmp_path, kind)
    transfer(plan, ("a", "2023-07-01", 10_000))
    valued = plan.value(2023, 0.06)
    table = plan.table()
    on_the_twins = table.value["b"] / 150_000
    factor = on_the_twins if kind in ("reserve-ratio", "return-smoothing") else 1.06
    grown = 10_000 * factor**SINCE_JULY
    if kind == "reserve-fund":  # the rebate goes to all capital alike
        grown *= on_the_twins / 1.06
    assert table.value["a"] - table.value["b"] == pytest.approx(grown, abs=0.25)
    assert table.built_up["a"] > table.built_up["b"]
    assert valued.fund_return == pytest.approx(0.06)
    assert verifies(plan)


def test_under_flat_accrual_it_buys_pension_at_equal_value(tmp_path):
    """Nobody dies before 70, and all estimates are 0, so 1 a year from 65 to 70 costs 6."""
    policy = {"expected_return": 0.0, "inflation": 0.0}
    plan = Plan(tmp_path, "sustainable-increase", policy, last_age=70)
    plan.members(a=54, b=54, salary=0)
    plan.open(12_000, "pension", ("a", 1000), ("b", 1000))
    plan.book("events", ("a", "2023-02-01", "leave"))
    transfer(plan, ("a", "2023-07-01", 3000))
    plan.value(2023, 0.0)
    assert plan.table().built_up.to_dict() == pytest.approx({"a": 1500, "b": 1000})
    assert plan.table().status["a"] == "deferred"


@pytest.mark.slow
def test_an_unvested_leaver_keeps_it(tmp_path):
    plan = Plan(tmp_path, "reserve-fund")
    plan.members(a=30, b=30, joined="2023-01-01")
    plan.book("contributions", ("a", "2023-01-01", 100, 900), ("b", "2023-01-01", 100, 900))
    transfer(plan, ("a", "2023-01-01", 5000))
    plan.book("events", ("a", "2023-12-01", "leave"))
    plan.value(2023, 0.0)
    assert plan.table().lump_sum["a"] == 5100


@pytest.mark.parametrize("kind", ["reserve-ratio", "sustainable-increase", "individual"])
@pytest.mark.slow
def test_a_pensioner_gets_more_pension_and_a_retiree_without_one_is_refused(tmp_path, kind):
    plan = opened(tmp_path, kind, **ON_THE_DAY)
    plan.book("events", ("a", "2023-02-01", "retire"), ("b", "2023-02-01", "retire"))
    if kind == "individual":
        with refused("conflict", "row 2", "retired with a lump sum on 2023-02-01"):
            transfer(plan, ("a", "2023-09-01", 10_000))
        return
    assert "adds to their pension" in said(transfer(plan, ("a", "2023-09-01", 10_000)))
    plan.value(2023, 0.0)
    table = plan.table()
    assert table.pension["a"] > table.pension["b"]
    assert table.value["a"] - table.value["b"] == pytest.approx(10_000, rel=0.03)
    assert verifies(plan)


@pytest.mark.slow
def test_a_settlement_takes_it_in(tmp_path):
    plan = opened(tmp_path, "individual", **ON_THE_DAY)
    plan.book("events", ("a", "2023-06-30", "transfer"))
    cdc.mark(plan.db, "2023-06-30", fund_return=0.1)
    assert cdc.settle(plan.db, "2023-06-30").lump_sums == 181_500
    made = transfer(plan, ("a", "2023-01-01", 1000))
    assert "lump sum 182,600.00" in said(made)
    assert "lump sum 181,500.00. It was" in said(cdc.reverse(plan.db, made.batch))
    assert verifies(plan)


def test_repeats_dry_runs_and_totals(accounts):
    rows = [("a", "2023-03-01", "1,000.50"), ("b", "2023-03-01", 200), ("b", "2023-04-01", 0)]
    before = contents(accounts.db)
    assert transfer(accounts, *rows, dry_run=True).batch is None
    with refused("bad-file", "1,300.50"):
        transfer(accounts, *rows, ("Total", "", "1,300.50"))
    assert contents(accounts.db) == before

    made = transfer(accounts, *rows, ("Total", "", "1,200.50"))
    assert (made.rows, made.totals) == (2, {"transfer_in": Decimal("1200.50")})
    assert "row 4: passed over" in said(made)
    journal = cdc.journal(accounts.db, batch=made.batch)
    assert set(zip(journal.flow, journal.debit, journal.credit, strict=True)) == {
        ("transfer_in", "assets", "capital")
    }
    again = transfer(accounts, *rows)
    assert (again.batch, again.repeats) == (None, 2)
    with refused("conflict", f"batch {made.batch} has other amounts"):
        transfer(accounts, ("b", "2023-03-01", 250))
    assert transfer(accounts, rows[1], ("b", "2023-03-01", 250)).rows == 1
    assert "this very amount on another day" in said(transfer(accounts, ("b", "2023-03-03", 200)))


@pytest.mark.slow
def test_one_members_row_is_reversed_and_held_back(accounts):
    rows = [("a", "2023-01-01", 500), ("b", "2023-01-01", 200)]
    cdc.reverse(accounts.db, transfer(accounts, *rows).batch, member="a")
    assert transfer(accounts, *rows, ("b", "2023-12-31", 1)).held_back == 1
    accounts.value(2023, 0.0)
    assert accounts.table().value.to_dict() == {"a": 1000, "b": 1201}


@pytest.mark.slow
def test_a_late_row_earns_from_the_open_year_until_its_own_is_reopened(accounts):
    accounts.value(2023, 0.1)
    assert "late" in said(transfer(accounts, ("a", "2023-01-01", 500)))
    accounts.value(2024, 0.2)
    assert accounts.table().value["a"] == pytest.approx((1100 + 500) * 1.2)
    cdc.reopen(accounts.db, 2024)
    cdc.reopen(accounts.db, 2023)
    accounts.value(2023, 0.1)
    assert accounts.table().value["a"] == pytest.approx(1500 * 1.1)
    assert verifies(accounts)


@pytest.mark.slow
def test_a_corrected_transfer_keeps_what_its_money_has_earned(accounts):
    wrong = transfer(accounts, ("a", "2023-01-01", 500))
    accounts.value(2023, 0.1)
    cdc.reverse(accounts.db, wrong.batch)
    assert cdc.member(accounts.db, "a").value == 1100
    still_wrong = transfer(accounts, ("a", "2023-01-01", 700))
    assert cdc.member(accounts.db, "a").value == 1650
    accounts.value(2024, 0.0)
    assert accounts.table().value["a"] == 1850
    cdc.reverse(accounts.db, still_wrong.batch)
    transfer(accounts, ("a", "2023-01-01", 600))
    assert cdc.member(accounts.db, "a").value == 1750
    accounts.value(2025, 0.0)
    assert accounts.table().value.to_dict() == {"a": 1750, "b": 1100}
    assert verifies(accounts)


def test_bad_rows_are_all_named_and_nothing_is_booked(accounts):
    accounts.book("events", ("b", "2023-02-01", "transfer"))
    before = contents(accounts.db)
    rows = [("a", "2009-12-31", 1), ("a", "2023-03-01", -5), ("x", "2023-03-01", 1)]
    words = ["before the member joined", "is negative", "not in the register", "`rejoin` first"]
    with refused("bad-file", "4 rows", "transferred out on 2023-02-01", *words):
        transfer(accounts, *rows, ("b", "2023-02-02", 1))
    for cell, what in (("Out", "a transfer out"), ("Pending", "money that has not come")):
        with refused("ambiguous", what):
            transfer(accounts, ("a", "2023-03-01", 5, cell), header=f"{HEADER},Type")
    assert contents(accounts.db) == before


@pytest.mark.slow
def test_news_of_an_earlier_death_is_a_finding_and_the_money_is_paid_out(accounts):
    transfer(accounts, ("a", "2023-09-01", 500))
    accounts.book("events", ("a", "2023-02-01", "die"))
    found = [one for one in cdc.check(accounts.db).findings if one.member_id == "a"]
    assert [one.code for one in found] == ["transfer-after-leaving"]
    accounts.value(2023, 0.0)
    assert accounts.table().lump_sum["a"] == 1500


@pytest.mark.slow
def test_a_member_with_one_is_not_withdrawn(tmp_path):
    plan = Plan(tmp_path, "individual")
    registered = plan.members(a=40)
    transfer(plan, ("a", "2023-09-01", 500))
    with refused("conflict", "member a"):
        cdc.reverse(plan.db, registered.batch)


@pytest.mark.slow
def test_the_commands_take_another_schemes_headers(accounts):
    header = "Member No,Name,Date received,Transfer value (EUR),Previous scheme"
    file = accounts.file(header, [("a", "Sample a", "25/03/2023", "€1,234.56", "Sample Fund")])
    assert "1234.56" in run("preview", "transfers", file).output.replace(",", "")
    assert "1 row for 1,234.56 EUR" in run("import", "transfers", file, "--db", accounts.db).output


class OnPay(Collar):
    kind = "on-pay"

    @property
    def accrues_on_pay(self):
        return True


@pytest.mark.slow
def test_users_rules(tmp_path, monkeypatch):
    collar = {"lowest_rate": 0.0, "highest_rate": 0.06}
    for rule in (Collar, OnPay):
        monkeypatch.setitem(RULES, rule.kind, f"{__name__}:{rule.__name__}")
    plan = Plan(tmp_path / "collar", "collar", collar)
    plan.members(a=40)
    made = transfer(plan, ("a", "2023-01-01", 500))
    plan.value(2023, 0.1)
    assert plan.table().value["a"] == 530
    with refused("wrong-year", "cannot restate", "cdc reopen"):
        cdc.reverse(plan.db, made.batch)

    plan = Plan(tmp_path / "on-pay", "on-pay", collar)
    plan.members(a=40)
    with refused("not-applicable", "only pay earns a pension"):
        transfer(plan, ("a", "2023-01-01", 500))
