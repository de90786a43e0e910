"""What passes to a partner, and what then falls due.

Most members here have a twin who lives on. The survivor must get half of what the twin does.
"""

import pytest
from helpers import refused, slow, working
from settling_helpers import dues, settled
from survivor_helpers import (
    PAY_FOR_LIFE,
    assert_sound,
    enrol,
    open_with,
    partners,
    with_survivors,
)

import cdc

OLD, OF_AGE, SAVER, PARTNER = "1950-03-03", "1958-04-20", "1975-05-05", "1980-09-09"
DESIGNS = {kind: (kind, {}) for kind in PAY_FOR_LIFE} | {
    "reserve-neutral": ("reserve-ratio", {"reserve_neutral": True}),
    "retrospective": ("reserve-ratio", {"retrospective": True, "min_funding": 1.1}),
}
CENTS = 0.021  # a pension is rounded as it passes on, and again as it is adjusted


def scheme(folder, design, timing="on-the-day", delay=0, **settings):
    kind, policy = DESIGNS[design]
    return with_survivors(
        folder,
        kind,
        policy,
        basis={"mortality": "makeham", "ages": "exact"},
        settlement={"timing": timing, "adjustment_delay_months": delay},
        payments_per_year=12,
        **settings,
    )


def take_on(plan, without_partners=(), **born):
    """Everyone has a pension of 12,000, or capital, and one more member keeps the scheme going."""
    born |= {"stays": SAVER}
    enrol(plan, **born)
    partners(plan, **{id: PARTNER for id in born if id not in without_partners})
    savers = [id for id in born if born[id] != OLD]
    open_with(plan, 300_000 * len(born), dict.fromkeys(born, 12_000), savers)


def pay_in(plan, *members, day="2023-02-25"):
    plan.book("contributions", *((id, day, 3000, 6000, 40_000) for id in members))


def half_of(amounts, after=""):
    return {day: amount / 2 for day, amount in amounts.items() if day > after}


def designs(*quick):
    return pytest.mark.parametrize("design", [d if d in quick else slow(d) for d in DESIGNS])


@designs("fair-horizon")
def test_a_pension_goes_on_from_the_day_even_if_it_has_only_just_begun(tmp_path, design):
    plan = scheme(tmp_path, design, delay=3, before="pension")
    take_on(
        plan, ["like"], old=OLD, twin=OLD, new=OF_AGE, new_twin=OF_AGE, saver=SAVER, like=PARTNER
    )
    partners(plan, since="2020-01-01", like=None)
    pay_in(plan, "new", "new_twin", "saver", "like")
    deaths = [(id, "2023-09-16", "die") for id in ("old", "new", "saver")]
    plan.book("events", *deaths, ("like", "2023-09-16", "retire"))
    made = settled(plan, "2023-12-31")
    assert [made[id].lump_sum for id in ("old", "new", "saver")] == [0, 0, 0]
    valued = plan.value(2023, -0.25, rate=0.04)
    assert design != "retrospective" or working(valued)["credited"] < working(valued)["declared"]
    plan.pay("2024-06-01")

    pension = plan.table().pension
    for member, twin in (("old", "twin"), ("new", "new_twin")):
        assert pension[f"{member}+"] == pytest.approx(pension[twin] / 2, abs=CENTS)
        due = dues(plan, twin)
        first = {"2023-09-16": due["2023-09-01"] / 2 * 15 / 30}
        expected = first | half_of(due, after="2023-09-16")
        assert dues(plan, f"{member}+") == pytest.approx(expected, abs=CENTS)
        assert dues(plan, member) == {day: one for day, one in due.items() if day < "2023-09-16"}
    if plan.kind == "reserve-ratio":  # capital buys what it would for a member of the partner's age
        assert pension["saver+"] == pytest.approx(pension["like"], abs=0.001)
    if plan.kind == "sustainable-increase":
        assert float(made["saver+"].pension) == (12_000 + 40_000 / 80) / 2
    assert_sound(plan)


