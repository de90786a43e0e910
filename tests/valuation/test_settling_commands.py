"""Marking, settling, undoing and verifying, and lives and schemes that are out of the ordinary."""

import pytest
from helpers import Plan, contents, flows, refused, tamper
from settling_helpers import (
    PAY_PENSIONS,
    choose,
    day,
    dues,
    gone_by,
    on_the_day,
    register,
    settled,
    take_on,
)

import cdc
from policies.registry import RULES

BORN = {"A": "1980-05-05", "B": "1970-08-20", "C": "1975-02-02"}


@pytest.fixture
def plan(tmp_path):
    """Each of three members holds 150,000, which earns the fund's return."""
    made = on_the_day(tmp_path, "individual")
    take_on(made, BORN, funding=1)
    return made


def transfer(plan, date, member="B"):
    plan.book("events", (member, date, "transfer"))
    return cdc.settle(plan.db, date)


class TestMarks:
    def test_bad_ones_are_refused_and_change_nothing(self, plan):
        plan.value(2023, 0.0)
        before = contents(plan.db)
        with refused("wrong-year", "2023 is closed"):
            cdc.mark(plan.db, "2023-12-31", fund_return=0.01)
        with refused("wrong-year", "2023 is closed"):
            cdc.settle(plan.db, "2023-06-30")
        with refused("wrong-year", "Check the date"):
            cdc.mark(plan.db, "2042-03-31", fund_return=0.01)
        for absurd in ({"fund_return": 5}, {"fund_return": float("nan")}, {"assets": 4_500_000}):
            with refused("bad-argument", "slipped digit"):
                cdc.mark(plan.db, "2024-03-31", **absurd)
        with refused("bad-argument", "either"):
            cdc.mark(plan.db, "2024-03-31")
        assert cdc.mark(plan.db, "2024-03-31", fund_return=0.1, dry_run=True).batch is None
        assert contents(plan.db) == before
        assert cdc.mark(plan.db, "2024-03-31", fund_return=-0.6, accept_return=True).batch

    @pytest.mark.parametrize("left_on", ["2023-01-01", "2023-03-10"])
    def test_assets_give_the_return_after_the_flows_so_far(self, plan, left_on):
        plan.book("contributions", ("A", "2023-02-01", 10_000, 20_000), ("A", "2023-08-01", 5, 5))
        transfer(plan, left_on)
        until = day("2023-06-30")

        def grown(days):
            return 1.08 ** (days / 181)

        assets = 450_000 * 1.08 + 30_000 * grown(150) - 150_000 * grown((until - day(left_on)).days)
        marked = cdc.mark(plan.db, until, assets=round(assets, 2))
        assert marked.fund_return == pytest.approx(0.08, abs=1e-7)

    def test_assets_in_a_later_year_need_those_with_which_it_began(self, plan):
        with refused("wrong-year", "Mark 2023-12-31 first"):
            cdc.mark(plan.db, "2024-01-31", assets=500_000)
        cdc.mark(plan.db, "2023-12-31", fund_return=0.1)
        assert cdc.mark(plan.db, "2024-01-31", assets=504_900).fund_return == pytest.approx(0.02)

    @pytest.mark.slow
    @pytest.mark.parametrize(
        ("marked_on", "date", "is_stale"),
        [
            ("2023-03-01", "2023-04-15", False),
            ("2023-03-01", "2023-04-16", True),
            ("2023-04-17", "2023-04-16", True),
            ("2023-12-31", "2024-01-10", False),
        ],
    )
    def test_a_transfer_on_an_old_one_gets_a_warning(self, plan, marked_on, date, is_stale):
        cdc.mark(plan.db, marked_on, fund_return=0.1)
        run = transfer(plan, date)
        assert any("no mark within 45 days" in line for line in run.warnings) == is_stale
        assert run.lump_sums == (165_000 if marked_on < date else 150_000)

    @pytest.mark.slow
    def test_a_lump_sum_keeps_the_mark_that_it_knew_until_it_is_reversed(self, plan):
        wrong = cdc.mark(plan.db, "2023-03-01", fund_return=0.1)
        run = transfer(plan, "2023-03-10")
        assert "own terms: 1 lump sum" in cdc.reverse(plan.db, wrong.batch).warnings[0]
        with refused("conflict", "reversed already"):
            cdc.reverse(plan.db, wrong.batch)
        cdc.mark(plan.db, "2023-03-02", fund_return=0.01)
        assert plan.pay("2023-03-31") == {"B": 165_000}

        cdc.reverse(plan.db, run.batch)
        assert cdc.settle(plan.db, "2023-03-31").lump_sums == 151_500
        with refused("conflict", "no settlement left"):
            cdc.reverse(plan.db, run.batch)
        assert list(cdc.overpayments(plan.db).overpaid) == [13_500]
        assert cdc.verify(plan.db).problems == []


