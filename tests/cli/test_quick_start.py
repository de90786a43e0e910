"""The commands that people run all day do not wait for libraries that they have no use for."""

import subprocess
import sys

from helpers import ON_THE_DAY, Plan


def modules_loaded_by(*words):
    script = (
        "import sys; from cli.main import command\n"
        "command(sys.argv[1:], standalone_mode=False)\n"
        "print(*sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, *words], text=True)
    return set(printed.splitlines()[-1].split())


def test_help_loads_no_library_but_click():
    assert not modules_loaded_by("--help") & {"numpy", "sqlalchemy", "numba", "pandas", "rich"}


def test_status_and_balances_load_neither_numba_nor_pandas(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.members(A=40)
    plan.book("contributions", ("A", "2023-01-01", 1, 1))
    plan.value(2023, 0.0)
    for words in (["status"], ["balances"], ["balances", "--members", "--json"]):
        loaded = modules_loaded_by(*words, "--db", plan.db)
        assert not loaded & {"numba", "pandas", "matplotlib", "jinja2"}, words


def test_a_quotation_for_the_open_year_loads_neither_the_engine_nor_templates(tmp_path):
    plan = Plan(tmp_path, "reserve-ratio", **ON_THE_DAY)
    plan.members(A=64)
    plan.book("contributions", ("A", "2023-01-01", 1000, 1000))
    loaded = modules_loaded_by("quote", "A", "--retire", "2023-06-15", "--db", plan.db)
    assert not loaded & {"numba", "pandas", "matplotlib", "jinja2", "scipy", "projection"}
    assert "file_formats.reading.grids.opening" not in loaded


def test_importing_a_text_file_loads_no_rule_and_no_other_reader(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.members(A=40)
    file = tmp_path / "january.csv"
    file.write_text("member_id,date,employee,employer\nA,2023-01-25,1,2\n")
    assert not modules_loaded_by("import", "contributions", file, "--db", plan.db) & {
        *("pandas", "pydantic", "policies", "administration.imports.members"),
        *("file_formats.reading.grids.workbooks.reader", "file_formats.reading.grids.code_pages"),
    }
