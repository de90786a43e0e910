"""The columns of an administrator's files, and the headers that payroll systems give them.

Headers are compared without case, spaces, punctuation or a unit that is understood, and are written
so here. A column is found under its own name first, and then under the others in their order.
Where two columns accept one header, the column with fewer headers has the first choice, unless it
is to choose last.
"""

from dataclasses import replace

from file_formats.reading.kinds.administration import suspects
from file_formats.reading.kinds.administration.personal_headers import (
    CONTACT,
    OF_THE_PARTNER,
    PAYEE,
    PERSON,
    pairs,
)
from file_formats.reading.tables.layout import CURRENCY_COLUMN, OWN_NAME, Layout

_MEMBER_ID = (
    "memberno membernumber membershipnumber membershipno memberref memberreference member "
    "employeeid employeeno employeenumber employeeref empid empno payrollid payrollno "
    "payrollnumber staffid staffno staffnumber personnelnumber worksnumber "
    "memberclientidentifier payrollnumberidentifier id payref1 uniqueid uniqueidentifier "
    "alternativeuniqueid"
)
_CURRENCY = "currencycode ccy"
_REFERENCE = "ref paymentreference paymentref payrollreference"
_PAYERS_OF_EMPLOYEE_SHARE = "employee employees ee member members"
_PAYERS_OF_EMPLOYER_SHARE = "employer employers er company companys"
_WORDS_FOR_A_SHARE = (
    "contributionsamount contributionamount contributions contribution amount share contrib "
    "pensioncontribution pensioncontributions pensioncontributionamount pensionamount contribs "
    "conts cont mainsectionconts regularcontribution regularcontributionamount regulardeduction"
)


# These choose after the member's ID and the employer's amount, and take what those leave.
PAYROLL_NUMBER = pairs("payroll employee staff personnel works emp", "number no id ref reference")
_EMPLOYERS = "employer employers company organisation organization business"
_EMPLOYER_NAME = f"{pairs(_EMPLOYERS, 'name id ref reference code no')} employer company"
_PARTNERS = "dependant dependent partner spouse survivor"
_PARTNERS += f" {pairs(_PARTNERS, 's')} beneficiary"
_EVIDENCE = ("employer_name", *PERSON)
_PERIOD = "period payperiod earningsperiod contributionperiod payrollperiod prp"
_PERIOD_END = pairs(_PERIOD, "end enddate ending to")
_AMOUNT_OF = "amount contribution contributions contributionamount contributionsamount deduction"
_VOLUNTARY = "avc avcs voluntary additionalvoluntary"
_VOLUNTARY += " " + pairs(_PAYERS_OF_EMPLOYEE_SHARE, _VOLUNTARY)
_SACRIFICE = "salarysacrifice salarysacrificed salaryexchange salsac salexch salexchange"
_SACRIFICE += f" {pairs('employee ee member pension', _SACRIFICE)} {pairs(_SACRIFICE, 'pension')}"
_SACRIFICED = " ".join(
    (
        _SACRIFICE,
        pairs(_SACRIFICE, f"{_AMOUNT_OF} conts contribs member"),
        "sacrificedamount amountsacrificed",
        pairs("ofwhich employerofwhich employeeofwhich", _SACRIFICE),
    )
)
_PENSIONABLE_PAY = (
    "pensionablegross employeepensionablegross pensionableearningsperprp totalpensionableearnings "
    "earningsincontributionperiod"
)
# The employer's amount in Australia's SuperStream files.
SUPER_GUARANTEE = "superannuationguaranteeamount employersuperguaranteeamount superguaranteeamount"
# By payer, further columns that are added to their amount, such as a single premium.
FURTHER_AMOUNTS = {
    payer: tuple(f"{payer}_{nth}" for nth in range(2, 6)) for payer in ("employee", "employer")
}
_FURTHER = (*FURTHER_AMOUNTS["employee"], *FURTHER_AMOUNTS["employer"])
HEADERS_OF_HIRING = (
    "employmentstartdate",
    "startdate",
    "hiredate",
    "dateofhire",
    "dateemploymentstarted",
    "datestarted",
    "employeestartdate",
    "employeedateofhire",
)
# The dates in a payroll export that are events in themselves.
LEAVING_DATES = {
    "exit_date": "leavingdate dateofleaving leavedate dateleft leftdate leaverdate dateofexit "
    "terminationdate dateoftermination employmentenddate employmentended "
    "schemeleavedate dateleftscheme employmentterminationdate",
    "opt_out_date": "aeoptoutdate dateoptedout optedoutdate dateofoptout",
    "death_date": "dateofdeath datedied deceaseddate",
}
_LEAVING_REASON = (
    "reasonforleaving exitreason exitreasoncode leavereason leaverreason reasonleft reasonforexit "
    "terminationreason reasonfortermination leavingreasoncode employmentendreason "
    "employmentendreasontext"
)

