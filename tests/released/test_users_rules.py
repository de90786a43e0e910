"""Rules that users wrote against the release give what they gave under it."""

import hashlib
import importlib
from pathlib import Path

import pytest
from helpers import Plan

import cdc
from policies.actuarial import cents, mortality
from policies.registry import RULES, rule_class
from released import users_rules, views
from released.histories import BOOKS
from released.rules import collar_rule

SENTENCES = {"collar": "at most 6.0%", "bonus": "Accounts earned 3.0%"}


def test_the_released_example_is_unedited():
    source = Path(collar_rule.__file__).read_text(encoding="utf-8")
    assert hashlib.sha256(source.encode()).hexdigest() == (
        "27885049ff159ac39ed1c2e12512819b082e6b9d86040dd95b6d3cf2a7fc3df6"
    )


@pytest.mark.parametrize("name", users_rules.CLASSES)
@pytest.mark.slow
def test_books_studies_and_statements_are_those_of_the_release(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(RULES, name, users_rules.CLASSES[name])
    # These books are valued today, so their outlook would have more scenarios than the record.
    monkeypatch.setattr("reports.statements.run.SCENARIOS", 512)
    found = users_rules.results(name)
    assert found["verify"] == [True, 3, []]
    assert list(views.departures(views.load(users_rules.record_path(name)), found))[:20] == []

    cdc.write_statements(BOOKS, 2024, out=tmp_path, member="saver")
    (page,) = tmp_path.glob("statement-2024-saver*.html")
    assert SENTENCES[name] in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("annuities", "year_prices whole_life survival by_horizon from_each_horizon"),
        ("benefits", "share_out bought_with"),
        ("cents", "nearest split"),
        ("curves", "Extrapolation log_prices by_year"),
        ("figures", "funding funding_figure direction"),
        ("mortality", "AGES UNKNOWN MALE FEMALE Improvement Table Mortality life_of LAWS"),
        ("options", "call_price put_price"),
    ],
)
def test_a_released_module_has_its_released_names(module, names):
    assert set(names.split()) <= set(vars(importlib.import_module(f"policies.{module}")))


def test_released_paths_lead_to_todays_objects(kind):
    shipped = rule_class(kind)
    released = importlib.import_module(f"policies.{kind.replace('-', '_')}.rule")
    assert getattr(released, shipped.__name__) is shipped
    assert importlib.import_module("policies.cents").nearest is cents.round_to_minor
    assert importlib.import_module("policies.mortality").Table is mortality.Table


class Scaling(collar_rule.Collar):
    """Gives an opening's cover as the release took it: in a line of the working."""

    def open(self, opening):
        outcome = super().open(opening)
        outcome.working.append(collar_rule.Figure("scaling", "Factor", 7.0, "number"))
        return outcome


def test_an_openings_cover_is_still_read_from_its_working(tmp_path, monkeypatch):
    monkeypatch.setitem(RULES, "collar", f"{__name__}:Scaling")
    plan = Plan(tmp_path, "collar", {"lowest_rate": 0.0, "highest_rate": 0.06})
    plan.members(A=40)
    assert "are 7.00 times" in " ".join(plan.open(100, "capital", ("A", 100)).warnings)
