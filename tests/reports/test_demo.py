"""The demos: sound designs, books that bear a check, and files that can be used."""

import contextlib
import itertools
import re
import shlex
import shutil
import sys
from decimal import Decimal
from statistics import mean
from xml.etree import ElementTree

import pytest
from helpers import run
from released.rules import collar_rule

import cdc
from policies import registry
from reports.demo import compiling_ahead, publishing, sample
from reports.demo.design import design_for
from reports.demo.payees import sample_iban

FOR_LIFE = ("reserve-ratio", "fair-horizon", "sustainable-increase")
KINDS = (*FOR_LIFE, "reserve-fund", "return-smoothing", "individual")
UNSEEN_SEED = 21  # no design was chosen on it


def books_alone(patch):
    patch.setattr("reports.demo.run.compiling_ahead", lambda _: contextlib.nullcontext())
    patch.setattr(publishing, "prepare", lambda *_: None)
    patch.setattr(publishing, "publish", lambda db, folder, *_: folder / "index.html")


@pytest.fixture(scope="module", params=KINDS)
def each_demo(request, tmp_path_factory):
    if request.param == "reserve-ratio":
        return request.getfixturevalue("demo")
    with pytest.MonkeyPatch.context() as patch:
        books_alone(patch)
        return cdc.demo(tmp_path_factory.mktemp("demo") / "demo", policy=request.param)


@pytest.mark.slow
def test_each_demo_is_sound_and_well_kept(each_demo):
    """One test, so that no two workers make the same demo."""
    assert_sound(each_demo)
    assert_well_kept(each_demo)


def assert_sound(demo):
    """The limits say what a trustee would accept. Mend a design that misses one, not the limit."""
    kind = demo.valuations[0].rule
    projection = cdc.project(demo.books, years=40, scenarios=1024, seed=UNSEEN_SEED)
    years = projection.years
    assert projection.assets_ever_exhausted.mean <= 0.001

    # Bad luck must not halve a pension. With the state's, a career should about keep up one's pay.
    assert min(one.pension.p5 / one.pension.p50 for one in projection.cohorts) >= 0.5
    assert 0.3 <= projection.cohorts[-1].replacement_rate.p50 <= 0.8

    cuts = mean(one.cut_chance.mean for one in years)
    if kind in FOR_LIFE:
        assert cuts <= 0.15  # three in a retirement of twenty years
        assert sum(pension_change(one) < 0 for one in demo.valuations) <= 2
    if kind in (*FOR_LIFE, "return-smoothing"):  # a cut is one that a household can absorb
        with_cuts = [one for one in years if one.cut_chance.mean]
        lost = sum(one.cut_chance.mean * one.cut_depth.mean for one in with_cuts) / len(years)
        assert lost / cuts <= 0.05

    if kind == "reserve-ratio":  # its reserve is a buffer, and should last a working life
        assert projection.reserve_ever_exhausted.mean <= 0.1
    if kind == "reserve-fund":  # its reserve is there to be spent, but seldom all of it
        assert mean(one.reserve_exhausted.mean for one in years) <= 0.1
    if kind in ("reserve-ratio", "reserve-fund"):
        assert min(one.funding_ratio for one in demo.valuations) >= 1
    if kind == "return-smoothing":  # it keeps no buffer, but a deficit must not deter joiners
        assert min(one.funding_ratio.p5 for one in years) >= 0.75


def pension_change(valuation):
    working = {line.key: line.value for line in valuation.working}
    return working.get("pension_change", valuation.adjustment)


def assert_well_kept(demo):
    kind, last = demo.valuations[0].rule, demo.valuations[-1]
    assert [valuation.year for valuation in demo.valuations] == list(range(2016, 2026))
    check = cdc.check(demo.books)
    # Once the clock has passed 2025, the open year's birthdays call for work.
    expected = {"unsettled", "retirement-due"}
    assert {finding.code for finding in check.findings} <= expected
    assert check.records.share == 1
    assert cdc.overpayments(demo.books).empty
    assert (demo.folder / "inputs/late-events-2025.csv").is_file()
    assert last.currency == ("GBP" if kind == "sustainable-increase" else "EUR")
    bank_files = "payroll-2025-*.csv" if last.currency == "GBP" else "payments-2025-*.xml"
    months_paid = len(list((demo.folder / "payments").glob(bank_files)))
    assert months_paid == 11 if kind in FOR_LIFE else months_paid > 0

    if kind in FOR_LIFE:
        assert last.members["survivors"] > 0
        assert "partners" in {line.flow for line in last.roll_forward}
        # The last year's numbers also hold the death that was reported late.
        for before, after in itertools.pairwise(demo.valuations[:-1]):
            moves = after.movements
            change = moves["joined"] - moves["died"] - moves["transferred"]
            assert members_in(after) == members_in(before) + change
    if kind == "sustainable-increase":
        tables = [one for each in demo.valuations for one in each.tables if one.key == "viability"]
        assert {row["result"] for one in tables for row in one.rows} == {"met"}