@pytest.mark.slow
class TestSettling:
    def test_a_dry_run_and_a_second_run_write_nothing(self, plan):
        plan.book("events", ("B", "2023-03-10", "transfer"), ("C", "2023-05-02", "die"))
        before = contents(plan.db)
        tried = cdc.settle(plan.db, "2023-04-30", dry_run=True)
        valued = plan.value(2023, 0.05, dry_run=True)
        assert (tried.batch, valued.batch, contents(plan.db)) == (None, None, before)
        assert cdc.settle(plan.db, "2023-04-30").settlements == tried.settlements != []
        assert cdc.settle(plan.db, "2023-04-30").batch is None
        assert plan.value(2023, 0.05).after == valued.after

    @pytest.mark.parametrize("kind", ["fair-horizon", "reserve-fund"])
    def test_a_reversal_leaves_the_year_as_if_nothing_had_been_settled(self, tmp_path, kind):
        plans = [on_the_day(tmp_path / name, kind) for name in ("undone", "untouched")]
        for one in plans:
            take_on(one, BORN | {"D": "1960-04-04"})
        told = plans[0].book(
            "events", ("B", "2023-03-10", "transfer"), ("D", "2023-02-02", "retire")
        )
        balances = cdc.balances(plans[0].db, members=True)
        cdc.reverse(plans[0].db, cdc.settle(plans[0].db, "2023-06-30").batch)
        assert cdc.balances(plans[0].db, members=True).equals(balances)
        assert plans[0].pay("2023-06-30") == {}
        cdc.settle(plans[0].db, "2023-06-30")
        cdc.reverse(plans[0].db, told.batch)
        undone, untouched = (one.value(2023, 0.07) for one in plans)
        assert undone.after == untouched.after
        assert plans[0].table()[list(plans[1].table())].equals(plans[1].table())
        assert cdc.verify(plans[0].db).problems == []

    def test_one_of_a_closed_year_is_not_reversed(self, plan):
        run = transfer(plan, "2023-03-10")
        plan.value(2023, 0.0)
        with refused("wrong-year", "reopen the year"):
            cdc.reverse(plan.db, run.batch)

    def test_verify_sees_one_that_was_changed_or_that_comes_out_otherwise(self, plan, monkeypatch):
        cdc.mark(plan.db, "2023-03-01", fund_return=0.1)
        run = transfer(plan, "2023-03-10")
        with monkeypatch.context() as patch:
            patch.setattr("policies.on_the_day.InterimReturn.over", lambda *_: 1.2)
            found = cdc.verify(plan.db)
        assert [(one.batch, one.what, one.member_id, one.size) for one in found.differences] == [
            (run.batch, "lump_sum", "B", 15_000)
        ]
        assert found.problems
        tamper(plan.db, "settled_days", "UPDATE settled_days SET lump_sum = lump_sum + 100")
        assert any(f"atch {run.batch}" in line for line in cdc.verify(plan.db).problems)


