"""Made-up files as payroll programs write them, each imported by following the advice.

In all of them A pays 125 and 75 on a pay of 2,500, and B 50 and 30 on 1,000. Some add a joiner, N,
who pays as B does, or further amounts. Most headers are those of open-source exporters.
"""

import json
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest
from helpers import Plan, run

import cdc

FILES = Path(__file__).parent / "payroll_files"
MONTH_END = "--date 2023-03-31"


class Case(NamedTuple):
    steps: list[tuple[str, str]]  # words of a refusal, and the options that follow its advice
    totals: tuple[int, int]  # the employee's and the employer's
    status_of_b: str = "active"
    has_joiner: bool = False


def named(pairs):
    return " ".join(f"--column {pair}" for pair in pairs.split())


CASES = {
    "aviva": Case([("employer_2=HEADER", named("employer_2=H"))], (175, 205)),
    "scottish-widows": Case([], (225, 135), "deferred", has_joiner=True),
    "royal-london": Case(
        [("--column member_id=HEADER", named("member_id=F")), ("--date", MONTH_END)], (175, 105)
    ),
    "aegon": Case(
        [
            ("--column employee=HEADER", named("employee=P employer=R salary=M")),
            ("--date", MONTH_END),
        ],
        (225, 135),
        has_joiner=True,
    ),
    "standard-life": Case(
        [("employer_2=HEADER", "--column 'employer_2=Employer AVCs'")],
        (250, 145),
        "deferred",
        has_joiner=True,
    ),
    "peoples-pension-records": Case(
        [
            (
                "row 2 holds",
                f"--no-header {MONTH_END} " + named("member_id=D employer=E employee=F salary=I"),
            ),
            ("--ignore C", "--ignore C"),
        ],
        (175, 105),
    ),
    "peoples-pension-full": Case(
        [
            ("--date", MONTH_END),
            ("--column leaving_reason=HEADER", named("leaving_reason=T")),
            ("--leaving-reason 2=EVENT", "--leaving-reason 2=die"),
        ],
        (225, 135),
        "dead",
        has_joiner=True,
    ),
    # Sacrificed pay of 20 and a "Voluntary Amount" of 10 are both the employer's.
    "saff": Case(
        [
            ("surname=HEADER", named("surname=K forename=L")),
            ("column Payment Amount", "--ignore H"),
        ],
        (225, 165),
        "deferred",
        has_joiner=True,
    ),
    "quicksuper": Case(
        [
            ("employer_2=HEADER", named("employer_2=EmployerAdditionalAmount")),
            ("--two-digit-years-from", "--two-digit-years-from 1940"),
        ],
        (175, 135),
        "dead",
    ),
    "401k": Case(
        [
            ("--column employee=HEADER", named("employee=L employer=N")),
            ("column Profit Sharing", named("employee_2=M employer_2=O")),
        ],
        (175, 117),
        "deferred",
    ),
    "kiwisaver": Case(
        [
            ("row 2 holds", "--no-header " + named("member_id=B date=H employee=V employer=W")),
            ("--amounts-in cents", "--amounts-in cents"),
            ("--ignore O", "--ignore J --ignore O --ignore X " + named("salary=K exit_date=F")),
        ],
        (175, 105),
        "deferred",
    ),
    "german-report": Case(
        [
            ("row 2: no column", named("member_id=A date=G employee=I employer=J")),
            ("column Austrittsdatum", named("exit_date=F sacrifice=K")),
            ("--sacrifice separate", "--sacrifice separate"),
        ],
        (175, 125),
        "deferred",
    ),
    "report-by-department": Case(
        [("--column member_id=HEADER", named("member_id=Ref")), ("--date", MONTH_END)], (175, 105)
    ),
    "report-with-a-title": Case([], (175, 105)),
    "payslip-columns": Case([], (175, 105)),
}
QUICK = ("saff", "kiwisaver", "report-by-department")


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [pytest.param(one, marks=() if one in QUICK else pytest.mark.slow) for one in CASES]
)
def test_it_is_read_right_or_refused_with_advice_that_works(tmp_path, name):
    case = CASES[name]
    plan = Plan(tmp_path, "individual", currency="GBP")
    plan.members(A=40, B=41)
    command = ["import", "payroll", FILES / f"{name}.csv", "--db", plan.db, "--json"]
    for advice, options in case.steps:
        result = run(*command)
        assert result.exit_code == 1
        assert advice in result.stderr
        command += shlex.split(options)
    result = run(*command)
    assert result.exit_code == 0, result.stderr
    totals = json.loads(result.stdout)["totals"]
    assert (totals["employee"], totals["employer"]) == case.totals
    plan.value(2023, 0)
    members = cdc.export(plan.db, "members").set_index("member_id")
    assert members["status"]["B"] == case.status_of_b
    joiners = {one: str(day) for one, day in members["join_date"].drop(["A", "B"]).items()}
    assert joiners == ({"N": "2023-03-01"} if case.has_joiner else {})