def members_in(valuation):
    return sum(valuation.members[status] for status in ("active", "deferred", "retired"))


@pytest.mark.slow
def test_the_demos_files_and_commands_can_be_used(demo, tmp_path, monkeypatch):
    index = demo.index.read_text(encoding="utf-8")
    links = re.findall(r'href="([^"]+)"', index)
    assert {"report-2025.html", "projection.html", "comparison.html"} <= set(links)
    assert [link for link in links if not (demo.folder / link).is_file()] == []
    written = {f"statements/{file.name}" for file in (demo.folder / "statements").iterdir()}
    assert written <= set(links)
    for state in ("active", "retired", "survivor", "retired this year", "dead"):
        assert f"Statement: {state}<" in index
    for kind in ("notice", "retirement", "estate"):
        assert f"Letter: {kind}<" in index

    for year in range(2016, 2026):
        assert len(list(demo.folder.glob(f"payments/payments-{year}-12-31-run-*.csv"))) == 1
    bank_file = ElementTree.parse(demo.folder / next(one for one in links if one.endswith(".xml")))
    amounts = [Decimal(one.text) for one in bank_file.iterfind(".//{*}InstdAmt")]
    assert len(amounts) > 100
    assert sum(amounts) == Decimal(bank_file.findtext(".//{*}CtrlSum"))
    assert all("SMPL" in one.text for one in bank_file.iterfind(".//{*}IBAN"))

    monkeypatch.chdir(shutil.copytree(demo.folder, tmp_path / "demo"))
    for command in demo.commands:
        words = shlex.split(command)[1:]
        if "--set" in words:  # it would compile the rule once more
            continue
        if words[0] in ("project", "compare"):
            words += ["--scenarios", "16"]
        result = run(*words)
        assert result.exit_code == 0, (command, result.output)
    assert cdc.status("scheme.db").held == 0


def test_a_users_rule_without_settlements_or_survivors_has_a_demo(tmp_path, monkeypatch):
    monkeypatch.setitem(registry.RULES, "collar", f"{collar_rule.__name__}:Collar")
    monkeypatch.setattr(sample, "YEARS", sample.YEARS[:2])
    books_alone(monkeypatch)
    demo = cdc.demo(tmp_path / "demo", policy="collar")
    # Half of the fund is in equity, which earns 12% and 16%, and half earns 2%.
    assert [one.fund_return for one in demo.valuations] == pytest.approx([0.07, 0.09])
    assert [one.adjustment for one in demo.valuations] == pytest.approx([0.06, 0.06])
    scheme = (demo.folder / "scheme.toml").read_text(encoding="utf-8")
    assert collar_rule.Collar.sample in scheme
    assert "[settlement]" not in scheme and "[survivors]" not in scheme
    assert not any(command.startswith("cdc settle") for command in demo.commands)
    assert len(list(demo.folder.glob("payments/*.xml"))) == 1  # the first year's lump sums


@pytest.mark.parametrize("kind", KINDS)
def test_a_design_says_how_to_repeat_its_choice(kind):
    design = design_for(registry.rule_class(kind))
    assert re.search(r"(?m)^#   cdc (optimise|project) ", design.sections)
    assert "[demo]" not in design.sections
    assert design.pays_survivors == (kind in FOR_LIFE)


def test_sample_ibans_have_true_check_digits():
    from schwifty import IBAN

    assert all(IBAN(sample_iban(number)).bank_code == "SMPL" for number in range(200))


@pytest.mark.parametrize("executable", ["", "/no/such/python"])
def test_the_demo_goes_on_where_no_compiler_can_be_started(tmp_path, monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    assert compiling_ahead._start(tmp_path / "scheme.toml") is None


def test_an_error_in_the_books_stops_the_compiler(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling_ahead.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(compiling_ahead, "_PROGRAM", "import time; time.sleep(600)")
    compiler = compiling_ahead._start(tmp_path / "scheme.toml")
    monkeypatch.setattr(compiling_ahead, "_start", lambda _: compiler)
    with pytest.raises(KeyboardInterrupt), compiling_ahead.compiling_ahead(tmp_path):
        assert compiler.poll() is None
        raise KeyboardInterrupt
    assert compiler.returncode is not None
