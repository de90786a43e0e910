"""Untouched books under changed code: corrected formulas, changed defaults, another rounding."""

import json
import sys
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
from collar_rule import Collar
from helpers import Plan, contents, refused, released_books, run, run_years
from released.histories import history_of

import cdc
from ledger.batch import Batch
from ledger.books import open_books
from ledger.facts import Facts
from ledger.kinds import BatchKind
from policies.actuarial import sums
from policies.fields import Section
from policies.registry import RULES, rule_class
from policies.rules.reserve_ratio import books as reserve_ratio
from policies.rules.sustainable_increase import books as sustainable_increase
from valuation import methods


@pytest.fixture
def old(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: released_books(name, "scheme.db")


def with_bonus(monkeypatch, *, as_new_method):
    """As a later release might correct `return-smoothing`: every active member gets 5.00 more."""
    rule = rule_class("return-smoothing")
    released = rule.value

    def value(self, year):
        if year.method >= 2 or not as_new_method:
            year.accounts.opening["capital"][year.movements.active] += 500
        return released(self, year)

    monkeypatch.setattr(rule, "value", value)
    monkeypatch.setattr(rule, "latest_method", 2 if as_new_method else 1)


@pytest.mark.slow
def test_a_corrected_formula_is_a_new_method_and_released_books_go_on(old, monkeypatch):
    db, history = old("return-smoothing-monthly"), history_of("return-smoothing-monthly")
    released = cdc.export(db, "members").set_index("member_id").value["saver"]
    with_bonus(monkeypatch, as_new_method=True)
    assert cdc.verify(db).differences == []
    assert cdc.backup(db, "backup.db").warnings == cdc.upgrade(db).warnings == []

    # Reopening applies the correction, and the superseded valuation keeps its own method.
    cdc.reopen(db, 2025)
    again = cdc.value(db, 2025, fund_return=0.45)
    credited = next(line.value for line in again.working if line.key == "credited")
    corrected = cdc.export(db, "members").set_index("member_id").value["saver"]
    assert corrected - released == pytest.approx(5 * (1 + credited), abs=0.011)
    history.finish_the_year()
    checked = cdc.verify(db)
    assert (checked.ok, checked.differences, checked.valuations) == (True, [], 7)

    monkeypatch.setattr(rule_class("return-smoothing"), "latest_method", 1)
    newer = cdc.verify(db)
    assert [found.year for found in newer.differences] == [2025, 2026]
    assert "method is newer" in newer.problems[0]


@pytest.mark.slow
def test_a_formula_changed_in_place_is_reported_and_blocks_no_copy(old, monkeypatch):
    db = old("return-smoothing-monthly")
    with_bonus(monkeypatch, as_new_method=False)
    checked = cdc.verify(db)
    assert (checked.intact, checked.ok) == (True, False)
    first = checked.differences[0]
    growth = 1 + cdc.member(db, "saver").years[1].credited
    assert (first.year, first.what, first.rounding) == (2023, "capital", False)
    assert float(first.size) == pytest.approx(5 * growth, abs=0.011)
    assert first.made_with == {"cdc-ledger": "1.0.0"}
    assert first.recomputed_with["numpy"] == np.__version__
    for words in (
        "2023",
        f"member {first.member_id}",
        str(first.size),
        "cdc-ledger 1.0.0",
        "numpy",
    ):
        assert words in checked.problems[0]

    printed = run("verify", "--db", db, "--json")
    assert (printed.exit_code, json.loads(printed.stdout)["intact"]) == (1, True)
    assert cdc.backup(db, "backup.db").warnings == checked.problems
    assert cdc.copy_books("backup.db", "restored.db").hash == checked.hash
    assert cdc.upgrade(db).warnings == checked.problems
    history_of("return-smoothing-monthly").finish_the_year()
    assert cdc.status(db).valued_year == 2026


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "module"),
    [
        ("reserve-ratio-monthly", reserve_ratio),
        ("sustainable-increase-monthly", sustainable_increase),
    ],
)
@pytest.mark.parametrize(("cents", "is_rounding"), [(1, True), (3, False)])
def test_a_tipped_cent_of_pension_is_told_from_a_real_difference(
    old, monkeypatch, name, module, cents, is_rounding
):
    db, nearest = old(name), module.round_to_minor

    def tipped(amounts):
        """Whatever is not whole already is rounded otherwise, for the member with most."""
        rounded = nearest(amounts)
        if (amounts != rounded).any() and not tipped.done:
            rounded[np.argmax(amounts)] += cents
            tipped.done = True
        return rounded

    rule = rule_class(name.removesuffix("-monthly"))
    value = rule.value

    def once_in_2024(self, year):
        tipped.done = year.basis.coming_year != 2025
        return value(self, year)

    tipped.done = True
    monkeypatch.setattr(module, "round_to_minor", tipped)
    monkeypatch.setattr(rule, "value", once_in_2024)
    checked = cdc.verify(db)
    assert {found.year for found in checked.differences} == {2024}
    assert (
        max(found.size for found in checked.differences if isinstance(found.size, Decimal)) > 0.05
    )
    assert checked.ok == is_rounding, checked.problems
    assert bool(checked.warnings) == is_rounding
    assert run("verify", "--db", db).exit_code == (0 if is_rounding else 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "what"),
    [
        (
            lambda o: {"holdings": o.holdings | {"accrued": 2 * o.holdings["accrued"]}},
            "holding accrued",
        ),
        (lambda o: {"holdings": {}}, "holding accrued"),
        (lambda o: {"declared": o.declared | {"planned": [0.5, 0.5]}}, "declared planned[0]"),
        (lambda o: {"declared": {}}, "declared planned"),
        (lambda o: {"built_up": o.built_up * 1.01}, "holding built_up"),
        (lambda o: {"adjustment": replace(o.adjustment, value=0.5)}, "adjustment"),
    ],
)
def test_what_a_rule_carries_forward_is_recomputed_too(old, monkeypatch, change, what):
    db, rule = old("sustainable-increase-monthly"), rule_class("sustainable-increase")
    value = rule.value

    def changed(self, year):
        outcome = value(self, year)
        return replace(outcome, **change(outcome))

    monkeypatch.setattr(rule, "value", changed)
    checked = cdc.verify(db)
    assert (checked.intact, checked.ok, checked.differences[0].what) == (True, False, what)


