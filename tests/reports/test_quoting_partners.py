"""Quotations in a scheme that pays survivors."""

import json
from decimal import Decimal

import pytest
from documents import WebPage, on_one_line, pdf_text
from helpers import Plan, contents, refused, run, slow
from quoted_plans import copy_of, pay_in, quoted_plan
from widowed_plans import FOR_LIFE, widowed_plan

import cdc

DAY = "2024-04-15"
each_rule = pytest.mark.parametrize("kind", [FOR_LIFE[0], *map(slow, FOR_LIFE[1:])])


def settled(plan, day=DAY):
    return {one.member_id: one for one in cdc.settle(plan.db, day).settlements}


def rows(quotation):
    return {line.key: line.value for line in quotation.working}


@pytest.fixture(scope="module")
def converting(tmp_path_factory):
    return widowed_plan(tmp_path_factory.mktemp("converting"), "reserve-ratio")


@each_rule
def test_a_death_is_quoted_as_it_is_then_settled_and_paid(kind, tmp_path):
    plan = widowed_plan(tmp_path, kind, delay=6)
    plan.pay("2024-04-01")
    before = contents(plan.db)
    quoted = {id: cdc.quote(plan.db, id, die=DAY) for id in ("YOUNG", "OLD", "SINGLE", "SILENT")}
    assert contents(plan.db) == before
    plan.book("events", *((id, DAY, "die") for id in quoted))
    made, sent = settled(plan), plan.pay(DAY)

    assert {id: made[id].lump_sum for id in quoted} == {id: quoted[id].lump_sum for id in quoted}
    for id in ("YOUNG", "OLD"):
        assert (quoted[id].partner, quoted[id].lump_sum) == ("on-record", 0)
        assert quoted[id].survivor_pension == made[f"P-{id}"].pension > 0
        assert float(quoted[id].first_instalment) == sent[f"P-{id}"]
    assert (quoted["SINGLE"].partner, quoted["SINGLE"].survivor_pension) == ("none", 0)
    assert quoted["SINGLE"].lump_sum > 0

    # The assumed partner of a man is a woman who is three years younger.
    assert quoted["SILENT"].partner == "assumed"
    plan.book("dependants", ("SILENT", "LATE", "Sample Late", "1965-06-15", "f"))
    settled(plan)
    pensions = cdc.export(plan.db, "settlements").set_index("member_id").pension
    assert float(quoted["SILENT"].survivor_pension) == pensions["LATE"]


def test_a_pension_is_quoted_with_the_cover_and_without(converting, tmp_path):
    day = "2024-06-15"
    covered, alone = (cdc.quote(converting.db, "DUE", retire=day, cover=c) for c in (None, "no"))
    assert (covered.cover, alone.cover, alone.survivor_pension) == (True, False, 0)
    assert abs(covered.survivor_pension - covered.pension / 2) <= Decimal("0.005")
    for one in (covered, alone):
        both = (one.pension_with_cover, one.pension_without_cover)
        assert both == (covered.pension, alone.pension)
    own_part = rows(covered)["price"] - rows(covered)["cover_price"]
    assert own_part == pytest.approx(rows(alone)["price"], rel=1e-5)

    for choice, quoted in (("yes", covered), ("no", alone)):
        plan = copy_of(converting, tmp_path / choice)
        events = plan.file("member_id,date,event,cover", [("DUE", day, "retire", choice)])
        cdc.import_file(plan.db, "events", events)
        assert cdc.quote(plan.db, "DUE", retire=day).pension == quoted.pension
        assert settled(plan, day)["DUE"].pension == quoted.pension
    declined = cdc.quote(plan.db, "DUE", die="2024-09-01")
    assert (declined.partner, declined.survivor_pension) == ("declined", 0)