@pytest.mark.slow
def test_so_does_a_provisional_pension_in_a_schemes_first_year(tmp_path):
    """It was bought without a curve, so buying it anew for a younger life would give far more."""
    plan = scheme(tmp_path, "fair-horizon")
    enrol(plan, new=OF_AGE, twin=OF_AGE, stays=SAVER)
    partners(plan, new=PARTNER, twin=PARTNER)
    pay_in(plan, "new", "twin", "stays")
    plan.book("events", ("new", "2023-09-16", "die"))
    plan.value(2023, 0.05, rate=0.04)
    pension = plan.table().pension
    assert pension["new+"] == pytest.approx(pension["twin"] / 2, abs=CENTS)
    assert_sound(plan)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "timing"), [("reserve-neutral", "year-end"), ("sustainable-increase", "on-the-day")]
)
def test_late_news_keeps_the_survivors_arrears_and_the_estates_debt_apart(tmp_path, design, timing):
    """One death is reported late. Another was known, but the partner comes forward only now."""
    plan = scheme(tmp_path, design, timing, delay=3)
    take_on(plan, ["unwed"], late=OLD, unwed=OLD, twin=OLD)
    plan.book("events", ("unwed", "2023-10-01", "die"))
    plan.value(2023, 0.08)
    valued = plan.value(2024, -0.1)
    plan.pay("2025-03-01")
    death = plan.book("events", ("late", "2023-10-01", "die"))
    told = " ".join(death.warnings + partners(plan, unwed=PARTNER).warnings)
    assert "Dependant late+ is restated" in told
    assert "drawing a survivor's pension, not without a pension" in told
    assert "Restating 1 member and 1 dependant" in told

    due = dues(plan, "twin")
    arrears = sum(half_of(due, "2023-12-31" if timing == "year-end" else "2023-09-30").values())
    sent = plan.pay("2025-03-01")
    assert sent == pytest.approx({"late+": arrears, "unwed+": arrears}, abs=2 * CENTS)
    overpaid = cdc.overpayments(plan.db).set_index("member_id").overpaid.to_dict()
    assert overpaid == pytest.approx({"late": 2 * sum(half_of(due, "2023-10-01").values())})

    cdc.adjust(plan.db, "late+", pension=1200, reason="A ruling")
    # Under `sustainable-increase`, what is added waits for the delayed adjustment too.
    ruling = 300 / (1 + valued.adjustment * (design == "sustainable-increase"))
    assert plan.pay("2025-03-01") == pytest.approx({"late+": ruling}, abs=CENTS)
    cdc.reverse(plan.db, death.batch)
    assert plan.pay("2025-03-01") == {}
    overpaid = cdc.overpayments(plan.db).set_index("member_id").overpaid.to_dict()
    assert overpaid == pytest.approx({"late+": arrears + ruling}, abs=3 * CENTS)

    # The ruling was on a pension that turns out not to have begun, so it is no part of this one.
    plan.book("events", ("late", "2025-06-06", "die"))
    plan.value(2025, 0.03)
    pension = plan.table().pension
    assert pension["late+"] == pytest.approx(pension["twin"] / 2, abs=CENTS)
    assert_sound(plan)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "first_timing"), [("reserve-ratio", "year-end"), ("fair-horizon", "on-the-day")]
)
def test_a_death_while_a_valuation_is_awaited(tmp_path, design, first_timing):
    plan = scheme(tmp_path, design, first_timing)
    take_on(plan, old=OLD, twin=OLD, new=OF_AGE, new_twin=OF_AGE, earlier=OLD)
    if first_timing == "year-end":
        amended = plan.scheme_file(settlement={"timing": "on-the-day"})
        cdc.amend(plan.db, amended, from_year=2024)
    pay_in(plan, "new", "new_twin")
    deaths = {
        "old": "2024-03-01",
        "new": "2024-03-01",
        "earlier": "2023-12-01",
        "earlier+": "2024-02-10",
    }
    plan.book("events", *((id, day, "die") for id, day in deaths.items()))
    made = settled(plan, "2024-04-30")
    # Whom the valuation is to retire has no pension yet to pass on.
    assert ("old+" in made, "new+" in made) == (True, first_timing == "on-the-day")
    assert plan.pay("2024-04-30")["old+"] == pytest.approx(
        dues(plan, "twin")["2024-03-01"], abs=CENTS
    )

    plan.value(2023, 0.1, rate=0.03)
    settled(plan, "2024-05-31")
    plan.pay("2024-05-31")
    for member, twin in (("old", "twin"), ("new", "new_twin")):
        expected = half_of(dues(plan, twin), after="2024-02-29")
        assert dues(plan, f"{member}+") == pytest.approx(expected, abs=CENTS)
    months = ["2023-12-01"] * (first_timing == "on-the-day") + ["2024-01-01", "2024-02-01"]
    assert list(dues(plan, "earlier+")) == months
    plan.value(2024, 0.0)
    assert_sound(plan)


