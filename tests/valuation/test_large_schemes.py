"""What makes a large valuation quick gives the same as the plain way, on untidy books."""

import dataclasses
import math
import random
from collections import Counter

import numpy as np
import pytest
from helpers import Plan, contents, execute, slow

import cdc
from administration.checks import series, survey
from administration.lookups.service import Spells
from ledger import packs, schema
from ledger.database import transaction
from ledger.years import NEVER, Calendar
from policies.actuarial.sums import total, total_of_parts
from valuation import cash_flows
from valuation.cash_flows import DatedAmounts, both_for_the_rule
from valuation.history import open_year, pay_periods
from valuation.roll import Roll, _in_order

PAYROLL = "member_id,date,employee,employer,salary,period_start,period_end,annual_salary"
IDS = [f"m{number}" for number in range(24)]


def in_small_packs(patch):
    patch.setattr(packs, "FEWEST_ROWS", 4)
    patch.setattr(packs, "MEMBERS_PER_BLOCK", 7)


def untidy_books(folder, seed, db=None):
    """A year of payroll with gaps, periods, extra rows, a reversed file, rises and leavers."""
    plan, draw = (
        Plan(folder, "sustainable-increase", db=db, payments_per_year=12),
        random.Random(seed),
    )
    joined = {id: draw.choice(["2015-01-01"] * 3 + ["2023-03-17"]) for id in IDS}
    plan.book(
        "members",
        *((id, f"Sample {id}", "1965-06-15", joined[id], 36_000, "", "Works") for id in IDS),
    )
    for month in (4, 5, 7, 6, 11, 12):
        rows = []
        for number, id in enumerate(IDS):
            pay = draw.choice([3000] * 8 + [300, 5000])
            period = (f"2023-{month:02}-06", f"2023-{month:02}-28") if number % 3 else ("", "")
            said = draw.choice([(pay, *period, ""), ("", *period, ""), ("", *period, 40_000)])
            for _ in range(draw.choice([1] * 6 + [0, 2])):
                day = f"2023-{month:02}-{draw.choice([28, 28, 9]):02}"
                rows.append((id, day, pay / 20, draw.choice([pay / 10, 1]), *said))
        booked = cdc.import_file(plan.db, "contributions", plan.file(PAYROLL, rows))
        if month == 5:
            cdc.reverse(plan.db, booked.batch, reason="the wrong file")
    cdc.correct(plan.db, "m4", salary=39_000, from_date="2023-08-14")
    plan.book("events", ("m1", "2023-04-20", "leave"), ("m2", "2023-12-10", "transfer"))
    return plan


def valued(plan):
    findings = cdc.check(plan.db).findings
    warnings = plan.value(2023, 0.04).warnings
    rows = contents(plan.db)
    return findings, warnings, [rows[name] for name in ("entries", "positions", "holdings")]


@pytest.mark.parametrize("seed", [3, *map(slow, range(3))])
def test_packs_runs_and_stretches_of_days_change_nothing(tmp_path, monkeypatch, new_db, seed):
    with monkeypatch.context() as patch:
        patch.setattr(pay_periods, "_days_of_change", lambda *given: np.array(given[-1].days))
        patch.setattr(series, "_MOST_PADDING", 0)
        plain = untidy_books(tmp_path / "plain", seed)
        expected = valued(plain)
    assert not contents(plain.db)["packs"]
    assert len({one.code for one in expected[0]}) >= 5

    in_small_packs(monkeypatch)
    for module in (survey, open_year):
        monkeypatch.setattr(module, "MEMBERS_PER_RUN", 5)
    monkeypatch.setattr(cash_flows, "_PLACES_AT_ONCE", 5)
    plan = untidy_books(tmp_path / "packed", seed, new_db())
    assert valued(plan) == expected
    assert {row.source for row in contents(plan.db)["packs"]} == {one.name for one in packs.TABLES}
    assert cdc.verify(plan.db).ok


@pytest.mark.parametrize(
    "change",
    [
        "content = (SELECT content FROM packs WHERE source = 'register' AND block = 1)",
        "content = substr(content, 1, 20)",
        slow("block = 9"),
        slow("batch_id = 1"),
    ],
)
def test_verify_holds_a_pack_to_its_rows_and_a_copy_mends_it(tmp_path, monkeypatch, new_db, change):
    in_small_packs(monkeypatch)
    plan = Plan(tmp_path, "individual", db=new_db())
    plan.members(**dict.fromkeys(IDS, 40))
    plan.book("contributions", *((id, "2023-05-25", 10, 20) for id in IDS))
    as_written = contents(plan.db)["packs"]
    execute(plan.db, f"UPDATE packs SET {change} WHERE source = 'register' AND block = 0")

    checked = cdc.verify(plan.db)
    assert (checked.intact, checked.ok) == (True, False)
    assert "rows in register differs from them" in checked.problems[0]
    copy = new_db()
    assert not cdc.copy_books(plan.db, copy).warnings
    assert contents(copy)["packs"] == as_written


@pytest.mark.parametrize("mishap", ["a bit", slow("cut short"), slow("of other books")])
def test_a_damaged_pack_sets_no_pension(tmp_path, monkeypatch, caplog, new_db, mishap):
    def opened(capital):
        plan = Plan(tmp_path / str(capital), "return-smoothing", db=new_db())
        plan.members(**dict.fromkeys(IDS[:5], 70))
        plan.open(5 * capital, "capital,payments_left", *((id, capital, 1) for id in IDS[:5]))
        with transaction(plan.db) as connection:
            return plan, connection.execute(schema.packs.select().where(of_positions)).one()

    in_small_packs(monkeypatch)
    of_positions = schema.packs.c.source == "positions"
    plan, pack = opened(1000)
    content = bytearray(pack.content)
    content[8 + 16 * packs.columns_of(schema.positions).index("pension")] ^= 1
    damage = {"content": bytes(content[:20] if mishap == "cut short" else content)}
    if mishap == "of other books":
        damage = opened(2000)[1]._asdict()
    with transaction(plan.db, write=True) as connection:
        connection.execute(schema.packs.update().where(of_positions).values(damage))

    assert plan.pay("2023-01-01") == dict.fromkeys(IDS[:5], 1000)  # the last payment is all of it
    assert "rows in positions is damaged" in caplog.text
    assert "rows in positions differs from them" in cdc.verify(plan.db).problems[0]


