"""One payroll file books joiners, pay, contributions and leavers together, or nothing."""

import json
from decimal import Decimal

import pytest
from helpers import Plan, contents, refused, run

import cdc

HEADER = (
    "EmployerId,ContributionDeductionDate,EmployeeId,Forename1,Surname,BirthDate,"
    "EmploymentStartDate,ExitDate,ExitReasonCode,EventCode,EventDate,AEOptOutDate,"
    "EmployerContributionsAmount,EmployeeContributionsAmount,"
    "AdditionalVoluntaryContributionsAmount,PensionableEarningsAmount,SalarySacrificeIndicator"
)
MARCH = [
    "E1,2023-03-28,A,Sample,A,1982-06-15,2009-01-01,,,0,,,75,125,40,2500,0",
    "E1,2023-03-28,B,Sample,B,1981-06-15,2009-01-01,2023-03-20,1,0,,,30,50,,1000,1",
    "E1,2023-03-28,N,Sample,New,1990-02-03,2022-12-01,,,1,2023-03-01,,60,100,0,2000,0",
    "E1,2023-03-28,X,Sample,Young,2005-02-03,2023-01-01,,,0,,,0,0,0,300,0",
]


@pytest.fixture
def plan(tmp_path):
    plan = Plan(tmp_path, "individual")
    plan.members(A=40, B=41)
    return plan


def payroll(plan, lines, header=HEADER, kind="payroll", **arguments):
    file = plan.file(header, [line.split(",") for line in lines])
    return cdc.import_file(plan.db, kind, file, **arguments)


def assets(plan):
    return cdc.balances(plan.db).set_index("account")["balance"]["assets"]


def test_all_is_booked_once_and_the_receipt_says_what(plan):
    before = contents(plan.db)
    trial = payroll(plan, MARCH, dry_run=True)
    assert contents(plan.db) == before
    receipt = payroll(plan, MARCH)
    assert trial.batch is None
    for one in (trial, receipt):
        assert {name: part.rows for name, part in one.parts.items()} == {
            "members": 1, "contributions": 3, "events": 1,
        }  # fmt: skip
        assert one.totals == {"employee": 265, "employer": 215, "voluntary": 40, "sacrifice": 50}
        assert one.amount == 480
    assert any("row 5: passed over" in warning for warning in receipt.warnings)
    text = cdc.as_text(receipt)
    assert "employee 265.00 (of which voluntary 40.00), employer 215.00" in text
    assert "voluntary from 'AdditionalVoluntaryContributionsAmount'" in text

    again = payroll(plan, MARCH)
    assert (again.batch, again.rows, again.repeats) == (None, 0, 4)
    plan.value(2023, 0)
    table = plan.table()
    assert table["value"].to_dict() == {"A": 240, "B": 80, "N": 160}
    assert table["status"].to_dict() == {"A": "active", "B": "deferred", "N": "active"}
    assert str(table["join_date"]["N"]) == "2023-03-01"
    assert cdc.verify(plan.db).ok


def test_a_fault_in_the_last_part_leaves_nothing(plan):
    plan.book("events", ("B", "2023-02-01", "die"))
    before = contents(plan.db)
    retired = [line.replace("2023-03-20,1", "2023-03-20,Retired") for line in MARCH]
    with refused("conflict", "row 3", "after their death"):
        payroll(plan, retired, save_layout="shop")
    assert contents(plan.db) == before


def test_one_reversal_undoes_it_and_it_can_come_again(plan):
    receipt = payroll(plan, MARCH)
    cdc.reverse(plan.db, receipt.parts["events"].batch)
    assert cdc.reverse(plan.db, receipt.batch, member="A").rows == 2
    assert cdc.reverse(plan.db, receipt.batch).rows == 3
    assert assets(plan) == 0
    with refused("conflict", "nothing left"):
        cdc.reverse(plan.db, receipt.batch)
    assert payroll(plan, MARCH).rows == 5
    assert assets(plan) == 480
    assert "payroll" in set(cdc.batches(plan.db)["kind"])