def test_one_payment_more_to_come_is_no_rounding(old, monkeypatch):
    db, rule = old("return-smoothing-monthly"), rule_class("return-smoothing")
    value = rule.value

    def changed(self, year):
        outcome = value(self, year)
        left = outcome.holdings["payments_left"]
        return replace(outcome, holdings={"payments_left": left + (left > 0)})

    monkeypatch.setattr(rule, "value", changed)
    assert not cdc.verify(db).ok


def test_the_same_entries_in_another_order_are_no_difference(old, monkeypatch):
    db, rule = old("reserve-fund-options"), rule_class("reserve-fund")
    value = rule.value

    def reordered(self, year):
        outcome = value(self, year)
        year.accounts.postings.reverse()
        return outcome

    monkeypatch.setattr(rule, "value", reordered)
    assert cdc.verify(db).differences == []


def test_the_same_money_under_another_flow_is_a_difference(old, monkeypatch):
    db, rule = old("reserve-fund-options"), rule_class("reserve-fund")
    value = rule.value

    def renamed(self, year):
        outcome = value(self, year)
        year.accounts.postings[0] = replace(year.accounts.postings[0], flow="gift")
        return outcome

    monkeypatch.setattr(rule, "value", renamed)
    assert {found.what for found in cdc.verify(db).differences} == {
        "entries of the flow credit",
        "entries of the flow gift",
    }


def test_a_rule_that_fails_or_is_gone_is_reported(old, monkeypatch):
    db = old("individual-monthly")
    monkeypatch.setattr(rule_class("individual"), "value", lambda self, year: 1 / 0)
    assert "ZeroDivisionError" in cdc.verify(db).problems[0]
    monkeypatch.setitem(RULES, "individual", "uninstalled:Rule")
    checked = cdc.verify(db)
    assert (checked.intact, "uninstalled" in checked.problems[0]) == (True, True)
    assert cdc.backup(db, "backup.db").hash == checked.hash


class Keeping(Collar):
    """Holds a day and a number of units for each member, and declares a sum of money."""

    change: ClassVar = {}

    def value(self, year):
        nobody = np.zeros(len(year.members))
        some = np.arange(len(nobody)) < self.change.get("members", 1)
        outcome = super().value(year)
        year.accounts.add("credit", some * self.change.get("capital", 0))
        year.accounts.move_total("levy", "reserve", "assets", 1000 + self.change.get("levy", 0))
        holdings = {
            "day": 20_000 + some * self.change.get("day", 0),
            "units": 12_000.25 + some * self.change.get("units", 0),
        }
        declared = {"pot": 123_456 + self.change.get("pot", 0)}
        built_up = year.accounts.value * 0.05
        return replace(outcome, holdings=holdings, declared=declared, built_up=built_up)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "is_rounding"),
    [
        ({"capital": 1}, True),
        ({"capital": -1, "members": 3}, True),
        ({"pot": 1}, True),
        ({"capital": 1, "members": 40}, False),
        ({"capital": 2}, False),
        ({"capital": 20}, False),  # which moves what is built up by just a cent
        ({"levy": 30}, False),
        ({"day": 1, "members": 40}, False),
        ({"units": 0.9}, False),
        ({"pot": 2}, False),
    ],
    ids=str,
)
def test_rounding_is_a_cent_for_a_few(tmp_path, monkeypatch, change, is_rounding):
    monkeypatch.setitem(RULES, "collar", f"{__name__}:Keeping")
    plan = Plan(tmp_path, "collar", {"lowest_rate": 0.0, "highest_rate": 0.06})
    plan.members(**{f"m{n}": 40 for n in range(40)})
    plan.book("contributions", *((f"m{n}", "2023-01-01", 1000, 0) for n in range(40)))
    plan.value(2023, 0.1)
    monkeypatch.setattr(Keeping, "change", change)
    checked = cdc.verify(plan.db)
    assert (checked.ok, bool(checked.differences)) == (is_rounding, True)


