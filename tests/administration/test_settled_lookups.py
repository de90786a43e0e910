"""Look-ups and exports show settlements as they happened. The amounts are worked out by hand."""

import datetime as dt
from decimal import Decimal

import pytest
from helpers import Plan, opening_row, rules_with_quick, run

import cdc

ON_THE_DAY = {"timing": "on-the-day", "most_cash": 0.25}


def transfer_in(plan, *row):
    return cdc.import_file(plan.db, "transfers", plan.file("member_id,date,amount", [row]))


@pytest.fixture
def level(tmp_path):
    """Nothing earns anything and a pension lasts ten years, so that it is a tenth of the account.

    R turns 65 on 15 June 2023, and takes a quarter of 120,000 as cash. T transfers on 10 March.
    """
    policy = {"expected_return": 0.0, "payout_years": 10}
    plan = Plan(tmp_path, "return-smoothing", policy, payments_per_year=12, settlement=ON_THE_DAY)
    plan.members(R=64, S=40, T=50)
    plan.open(150_000, "capital", ("R", 120_000), ("S", 10_000), ("T", 20_000))
    transfer_in(plan, "T", "2023-02-01", 5000)
    events = [("R", "2023-06-15", "retire", 0.25), ("T", "2023-03-10", "transfer", "")]
    cdc.import_file(plan.db, "events", plan.file("member_id,date,event,cash_share", events))
    cdc.mark(plan.db, "2023-02-28", fund_return=0.01)
    plan.run = cdc.settle(plan.db, "2023-06-30")
    return plan


def test_a_member_is_shown_as_settled_before_and_after_the_valuation(level):
    retired, gone = cdc.member(level.db, "R"), cdc.member(level.db, "T")
    assert (retired.status, retired.pension, retired.lump_sum) == ("retired", 9000, 30_000)
    assert (gone.status, gone.pension, gone.lump_sum) == ("transferred", 0, 25_000)
    (settled,) = gone.settlements
    assert (settled.date, settled.mark) == (dt.date(2023, 3, 10), dt.date(2023, 2, 28))
    assert (settled.opening, settled.paid_in, settled.earned) == (20_000, 5000, 0)
    assert (settled.valued_year, settled.interim_return) == (2022, pytest.approx(0.01))
    assert [(one.date, one.amount) for one in gone.transfers_in] == [(dt.date(2023, 2, 1), 5000)]
    text = cdc.as_text(retired)
    assert "Retired on 2023-06-15" in text
    assert "retire on 2023-06-15 with 25% as cash" in text

    level.value(2023, 0.0)
    later = cdc.member(level.db, "T")
    assert (later.status, later.lump_sum, later.years[-1].lump_sum) == ("transferred", 0, 25_000)
    assert later.settlements == gone.settlements
    assert cdc.member(level.db, "T", year=2022).settlements == []


def test_status_reconcile_and_batches_have_the_totals(level):
    status = cdc.status(level.db)
    assert (status.settled_through, status.settled_lump_sums) == (dt.date(2023, 6, 30), 55_000)
    assert (status.mark, status.transfers_in) == (dt.date(2023, 2, 28), 5000)
    assert "1.00% up to 2023-02-28" in cdc.as_text(status)

    june = cdc.reconcile(level.db, "2023-06-01", "2023-06-30")
    assert [tuple(vars(one).values()) for one in june.settled] == [("retire", 1, 9000, 30_000)]
    assert june.transfers_in == 0
    assert cdc.reconcile(level.db, "2023-02-01", "2023-02-28").transfers_in == 5000

    cdc.reverse(level.db, level.run.batch - 1)
    cdc.reverse(level.db, level.run.batch, member="T")
    assert cdc.batches(level.db).what.tolist()[-4:] == [
        "return 1.00% up to 2023-02-28",
        "2 members through 2023-06-30, lump sums +55,000.00",
        f"reverses {level.run.batch - 1}, the mark of 2023-02-28",
        f"reverses {level.run.batch} for 1 member, lump sums -25,000.00",
    ]
    assert cdc.export(level.db, "settlements").member_id.tolist() == ["R"]
    assert cdc.export(level.db, "marks").empty
    assert cdc.status(level.db).settled_lump_sums == 30_000