def test_joiners_who_have_paid_since_stay_when_it_is_reversed(plan):
    receipt = payroll(plan, MARCH)
    plan.book("contributions", ("N", "2023-04-28", 1, 2))
    assert "stay registered" in cdc.reverse(plan.db, receipt.batch).warnings[0]
    assert assets(plan) == 3


@pytest.mark.slow
def test_a_late_file_restates_in_a_dry_run_as_in_earnest(plan):
    plan.book("contributions", ("A", "2023-01-28", 100, 100))
    plan.value(2023, 0)
    trial, receipt = payroll(plan, MARCH, dry_run=True), payroll(plan, MARCH)
    assert trial.totals == receipt.totals
    cdc.reverse(plan.db, receipt.batch)
    assert assets(plan) == 200
    assert cdc.verify(plan.db).ok


def test_leaving_the_job_after_opting_out_is_no_second_event(plan):
    row = "E1,2023-{}-28,A,Sample,A,1982-06-15,2009-01-01,{},,0,,{},0,0,0,2500,0"
    first = payroll(plan, [row.format("03", "", "2023-03-10")])
    assert (first.parts["events"].rows, first.parts["contributions"].rows) == (1, 0)
    for opted_out in ("2023-03-10", ""):
        later = payroll(plan, [row.format("06", "2023-06-20", opted_out)])
        assert later.rows == 0
        assert any("cannot leave twice" in warning for warning in later.warnings)


def test_a_second_employer_can_use_the_same_numbers(tmp_path):
    plan = Plan(tmp_path, "individual")
    other = MARCH[2].replace("E1", "E2").replace("Sample,New,1990", "Other,Person,1970")
    assert [payroll(plan, [line]).rows for line in (MARCH[2], other, other)] == [2, 2, 0]
    plan.value(2023, 0)
    assert plan.table()["value"].to_dict() == {"N": 160, "E2:N": 160}


def test_a_joiner_needs_their_details(plan):
    with refused("not-found", "'Z' is not in the register", "--column name=HEADER"):
        payroll(plan, ["Z,2023-03-28,1,2"], "member_id,date,employee,employer")


def test_a_file_booked_without_its_voluntary_contributions_adds_just_those(plan):
    plan.book(
        "contributions", ("A", "2023-03-28", 125, 75, 2500), ("B", "2023-03-28", 50, 30, 1000)
    )
    receipt = payroll(plan, MARCH[:2], kind="contributions")
    assert (receipt.rows, receipt.repeats, receipt.amount) == (1, 1, 40)
    warnings = " ".join(receipt.warnings)
    assert "sacrifice as the member's money" in warnings
    assert "`cdc import payroll` books leavers" in warnings
    assert payroll(plan, MARCH[:2], kind="contributions").rows == 0


def test_a_voluntary_amount_that_changes_is_not_passed_over(plan):
    payroll(plan, MARCH[:1])
    with refused("conflict", "other amounts"):
        payroll(plan, [MARCH[0].replace(",40,", ",45,")])
    assert "which stays" in payroll(plan, [MARCH[0].replace(",40,", ",0,")]).warnings[-1]


def test_a_voluntary_amount_within_the_employees_is_warned_of_where_pay_earns(tmp_path):
    plan = Plan(tmp_path, "sustainable-increase")
    plan.members(A=40)
    receipt = payroll(plan, MARCH[:1], options=cdc.FileOptions(voluntary="in-employee"))
    assert receipt.amount == 200
    assert any("earn nothing until" in warning for warning in receipt.warnings)


def test_the_member_can_have_back_what_they_added_but_not_what_they_sacrificed(plan):
    payroll(plan, MARCH)
    assert cdc.refund(plan.db, "A", date="2023-04-01", employee=165).amount == 165
    with refused("conflict", "had paid only 0.00"):
        cdc.refund(plan.db, "B", date="2023-04-01", employee=1)


