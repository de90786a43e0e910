"""Every setting is used, refused or listed as unused, and none moves another."""

import json
import random

import pytest
from helpers import PAPERS, Plan, refused, run, run_years, slow, write_csv

import cdc
from reports.demo import sample
from valuation.scheme.settings import Settings, SettlementSettings, SurvivorSettings
from valuation.scheme.study_settings import AccountSettings, MarketSettings, Objective, Population

BAMS = PAPERS / "bams.toml"

# Another value for each key than any of these schemes has.
OTHER_VALUES = {
    "retirement_age": 63,
    "payments_per_year": 4,
    "year_end": "03-31",
    "decimals": 1,
    "basis.mortality": "makeham",
    "basis.curve_extrapolation": "flat-forward",
    "basis.ages": "exact",
    "settlement.timing": "on-the-day",
    "settlement.adjustment_delay_months": 12,
    "settlement.most_cash": 0.25,
    "settlement.most_recovered": 0.5,
    "survivors.share": 0.3,
    "survivors.with_partner": 0.2,
    "survivors.age_gap": 9,
    "survivors.before_retirement": "pension",
    "files.rates": "decimal",
    "statements.contact": "Write to us.",
    "market.model": "normal",
    "market.measure": "risk-neutral",
    "market.equity_share": 0.3,
    "market.rebalancing": "continuous",
    "market.equity_return": 0.045,
    "market.equity_volatility": 0.12,
    "market.risk_free_rate": 0.012,
    "market.inflation": 0.035,
    "market.inflation_volatility": 0.02,
    "market.mean_rate": 0.04,
    "market.mean_reversion": 0.2,
    "market.rate_volatility": 0.004,
    "market.rate_risk_price": 0.3,
    "market.correlation": -0.4,
    "market.bond_duration": 4,
    "market.block_years": 2,
    "population.start": "empty",
    "population.funding": 1.3,
    "population.entry_ages": 60,
    "population.entrants": 7,
    "population.workforce": 50,
    "population.growth": 0.05,
    "population.closes_after": 2,
    "population.leave_rates": 0.1,
    "population.pay": 12_345,
    "population.pay_growth": 0.041,
    "population.employee_rate": 0.07,
    "population.employer_rate": 0.13,
    "population.contribution_timing": 0.2,
    "population.foresight": True,
    "objective.years": 7,
    "objective.scenarios": 7,
    "objective.shortfall_chance": 0.3,
    "objective.severe_share": 0.99,
    "objective.severe_chance": 0.001,
    "objective.service_years": 3,
    "objective.risk_aversion": 6,
    "objective.discount": 0.9,
    "objective.equality": 0.5,
    "objective.other_income": 0.1,
    "accounts.early_equity_share": 0.5,
    "accounts.late_equity_share": 0.1,
    "accounts.glide_years": 5,
    "accounts.extra_charge": 0.01,
    "accounts.annuity_loading": 0.2,
    "accounts.annuity_increase": 0.0,
    "accounts.drawdown_age": 85,
}
# These name files, stand for several others or are only shown. Tests of their own follow.
APART = {
    *("name", "currency", "first_year", "policy", "variants", "market.file", "market.history"),
    *("population.preset", "objective.kind", "objective.vary", "objective.benchmark"),
}


def test_the_list_of_other_values_has_every_key():
    sections = {
        "market": MarketSettings,
        "population": Population,
        "objective": Objective,
        "accounts": AccountSettings,
        "settlement": SettlementSettings,
        "survivors": SurvivorSettings,
    }
    keys = {f"{name}.{key}" for name, model in sections.items() for key in model.model_fields}
    keys |= Settings.model_fields.keys() - {*sections, "basis", "files", "statements"}
    assert keys - APART - OTHER_VALUES.keys() == {"bank", "controls"}


def test_what_is_for_payments_alone_is_of_no_use_to_a_study_and_stays_out_of_its_record():
    bank = {"name": "Sample Plan", "iban": "DE89370400440532013000"}
    changes = {"bank": bank, "controls.most_days_ahead": 10}
    found = cdc.project(PAPERS / "bams.toml", years=2, scenarios=8, changes=changes)
    assert found.inputs.unused == ["bank", "controls.most_days_ahead"]
    assert found.inputs.settings.keys().isdisjoint({"bank", "controls"})


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    header, *rows = sample.history()
    return write_csv(tmp_path_factory.mktemp("history") / "h.csv", ",".join(header), rows[:125])


def scenario_file(path, years=12, scenarios=8, mean=0.05, first_year=2026):
    draw = random.Random(1)
    rows = [
        (s, first_year + t, round(draw.gauss(mean, 0.1), 4), 0.02)
        for s in range(scenarios)
        for t in range(years)
    ]
    file = write_csv(path, "scenario,year,equity,bonds", rows)
    return {"market.model": "file", "market.file": str(file)}


