"""What a partner's cover costs, against a textbook and against plain loops over the instalments."""

import datetime as dt
import math

import pytest
from helpers import RULES, Plan, contents, flows, refused, run_years, slow, working, write_csv
from models.annuities import at_rate
from models.joint_lives import Couple, prices_under
from survivor_helpers import (
    MONTHLY,
    PAY_FOR_LIFE,
    assert_sound,
    enrol,
    open_with,
    partners,
    with_survivors,
)

import cdc
from policies.actuarial.mortality import LAWS

MILLION = 1_000_000
AT_5_PERCENT = {
    "reserve-ratio": {"actuarial_rate": 0.05},
    "fair-horizon": {},
    "sustainable-increase": {"inflation": 0.0},
}


def aged(age):
    """A date of birth, for an age on 1 January 2023."""
    return f"{2022 - age}-06-15"


def makeham(age):
    a, b, c = 0.00022, 2.7e-6, 1.124
    return [1 - math.exp(-a - b * c**x * (c - 1) / math.log(c)) for x in range(age, 130)] + [1.0]


def rules(*quick):
    return pytest.mark.parametrize("kind", [k if k in quick else slow(k) for k in PAY_FOR_LIFE])


@rules(*PAY_FOR_LIFE)
def test_the_textbook_values(tmp_path, kind):
    """Dickson, Hardy and Waters, at 5%. A partner on the whole pension adds ä(y) - ä(x,y)."""
    plan = with_survivors(
        tmp_path,
        kind,
        AT_5_PERCENT[kind],
        share=1,
        retirement_age=60,
        basis={"mortality": "makeham"},
    )
    ages = {"at65": 65, "at60": 60, "at70": 70, "both65": 65, "with60": 70}
    enrol(plan, **{id: aged(age) for id, age in ages.items()})
    partners(plan, at65=None, at60=None, at70=None, both65=aged(65), with60=aged(60))
    at_70 = sum(Couple(makeham(70), [], 1).own(at_rate(0.05)))
    # Without a reserve the assets are shared out, so they must be just what the pensions cost.
    assets = 3 * 13.5498 + 2 * 14.9041 + 2 * at_70 - 11.6831 - 11.2220
    open_with(plan, round(assets * MILLION), dict.fromkeys(ages, MILLION), rate=0.05)

    value = plan.table().value / MILLION
    joint_65 = 2 * value["at65"] - value["both65"]
    joint_60_70 = value["at60"] + value["at70"] - value["with60"]
    found = [value["at65"], joint_65, value["at60"], joint_60_70]
    assert found == pytest.approx([13.5498, 11.6831, 14.9041, 11.2220], abs=1e-4)


def test_a_partner_of_63_makes_a_pensioner_of_66_dearer_and_lowers_the_increase(tmp_path):
    """On half the pension, at 4.8% on the table `goecke`: by 13.7%, and from 3.00% to 1.86%."""
    q = [*LAWS["goecke"](), 1.0]
    prices = Couple(q[66:], [], 1).own(at_rate(0.048))
    cost = MILLION * sum(price * 1.03 ** (k + 1) for k, price in enumerate(prices))

    def valued(name, share, assets):
        policy = {"expected_return": 0.048}
        plan = with_survivors(tmp_path / name, "sustainable-increase", policy, share=share)
        enrol(plan, pensioner=aged(65))
        partners(plan, pensioner=aged(62))
        open_with(plan, round(assets / 1.048 + MILLION), {"pensioner": MILLION})
        return round(100 * plan.value(2023, assets=round(assets)).adjustment, 2)

    assert valued("alone", 0, cost) == 3.00
    assert valued("covered", 0.5, cost) == 1.86
    assert valued("dearer", 0.5, cost * 1.137) == 3.00


# Invented tables, which improve by 1.5% a year from 2020.
LEVELS = {"M": 0.012, "F": 0.008}
LAST_AGE = 104


def table_of(level):
    return {age: round(level * 1.1 ** (age - 65), 8) for age in range(18, LAST_AGE)} | {LAST_AGE: 1}


def life(age, sex, year=2023, lighter=1.0):
    tables = [table_of(level * lighter) for key, level in LEVELS.items() if sex in ("", key)]
    return [
        sum(table[x] for table in tables) / len(tables) * 0.985 ** (year + x - age - 2020)
        for x in range(age, LAST_AGE)
    ] + [1.0]


def by_sex(folder, name="mortality", lighter=1.0):
    def file(sex):
        rows = table_of(LEVELS[sex] * lighter).items()
        return write_csv(folder / f"{name}-{sex}.csv", "age,qx", rows).name

    scale = write_csv(folder / "scale.csv", "age,rate", [(18, 0.015), (19, 0.015)])
    tables = {"male": file("M"), "female": file("F")}
    return {name: tables, "improvement": scale.name, "base_year": 2020}


def whole_ages(born, is_exact):
    """The ages that someone lies between on 1 January 2023, each with its weight."""
    born = dt.date.fromisoformat(born)
    part = (dt.date(2023, 1, 1) - born.replace(year=2022)).days / 365 * is_exact
    return [(2022 - born.year, 1 - part), (2023 - born.year, part)]


