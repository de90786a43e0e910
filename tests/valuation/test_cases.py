"""The worked cases. Their figures come from a second, unrounded model."""

import csv
import json

import pytest
from helpers import ROOT, run
from models import worked_case

import cdc


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


@pytest.mark.parametrize(
    "case", sorted((ROOT / "tests/cases").iterdir()), ids=lambda path: path.name
)
def test_every_members_figures(case, db):
    def command(*arguments):
        result = run(*arguments, "--db", db)
        assert result.exit_code == 0, result.stderr
        return result.stdout

    def market(valuation):
        curve = case / f"curve-{valuation['year']}.csv"
        return ["--assets", valuation["assets"], *(["--curve", curve] if curve.exists() else [])]

    opening, *valuations = rows(case / "valuations.csv")
    command("init", case / "scheme.toml")
    command("import", "members", case / "members.csv")
    command("open", case / "opening.csv", *market(opening))
    for valuation in valuations:
        year = valuation["year"]
        for kind in ("contributions", "events"):
            command("import", kind, case / f"{kind}-{year}.csv")
        result = json.loads(command("value", year, *market(valuation), "--json"))
        assert result["return"] == pytest.approx(float(valuation["return"]), abs=1e-5)
        assert result["liabilities"] == pytest.approx(float(valuation["liabilities"]), abs=60)
        found = {
            row["member_id"]: row
            for row in csv.DictReader(command("export", "members", "--year", year).splitlines())
        }
        for expected in (row for row in rows(case / "expected.csv") if row["year"] == year):
            for key in (key for key in ("value", "pension", "lump_sum") if expected[key]):
                # A pension rounded to the cent moves its value by up to 0.15 a year.
                assert float(found[expected["member_id"]][key]) == pytest.approx(
                    float(expected[key]), abs=1
                )
    assert cdc.verify(db).problems == []


@pytest.mark.slow
def test_the_sustainable_increase_case_is_what_its_script_makes(tmp_path):
    worked_case.write(tmp_path)
    kept = ROOT / "tests/cases/sustainable-increase"
    made = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert made == {path.name: path.read_text() for path in kept.iterdir()}


def test_the_sustainable_increase_case_has_every_kind_of_year():
    ordinary, capped, cut, eased, recovered = (year.path for year in worked_case.work_out().years)
    assert 1 < ordinary[0] < 1.04
    assert capped[0] > capped[1] == pytest.approx(1.04)
    assert cut[0] == cut[1] == cut[2] < 1
    assert cut[1] < eased[0] == eased[1] < 1
    assert recovered[0] > 1