MEMBERS = Layout(
    "members",
    required=("member_id", "birth_date", "join_date"),
    headers={
        "member_id": _MEMBER_ID,
        **PERSON,
        "join_date": "datejoined dateofjoining joined joiningdate schemejoindate enrolmentdate "
        "entrydate employmentstartdate startdate hiredate dateofhire datejoinedpensionscheme "
        "datejoinedscheme dateemploymentstarted datestarted employeestartdate employeedateofhire",
        "sex": "gender",
        "salary": "annualsalary pensionablesalary yearlysalary annualpay",
        "salary_from": "salarydate salarystartdate salaryeffectivedate salaryeffectivefrom",
        "employer": "employername employerid company",
        "payroll_number": PAYROLL_NUMBER,
        "retirement_age": "normalretirementage nra pensionage",
        **CONTACT,
        CURRENCY_COLUMN: _CURRENCY,
    },
    dates=("birth_date", "join_date", "salary_from"),
    money=("salary",),
    show_decimal_mark=("salary",),
    is_booked=True,
    yearly=("salary",),
    choose_last=("payroll_number", *CONTACT),
    evidence=tuple(CONTACT),
    asides=tuple(CONTACT),
)
AMOUNTS_PAID = ("employee", "employer", "voluntary", "sacrifice", *_FURTHER)
_IN_CONTRIBUTIONS = (*AMOUNTS_PAID, "salary", "annual_salary")
CONTRIBUTIONS = Layout(
    "contributions",
    required=("member_id", "date", "employee", "employer"),
    headers={
        "member_id": _MEMBER_ID,
        "date": "contributiondeductiondate contributiondate deductiondate paymentdate paydate "
        "datepaid payrolldate periodend payperiodenddate periodenddate payperiodend periodending "
        "earningsperiodenddate payperiod contributionperiod earningsperiod period paymonth month "
        + f"{_PERIOD_END} checkdate payrollmonth",
        "period_start": pairs(_PERIOD, "start startdate beginning from"),
        "period_end": _PERIOD_END,  # chooses after the date, which it is if there is no other
        # A column headed only "Employee" or "Employer" may hold a name, so it comes late.
        "employee": f"{pairs(_PAYERS_OF_EMPLOYEE_SHARE, _WORDS_FOR_A_SHARE)} {OWN_NAME} ee "
        + pairs(_PAYERS_OF_EMPLOYEE_SHARE, "pension")
        + " workercontribution personalcontributionsamount memberadditionalamount",
        "employer": f"{pairs(_PAYERS_OF_EMPLOYER_SHARE, _WORDS_FOR_A_SHARE)} {OWN_NAME} er "
        + f"{pairs(_PAYERS_OF_EMPLOYER_SHARE, 'pension')} {SUPER_GUARANTEE}",
        **dict.fromkeys(_FURTHER, ""),
        "salary": f"pensionableearningsamount pensionableearnings pensionablepay {OWN_NAME} "
        f"earnings pay pensionablesalary {_PENSIONABLE_PAY}",
        "voluntary": f"{_VOLUNTARY} {pairs(_VOLUNTARY, _AMOUNT_OF)} additionalcontributions1",
        "sacrifice": _SACRIFICED,
        "sacrifice_flag": f"{pairs(_SACRIFICE, 'indicator flag yn')} issalarysacrifice",
        "annual_salary": "annualpensionablesalary yearlysalary salaryannual annualpay",
        "back_pay": "isbackpay backpayflag backpayindicator arrearsofpay",
        "employer_name": _EMPLOYER_NAME,
        **PERSON,
        "reference": _REFERENCE,
        CURRENCY_COLUMN: _CURRENCY,
    },
    dates=("date", "period_start", "period_end"),
    money=_IN_CONTRIBUTIONS,
    show_decimal_mark=_IN_CONTRIBUTIONS,
    is_booked=True,
    yearly=("annual_salary",),
    shares=("employee", "employer", "voluntary", *_FURTHER),
    parts=("voluntary", "sacrifice"),
    date_once="date",
    by_period=True,
    choose_last=("period_end", "employer_name"),
    evidence=_EVIDENCE,
    only_if_named=_FURTHER,
    suspects=suspects.IN_CONTRIBUTIONS,
    harmless=suspects.HARMLESS,
)
EVENTS = Layout(
    "events",
    required=("member_id", "date"),
    headers={
        "member_id": _MEMBER_ID,
        "date": "eventdate dateofevent effectivedate "
        + " ".join(f"{name.replace('_', '')} {others}" for name, others in LEAVING_DATES.items()),
        "event": "eventtype type kind movement",
        **LEAVING_DATES,
        "leaving_reason": f"{_LEAVING_REASON} reason",
        "cash_share": "cashpercent cashpercentage cashsharepercent cashsharepercentage",
        "cover": f"withcover {pairs(_PARTNERS, 'cover')}",
        "employer_name": _EMPLOYER_NAME,
        **PERSON,
    },
    dates=("date", *LEAVING_DATES),
    is_booked=True,
    date_once="date",
    choose_last=tuple(LEAVING_DATES),
    evidence=_EVIDENCE,
    suspects=suspects.IN_EVENTS,
)
PAYROLL = replace(
    CONTRIBUTIONS,
    name="payroll",
    headers={
        **CONTRIBUTIONS.headers,
        "join_date": "datejoinedpensionscheme datejoinedscheme contractualschemejoindate "
        + MEMBERS.headers["join_date"],
        # The last of these counts only beside its code.
        "enrolment_date": "aedate autoenrolmentdate requestedschemejoindate eventdate",
        "enrolment_code": "eventcode",
        "sex": f"{MEMBERS.headers['sex']} sexcode",
        **LEAVING_DATES,
        "leaving_reason": _LEAVING_REASON,
        **CONTACT,
    },
    dates=(*CONTRIBUTIONS.dates, "birth_date", "join_date", "enrolment_date", *LEAVING_DATES),
    choose_last=(*CONTRIBUTIONS.choose_last, "enrolment_date", *CONTACT),
    evidence=(*CONTRIBUTIONS.evidence, *CONTACT),
    asides=tuple(CONTACT),
    suspects=suspects.IN_PAYROLL,
)
CASH = Layout(
    "cash",
    required=("date", "kind", "amount"),
    headers={
        "date": "paymentdate valuedate transactiondate",
        "kind": "type category",
        "amount": "value sum",
        "reference": _REFERENCE,
        CURRENCY_COLUMN: _CURRENCY,
    },
    dates=("date",),
    money=("amount",),
    is_booked=True,
    shares=("amount",),
    date_once="date",
    suspects=suspects.IN_CASH,
    harmless=suspects.HARMLESS,
)
TRANSFERS = Layout(
    "transfers",
    required=("member_id", "date", "amount"),
    headers={
        "member_id": _MEMBER_ID,
        "date": "datereceived receiveddate receivedon transferindate transferdate dateoftransfer "
        "valuedate paymentdate effectivedate",
        "amount": "amountreceived transferinamount transferamount transferinvalue transfervalue "
        "transferin cetv value",
        "reference": f"transferreference transferref {_REFERENCE}",
        **PERSON,
        CURRENCY_COLUMN: _CURRENCY,
    },
    dates=("date",),
    money=("amount",),
    is_booked=True,
    shares=("amount",),
    date_once="date",
    evidence=tuple(PERSON),
    suspects=suspects.IN_TRANSFERS,
    harmless=suspects.HARMLESS,
)
_PARTNERSHIP = "relationship partnership marriage"
DEPENDANTS = Layout(
    "dependants",
    required=("member_id", "dependant_id"),
    headers={
        "member_id": _MEMBER_ID,
        "dependant_id": pairs(_PARTNERS, "id no number ref reference"),
        # A header that says whose it is comes first, since a plain one may then be the member's.
        **{
            name: f"{pairs(_PARTNERS, one)} {OWN_NAME} {one}"
            for name, one in OF_THE_PARTNER.items()
        },
        "start_date": f"{pairs(_PARTNERSHIP, 'start startdate from')} start from since datefrom "
        "fromdate validfrom effectivefrom effectivedate dateofmarriage marriagedate datemarried",
        "end_date": f"{pairs(_PARTNERSHIP, 'end enddate to')} end to until dateto todate validto "
        "effectiveto dateofdivorce divorcedate dateofseparation separationdate dateended",
        "in_payment": "pensioninpayment survivorinpayment",
    },
    dates=("birth_date", "start_date", "end_date"),
    is_booked=True,
    suspects=suspects.IN_DEPENDANTS,
)
PAYEES = Layout(
    "payees",
    required=("member_id",),
    headers={"member_id": _MEMBER_ID, **PAYEE},
    is_booked=True,
    suspects=suspects.IN_PAYEES,
)
# The opening balances of every rule, since a file can be previewed without a scheme.
_BALANCE_AMOUNTS = ("capital", "worker", "floor", "pension")
BALANCES = Layout(
    "balances",
    required=("member_id",),
    headers={
        "member_id": _MEMBER_ID,
        "capital": "openingcapital openingbalance balance",
        "worker": "workeraccount",
        "floor": "flooraccount",
        "pension": "annualpension yearlypension accruedpension",
        "payments_left": "remainingpayments yearsleft",
        CURRENCY_COLUMN: _CURRENCY,
    },
    money=_BALANCE_AMOUNTS,
    counts=("payments_left",),
    show_decimal_mark=_BALANCE_AMOUNTS,
    is_booked=True,
    yearly=("pension",),
    suspects=suspects.IN_BALANCES,
    harmless=suspects.HARMLESS_IN_BALANCES,
)
CONTROL_TOTALS = Layout(
    "control totals",
    required=("employer", "amount"),
    headers={"employer": "employername company", "amount": "total", CURRENCY_COLUMN: _CURRENCY},
    money=("amount",),
    is_booked=True,
)

# The files that are booked, by kind. A scheme can store its own headers for these.
BOOKED = {
    layout.name: layout
    for layout in (
        MEMBERS,
        CONTRIBUTIONS,
        EVENTS,
        PAYROLL,
        CASH,
        TRANSFERS,
        DEPENDANTS,
        PAYEES,
        BALANCES,
    )
}