class FirstFee(Section):
    fee: int = 100


class LaterFee(Section):
    fee: int = 900


class FirstCollar(Collar):
    Assumptions = FirstFee
    highest_rate: float = 0.06

    def value(self, year):
        year.accounts.opening["capital"][:] -= year.assumptions.fee
        return super().value(year)


class LaterCollar(FirstCollar):
    Assumptions = LaterFee
    highest_rate: float = 0.09


def test_a_changed_default_moves_neither_old_years_nor_the_scheme(tmp_path, monkeypatch):
    monkeypatch.setitem(RULES, "collar", f"{__name__}:FirstCollar")
    plan = Plan(tmp_path, "collar", {"lowest_rate": 0.0})
    plan.members(A=40)
    plan.book("contributions", ("A", "2023-01-01", 1001, 0))
    assert plan.value(2023, 0.2).liabilities == 1060
    stored = json.loads(contents(plan.db)["valuations"][0][-1])
    assert stored["parameters"]["policy"] == {"lowest_rate": 0.0, "highest_rate": 0.06}
    assert (stored["method"], stored["rule_method"]) == (methods.LATEST_METHOD, 1)

    monkeypatch.setitem(RULES, "collar", f"{__name__}:LaterCollar")
    assert plan.value(2024, 0.2).adjustment == pytest.approx(0.06)
    assert cdc.verify(plan.db).differences == []


def test_a_sum_is_exact_in_any_order():
    values = np.random.default_rng(1).lognormal(10, 3, 20_000)
    exact = float(sum(map(Fraction, values.tolist())))
    assert sums.total(values) == sums.total(values[::-1]) == exact
    assert sums.column_totals(np.array([[1e16], [1.0], [-1e16]] * 3)).tolist() == [0.0]


@pytest.mark.slow
def test_no_valuation_leaves_a_sum_of_floats_to_numpy(tmp_path, kind):
    """`sum` and `mean` both end in one Python function of numpy's, which a profiler sees."""
    callers = set()

    def watch(frame, event, argument):
        if event == "call" and frame.f_code.co_name in ("_sum", "_mean", "sum", "mean"):
            array, caller = frame.f_locals.get("a"), Path(frame.f_back.f_code.co_filename)
            if isinstance(array, np.ndarray) and {"policies", "valuation"} & set(caller.parts):
                callers.add((array.dtype.kind, f"{caller.name}:{frame.f_back.f_lineno}"))

    sys.setprofile(watch)
    try:
        run_years(tmp_path, kind, payments=12, members=8)
    finally:
        sys.setprofile(None)
    assert any(dtype == "i" for dtype, _ in callers)
    assert [place for dtype, place in callers if dtype == "f"] == []


def post_to_assets(db, flow, *amounts):
    """As a later version, or a script that reaches behind the public interface, might."""
    with open_books(db, write=True) as books:
        batch, first_day = Batch(books, BatchKind.CASH), books.calendar.first_day(2024)
        for months, amount in enumerate(amounts):
            batch.post(flow, "assets", "reserve", amount, effective=first_day + 30 * months)
        batch.seal(Facts())


@pytest.mark.parametrize(
    ("flow", "amounts", "words"),
    [
        ("legacy", [50_000], "500.00 into or out of the assets under the flow legacy"),
        ("loan", [50_000, -50_000], "under the flow loan"),
        ("return", [50_000], "under the flow return"),
        ("reserve_payment", [50_000], "the journal has 500.00 entering the fund"),
    ],
)
def test_money_under_an_unknown_flow_never_passes_for_return(tmp_path, flow, amounts, words):
    plan = Plan(tmp_path, "return-smoothing")
    plan.members(A=40)
    plan.book("contributions", ("A", "2023-01-01", 2000, 0))
    plan.value(2023, 0.0)
    post_to_assets(plan.db, flow, *amounts)
    for closing in ({"assets": 2500}, {"fund_return": 0.0}):
        with refused("undefined-state", words, "pass for investment return"):
            plan.value(2024, **closing)