def test_what_is_owed_follows_a_settlement_and_its_reversal(level):
    # 750 a month, of which June has 16 days of 30.
    assert level.pay("2023-07-01") == {"R": 30_000 + 400 + 750, "T": 25_000}
    cdc.reverse(level.db, level.run.batch, member="T")
    status = cdc.status(level.db)
    assert (status.owed, status.overpaid) == (0, 25_000)
    level.book("events", ("S", "2023-07-02", "transfer"))
    level.pay("2023-07-03")
    cdc.settle(level.db, "2023-07-03")
    status = cdc.status(level.db)
    assert (status.owed, status.overpaid) == (10_000, 0)


def test_exports_have_settlements_marks_and_transfers(level, tmp_path):
    today = level.table()
    assert today.status.to_dict() == {"R": "retired", "S": "active", "T": "transferred"}
    assert today.value.tolist() == [90_000, 10_000, 0]
    assert today.pension.tolist() == [9000, 0, 0]
    assert today.lump_sum.tolist() == [30_000, 0, 25_000]
    assert today.settled_on.tolist() == ["2023-06-15", "", "2023-03-10"]
    assert level.table(2022).status.tolist() == ["active"] * 3
    assert cdc.export(level.db, "cohorts").members.sum() == 2
    assert cdc.export(level.db, "benefits").pension.tolist() == [9000]

    settled = cdc.export(level.db, "settlements")
    assert settled.member_id.tolist() == ["T", "R"]
    assert settled[["lump_sum", "value", "cash_share"]].to_numpy().tolist() == [
        [25_000, 0, 0],
        [30_000, 90_000, 0.25],
    ]
    assert cdc.export(level.db, "settlements", year=2024).empty
    assert run("export", "marks", "--db", level.db).output.splitlines()[1:] == [
        f"2023,2023-02-28,0.01,,{level.run.batch - 1}"
    ]
    assert cdc.export(level.db, "transfers").amount.tolist() == [5000]
    for what in ("settlements", "marks", "transfers"):
        cdc.write_export(level.db, what, tmp_path / f"{what}.xlsx")
        assert run("export", what, "--json", "--db", level.db).exit_code == 0


@rules_with_quick("reserve-fund")
def test_a_birthday_a_deferral_and_a_leaver_under_every_rule(tmp_path, kind):
    plan = Plan(tmp_path, kind, payments_per_year=12, settlement=ON_THE_DAY)
    ages = {"B": 64, "D": 64, "L": 45, "S": 40, "X": 50}
    plan.members(**ages)
    rows = [(id, *opening_row(kind, age, 60_000)[1]) for id, age in ages.items()]
    plan.open(330_000, opening_row(kind, 0, 0)[0], *rows)
    events = {"D": "defer", "L": "leave", "X": "die"}
    plan.book("events", *((id, "2023-02-01", event) for id, event in events.items()))
    cdc.settle(plan.db, "2023-06-30")

    leaver = "left" if kind == "reserve-fund" else "deferred"
    expected = {"B": "retired", "D": "active", "L": leaver, "S": "active", "X": "dead"}
    assert {one.member_id: one.status for one in cdc.find(plan.db, "sample").members} == expected
    member = cdc.member(plan.db, "B")
    assert [(one.date, one.event) for one in member.years[-1].events] == [
        (dt.date(2023, 6, 15), "retire")
    ]
    table = plan.table()
    assert table.pension["B"] == table.built_up["B"] == float(member.pension)
    assert table.built_up["X"] == table.value["X"] == 0
    # Whoever has retired owes no contributions, but whoever has put that off does.
    july = cdc.reconcile(plan.db, "2023-07-01", "2023-07-31")
    assert [one.member_id for one in july.missing] == ["D", "S"]
    plan.value(2023, 0.03)
    next_july = cdc.reconcile(plan.db, "2024-07-01", "2024-07-31")
    assert [one.member_id for one in next_july.missing] == ["D", "S"]


def test_a_long_run_is_summed_up_and_a_short_one_listed(level, tmp_path):
    assert cdc.as_text(level.run).splitlines()[2].split() == [
        *("2023-03-10", "T", "Transferred", "out", "–", "25,000.00")
    ]
    plan = Plan(tmp_path / "long", "individual", settlement=ON_THE_DAY)
    ids = [f"M{number:02}" for number in range(1, 61)]
    plan.members(**dict.fromkeys(ids, 64))
    plan.open(1830, "capital", *((id, int(id[1:])) for id in ids))
    made = cdc.settle(plan.db, "2023-06-30")
    lines = cdc.as_text(made).splitlines()
    assert made.lump_sums == Decimal(1830)
    assert lines[2].split() == ["Retired", "60", "–", "1,830.00"]
    assert [line.split()[1] for line in lines if line.startswith("2023")] == ids[:-11:-1]