@pytest.mark.slow
def test_undoing_a_settlement_for_one_of_a_household_undoes_it_for_both(tmp_path):
    plan = scheme(tmp_path, "sustainable-increase")
    take_on(plan, one=OLD, other=OLD)
    cdc.adjust(plan.db, "one", pension=2400, reason="A ruling")
    plan.book("events", ("one", "2023-06-01", "die"), ("other", "2023-06-01", "die"))
    batch = cdc.settle(plan.db, "2023-06-30").batch
    undone = cdc.reverse(plan.db, batch, member="one+")
    assert "Dependant one+ is settled anew: nothing is settled" in " ".join(undone.warnings)
    assert "a survivor's pension started on 2023-06-01" in " ".join(undone.warnings)
    sent = plan.pay("2023-07-01")
    assert ("one+" in sent, sent["other+"]) == (False, 1000)
    assert set(settled(plan, "2023-07-31")) == {"one", "one+"}
    assert plan.pay("2023-07-01") == {"one+": 1200}


@pytest.mark.slow
def test_money_from_before_a_death_reaches_the_survivor_however_late_it_comes(tmp_path):
    """Money that is dated in a later year is no part of what passed on, and goes to the estate."""
    plan = scheme(tmp_path, "reserve-ratio", before="pension")
    take_on(plan, soon=SAVER, late=SAVER, after=SAVER)
    plan.book("events", *((id, "2023-12-20", "die") for id in ("soon", "late", "after")))
    plan.value(2023, 0.05)
    pay_in(plan, "soon", day="2023-12-15")
    pay_in(plan, "after", day="2024-01-25")
    plan.value(2024, 0.05)
    pay_in(plan, "late", day="2023-12-15")
    assert plan.pay("2025-01-01").keys() == {"soon+", "late+", "after+", "after"}
    plan.value(2025, 0.05)
    pension = plan.table().pension
    assert pension["late+"] == pension["soon+"] > pension["after+"]
    assert_sound(plan)


def test_warnings_tell_partners_and_survivors_from_members(tmp_path):
    (tmp_path / "men.csv").write_text("age,qx\n79,0.1\n80,1\n")
    (tmp_path / "women.csv").write_text("age,qx\n81,0.1\n82,1\n")
    basis = {"mortality": {"male": "men.csv", "female": "women.csv"}}
    plan = with_survivors(tmp_path, "sustainable-increase", basis=basis)
    enrol(plan, dies=(OLD, "M"), lives=(OLD, "M"), outlived=(OLD, "M"))
    partners(plan, dies=PARTNER, lives=PARTNER, outlived=("1940-06-06", "F"))
    open_with(plan, 500_000, dict.fromkeys(["dies", "lives", "outlived"], 12_000))
    plan.book("events", ("dies", "2023-05-05", "die"))
    plan.pay("2023-01-01")
    warnings = [one for one in plan.value(2023, 0.05).warnings if "`cdc check`" not in one]
    assert [warning.split(",")[0].split(":")[0] for warning in warnings] == [
        "1 survivor of unknown sex",
        "1 partner of unknown sex",
        "The partner of member outlived is older than the mortality table",
    ]
    plan.book("events", ("outlived", "2024-05-05", "die"))
    with refused("undefined-state", "beyond the mortality table", "outlived+"):
        plan.value(2024, 0.05)