def test_voluntary_contributions_never_buy_nothing_in_silence(tmp_path):
    column = "AdditionalVoluntaryContributionsAmount"
    pensions = []
    for nth, advice in enumerate(
        [{"options": cdc.FileOptions(ignore=column)}, {"accept_voluntary": True}]
    ):
        plan = Plan(tmp_path / str(nth), "sustainable-increase")
        plan.members(A=40)
        with refused("not-applicable", f"--ignore {column}", "--accept-voluntary", "cdc adjust"):
            payroll(plan, MARCH[:1])
        assert payroll(plan, MARCH[:1], **advice).amount == (200, 240)[nth]
        plan.value(2023, 0)
        pensions.append(plan.table()["built_up"]["A"])
    # An eightieth of the pay either way, but for the year's adjustment.
    assert pensions == pytest.approx([2500 / 80] * 2, rel=0.03)
    cdc.adjust(plan.db, "A", pension=3, reason="Voluntary contributions")


def test_monthly_voluntary_contributions_raise_no_finding(tmp_path):
    findings = []
    for voluntary in (0, 40):
        plan = Plan(tmp_path / str(voluntary), "individual")
        plan.members(salary=30_000, A=40)
        lines = [f"A,2023-{month:02}-28,125,75,2500,{voluntary}" for month in range(1, 13)]
        receipt = payroll(plan, lines, "member_id,date,employee,employer,pay,AVC")
        assert receipt.warnings == []
        findings.append(cdc.as_text(cdc.check(plan.db)))
    assert findings[0] == findings[1]


@pytest.mark.parametrize(
    ("kind", "row"),
    [("cash", ("2023-03-03", "expense", 5)), ("contributions", ("A", "2023-03-03", 2, 3))],
)
def test_a_row_that_is_booked_once_and_comes_twice_is_booked_once_more(plan, kind, row):
    plan.book(kind, row)
    receipt = plan.book(kind, row, row)
    assert (receipt.rows, receipt.repeats, receipt.amount) == (1, 1, Decimal(5))
    (warning,) = receipt.warnings
    assert "the same as an earlier row" in warning
    assert plan.book(kind, row, row).rows == 0


def test_a_layout_is_told_once_and_can_be_replaced(plan):
    def imported(line, *options):
        file = plan.folder / "month.csv"
        file.write_text(line + "\n")
        result = run("import", "payroll", file, "--db", plan.db, "--json", *options)
        assert result.exit_code == 0, result.output
        return json.loads(result.stdout)

    names = ("member_id", "date", "employee", "employer", "exit_date", "leaving_reason")
    told = [f"--column={name}={letter}" for name, letter in zip(names, "ABCDEF", strict=True)]
    told += ["--no-header", "--ignore=G", "--date-order=day-first", "--decimal=comma"]
    told += ["--employer=Sample Shop", "--leaving-reason=9=die", "--save-layout=Shop"]
    imported("A;01/02/2023;1,50;2,50;;;9,99", *told, "--dry-run")
    assert cdc.layouts(plan.db).empty
    imported("A;01/02/2023;1,50;2,50;;;9,99", *told)
    march = imported("A;01/03/2023;1,25;2,50;02/03/2023;9;9,99", "--layout=shop")
    assert march["totals"] == {"employee": 1.25, "employer": 2.5}
    assert march["columns"]["exit_date"] == "E"
    shown = cdc.preview("payroll", plan.folder / "month.csv", layout="shop", db=plan.db)
    assert shown.rows[["event", "event_date"]].to_numpy().tolist() == [["die", "2023-03-02"]]
    assert shown.totals["employee"] == Decimal("1.25")

    again = ("--layout=shop", "--leaving-reason=8=retire", "--save-layout=Shop")
    assert "in place of batch" in imported("B;01/03/2023;1;2;;;0", *again)["summary"]
    assert "saved already" in imported("B;01/03/2023;1;2;;;0", *again)["summary"]
    (listed,) = json.loads(run("layouts", "--db", plan.db, "--json").stdout)
    assert listed["employer"] == "Sample Shop"
    assert "--leaving-reason 8=retire --leaving-reason 9=die" in listed["options"]
    assert cdc.verify(plan.db).ok
    with refused("not-found", "Shop"):
        payroll(plan, MARCH, layout="shopp")
    with refused("bad-argument", "is for payroll"):
        payroll(plan, MARCH, kind="events", layout="shop")


def test_a_layout_holds_no_name(plan):
    options = cdc.FileOptions(leaving_reasons={"Sample B has moved": "leave"})
    with refused("bad-argument", "never be erased"):
        payroll(plan, MARCH, options=options, save_layout="shop")
