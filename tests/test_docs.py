"""The manual is true: its commands run, and what it names exists."""

import re
import runpy
import shlex
import zipfile

import pytest
from helpers import ROOT, run

import cdc
from ledger.errors import Code

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def text(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_the_tutorial_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for before, language, block in re.findall(r"(?s)(.*?)```(\w+)\n(.*?)```", text("tutorial.md")):
        if language != "sh":
            (tmp_path / re.search(r"Save this as `(.+?)`", before)[1]).write_text(block)
            continue
        for line in block.splitlines():
            result = run(*shlex.split(line)[1:])
            assert result.exit_code == 0, (line, result.output)
    assert cdc.status("scheme.db").assets == 38_000
    assert cdc.verify("backup.db").ok
    assert len(list(tmp_path.glob("statements/*.pdf"))) == 3
    assert ",003," in next(tmp_path.glob("payments/*.csv")).read_text()


@pytest.mark.slow
def test_the_python_page_runs_and_names_everything(demo, tmp_path, monkeypatch, capsys):
    page = text("python.md")
    assert {name for name in cdc.__all__ if not re.search(rf"`(cdc\.)?{name}\b", page)} == set()
    assert {code for code in Code.__args__ if f"`{code}`" not in page} == set()
    # The demo is slow to make, so the example gets a copy of the one that is there.
    monkeypatch.chdir(tmp_path)
    cdc.copy_books(demo.books, "copy.db")
    example = re.search(r"(?s)```python\n(.*?)```", page)[1]
    example = example.replace('cdc.demo("sample").books', '"copy.db"')
    exec(example.replace("sample/", f"{demo.folder.as_posix()}/"), {})
    assert "conflict 2025 has been valued already" in capsys.readouterr().out


def test_the_command_reference_is_current():
    assert text("commands.md") == runpy.run_path(DOCS / "make_commands.py")["page"]()


def test_links_and_named_tests_exist():
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), (page.name, link)
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("*.py"))
    for name in re.findall(r"`(test_\w+)`", text("guarantees.md")):
        assert f"def {name}(" in tests


def test_the_wheel_holds_migrations_templates_and_examples(tmp_path):
    from hatchling.builders.wheel import WheelBuilder

    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    packed = set(zipfile.ZipFile(wheel).namelist())
    needed = [*ROOT.glob("migrations/**/*.py"), *ROOT.glob("reports/templates/*")]
    needed += ROOT.glob("policies/rules/*/demo.toml")
    assert {path.relative_to(ROOT).as_posix() for path in needed} <= packed
    assert "projection/papers/bams.toml" in packed