def study(name, db, changes, history, out):
    """Its figures, and the keys that it lists as unused."""
    size = {"years": 8, "scenarios": 4}
    if name == "statements":
        made = cdc.write_statements(db, 2025, out, format="json", changes=changes)
        figures = (out / "statements-2025.json").read_text()
        return figures, [
            key for key in changes if any(f"{key} is unused" in line for line in made.warnings)
        ]
    result = {
        "project": lambda: cdc.project(db, changes=changes, **size),
        "compare": lambda: cdc.compare(db, changes=changes, **size),
        "sweep": lambda: cdc.sweep(db, {"name": ["one"]}, changes=changes, **size),
        "stress": lambda: cdc.stress(db, years=8, changes=changes),
        "steady_state": lambda: cdc.steady_state(db, changes=changes),
        "backtest": lambda: cdc.backtest(db, history, changes=changes),
        "fairness": lambda: cdc.fairness(db, scenarios=100, changes=changes),
    }[name]()
    figures = cdc.as_dict(result)
    unused = figures.pop("inputs")["unused"]
    for key in unused:
        assert any(f"{key} is unused" in warning for warning in figures["warnings"])
    del figures["warnings"]
    return figures, unused


YEARLY = {"market.rebalancing": "yearly"}
VASICEK = {"market.model": "vasicek"}
EACH_IN_TURN = [
    ("project", "reserve-ratio", {}),
    ("project", "sustainable-increase", VASICEK),
    ("project", "return-smoothing", "file"),
    ("project", "individual", "bootstrap"),
    ("project", "goecke-2018", {"population.foresight": False, "population.funding": 1.1} | YEARLY),
    ("compare", "sustainable-increase", {}),
    ("sweep", "return-smoothing", {}),
    ("sweep", "individual", {"objective.service_years": 5}),
    ("stress", "return-smoothing", {}),
    ("steady_state", "goecke-2018", YEARLY),
    ("backtest", "reserve-ratio", {}),
    ("backtest", "sustainable-increase", {}),
    ("fairness", "sustainable-increase", {}),
    ("statements", "reserve-ratio", {}),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "of", "base"), [EACH_IN_TURN[0], *map(slow, EACH_IN_TURN[1:])])
def test_each_key_alters_the_result_or_is_refused_or_listed(
    mixed, history, tmp_path, name, of, base
):
    db = PAPERS / f"{of}.toml" if of == "goecke-2018" else mixed(of).db
    if base == "file":
        base = scenario_file(tmp_path / "scenarios.csv")
    elif base == "bootstrap":
        base = {"market.model": "bootstrap", "market.history": str(history)}
    usual, _ = study(name, db, base, history, tmp_path)
    wrong = {}
    for key, value in OTHER_VALUES.items():
        try:
            figures, unused = study(name, db, base | {key: value}, history, tmp_path)
        except cdc.Refusal as refusal:
            assert refusal.code in ("not-applicable", "bad-scheme", "bad-argument")
            continue
        if (figures == usual) != (key in unused):
            wrong[key] = "ignored in silence" if figures == usual else "used, but listed"
    # These are used, in ways that the figures do not show.
    if (name, of) == ("sweep", "individual"):
        del wrong["objective.severe_chance"]  # the other limit binds
    if name == "statements":
        del wrong["statements.contact"]
    if base.get("market.model") in ("file", "bootstrap") or name == "backtest":
        del wrong["files.rates"]
    assert not wrong, str(wrong)


def first_adjustment(db, **changes):
    calm = {"market.equity_volatility": 0.0} | changes
    return cdc.project(db, years=1, scenarios=1, changes=calm).years[0].adjustment.mean


def test_a_key_that_is_set_or_amended_beats_what_the_valuation_assumed(tmp_path):
    def valued(folder, assumed):
        plan = Plan(folder, "sustainable-increase")
        plan.members(a=50, b=70)
        plan.open(400_000, "pension", ("a", 8000), ("b", 15_000), assumptions=assumed)
        return plan

    plain = valued(tmp_path / "plain", {})
    assumed = valued(tmp_path / "assumed", {"expected_return": 0.03})
    for rate in (0.05, 0.06):  # the first is the scheme file's own
        changes = {"policy.expected_return": rate}
        assert first_adjustment(assumed.db, **changes) == pytest.approx(
            first_adjustment(plain.db, **changes)
        )
    at_3, at_6 = (
        first_adjustment(plain.db, **{"policy.expected_return": to}) for to in (0.03, 0.06)
    )
    assert first_adjustment(assumed.db) == pytest.approx(at_3)
    amended = assumed.scheme_file(policy=assumed.settings["policy"] | {"expected_return": 0.06})
    cdc.amend(assumed.db, amended, from_year=2023, reason="a test")
    assert first_adjustment(assumed.db) == pytest.approx(at_6)