@pytest.mark.parametrize("kind", [FOR_LIFE[0], slow(FOR_LIFE[1])])
def test_the_covers_part_of_the_price_is_the_textbooks(kind, tmp_path):
    """On `makeham` at 5%: ä(65) = 13.5498 and ä(65, 65) = 11.6831."""
    policy = {"actuarial_rate": 0.05} if kind == FOR_LIFE[0] else {"inflation": 0.0}
    settings = {"survivors": {"share": 0.5}, "settlement": {"timing": "on-the-day"}}
    plan = Plan(tmp_path, kind, policy, basis={"mortality": "makeham"}, **settings)
    plan.book("members", ("A", "Sample A", "1958-01-01", "2010-01-01", 40_000))
    plan.book("dependants", ("A", "B", "Sample B", "1958-01-01"))
    plan.book("contributions", ("A", "2023-01-01", 50_000, 50_000))
    found = rows(cdc.quote(plan.db, "A", retire="2023-01-01"))
    cover = 0.5 * (13.5498 - 11.6831)
    assert found["cover_price"] / found["price"] == pytest.approx(cover / (13.5498 + cover), 1e-4)


def test_the_command_and_the_letter_show_both_pensions(converting, tmp_path):
    asked = ("quote", "DUE", "--retire", "2024-06-15", "--cover", "no", "--db", converting.db)
    found = json.loads(run(*asked, "--json").stdout)
    printed = run(*asked, "--out", tmp_path / "letter.html").stdout
    letter = on_one_line(WebPage(tmp_path / "letter.html").text)
    assert found["pension"] == found["pension_without_cover"]
    for key in ("pension_with_cover", "pension_without_cover"):
        assert f"{float(found[key]):,.2f}" in printed
        assert f"€{float(found[key]):,.2f} a year" in letter
    assert "Sample P-DUE" in letter
    assert "nothing goes to a partner" in letter


@pytest.mark.slow
def test_a_letter_on_a_death_says_whom_it_is_for(converting, tmp_path):
    known, assumed = (
        pdf_text(cdc.quote(converting.db, id, die=DAY, out=tmp_path / f"{id}.pdf").letter)
        for id in ("YOUNG", "SILENT")
    )
    assert "No lump sum is paid" in known
    assert "no partner on record" in assumed
    assert "illustration" in assumed
    assert "pays no pension to a partner" not in known + assumed


def test_a_survivor_is_quoted_only_for_their_death(converting, tmp_path):
    plan = copy_of(converting, tmp_path)
    with refused("conflict", "draws no pension"):
        cdc.quote(plan.db, "P-OLD", die=DAY)
    plan.book("events", ("OLD", "2024-02-10", "die"))
    for event in ("retire", "transfer"):
        with refused("conflict", "--die"):
            cdc.quote(plan.db, "P-OLD", **{event: DAY})
    quoted = cdc.quote(plan.db, "P-OLD", die=DAY)
    assert (quoted.basis, quoted.lump_sum, quoted.survivor_pension) == ("settlement", 0, 0)


@pytest.mark.slow
def test_the_cover_is_refused_where_there_is_no_choice(converting, tmp_path):
    with refused("bad-argument", "goes with --retire"):
        cdc.quote(converting.db, "DUE", die=DAY, cover=True)
    with refused("bad-argument", "yes or no"):
        cdc.quote(converting.db, "DUE", retire=DAY, cover="perhaps")
    plain = quoted_plan(tmp_path, "reserve-ratio")
    with refused("bad-argument", "[survivors]"):
        cdc.quote(plain.db, "DUE", retire=DAY, cover=False)
    quoted = cdc.quote(plain.db, "DUE", retire=DAY)
    assert (quoted.partner, quoted.cover, quoted.survivor_pension) == (None, None, 0)