class TestWhileAValuationIsAwaited:
    @pytest.fixture
    def plan(self, tmp_path):
        made = on_the_day(tmp_path, "return-smoothing")
        self.rate = take_on(made, BORN | {"D": "1959-02-15"}).adjustment
        made.book("events", ("B", "2024-02-15", "transfer"))
        self.made = settled(made, "2024-02-29")
        made.pay("2024-02-29")
        return made

    def test_a_lump_sum_stays_and_a_pension_is_put_right(self, plan):
        lump_sum = 150_000 * (1 + self.rate) ** (1 + gone_by("2024-02-15"))
        assert float(self.made["B"].lump_sum) == pytest.approx(lump_sum, abs=0.01)
        valued = plan.value(2023, 0.3)
        assert plan.table(2023).status["B"] == "active"
        sent = plan.pay("2024-02-29")
        assert list(sent) == ["D"]
        assert sum(dues(plan, "D").values()) > float(self.made["D"].pension) / 12 * 15 / 29

        # Last pay that comes after all this is added, and no more.
        plan.book("contributions", ("B", "2024-02-25", 100, 300))
        assert plan.pay("2024-02-29") == {"B": 400}
        waiting = 150_000 * (1 + self.rate) * (1 + valued.adjustment)
        waiting += 400 * (1 + valued.adjustment) ** (1 - gone_by("2024-02-24"))
        gained = flows(plan.value(2024, 0.0))["interim_terms"]
        assert gained == pytest.approx(waiting - lump_sum - 400, abs=0.03)

    @pytest.mark.slow
    def test_making_that_valuation_again_does_not_move_the_lump_sum(self, plan):
        """Nor does it swallow a correction that was made since."""
        plan.value(2023, 0.3)
        cdc.adjust(plan.db, "B", capital=1000, reason="Ruling")
        cdc.reopen(plan.db, 2023)
        declared = plan.value(2023, -0.1).adjustment
        plan.pay("2024-03-31")
        due = float(self.made["B"].lump_sum) + 1000 * (1 + declared) ** gone_by("2024-02-15")
        assert dues(plan, "B", "lump_sum") == {"2024-02-15": pytest.approx(due, abs=0.011)}
        assert cdc.verify(plan.db).problems == []

    @pytest.mark.slow
    def test_but_one_that_started_from_a_wrong_valuation_follows_its_correction(self, plan):
        plan.value(2023, 0.3)
        transfer(plan, "2024-06-30", "C")
        cdc.reopen(plan.db, 2023)
        declared = plan.value(2023, 0.03).adjustment
        plan.pay("2024-06-30")
        due = round(150_000 * (1 + self.rate), 2) * (1 + declared) ** gone_by("2024-06-30")
        assert dues(plan, "C", "lump_sum") == {"2024-06-30": round(due, 2)}


def test_a_refund_in_the_next_year_is_not_paid_out_again_and_lets_the_year_be_valued(plan):
    plan.book("members", ("N", "Sample N", "1990-01-01", "2023-11-01", 40_000))
    plan.book("contributions", ("N", "2023-11-25", 100, 300))
    plan.book("events", ("N", "2023-12-10", "transfer"))
    cdc.refund(plan.db, "N", date="2024-01-15", employee=100, employer=300)
    assert cdc.settle(plan.db, "2024-01-31").lump_sums == 0
    assert plan.pay("2024-01-31") == {"N": 100}
    plan.value(2023, 0.05)
    assert plan.pay("2024-01-31") == {}
    assert dues(plan, "N", "lump_sum") == {}
    assert cdc.verify(plan.db).problems == []


@pytest.mark.slow
def test_nor_is_it_taken_twice_from_a_lump_sum_that_did_not_wait(plan):
    plan.book("contributions", ("B", "2023-01-01", 1000, 3000))
    cdc.refund(plan.db, "B", date="2024-01-15", employee=1000, employer=3000)
    assert transfer(plan, "2024-02-10").lump_sums == 150_000
    plan.value(2023, 0.2)
    plan.pay("2024-02-29")
    assert dues(plan, "B", "lump_sum") == {"2024-02-10": 150_000}


