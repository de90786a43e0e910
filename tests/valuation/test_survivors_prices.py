"""What a partner's cover costs, against a textbook and against plain loops over the instalments."""

import datetime as dt
import math

import pytest
from helpers import RULES, refused, slow, working, write_csv
from models.annuities import at_rate
from models.joint_lives import Couple, prices_under
from survivor_helpers import (
    AT_5_PERCENT,
    MILLION,
    MONTHLY,
    PAY_FOR_LIFE,
    aged,
    enrol,
    makeham,
    open_with,
    partners,
    rules,
    with_survivors,
)

from policies.actuarial.mortality import LAWS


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
    [("exact", "pension"), slow(("last-birthday", "lump-sum"))],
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


@pytest.mark.parametrize("kind", [kind for kind in RULES if kind not in PAY_FOR_LIFE])
def test_the_other_rules_say_why_they_have_no_survivors(tmp_path, kind):
    why = "fixed term" if kind == "return-smoothing" else "a lump sum at retirement"
    with refused("bad-scheme", f"{kind} cannot have [survivors]", why):
        with_survivors(tmp_path, kind)
