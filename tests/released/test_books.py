"""Books that a release stored open, verify, show the same figures and go on."""

from pathlib import Path

import pytest

import cdc
from policies.registry import rule_class
from released import scenarios, views
from released.histories import BOOKS, DESIGNS, USUAL_KEYS, history_of
from released.record import HERE, unpack

FIXTURES = sorted(HERE.glob("format-*/*.db.gz"))


def _quick_or_slow(fixture):
    """One rule's monthly books are among the quick tests."""
    is_quick = fixture.name.startswith("sustainable-increase-monthly")
    return pytest.param(fixture, marks=() if is_quick else pytest.mark.slow)


@pytest.fixture(
    params=map(_quick_or_slow, FIXTURES), ids=lambda path: f"{path.parent.name}-{path.name}"
)
def recorded(request, tmp_path, monkeypatch):
    """Unpacks some released books into the current folder, and reads their records."""
    monkeypatch.chdir(tmp_path)
    unpack(request.param)
    return Recorded(request.param)


class Recorded:
    def __init__(self, fixture):
        self.folder = fixture.parent
        self.name = fixture.name.removesuffix(".db.gz")

    def departures(self, part, found):
        record = views.load(self.folder / f"{self.name}.{part}.json.gz")
        return list(views.departures(record, found))[:20]


def scenario_departures(record, found):
    """A reserve is a difference, and where it is 0 it holds only the last digit of the assets.

    So it is held to the same precision as they are.
    """

    def on_top_of_the_assets(paths):
        pairs = zip(paths["assets"], paths["reserve"], strict=True)
        return paths | {"reserve": [assets + reserve for assets, reserve in pairs]}

    return list(views.departures(on_top_of_the_assets(record), on_top_of_the_assets(found)))[:20]


def test_released_books_verify_show_the_same_and_go_on(recorded):
    as_released = Path(BOOKS).read_bytes()
    checked = cdc.verify(BOOKS)
    assert (checked.problems, checked.warnings) == ([], [])
    assert checked.valuations >= 4
    assert Path(BOOKS).read_bytes() == as_released

    cdc.upgrade(BOOKS)
    assert recorded.departures("views", views.stored_views(BOOKS)) == []

    history_of(recorded.name).finish_the_year()
    assert recorded.departures("next-year", views.latest_views(BOOKS)) == []
    assert cdc.verify(BOOKS, known_hash=checked.hash).problems == []


@pytest.mark.slow
def test_released_books_give_the_same_statements_and_scenarios(recorded):
    assert recorded.departures("statements", views.statement_views(BOOKS)) == []
    record = views.load(recorded.folder / f"{recorded.name}.scenarios.json.gz")
    assert scenario_departures(record, scenarios.book_scenarios(BOOKS)) == []


@pytest.mark.slow
def test_released_books_show_the_same_on_postgres(recorded, new_postgres):
    db = new_postgres()
    cdc.copy_books(BOOKS, db)
    assert recorded.departures("views", views.stored_views(db)) == []


@pytest.mark.parametrize("name", scenarios.MODELS)
def test_seeded_scenarios_are_those_of_the_release(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record = views.load(HERE / "format-0001" / f"{name}.model.json.gz")
    assert scenario_departures(record, scenarios.model_scenarios(name)) == []


def test_the_recorded_books_use_every_option_and_every_command_that_writes():
    facts = (HERE / "format-0001" / "interface.txt").read_text(encoding="utf-8").splitlines()
    for kind in USUAL_KEYS:
        prefix = f"key of {kind} "
        offered = {fact.split()[3] for fact in facts if fact.startswith(prefix)}
        in_books = [design for design in DESIGNS.values() if design.kind == kind]
        in_models = [design for design in scenarios.MODELS.values() if design.kind == kind]
        unbooked = offered.difference(*(design.policy_keys() for design in in_books))
        assert unbooked == set(rule_class(kind).projection_only)
        assert unbooked.difference(*(design.policy_keys() for design in in_models)) == set()

        shown = views.load(HERE / "format-0001" / f"{kind}-monthly.views.json.gz")
        assert set(shown["batches"]["kind"]) == {
            *("init", "amendment", "members", "contributions", "events", "cash"),
            *("opening", "valuation", "reopening", "payment", "refund", "recovery"),
            *("write-off", "reversal", "correction", "erasure"),
        }


def test_a_comparison_finds_a_cent_a_lost_key_and_a_lost_row():
    record = {"value": [100_000.01], "rows": [1, 2], "name": "A"}
    found = {"value": [100_000.02], "rows": [1], "added": 0}
    assert len(list(views.departures(record, found))) == 3
