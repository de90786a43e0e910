"""What must hold for every rule and payment frequency, on seeded random schemes."""

import datetime as dt

import pandas as pd
import pytest
from helpers import Plan, contents, refused, rules_with_quick, run, run_years, slow

import cdc

SETUPS = [
    {"payments": 1, "seed": 1},
    {"payments": 4, "seed": 2, "year_end": "04-05"},
    {"payments": 12, "seed": 3, "year_end": "01-30"},
    {"payments": 12, "seed": 4, "taken_on": False},
]
LIABILITY_ACCOUNTS = ("capital", "in_payment", "payable")


def credit_balance(entries, *accounts):
    """Credits less debits on some accounts, in cents, added up from the journal's own rows."""
    balance = 0
    for entry in entries.itertuples():
        if entry.credit in accounts:
            balance += round(100 * entry.amount)
        if entry.debit in accounts:
            balance -= round(100 * entry.amount)
    return balance


@pytest.mark.parametrize("setup", [*map(slow, SETUPS[:2]), SETUPS[2], slow(SETUPS[3])], ids=str)
@rules_with_quick("reserve-ratio", "fair-horizon")
def test_books_balance_and_no_money_appears(tmp_path, kind, setup):
    plan = run_years(tmp_path, kind, **setup)
    journal = cdc.export(plan.db, "journal")
    benefits = journal[journal.flow.isin(["pension", "lump_sum"])]
    cash = plan.cash + [
        (dt.date.fromisoformat(day), -amount)
        for day, amount in zip(benefits.effective, benefits.amount, strict=True)
    ]
    for valuation in plan.valuations:
        members = plan.table(valuation.year)
        entries = journal[journal.year <= valuation.year]
        assert 100 * valuation.assets == -credit_balance(entries, "assets")
        assert 100 * valuation.liabilities == credit_balance(entries, *LIABILITY_ACCOUNTS)
        assert 100 * valuation.reserve == credit_balance(entries, "reserve")
        assert (
            round(100 * (members.value.sum() + members.lump_sum.sum()))
            == 100 * valuation.liabilities
        )
        assert cdc.export(plan.db, "cohorts", year=valuation.year).value.sum() == pytest.approx(
            members.value.sum(), abs=1e-6
        )
        for side in ("assets", "liabilities", "reserve"):
            moved = sum(getattr(flow, side) for flow in valuation.roll_forward)
            assert getattr(valuation.opening, side) + moved == getattr(valuation, side)
        if valuation.fund_return is not None:
            last, growth = valuation.date, 1 + valuation.fund_return
            length = (last - last.replace(year=last.year - 1)).days
            days = [((last - day).days + 1, amount) for day, amount in cash]
            expected = float(valuation.opening.assets) * growth + sum(
                a * growth ** (d / length) for d, a in days if 0 < d <= length
            )
            assert float(valuation.assets) == pytest.approx(expected, abs=0.0051)
    assert cdc.verify(plan.db).problems == []


@pytest.mark.slow
@pytest.mark.parametrize("payments", [slow(1), slow(4), 12])
@rules_with_quick("fair-horizon", "individual")
def test_order_of_rows_and_members_changes_nothing(tmp_path, kind, payments):
    one, other = (
        run_years(tmp_path / str(order), kind, payments=payments, seed=5, order=order)
        for order in (1, 2)
    )
    assert list(one.table().index) != list(other.table().index)
    pd.testing.assert_frame_equal(
        one.table().sort_index(), other.table().sort_index(), check_exact=True
    )
    assert one.valuations[-1].working == other.valuations[-1].working


@pytest.mark.slow
def test_both_databases_give_the_same_books(tmp_path, kind, new_postgres):
    from helpers import contents

    here = run_years(tmp_path / "a", kind, payments=4)
    there = run_years(tmp_path / "b", kind, payments=4, db=new_postgres())
    for table in ("entries", "positions", "holdings", "payments", "valuations"):
        assert contents(here.db)[table] == contents(there.db)[table]
    assert cdc.verify(there.db).ok