PEOPLE = {
    "man": (("1952-03-20", "M"), ("1961-11-02", "F")),
    "woman": (("1945-09-01", "F"), ("1941-02-11", "F")),
    "single": (("1950-05-05", "M"), None),
    "saver": (("1975-07-30", "F"), ("1968-01-17", "M")),
    "unsaid": (("1956-12-24", ""), ("1957-04-04", "")),
}
# With nobody on record, and the partner who is then assumed.
ASSUMED = {
    "his": (("1949-08-08", "M"), ("1952-08-08", "F")),
    "hers": (("1964-02-19", "F"), ("1961-02-19", "M")),
    "theirs": (("1954-10-10", ""), ("1954-10-10", "")),
}
SAVERS = ("saver", "hers")


def price_of(kind, member, is_exact, before):
    """Of a pension of 1. Capital is converted when both are older, and alive."""
    (born, sex), partner = (PEOPLE | ASSUMED)[member]
    chance = 0.75 if member in ASSUMED else float(partner is not None)
    partner_born, partner_sex = partner or (born, sex)
    wait = max(65 - whole_ages(born, is_exact)[0][0], 0)
    later, wait = (wait, 0) if kind == "reserve-ratio" else (0, wait)
    year = 2023 + later
    increase = 1.02 if kind == "sustainable-increase" else 1
    couples = [
        (
            weight * part,
            Couple(life(own + later, sex, year), life(other + later, partner_sex, year), 12, wait),
        )
        for own, weight in whole_ages(born, is_exact)
        for other, part in whole_ages(partner_born, is_exact)
    ]

    def between_whole_ages(share, chance):
        return sum(
            weight * price * increase**k
            for weight, one in couples
            for k, price in enumerate(prices_under(kind, one, at_rate(0.05), share, chance, before))
        )

    if kind != "sustainable-increase" or not before:
        return between_whole_ages(0.6, chance)
    # The chance that a partner's pension replaces the lump sum runs between whole ages by itself.
    replaced = chance * sum(weight * one.leaves_a_partner_before for weight, one in couples)
    cover = between_whole_ages(0.6, chance) - between_whole_ages(0, chance)
    return between_whole_ages(0, 0) * (1 - replaced) + cover


@pytest.mark.parametrize(
    ("ages", "before"),
    [("exact", "pension"), slow(("exact", "lump-sum")), slow(("last-birthday", "pension"))],
)
@rules("sustainable-increase")
def test_monthly_by_sex_and_with_improvements(tmp_path, kind, ages, before):
    policy = {"actuarial_rate": 0.05} if kind == "reserve-ratio" else {}
    basis = by_sex(tmp_path) | {"ages": ages}
    plan = with_survivors(
        tmp_path, kind, policy, share=0.6, before=before, basis=basis, payments_per_year=12
    )
    enrol(plan, **{id: own for id, (own, _) in (PEOPLE | ASSUMED).items()})
    partners(plan, **{id: partner for id, (_, partner) in PEOPLE.items()})
    prices = {
        id: price_of(kind, id, ages == "exact", before == "pension") for id in PEOPLE | ASSUMED
    }
    assets = round(sum(prices.values()) * MILLION)
    opened = open_with(plan, assets, dict.fromkeys(prices, MILLION), SAVERS, rate=0.05)

    table = plan.table()
    found = {id: table.value[id] / table.built_up[id] for id in prices}
    assert found == pytest.approx(prices, rel=MONTHLY)
    if kind != "reserve-ratio":
        assert working(opened)["scaling"] == pytest.approx(1, abs=MONTHLY)


def test_a_prudent_table_prices_the_cover_and_its_margin_is_given_back(tmp_path):
    basis = by_sex(tmp_path) | by_sex(tmp_path, "prudent_mortality", lighter=0.7)
    plan = with_survivors(tmp_path, "reserve-ratio", {"actuarial_rate": 0.05}, basis=basis)
    enrol(plan, man=(aged(75), "M"))
    partners(plan, man=(aged(80), "F"))
    opened = open_with(plan, 20 * MILLION, {"man": MILLION})

    def prudent(years_on):
        """The price for the couple, for him alone, and for his widow."""
        he, she = (
            life(age + years_on, sex, 2023 + years_on, 0.7) for age, sex in ((75, "M"), (80, "F"))
        )
        own, hers = (sum(Couple(one, [], 1).own(at_rate(0.05))) for one in (he, she))
        return own + 0.5 * sum(Couple(he, she, 1).after_retirement(at_rate(0.05))), own, 0.5 * hers

    def expected_in_a_year(lighter):
        he, she = life(75, "M", lighter=lighter)[0], life(80, "F", lighter=lighter)[0]
        both, alone, widow = prudent(1)
        return (1 - he) * (1 - she) * both + (1 - he) * she * alone + he * (1 - she) * widow

    assert plan.table().value["man"] == pytest.approx(prudent(0)[0] * MILLION, abs=0.01)
    margin = math.log(expected_in_a_year(0.7) / expected_in_a_year(1))
    assert working(opened)["safety_margin"] == pytest.approx(margin, abs=1e-12)
    both, alone, _ = prudent(0)
    assert float(working(opened)["cover"]) == pytest.approx((both - alone) * MILLION, abs=0.01)


@pytest.mark.parametrize("before", ["pension", slow("lump-sum")])
@rules("fair-horizon")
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
    assert_sound(plan)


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


@rules("sustainable-increase")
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
        run_years(tmp_path / name, kind, payments=12, settings=settings)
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


@pytest.mark.parametrize("kind", [kind for kind in RULES if kind not in PAY_FOR_LIFE])
def test_the_other_rules_say_why_they_have_no_survivors(tmp_path, kind):
    why = "fixed term" if kind == "return-smoothing" else "a lump sum at retirement"
    with refused("bad-scheme", f"{kind} cannot have [survivors]", why):
        with_survivors(tmp_path, kind)