@pytest.mark.slow
class TestUnusualSchemes:
    def test_one_that_starts_empty_settles_in_its_first_year(self, tmp_path, kind):
        plan = on_the_day(tmp_path, kind)
        born = BORN | {"D": "1958-09-09"}
        register(plan, born)
        plan.book("contributions", *((id, "2023-01-01", 4000, 4000) for id in born))
        plan.book("events", ("B", "2023-01-01", "transfer"))
        run = cdc.settle(plan.db, "2023-09-30")
        assert any("without interest" in line for line in run.warnings) == (kind == "fair-horizon")
        leaver, retiree = run.settlements
        if kind != "sustainable-increase":  # which pays for the one day's accrual
            assert float(leaver.lump_sum) == pytest.approx(8000, abs=1.5)
        assert retiree.pension > 0 if kind in PAY_PENSIONS else retiree.lump_sum == 8000
        plan.value(2023, 0.0)
        if kind == "fair-horizon":
            left = 8000 - sum(dues(plan, "D").values())
            assert float(plan.table().value["D"]) == pytest.approx(left, abs=0.01)
        plan.value(2024, 0.02)
        assert cdc.verify(plan.db).problems == []

    def test_the_last_member_can_leave_and_another_join(self, tmp_path, kind):
        plan = on_the_day(tmp_path, kind)
        take_on(plan, {"B": BORN["B"]}, funding=1.2)
        cdc.mark(plan.db, "2023-01-01", fund_return=-0.01)
        lump_sum = float(transfer(plan, "2023-01-01").lump_sums)
        if kind in ("reserve-ratio", "return-smoothing"):  # there is no funding ratio to steer
            with refused("undefined-state", "no members are left"):
                plan.value(2023, 0.04)
            return
        valued = plan.value(2023, 0.04)
        left = 180_000 * 1.04 - lump_sum * 1.04 ** (364 / 365)
        assert (valued.liabilities, float(valued.reserve)) == (0, pytest.approx(left, abs=0.01))
        plan.book("members", ("N", "Sample N", "1990-01-01", "2024-01-01", 40_000))
        plan.book("contributions", ("N", "2024-01-01", 4000, 4000))
        assert plan.value(2024, 0.0).liabilities > 0
        assert cdc.verify(plan.db).problems == []

    def test_an_amendment_switches_it_on(self, tmp_path, kind):
        """It also lowers the age, which one member has passed."""
        plan = Plan(tmp_path, kind, payments_per_year=12)
        take_on(plan, BORN | {"past": "1959-06-01", "due": "1960-03-15", "old-way": "1958-05-05"})
        keys = {"settlement": {"timing": "on-the-day"}, "retirement_age": 64}
        cdc.amend(plan.db, plan.scheme_file(**keys), from_year=2024)
        with refused("not-applicable", "cdc amend"):
            cdc.settle(plan.db, "2023-06-30")
        plan.book("events", ("C", "2023-04-04", "transfer"), ("B", "2024-02-02", "transfer"))
        made = settled(plan, "2024-03-31")
        starts = {"past": day("2024-01-01"), "B": day("2024-02-02"), "due": day("2024-03-15")}
        assert {id: one.date for id, one in made.items()} == starts
        plan.value(2023, 0.04)
        plan.value(2024, 0.04)
        flow = "pension" if kind in PAY_PENSIONS else "lump_sum"
        firsts = {id: min(dues(plan, id, flow)) for id in ("old-way", "past", "due")}
        assert firsts == {"old-way": "2024-01-01", "past": "2024-01-01", "due": "2024-03-15"}
        assert list(dues(plan, "C", "lump_sum")) == ["2024-01-01"]
        assert dues(plan, "B", "lump_sum") == {"2024-02-02": float(made["B"].lump_sum)}
        assert cdc.verify(plan.db).problems == []

    def test_a_rule_without_values_within_a_year_says_so(self, tmp_path, monkeypatch):
        monkeypatch.setitem(RULES, "collar", "released.rules.collar_rule:Collar")
        plan = Plan(tmp_path, "collar", {"lowest_rate": 0.0, "highest_rate": 0.06})
        register(plan, BORN)
        plan.open(1000, "capital", ("A", 500), ("B", 400))
        plan.book("events", ("B", "2023-03-10", "transfer"))
        with refused("not-applicable", "collar", "settles at year end"):
            cdc.settle(plan.db, "2023-06-30")
        with refused("not-applicable", "collar", "settles at year end"):
            cdc.mark(plan.db, "2023-06-30", fund_return=0.01)
        with refused("bad-scheme", "collar"):
            cdc.amend(
                plan.db, plan.scheme_file(settlement={"timing": "on-the-day"}), from_year=2023
            )
        plan.value(2023, 0.02)
        plan.pay("2024-01-01")
        assert list(dues(plan, "B", "lump_sum")) == ["2024-01-01"]


