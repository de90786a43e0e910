"""Rules of other installed packages, through the real command."""

import json
import os
import subprocess
import sys

import pytest
from helpers import ROOT, command_line, write_csv

from policies.registry import RULES, Registry

COLLAR = 'kind = "collar"\nlowest_rate = 0.0\nhighest_rate = 0.06'


class Site:
    """A folder of installed packages, which can offer the example rule, and books beside it."""

    def __init__(self, folder):
        self.folder = folder
        paths = (folder, ROOT, ROOT / "examples")
        self.environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}

    def install(self, package, entry):
        info = self.folder / f"{package.replace('-', '_')}-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[cdc_ledger.rules]\n{entry}\n")

    def cdc(self, *arguments):
        return command_line(*arguments, "--db", "scheme.db", cwd=self.folder, env=self.environment)

    def init(self, policy):
        settings = 'name = "Sample"\ncurrency = "EUR"\nfirst_year = 2023\nretirement_age = 65'
        (self.folder / "scheme.toml").write_text(f"{settings}\n[policy]\n{policy}\n")
        return self.cdc("init", "scheme.toml")

    def python(self, script):
        return subprocess.check_output(
            [sys.executable, "-c", script], env=self.environment, text=True
        )


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


def assert_refused(result, *words):
    message = " ".join(result.stderr.split())
    assert result.returncode != 0
    assert "Traceback" not in message
    for word in words:
        assert word in message


@pytest.mark.slow
def test_the_command_keeps_books_under_an_installed_rule(site):
    site.install("sample-rules", "collar = collar_rule:Collar")
    members = [("A", "Sample A", "1980-01-01", "2010-01-01")]
    write_csv(site.folder / "members.csv", "member_id,name,birth_date,join_date", members)
    paid = [("A", "2023-01-01", 100, 0)]
    write_csv(site.folder / "paid.csv", "member_id,date,employee,employer", paid)
    assert site.init(COLLAR).returncode == 0
    assert site.cdc("import", "members", "members.csv").returncode == 0
    assert site.cdc("import", "contributions", "paid.csv").returncode == 0
    valued = site.cdc("value", 2023, "--return", 0.1, "--json")
    assert float(json.loads(valued.stdout)["reserve"]) == 4
    assert site.cdc("verify").returncode == 0

    # Books whose rule has broken since are still intact, and `verify` says what is wrong.
    (site.folder / "collar_rule.py").write_text("import not_installed")
    assert_refused(site.cdc("value", 2024, "--return", 0.1), "sample-rules", "not_installed")
    checked = json.loads(site.cdc("verify", "--json").stdout)
    assert (checked["intact"], checked["ok"]) == (True, False)
    assert "sample-rules" in checked["problems"][0]


def test_a_shipped_name_cannot_be_taken(site):
    site.install("sample-rules", "individual = collar_rule:Collar")
    assert_refused(site.init('kind = "individual"'), "individual", "cdc-ledger, sample-rules")


def test_two_packages_cannot_offer_one_name(site):
    site.install("these-rules", "collar = collar_rule:Collar")
    site.install("those-rules", "collar = collar_rule:Collar")
    assert_refused(site.init(COLLAR), "collar", "these-rules, those-rules")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "fault"),
    [
        ("not_installed:Collar", "No module named 'not_installed'"),
        ("collar_rule:Missing", "no attribute 'Missing'"),
        ("collar_rule", "not a subclass"),
        ("policies.rule:Rule", "lacks the methods open, start, steps, terms, value"),
        ("policies.rules.individual.rule:Individual", 'does not have kind = "collar"'),
    ],
)
def test_a_broken_entry_point_is_refused(site, target, fault):
    site.install("sample-rules", f"collar = {target}")
    assert_refused(site.init(COLLAR), "sample-rules", target, fault)
    assert not (site.folder / "scheme.db").exists()


def test_a_broken_entry_point_stops_no_other_rule(site):
    site.install("sample-rules", "collar = not_installed:Collar")
    assert site.init('kind = "individual"').returncode == 0


def test_help_looks_for_no_rules(site):
    site.install("sample-rules", "collar = collar_rule:Collar")
    script = (
        "import sys; from cli.main import command; command(['--help'], standalone_mode=False); "
        "print({'collar_rule', 'numpy', 'policies.registry'} & set(sys.modules))"
    )
    assert site.python(script).endswith("set()\n")


def test_the_registry_lists_all_and_a_script_has_the_last_word(site, monkeypatch):
    site.install("sample-rules", "collar = not_installed:Collar")
    monkeypatch.syspath_prepend(site.folder)
    rules = Registry()
    assert dict(rules) == dict(RULES) | {"collar": "not_installed:Collar"}

    rules["collar"] = "collar_rule:Collar"
    assert (rules["collar"], rules.offers("collar")) == ("collar_rule:Collar", [])
    del rules["collar"]
    assert rules == RULES