@pytest.mark.slow
def test_an_earlier_death_pays_the_lump_sum_unless_the_scheme_says_otherwise(tmp_path):
    plan = widowed_plan(tmp_path, "sustainable-increase", "lump-sum")
    with refused("bad-argument", "every pension covers a partner"):
        cdc.quote(plan.db, "DUE", retire=DAY, cover=False)
    early, retired = (cdc.quote(plan.db, "DUE", die=day) for day in (DAY, "2024-08-01"))
    assert early.lump_sum > 0 == early.survivor_pension
    pension = cdc.quote(plan.db, "DUE", retire="2024-06-15").pension
    assert retired.lump_sum == 0
    assert abs(retired.survivor_pension - pension / 2) <= Decimal("0.01")


def paid_in_2027(plan, on_the_day, **last_paid):
    """Pensions and lump sums, if all pay in until they die or retire, and the fund earns 4%."""
    retiring = {"DUE": 2024, "SINGLE": 2026, "SILENT": 2027, "YOUNG": 2042}
    day = "06-15" if on_the_day else "12-31"
    last_days = {id: f"{year}-{day}" for id, year in retiring.items()} | last_paid
    for year in range(2024, 2028):
        for id, last in last_days.items():
            if months := [m for m in range(1, 13) if "2024-04" < f"{year}-{m:02}-28" <= last]:
                pay_in(plan, year, months, [id])
        if year < 2027 or not on_the_day:
            plan.value(year, 0.04)
    if not on_the_day:
        return plan.table().pension, plan.table().lump_sum
    cdc.mark(plan.db, "2027-03-01", fund_return=1.04 ** (60 / 365) - 1)
    settled(plan, "2027-12-31")
    rows = cdc.export(plan.db, "settlements", year=2027).set_index("member_id")
    return rows.pension, rows.lump_sum


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "on_the_day"), [*((kind, True) for kind in FOR_LIFE), (FOR_LIFE[0], False)]
)
def test_a_projection_is_near_what_books_pay_that_go_as_assumed(kind, on_the_day, tmp_path):
    """The fund earns 4% in every scenario, prices and pay stand still, and deaths are known."""
    (tmp_path / "table.csv").write_text("age,qx\n89,0\n90,1\n")
    plan = widowed_plan(
        tmp_path,
        kind,
        on_the_day=on_the_day,
        basis={"mortality": "table.csv", "ages": "exact"},
        market={"equity_volatility": 0.0, "equity_share": 0.5, "inflation": 0.0},
        population={"closes_after": 0, "pay_growth": 0.0},
    )
    nobody = copy_of(plan, tmp_path / "nobody")
    if kind == "reserve-ratio":  # under the others this would cost everyone else, unforeseen
        plan.book("dependants", ("SILENT", "P-SILENT", "Sample Late", "1975-01-01", "f"))
    deaths = {"YOUNG": "2027-09-10", "OLD": "2027-08-10", "DUE": "2027-04-10"}
    quoted = {id: cdc.quote(plan.db, id, die=day) for id, day in deaths.items()}
    retiring = cdc.quote(plan.db, "SILENT", retire="2027-06-15")

    plan.book("events", *((id, day, "die") for id, day in deaths.items()))
    pensions, _ = paid_in_2027(plan, on_the_day, YOUNG="2027-09-10", SILENT="2027-06-15")
    for id, one in quoted.items():
        assert (one.basis, one.lump_sum) == ("projection", 0)
        assert one.survivor_pension == one.range.survivor_pension.middle
        assert float(one.survivor_pension) == pytest.approx(pensions[f"P-{id}"], rel=0.01)
    assert float(retiring.pension) == pytest.approx(pensions["SILENT"], rel=0.01)
    if kind == "sustainable-increase":  # with nobody on record, the assumed cover is paid out too
        assumed = cdc.quote(nobody.db, "SILENT", die="2027-03-01")
        nobody.book("events", ("SILENT", "2027-03-01", "die"))
        lump_sums = paid_in_2027(nobody, on_the_day, SILENT="2027-03-01")[1]
        assert float(assumed.lump_sum) == pytest.approx(lump_sums["SILENT"], rel=0.01)
        assert assumed.survivor_pension > 0