@pytest.mark.slow
class TestUnusualLives:
    @pytest.mark.parametrize("kind", PAY_PENSIONS[:2])
    def test_retiring_and_dying_in_one_year(self, tmp_path, kind):
        plan = on_the_day(tmp_path, kind)
        growth = 1 + take_on(plan, BORN | {"D": "1958-03-17"}).adjustment
        plan.book("events", ("D", "2023-06-01", "die"))
        retirement, death = cdc.settle(plan.db, "2023-12-31").settlements
        plan.value(2023, 0.0)
        month = float(retirement.pension) / 12
        paid = {"2023-03-17": month * 15 / 31} | {f"2023-0{n}-01": month for n in (4, 5, 6)}
        assert dues(plan, "D") == pytest.approx(paid, abs=0.011)
        end = gone_by("2023-06-01")
        left = 150_000 * growth**end
        left -= sum(one * growth ** (end - gone_by(date) + 1 / 365) for date, one in paid.items())
        left *= kind == "return-smoothing"
        assert float(death.lump_sum) == pytest.approx(left, abs=0.05)
        assert (plan.table().status["D"], plan.table().value["D"]) == ("dead", 0)

    def test_pay_before_a_transfer_and_after_a_rejoining_each_count_once(self, tmp_path):
        plan = on_the_day(tmp_path, "sustainable-increase")
        take_on(plan, BORN | {"twin": BORN["B"]})
        slips = [(id, "2023-03-25", 500, 1500, 10_000) for id in ("B", "twin")]
        plan.book("contributions", *slips, ("B", "2023-12-25", 400, 1200, 8000))
        leaving = [(id, "2023-03-31", "transfer") for id in ("B", "twin")]
        plan.book("events", *leaving, ("B", "2023-10-01", "rejoin"))
        made = settled(plan, "2023-12-31")
        assert float(made["B"].lump_sum) == pytest.approx(float(made["twin"].lump_sum), abs=0.02)
        adjustment = plan.value(2023, 0.05).adjustment
        assert float(plan.table().built_up["B"]) == round(8000 / 80 * (1 + adjustment), 2)

    def test_a_leaver_who_was_paid_out_comes_back_and_retires_on_the_birthday(self, tmp_path):
        plan = on_the_day(tmp_path, "reserve-fund", {"rebate_rate": 0.0})
        take_on(plan, BORN | {"D": "1959-09-09"})
        plan.book("events", ("D", "2023-05-05", "leave"))
        plan.value(2023, 0.0)
        plan.book("events", ("D", "2024-02-01", "rejoin"))
        plan.book("contributions", ("D", "2024-02-25", 1000, 3000))
        assert settled(plan, "2024-09-30")["D"].date == day("2024-09-09")
        plan.value(2024, 0.0)
        # Service starts afresh, so they get back only what they paid themselves.
        assert dues(plan, "D", "lump_sum") == {"2023-05-05": 150_000, "2024-09-09": 1000}

    @pytest.mark.parametrize("kind", ["reserve-ratio", "fair-horizon"])
    def test_contributions_after_the_birthday_add_to_the_pension(self, tmp_path, kind):
        plan = on_the_day(tmp_path, kind)
        take_on(plan, BORN | dict.fromkeys(("works", "stops"), "1958-03-17"))
        plan.book("contributions", ("works", "2023-12-31", 1000, 3000))
        made = settled(plan, "2023-12-31")
        assert made["works"].pension == made["stops"].pension
        plan.value(2023, 0.0)
        values = plan.table().value.astype(float)
        assert values["works"] - values["stops"] == pytest.approx(4000, abs=1)

    def test_under_fair_horizon_a_death_pays_only_its_own_years_contributions(self, tmp_path):
        plan = on_the_day(tmp_path, "fair-horizon")
        take_on(plan, BORN, rate=0.0)
        plan.book("contributions", ("B", "2023-12-31", 500, 500), ("B", "2024-01-01", 100, 200))
        choose(plan, ("B", "2024-02-02", "die", ""))
        assert settled(plan, "2024-02-29")["B"].lump_sum == 300