def test_an_amended_retirement_age_reaches_the_outlook_but_not_an_age_of_ones_own(tmp_path):
    population = {"pay_growth": 0.0, "entrants": 0}
    market = {"equity_return": 0.02, "equity_volatility": 0.0, "inflation": 0.0}
    plan = Plan(tmp_path, "individual", last_age=100, market=market, population=population)
    rows = [
        ("a", "Sample a", "1962-06-15", "2010-01-01", ""),
        ("b", "Sample b", "1962-06-15", "2010-01-01", 65),
    ]
    header = "member_id,name,birth_date,join_date,retirement_age"
    cdc.import_file(plan.db, "members", plan.file(header, rows))
    plan.open(2000, "capital", ("a", 1000), ("b", 1000))
    plan.value(2023, 0.0)
    as_first_made = list(cdc.statements(plan.db, 2023))
    cdc.amend(plan.db, plan.scheme_file(retirement_age=68), from_year=2026, reason="a test")

    a, b = cdc.statements(plan.db, 2023)
    assert (a.retirement_age, a.outlook_date.year) == (68, 2031)
    assert (b.retirement_age, b.outlook_date.year) == (65, 2028)
    assert float(a.if_stopped.middle) == pytest.approx(0.04 * 1000 * 1.02**7, abs=0.01)
    paid = cdc.paths(plan.db, years=9, scenarios=1).set_index("year").payouts
    assert paid[paid > 0].to_dict() == pytest.approx({2028: 1000 * 1.02**4, 2031: 1000 * 1.02**7})

    # A past year's statements know only what its valuation knew.
    assert "Keep these" in cdc.write_statements(plan.db, 2023, tmp_path / "out").warnings[0]
    plan.value(2024, 0.0)
    assert list(cdc.statements(plan.db, 2023)) == as_first_made
    assert next(iter(cdc.statements(plan.db, 2024))).retirement_age == 68


def test_a_later_mix_is_followed_and_a_later_assumption_must_be_settled(tmp_path):
    market = {"equity_volatility": 0.0, "equity_share": 1.0}
    plan = run_years(tmp_path, "individual", members=4)
    cdc.amend(plan.db, plan.scheme_file(market=market), from_year=2026, reason="a test")
    market["equity_share"] = 0.0
    cdc.amend(plan.db, plan.scheme_file(market=market), from_year=2028, reason="a test")
    found = cdc.project(plan.db, years=4, scenarios=1)
    assert [row.fund_return.mean for row in found.years] == pytest.approx([0.06, 0.06, 0.02, 0.02])
    assert found.inputs.amendments == {2028: {"market.equity_share": 0.0}}
    assert any(
        "from 2028 is unused" in line for line in cdc.fairness(plan.db, scenarios=100).warnings
    )

    market["inflation"] = 0.05
    cdc.amend(plan.db, plan.scheme_file(market=market), from_year=2029, reason="a test")
    with refused("ambiguous", "2029", "--set market.inflation=VALUE"):
        cdc.project(plan.db, years=4, scenarios=1)
    assert cdc.project(plan.db, years=4, scenarios=1, changes={"market.inflation": 0.05}).years


def test_the_outlook_comes_from_a_scenario_file_however_short(tmp_path):
    plan = Plan(tmp_path, "individual", last_age=100, market={"inflation": 0.0})
    plan.members(a=54)
    plan.open(1000, "capital", ("a", 1000))
    plan.value(2023, 0.0)
    rows = [(1, 2024 + t, earned) for t, earned in enumerate([0.1, -0.05, 0.02, 0.03])]
    changes = {"market.model": "file", "market.file": str(plan.file("scenario,year,equity", rows))}
    [statement] = cdc.statements(plan.db, 2023, changes=changes)
    growth = (1.1 * 0.95 * 1.02 * 1.03) ** 2 * 1.1 * 0.95
    assert float(statement.if_stopped.middle) == pytest.approx(40 * growth, abs=0.01)
    short, few = cdc.write_statements(plan.db, 2023, tmp_path / "out", changes=changes).warnings
    assert "has 4 years, and 10 are needed" in short
    assert "fewer than 2,048" in few


def contributions(model, changes):
    found = cdc.project(model, years=1, scenarios=1, changes=changes)
    return found.workforce.entrant_contributions, " ".join(found.warnings)


def test_setting_one_rate_keeps_the_other_and_a_file_with_one_means_none(tmp_path):
    model = tmp_path / "model.toml"
    model.write_text('name = "Sample"\nretirement_age = 65\n[policy]\nkind = "individual"\n')
    assert contributions(model, {"population.employee_rate": 0.08}) == (pytest.approx(0.18), "")
    model.write_text(model.read_text() + "[population]\nemployee_rate = 0.08\n")
    paid, said = contributions(model, {})
    assert paid == pytest.approx(0.08)
    assert "population.employer_rate is 0" in said


