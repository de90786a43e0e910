"""Where the books know more about a file than the file shows."""

import json

import pytest
import xlsxwriter
from helpers import Plan, contents, refused, run

import cdc

HEADER = "member_id,date,employee,employer"


@pytest.fixture
def plan(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.members(A=40, B=41, Total=42, **{"7": 43})
    return plan


def imported(plan, header, *lines, kind="payroll", **arguments):
    file = plan.file(header, [line.split(",") for line in lines])
    return cdc.import_file(plan.db, kind, file, **arguments)


def test_a_member_with_the_id_total_can_come_last(plan):
    options = cdc.FileOptions(date="2023-03-31")
    lines = ("A,1,2", "B,3,4", "Total,5,6")
    receipt = imported(plan, "member_id,employee,employer", *lines, "Total,9,12", options=options)
    assert receipt.totals == {"employee": 9, "employer": 12}
    assert imported(plan, "member_id,employee,employer", *lines, options=options).repeats == 3


def test_a_payroll_finds_an_id_that_its_cell_pads(plan):
    with xlsxwriter.Workbook(plan.folder / "pay.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, [*HEADER.split(","), "exit_date"])
        sheet.write(1, 0, 7, book.add_format({"num_format": "00000"}))
        sheet.write_row(1, 1, ["2023-03-28", 5, 3, "2023-03-30"])
    parts = cdc.import_file(plan.db, "payroll", plan.folder / "pay.xlsx").parts
    assert [part.rows for part in parts.values()] == [0, 1, 1]


def test_a_layout_keeps_what_its_file_showed(plan):
    header = f"{HEADER},Salary sacrifice,Total"
    saved = imported(plan, header, "A,03/28/2023,0,200.50,125,200.50", save_layout="shop")
    assert "--date-order month-first --decimal point --sacrifice in-employer" in saved.summary
    imported(plan, f"{HEADER},Salary sacrifice", "A,04/05/2023,0,200,125", layout="shop")
    assert cdc.reconcile(plan.db, "2023-04-05", "2023-04-05").total == 200
    with refused("bad-file", "month-first"):
        imported(plan, HEADER, "A,28/05/2023,1,2", layout="shop")


@pytest.mark.slow
def test_other_details_in_a_payroll_are_pointed_out_and_taken_if_asked(plan):
    header = f"{HEADER},name,birth_date,sex,annual_salary"
    lines = (
        "A,2023-06-28,1,2,Sample Wed,1982-06-15,F,48000",
        "B,2023-06-28,1,2,B S,1981-06-15,,40000",
    )
    receipt = imported(plan, header, *lines)
    for detail in ("name", "sex", "salary"):
        assert any(f"row 2: the register has another {detail}" in one for one in receipt.warnings)
    assert not any("row 3" in one for one in receipt.warnings)

    before = contents(plan.db)
    assert imported(plan, header, *lines, update=True, dry_run=True).parts["details"].rows == 1
    assert contents(plan.db) == before
    assert "1 member" in imported(plan, header, *lines, update=True).summary
    assert imported(plan, header, *lines, update=True).rows == 0
    # The new salary counts from the row's month, so May's file has no news.
    may = imported(plan, header, "A,2023-05-28,1,2,Sample Wed,1982-06-15,F,40000", update=True)
    assert "details" not in may.parts
    with refused("conflict", "someone else"):
        imported(plan, header, "B,2023-07-28,1,2,Other Person,1970-01-01,,40000", update=True)

    july = imported(plan, header, "B,2023-07-28,1,2,Sample B,1981-06-16,M,40000", update=True)
    assert cdc.reverse(plan.db, july.batch).rows == 1
    plan.value(2023, 0)
    members = plan.table()[["name", "birth_date", "sex", "salary"]].astype({"birth_date": str})
    assert members.loc["A"].tolist() == ["Sample Wed", "1982-06-15", "female", 48_000]
    assert members.loc["B"].tolist() == ["Sample B", "1981-06-16", "male", 40_000]
    assert cdc.verify(plan.db).ok


@pytest.mark.slow
def test_a_day_of_hiring_does_not_hide_one_of_joining(plan):
    header = f"{HEADER},name,birth_date,Hire date,Plan entry"
    line = "N,2023-03-28,1,2,Sample N,1990-01-01,2022-12-01,2023-03-01"
    warnings = imported(plan, header, line, dry_run=True).warnings
    assert any('--column enrolment_date="Plan entry"' in one for one in warnings)
    imported(plan, header, line, options=cdc.FileOptions(columns={"enrolment_date": "Plan entry"}))
    plan.value(2023, 0)
    assert str(plan.table()["join_date"]["N"]) == "2023-03-01"


def test_reconcile_reads_a_bank_statement_by_the_options_of_imports(tmp_path):
    plan = Plan(tmp_path, "individual")
    members = ("A,Sample A,1980-01-01,2010-01-01,Shop", "B,Sample B,1980-01-01,2010-01-01,Total")
    imported(plan, "member_id,name,birth_date,join_date,employer", *members, kind="members")
    imported(plan, HEADER, "A,2023-03-28,1000,200", "B,2023-03-28,30,20")
    statement = tmp_path / "bank.csv"
    statement.write_text("Day;Payee;Out;In\n03.04.;SHOP;;1.200\n04.04.;Fees;9;\n05.04.;Total;;50\n")
    command = ["reconcile", "--from=2023-03-01", "--through=2023-03-31", "--db", plan.db, "--json"]
    assert "goes with --control-file" in run(*command, "--sheet=March").stderr
    command += ["--control-file", statement]
    for advice, options in (
        ("--column employer=HEADER", ["--column=employer=Payee", "--column=amount=In"]),
        ("--decimal", ["--decimal=comma"]),
    ):
        assert advice in run(*command).stderr
        command += options
    found = json.loads(run(*command).stdout)
    assert found["agrees"]
    assert {one["employer"]: one["control"] for one in found["employers"]} == {
        "Shop": 1200,
        "Total": 50,
    }
