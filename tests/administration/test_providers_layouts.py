"""Made-up files in the shapes that UK pension providers ask of payroll.

Each is imported as a user would: a refusal's advice is followed with the options beside it.
The totals are the employee's and the employer's.
"""

import json

import pytest
from helpers import Plan, run

import cdc


def named(pairs):
    return " ".join(f"--column {pair}" for pair in pairs.split())


# name: (file, [(words of the refusal, options that follow its advice)], totals, joiners, events)
LAYOUTS = {
    "smart-pension": (
        "PAPDISVersion,MessageFunctionCode,PensionProviderId,EmployerId,Group,SubGroup,"
        "PayPeriodStartDate,PayPeriodEndDate,ContributionDeductionDate,FrequencyCode,TaxPeriod,"
        "Title,Forename1,Forename2,Surname,EmployeeId,BirthDate,Gender,NationalInsuranceNumber,"
        "Address1,Address2,Address3,Address4,Postcode,Country,EmailAddress,EmploymentStartDate,"
        "ExitDate,ExitReasonCode,AssessmentCode,EventCode,EventDate,DeferralDate,AEOptOutDate,"
        "AEOptOutReference,EnrolmentCommunicationsIssuedDate,EmployerContributionsAmount,"
        "EmployeeContributionsAmount,AdditionalVoluntaryContributionsAmount,"
        "AdditionalVoluntaryContributionsPercent,PensionableEarningsAmount,"
        "EmployerContributionsPercent,EmployeeContributionsPercent,SalarySacrificeIndicator,"
        "TotalGrossQualifyingEarningsAmount,OptOutWindowEndDate\n"
        "PAP11,0,SAMPLE,77,,,2023-03-01,2023-03-31,2023-03-28,M1,12,Mx,Sample,,A,A,1982-06-15,F,"
        "QQ123456A,1 Sample St,,,,ZZ1 1ZZ,UK,a@example.com,2010-01-01,,,0,0,,,,,,75.00,125.00,"
        "25.00,1.00,2500.00,3.00,5.00,0,2612.34,\n"
        "PAP11,0,SAMPLE,77,,,2023-03-01,2023-03-31,2023-03-28,M1,12,Mx,Sample,,B,B,1981-06-15,M,"
        "QQ123456B,2 Sample St,,,,ZZ1 1ZZ,UK,b@example.com,2010-01-01,2023-03-20,1,0,0,,,,,,30.00,"
        "50.00,0,,1000.00,3.00,5.00,0,1000.00,\n"
        "PAP11,0,SAMPLE,77,,,2023-03-01,2023-03-31,2023-03-28,M1,12,Mx,Sample,,N,N,1991-06-15,M,"
        "QQ123456C,3 Sample St,,,,ZZ1 1ZZ,UK,n@example.com,2023-03-01,,,1,1,2023-03-01,,,,"
        "2023-03-02,80.00,0.00,0,,1000.00,8.00,0,1,1000.00,2023-04-14\n",
        [],
        (200, 185),
        1,
        ["leave"],
    ),
    "i-connect": (
        "NI_NUMBER,PAY_REF_1,PAY_REF_2,PAY_REF_3,ADD_LINE_1,POSTCODE,FORENAMES,SURNAME,GENDER,DOB,"
        "MARITAL_STATUS,TITLE,TAXABLE_EARNINGS,ANNUAL_PENSIONABLE_SALARY,PENSIONABLE_PAY,"
        "EFFECTIVE_DATE,DATE_JOINED_PENSION_SCHEME,JOB_TITLE,PART_TIME_INDICATOR,"
        "EMPLOYEES_MAIN_SECTION_CONTS,EMPLOYERS_CONTS,SCHEME_CONT_RATE,OPT_OUT_DATE,OPT_IN_DATE,"
        "MAIN_SECTION_CUMULATIVE_PEN_PAY,CUMULATIVE_EMPLOYERS_CONTS,ADDITIONAL_CONTRIBUTIONS_1,"
        "DATE_OF_LEAVING,REASON_FOR_LEAVING,PAYROLL_PERIOD_END_DATE\n"
        "QQ123456A,A,1,,1 Sample St,ZZ1 1ZZ,Sample,A,F,15/06/1982,S,Mx,2375.00,30000.00,2500.00,"
        "01/04/2022,01/01/2010,Clerk,N,125.00,75.00,5.00,,,30000.00,900.00,25.00,,,31/03/2023\n"
        "QQ123456B,B,1,,2 Sample St,ZZ1 1ZZ,Sample,B,M,15/06/1981,S,Mx,950.00,18000.00,1000.00,"
        "01/04/2022,01/01/2010,Clerk,N,50.00,30.00,5.00,,,17500.00,525.00,,20/03/2023,"
        "Death in Service,31/03/2023\n"
        "QQ123456C,N,1,,3 Sample St,ZZ1 1ZZ,Sample,N,M,15/06/1991,S,Mx,950.00,12000.00,1000.00,"
        "01/03/2023,01/03/2023,Clerk,N,50.00,30.00,5.00,,,1000.00,30.00,,,,31/03/2023\n",
        [],
        (250, 135),
        1,
        ["die"],
    ),
    "nest": (
        "H,EMP000000001,CS,2023-03-31,Sample source,2023-04-22,Monthly,,,2023-03-01\n"
        "D,A,QQ123456A,A,2500.00,,75.00,125.00,,\n"
        "D,B,QQ123456B,B,1000.00,,30.00,50.00,1,2023-03-20\n"
        "T,2,3\n",
        [
            (
                "--no-header",
                "--no-header --date 2023-03-31 "
                + named("member_id=D salary=E employer=G employee=H"),
            ),
            ("--column exit_date=LETTER", named("exit_date=J leaving_reason=I")),
            ("--leaving-reason 1=EVENT", "--leaving-reason 1=leave"),
        ],
        (175, 105),
        0,
        ["leave"],
    ),
    "peoples-pension": (
        "Record Type,Title,Gender,Forename 1,Forename 2,Surname,Date of Birth,NI Number,Unique ID,"
        "Address 1,Date Employment Started,Starter/Leaver Flag,Employment Ended,AE Worker Group,"
        "AE Status,AE Date,Scheme Join Date,Pensionable Earnings,Employer Pension Contribution,"
        "Employee Pension Contribution,Missing/Partial Pension Code,EAC/ELC Premium\n"
        "D,Mx,F,Sample,,A,15/06/1982,QQ123456A,A,1 Sample St,01/01/2010,,,1,Eligible,01/01/2010,,"
        "2500.00,75.00,125.00,,0.00\n"
        "D,Mx,M,Sample,,B,15/06/1981,QQ123456B,B,2 Sample St,01/01/2010,L,20/03/2023,1,Eligible,"
        "01/01/2010,,1000.00,30.00,50.00,,0.00\n"
        "D,Mx,M,Sample,,N,15/06/1991,QQ123456C,N,3 Sample St,01/03/2023,S,,1,Eligible,01/03/2023,,"
        "1000.00,30.00,50.00,,0.00\n",
        [("--date YYYY-MM-DD", "--date 2023-03-31")],
        (225, 135),
        1,
        ["leave"],
    ),
    "cushon": (
        "A,Sample A,01/03/2023,31/03/2023,2500.00,75.00,125.00,4.10,,25.00,\n"
        "B,Sample B,01/03/2023,31/03/2023,1000.00,80.00,,2.20,,,\n",
        [
            (
                "--no-header",
                "--no-header " + named("member_id=A date=D salary=E employer=F employee=G"),
            ),
            ("--ignore H", "--ignore C --ignore H " + named("voluntary=J")),
        ],
        (150, 155),
        0,
        [],
    ),
    "penfold": (
        "Scheme Number,NI Number,Employee ID,PRP Start Date,PRP End Date,Pensionable Earnings,"
        "ER Conts,EE Conts,Exit Date\n"
        "PEN00000001,QQ123456A,A,1/3/2023,31/3/2023,2500,75.00,125.00,\n"
        "PEN00000001,QQ123456B,B,1/3/2023,31/3/2023,1000,30.00,50.00,2/3/2023\n",
        [],
        (175, 105),
        0,
        ["leave"],
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", LAYOUTS)
def test_it_is_read_right_or_refused_with_advice_that_works(tmp_path, name):
    text, steps, totals, joiners, events = LAYOUTS[name]
    plan = Plan(tmp_path, "individual")
    plan.members(A=40, B=41)
    file = tmp_path / "march.csv"
    file.write_text(text)
    command = ["import", "payroll", file, "--db", plan.db, "--json", "--save-layout", name]
    for advice, options in steps:
        result = run(*command)
        assert result.exit_code == 1
        assert advice in result.stderr
        command += options.split()
    result = run(*command)
    assert result.exit_code == 0, result.stderr
    receipt = json.loads(result.stdout)
    assert (receipt["totals"]["employee"], receipt["totals"]["employer"]) == totals
    assert "salary" in receipt["columns"]
    assert [receipt["parts"][part]["rows"] for part in ("members", "events")] == [
        joiners,
        len(events),
    ]
    dated = cdc.FileOptions(date="2023-03-31" if "--date" in command else None)
    shown = cdc.preview("payroll", file, layout=name, db=plan.db, options=dated)
    assert [event for event in shown.rows["event"] if event] == events