def test_a_dry_run_shows_the_valuation_and_books_nothing(tmp_path, db):
    plan = Plan(tmp_path, "return-smoothing", db=db)
    plan.members(A=40)
    plan.book("contributions", ("A", "2023-01-01", 100, 100))
    trial = plan.value(2023, 0.1, dry_run=True)
    assert (trial.batch, cdc.status(db).open_year) == (None, 2023)
    booked = plan.value(2023, 0.1)
    assert (booked.roll_forward, booked.working) == (trial.roll_forward, trial.working)
    assert cdc.valuation(db, 2023) == booked


def test_years_come_in_order_and_only_once(tmp_path):
    plan = Plan(tmp_path, "individual")
    with refused("wrong-year", "2023"):
        plan.value(2024, 0.0)
    assert plan.value(2023, 0.0).funding_ratio is None
    with refused("conflict", "reopen"):
        plan.value(2023, 0.0)
    with refused("bad-argument", "0.05"):
        plan.value(2024, 5)
    with refused("bad-argument", "decimals"):
        plan.value(2024, assets="10.001")


def test_exhausted_assets_are_refused_with_their_cause(tmp_path, kind):
    from helpers import opening_row

    plan = Plan(tmp_path, kind)
    plan.members(A=50, B=55)
    columns, figures = opening_row(kind, 50, 150_000)
    plan.open(300_000, columns, ("A", *figures), ("B", *figures))
    with refused("undefined-state", "2023 cannot be valued"):
        plan.value(2023, assets=0)
    assert cdc.status(plan.db).open_year == 2023


@pytest.mark.parametrize("kind", ["reserve-ratio", "fair-horizon", "sustainable-increase"])
def test_assets_without_members_are_refused(tmp_path, kind):
    plan = Plan(tmp_path, kind)
    plan.members(A=70)
    plan.open(200_000, "pension", ("A", 10_000))
    plan.book("events", ("A", "2023-05-01", "die"))
    with refused("undefined-state", "no members"):
        plan.value(2023, 0.02)


def test_age_is_taken_on_the_first_day_of_a_year_that_ends_in_april(tmp_path):
    plan = Plan(tmp_path, "individual", year_end="04-05")
    plan.book(
        "members",
        ("on", "Sample", "1958-04-06", "2000-01-01"),
        ("after", "Sample", "1958-04-07", "2000-01-01"),
    )
    plan.book(
        "contributions",
        ("on", "2022-04-06", 100, 0),
        ("after", "2023-04-05", 365, 0),
        ("after", "2023-04-06", 7, 0),
    )
    plan.value(2023, 0.1)
    members = plan.table()
    assert (members.status["on"], members.lump_sum["on"]) == ("retired", 110)
    assert (members.status["after"], members.value["after"]) == (
        "active",
        round(365 * 1.1 ** (1 / 365), 2),
    )


def test_a_currency_without_cents(tmp_path):
    plan = Plan(tmp_path, "individual", currency="JPY")
    plan.members(A=40)
    with refused("bad-file", "fraction"):
        plan.book("contributions", ("A", "2023-01-01", "100.5", 0))
    plan.book("contributions", ("A", "2023-01-01", "¥1001", 0))
    assert str(plan.value(2023, 0.1).assets) == "1101"


@pytest.mark.parametrize(("assets", "implied"), [(10_500, "950.0%"), (105, "-89.5%")])
def test_a_slipped_digit_in_the_assets_needs_a_flag(tmp_path, assets, implied):
    plan = Plan(tmp_path, "individual")
    plan.members(A=40)
    plan.book("contributions", ("A", "2023-01-01", 1000, 0))
    before, command = contents(plan.db), ("value", 2023, "--assets", assets, "--db", plan.db)
    result = run(*command)
    assert (result.exit_code, contents(plan.db)) == (1, before)
    assert implied in result.stderr and "--accept-return" in result.stderr
    assert run(*command, "--accept-return").exit_code == 0
    assert (cdc.status(plan.db).assets, cdc.verify(plan.db).ok) == (assets, True)