def test_a_pack_keeps_numbers_of_every_width():
    ends = [(5, 5), (-1, 254), (-1, 255), (7, 2**16 + 7), (0, 2**32 - 1), (-(2**61), 2**61)]
    names = ("status", "capital", "in_payment", "worker", "floor", "pension")
    rows = {
        name: np.array([a, b, a + (a < b), b]) for name, (a, b) in zip(names, ends, strict=True)
    }
    rows |= {
        "batch_id": np.ones(4, int),
        "member": np.array([1, 2, 4, 7]),
        "lump_sum": np.arange(4),
    }
    content, bounds = packs.packed(schema.positions, rows), {"lump_sum": range(3)}
    found = packs.unpacked(schema.positions, content, list(rows), range(2, 8), bounds)
    assert {name: found[name].tolist() for name in rows} == {
        name: rows[name][1:3].tolist() for name in rows
    }


@pytest.mark.parametrize("sizes", [[3, 1, 12, 0, 5], [1] * 30 + [40]])
@pytest.mark.parametrize(("share", "least"), [(0.5, 0), (0.05, 1), (0, 1)])
def test_quantiles_and_highest_values_of_groups(sizes, share, least):
    draw = np.random.default_rng(0)
    group = np.repeat(np.arange(len(sizes)), sizes)
    known = draw.integers(0, 9, len(group)).astype(float)
    values = np.where(draw.random(len(group)) < 0.3, np.nan, known)
    quantiles, highest = [], []
    for row, one in enumerate(group):
        own = sorted(values[(group == one) & ~np.isnan(values)])
        below = max(int(len(own) * share), least)
        quantiles.append(own[below] if below < len(own) else np.nan)
        highest.append(max(known[:row][group[:row] == one], default=np.nan))
    np.testing.assert_array_equal(series.quantile(group, values, share, least), quantiles)
    np.testing.assert_array_equal(series.highest_before(group, known), highest)


def test_the_latest_spell_to_have_begun():
    rows = [(2, 50, NEVER), (0, 10, 20), (2, 5, 30)]
    spells = Spells(3, *np.array(rows).T)
    asked = [(place, day) for place in range(3) for day in (4, 5, 10, 49, 50)]
    expected = [
        max([(a, b) for at, a, b in rows if at == place and a <= day], default=(-NEVER, -NEVER))
        for place, day in asked
    ]
    assert list(zip(*spells.latest_begun(*np.array(asked).T), strict=True)) == expected


@pytest.mark.parametrize("odd", ["a", "é", "x" * 17])
def test_the_roll_is_in_the_order_of_the_ids(odd):
    ids = ["10", "9", "AB123456C", "AB123456", "AB123456 B", "ab", "~", "x" * 16, odd]
    assert [ids[place] for place in _in_order(ids)] == sorted(ids)


@pytest.mark.parametrize("spread", [0, 5, 40, 500])
def test_a_long_total_is_the_exact_sum_rounded_once(spread):
    draw = np.random.default_rng(spread)
    values = draw.normal(size=5000) * np.exp(draw.uniform(-spread, spread, 5000))
    for given in (values, np.abs(values), np.append(values, [*-values, 1e-30])):
        assert total(given) == math.fsum(given.tolist())


@pytest.mark.parametrize("largest", [3, 2**40])
def test_flows_by_day_are_the_netted_rows(monkeypatch, largest):
    monkeypatch.setattr(cash_flows, "_PLACES_AT_ONCE", 4)
    monkeypatch.setattr("policies.flows._AT_ONCE", 7)
    draw, calendar = np.random.default_rng(0), Calendar()
    order = draw.permutation(10)
    roll = Roll(None, range(1, 11), order, np.argsort(order))
    keys = draw.integers(1, 11, 90)
    days = calendar.first_day(2023) + draw.choice([0, 40, 364, 365], 90)
    given = [DatedAmounts(keys, days, draw.integers(-largest, largest, 90)) for _ in range(2)]
    found = both_for_the_rule(*(one.narrowed() for one in given), calendar, 2023, roll)

    for rows, flows in zip(given, found, strict=True):
        net = Counter()
        for place, day, amount in zip(roll.places(keys), days, rows.amount, strict=True):
            net[place, day] += amount
        place, day, amount = np.array([(*key, net[key]) for key in sorted(net) if net[key]]).T
        fraction = calendar.fraction(2023, day)
        assert (
            flows.grown(1.07).tolist() == np.bincount(place, amount * 1.07**fraction, 10).tolist()
        )
        assert flows.late.tolist() == np.bincount(place, amount * (fraction == 0), 10).tolist()
        weighed = (some.amount * some.fraction for some in flows.parts())
        assert total_of_parts(weighed) == math.fsum(amount * fraction)
        # A user's rule can take the arrays, or make other flows of them.
        doubled = dataclasses.replace(flows, amount=2 * flows.amount)
        assert doubled.member.tolist() == place.tolist()
        assert doubled.fraction.tolist() == fraction.tolist()
        assert doubled.total.tolist() == (2 * flows.total).tolist()
