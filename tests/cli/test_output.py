"""No control character reaches a terminal, and output survives a code page or a full disk."""

import json
import os
import pty
import re

import pytest
from helpers import Plan, command_line, run, write_csv

from cli.output import show

# Clears the screen, rings, starts a line of its own and turns the rest around.
HOSTILE = "x\x1b[2J\x07\x9b\rFORGED\nFORGED\u202e"


def assert_harmless(printed):
    assert not re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]|(?m:^FORGED)", printed), printed


def test_no_control_character_reaches_a_terminal(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plan = Plan(tmp_path, "individual", name=HOSTILE)
    header = f"member_id,name,birth_date,join_date,{HOSTILE}"
    file = write_csv(
        f"{HOSTILE}.csv", header, [("A\u202e", HOSTILE, "1980-01-01", "2023-01-01", 1)]
    )
    bad = write_csv(f"{HOSTILE}-bad.csv", header, [("B", "B", HOSTILE, "2023-01-01", 1)])
    typed = ("--by", HOSTILE, "--reason", HOSTILE)
    for words in (
        ("init", "scheme.toml", "--db", f"{HOSTILE}.db"),
        ("import", "members", file, *typed),
        ("import", "members", bad),
        ("import", "members", f"{HOSTILE}-missing.csv"),
        ("import", "members", file, "--column", f"{HOSTILE}={HOSTILE}"),
        ("import", HOSTILE, file),
        ("preview", "members", file),
        ("correct", "A\u202e", "--salary", HOSTILE),
        ("correct", "A\u202e", "--employer", HOSTILE, *typed),
        ("amend", plan.scheme_file(name=f"{HOSTILE} 2"), "--from", 2023),
        ("value", 2023, "--return", 0, "--assume", f"{HOSTILE}=1"),
        ("value", 2023, "--return", 0),
        ("member", "A\u202e"),
        ("member", HOSTILE),
        ("status",),
        ("status", "--db", f"{HOSTILE}-missing"),
        ("status", HOSTILE),
        ("status", f"--{HOSTILE}"),
        (HOSTILE,),
        (f"--{HOSTILE}",),
        ("batches",),
        ("balances", "--members"),
        ("reconcile", "--from", "2023-01-01", "--through", "2023-12-31"),
        ("report", 2023, "--out", f"{HOSTILE}.html"),
        ("backup", f"{HOSTILE}-backup.db"),
        ("examples", HOSTILE),
        ("verify", "--hash", HOSTILE),
        ("project", "--set", f"{HOSTILE}=1"),
    ):
        printed = run(*words, color=True).output
        assert re.search(r"\\x1b|\\u202e", printed) or words[:2] == ("member", "A\u202e"), words
        assert_harmless(printed)


def test_an_export_is_spelt_out_on_a_terminal_and_left_alone_in_a_pipe(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.book("members", ("A", "Sample\u202e", "1980-01-01", "2023-01-01"))
    assert "Sample\u202e" in run("export", "members", "--db", plan.db).stdout
    screen, terminal = pty.openpty()
    command_line("export", "members", "--db", plan.db, stdout=terminal)
    assert "Sample\\u202e" in os.read(screen, 4096).decode()
    os.close(screen)
    os.close(terminal)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no device that is always full")  # noqa: PTH110
@pytest.mark.parametrize(
    ("words", "cause"),
    [(("export", "members"), "Cannot write the export"), (("status",), "did its work")],
)
def test_a_full_disk_under_standard_output_is_one_clear_error(tmp_path, words, cause):
    plan = Plan(tmp_path, "individual")
    buffered = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    with open("/dev/full", "w") as full:  # noqa: PTH123
        result = command_line(*words, "--db", plan.db, stdout=full, env=buffered)
    (line,) = result.stderr.splitlines()
    assert result.returncode == 1
    assert cause in line
    assert "No space left" in line


def test_a_western_code_page_garbles_no_output_and_no_file(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.book("members", ("Ł1", "Sample Łódź", "1980-01-01", "2023-01-01"))
    plan.book("contributions", ("Ł1", "2023-01-01", 1, 1))
    # Any file opened in the system's own encoding is then an error.
    strict = {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONWARNINGS": "error::EncodingWarning"}
    env = os.environ | strict | {"PYTHONIOENCODING": "cp1252"}
    assert "Sample Łódź" in command_line("export", "members", "--db", plan.db, env=env).stdout
    out = tmp_path / "journal.beancount"
    command_line("export", "journal", "--out", out, "--db", plan.db, env=env, check=True)
    assert "Ł1" in out.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "data",
    [
        [{"id": "},\n    {", "name": 'Łódź "x"', "sum": -0.1}, {"id": None}, {"a": True, "b": 1}],
        [{"only": "}]"}],
        [{"a": 1}, {}],
        [{"a": [1, {"b": 2}]}, {"a": {}}],
        [{"a": 1}, 2],
        [],
    ],
)
def test_a_table_is_indented_as_any_other_json_is(data, capsys):
    show(data, as_json=True)
    assert capsys.readouterr().out == json.dumps(data, indent=2) + "\n"