def test_a_stored_key_gives_way_to_one_that_is_set(tmp_path):
    entrants = cdc.project(BAMS, years=1, scenarios=1, changes={"population.workforce": 80})
    assert entrants.workforce.entrants == pytest.approx(2)  # each works for 40 years

    model = tmp_path / "model.toml"
    file = scenario_file(tmp_path / "scenarios.csv")["market.file"]
    model.write_text(
        BAMS.read_text().replace('model = "lognormal"', f'model = "file"\nfile = {file!r}')
    )
    size = {"years": 2, "scenarios": 2}
    found = cdc.project(model, changes={"market.model": "lognormal"}, **size)
    assert found.years == cdc.project(BAMS, **size).years


def test_a_file_that_is_named_again_is_read_again(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = Plan(tmp_path, "sustainable-increase", last_age=90)
    plan.members(a=70)
    plan.open(200_000, "pension", ("a", 10_000))
    as_stored = first_adjustment(plan.db)
    write_csv("table.csv", "age,qx", [(99, 0), (100, 1)])
    assert first_adjustment(plan.db) == as_stored
    assert first_adjustment(plan.db, **{"basis.mortality": "table.csv"}) < as_stored - 0.01


def test_a_whole_section_and_a_key_of_the_files_reach_the_scenario_file(tmp_path):
    file = write_csv(tmp_path / "s.csv", "scenario,year,equity", [(1, 1, 2), (1, 2, 2)])
    changes = {"market": {"model": "file", "file": str(file)}, "files.rates": "percent"}
    assert cdc.paths(BAMS, changes=changes).fund_return.tolist() == pytest.approx([0.02, 0.02])


@pytest.mark.parametrize("nothing", ["", "none", "null"])
def test_a_key_can_be_taken_out(mixed, nothing):
    arguments = [
        "project",
        "--db",
        mixed("sustainable-increase").db,
        "--years",
        1,
        "--scenarios",
        1,
    ]
    arguments += ["--set", "policy.accrual=equal-value"]
    assert "--set policy.KEY=none" in run(*arguments).stderr
    found = run(*arguments, "--set", f"policy.accrual_rate={nothing}", "--json")
    assert "accrual_rate" not in json.loads(found.stdout)["inputs"]["settings"]["policy"]


def test_stored_keys_that_are_meant_for_another_study_stop_none(tmp_path):
    stored = {
        "population": {"funding": 1.2},
        "objective": {"kind": "shortfall", "service_years": 2},
    }
    plan = Plan(tmp_path, "individual", **stored)
    plan.members(salary="", a=50)
    plan.open(1000, "capital", ("a", 1000))
    plan.value(2023, 0.0)
    said = " ".join(cdc.project(plan.db, years=3, scenarios=1).warnings)
    assert "population.funding is unused" in said
    assert "no scheduled benefit" in said
    assert len(list(cdc.statements(plan.db, 2023))) == 1
    with refused("not-applicable", "no reserve"):
        cdc.project(plan.db, changes={"population.funding": 1.3})


@pytest.mark.slow
def test_designs_of_two_rules_are_scored_by_one_objective():
    size = {"years": 5, "scenarios": 8, "changes": {"objective.risk_aversion": 5}}
    kinds = {"policy.kind": ["reserve-ratio", "individual"]}
    found = cdc.sweep(PAPERS / "goecke-2018.toml", kinds, **size)
    assert found.objective == "welfare"
    assert all(row.figures["equivalent_payout"] > 0 for row in found.rows)
    assert "individual" in cdc.as_text(found)


@pytest.mark.slow
def test_half_of_a_scenario_file_is_held_back_from_the_search(mixed, tmp_path):
    db = mixed("return-smoothing").db
    changes = scenario_file(tmp_path / "all.csv", years=5)
    found = cdc.optimise(db, changes=changes)
    header, *rows = (tmp_path / "all.csv").read_text().splitlines()
    for figures, half in ((found.figures, rows[:20]), (found.fresh, rows[20:])):
        file = write_csv(tmp_path / "half.csv", header, [row.split(",") for row in half])
        best = {name: [value] for name, value in found.best.items()}
        [row] = cdc.sweep(db, best, changes=changes | {"market.file": str(file)}).rows
        assert row.figures["equivalent_payout"] == pytest.approx(figures["equivalent_payout"])

    all_used = cdc.optimise(db, changes=changes, scenarios=8)
    assert any("none is fresh" in warning for warning in all_used.warnings)
    assert "fresh scenarios" not in cdc.as_text(all_used)
