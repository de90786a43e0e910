"""What partners gain or cost a scheme in a year, and when they change nothing."""

import pytest
from helpers import Plan, contents, flows, run_years, working, write_csv
from models.annuities import at_rate
from models.joint_lives import Couple
from survivor_helpers import (
    AT_5_PERCENT,
    MILLION,
    PAY_FOR_LIFE,
    aged,
    assert_sound,
    enrol,
    makeham,
    open_with,
    partners,
    rules,
    with_survivors,
)

import cdc


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "before"),
    [*((kind, "pension") for kind in PAY_FOR_LIFE), ("fair-horizon", "lump-sum")],
)
def test_lives_that_end_just_as_the_table_says_leave_no_experience(tmp_path, kind, before):
    """Men die at 63, before they can retire, and women at 67."""
    last_ages = {"M": 63, "F": 67}
    files = [
        write_csv(tmp_path / f"{sex}.csv", "age,qx", [(age - 1, 0), (age, 1)]).name
        for sex, age in last_ages.items()
    ]
    basis = {"mortality": dict(zip(("male", "female"), files, strict=True))}
    plan = with_survivors(tmp_path, kind, before=before, basis=basis)
    couples = {
        "first": ((66, "F"), (60, "M")),
        "last": ((65, "F"), (63, "M")),
        "together": ((66, "F"), (66, "F")),
        "retires": ((64, "F"), (50, "F")),
        "young": ((40, "F"), (38, "M")),
    }
    if before == "pension":
        couples["saver"] = ((62, "M"), (64, "F"))
    enrol(plan, **{id: (aged(age), sex) for id, ((age, sex), _) in couples.items()})
    partners(plan, **{id: (aged(age), sex) for id, (_, (age, sex)) in couples.items()})
    lives = {id + "+" * i: one for id, both in couples.items() for i, one in enumerate(both)}
    deaths = {id: 2023 + last_ages[sex] - age for id, (age, sex) in lives.items()}
    savers = [id for id in couples if lives[id][0] < 65]
    assets = {"reserve-ratio": 70, "fair-horizon": 20, "sustainable-increase": 17}[kind]
    opened = open_with(plan, assets * MILLION, dict.fromkeys(couples, MILLION), savers)

    for year in range(2023, 2028):
        if dying := [(id, f"{year}-08-08", "die") for id in deaths if deaths[id] == year]:
            plan.book("events", *dying)
        valued = plan.value(year, 0.05 if kind == "sustainable-increase" else 0.02)
        if kind == "fair-horizon":
            assert working(valued)["experience"] == pytest.approx(1, abs=1e-8)
        elif kind == "sustainable-increase":
            assert valued.adjustment == pytest.approx(working(opened)["increase"], abs=1e-7)
        else:
            gains = [
                flows(valued).get(one, 0) for one in ("mortality", "partners", "survivor_pension")
            ]
            assert sum(gains) == pytest.approx(0, abs=0.25)
    assert plan.table().pension["retires+"] > 0


def cover_at(age, partner_age, increase):
    """Of a pension of 1 on `makeham` at 5%, for a partner who gets half of it."""
    prices = Couple(makeham(age), makeham(partner_age), 1).after_retirement(at_rate(0.05))
    return 0.5 * sum(price * (1 + increase) ** k for k, price in enumerate(prices))


def cost_of_partners(plan, valued):
    """By member, for a pension of 1, and the increases that were priced."""
    rows = cdc.journal(plan.db).query("flow == 'partners' and year == @valued.year")
    costs = rows.amount.where(rows.debit == "reserve", -rows.amount).astype(float)
    # `fair-horizon` books it before the year's adjustment, and the others after.
    pensions = plan.table(valued.year - (plan.kind == "fair-horizon")).pension
    by_member = costs.groupby(rows.member_id).sum()
    found = {id: cost / pensions[id] for id, cost in by_member.items()}
    return found, working(valued).get("increase", 0)


@rules("reserve-ratio")
def test_what_a_change_of_partner_costs_is_a_flow_of_its_own(tmp_path, kind):
    plan = with_survivors(tmp_path, kind, AT_5_PERCENT[kind], basis={"mortality": "makeham"})
    ids = ["same", "weds", "declares", "denies", "widowed", "parts", "replaces"]
    enrol(plan, **dict.fromkeys(ids, (aged(70), "M")))
    partners(plan, weds=None, **dict.fromkeys(["same", *ids[-3:]], aged(66)))
    open_with(plan, 110 * MILLION, dict.fromkeys(ids, MILLION), rate=0.05)
    partners(plan, since="2023-05-01", weds=aged(60))
    partners(plan, declares=aged(75), denies=None)
    plan.book("events", ("widowed+", "2023-03-03", "die"))
    plan.book(
        "dependants",
        ("parts", "parts+", "", "", "", "", "2023-04-04"),
        ("replaces", "replaces+", "", "", "", "", "2023-04-04"),
        ("replaces", "new", "Sample New", aged(50), "", "2023-10-01", ""),
    )
    found, increase = cost_of_partners(plan, plan.value(2023, 0.05, rate=0.05))

    cover = {age: cover_at(71, age + 1, increase) for age in (50, 60, 66, 67, 75)}
    assumed = 0.75 * cover[67]
    expected = {
        "weds": cover[60],
        "declares": cover[75] - assumed,
        "denies": -assumed,
        "widowed": -cover[66],
        "parts": -cover[66],
        "replaces": cover[50] - cover[66],
    }
    assert found == pytest.approx(expected, abs=1e-7)


@rules()
def test_and_so_is_what_an_amendment_costs_that_brings_survivors_in(tmp_path, kind):
    plan = Plan(tmp_path, kind, AT_5_PERCENT[kind], basis={"mortality": "makeham"})
    enrol(plan, known=(aged(70), "M"), unknown=(aged(70), "F"), before=aged(70))
    partners(plan, known=aged(60), before=aged(70))
    open_with(plan, 50 * MILLION, dict.fromkeys(["known", "unknown", "before"], MILLION), rate=0.05)
    plan.book("events", ("before", "2023-12-31", "die"))
    plan.value(2023, 0.05, rate=0.05)
    cdc.amend(plan.db, plan.scheme_file(survivors={"share": 0.5}), from_year=2024)
    found, increase = cost_of_partners(plan, plan.value(2024, 0.05, rate=0.05))

    expected = {"known": cover_at(72, 62, increase), "unknown": 0.75 * cover_at(72, 75, increase)}
    assert found == pytest.approx(expected, abs=1e-7)
    assert plan.table().pension.get("before+", 0) == 0
    assert_sound(plan)


@pytest.mark.slow
@pytest.mark.parametrize("kind", PAY_FOR_LIFE)
def test_a_share_of_nothing_changes_no_figure(tmp_path, kind):
    section = {"survivors": {"share": 0, "before_retirement": "pension"}}
    without, with_it = (
        run_years(tmp_path / name, kind, payments=12, settings=settings, members=16)
        for name, settings in (("without", {}), ("with", section))
    )
    stored, same = contents(without.db), contents(with_it.db)
    for table in ("entries", "totals", "positions", "holdings", "payments"):
        assert stored[table] == same[table]
    for one, other in zip(without.valuations, with_it.valuations, strict=True):
        assert (one.working, one.tables, one.warnings) == (
            other.working,
            other.tables,
            other.warnings,
        )
