"""Pay and salaries as files and corrections give them. A year earns an eightieth of its pay."""

import pytest
from helpers import Plan, refused, released_books, run, write_csv

import cdc
from ledger.books import open_books
from ledger.salaries import salaries
from ledger.years import given_day

PLAIN = "member_id,date,employee,employer"
MONTHS = [f"{2022 + (month < 4)}-{month:02}" for month in (*range(4, 13), 1, 2, 3)]


@pytest.fixture
def plan(tmp_path):
    """Its first year runs from April 2022. REF earns 36,500 and is never touched."""
    plan = Plan(tmp_path, "sustainable-increase", year_end="03-31")
    plan.members(salary=36_500, A=40, REF=40, BIG=50)
    plan.open(2_500_000, "pension", ("BIG", 200_000))
    return plan


def book(plan, header, rows, **arguments):
    return cdc.import_file(plan.db, "contributions", plan.file(header, rows), **arguments)


def monthly(*more, months=MONTHS):
    return [("A", f"{month}-25", 150, 300, *more) for month in months]


def said(receipt):
    return " ".join(receipt.warnings)


def pay_counted(plan):
    """A's pay in the first year, going by the pension that it earned beside REF's."""
    plan.value(2023, 0.05)
    built_up = plan.table().built_up
    return pytest.approx(36_500 * float(built_up["A"]) / float(built_up["REF"]), abs=2)


def salary_on(plan, *dates):
    with open_books(plan.db) as books:
        history = salaries(books, range(1, 2))
    return [int(history.on(0, given_day(date, ""))) // 100 for date in dates]


def test_periods_back_pay_and_empty_cells_each_count_as_they_say(plan):
    header = (
        f"{PLAIN},Pensionable pay,Pay period start date,Pay period end date,Back pay,Annual salary"
    )
    rows = [
        ("A", "2022-04-25", 150, 300, 4000, "2022-04-01", "2022-04-30", "no", ""),
        ("A", "2022-05-25", 0, 0, 0, "2022-05-01", "2022-05-31", "", ""),
        ("A", "2022-06-25", 150, 300, "", "2022-06-01", "2022-06-30", "", 73_000),
        ("A", "2022-07-25", 150, 300, "", "2022-07-01", "2022-07-31", "", ""),
        ("A", "2022-08-25", 25, 50, 500, "", "", "Y", ""),
    ]
    assert book(plan, header, rows).warnings == []
    # April, nothing for May, June at 200 a day, the other 274 days at 100, and the back pay.
    assert pay_counted(plan) == 4000 + 30 * 200 + 274 * 100 + 500


def test_a_period_end_is_the_date_only_if_there_is_no_other(plan):
    def read(header, row):
        return cdc.preview(
            "contributions", plan.file(f"member_id,ee,er,{header}", [("A", 1, 2, *row)])
        )

    alone = read("Period start,Period end", ("2022-04-01", "2022-04-30")).rows.iloc[0]
    assert (alone.date, alone.period_start, alone.period_end) == (
        "2022-04-30",
        "2022-04-01",
        "2022-04-30",
    )
    header = "PayPeriodStartDate,PayPeriodEndDate,ContributionDeductionDate"
    papdis = read(header, ("2022-04-01", "2022-04-30", "2022-04-25"))
    assert (papdis.rows.date[0], papdis.rows.period_end[0]) == ("2022-04-25", "2022-04-30")
    assert papdis.warnings == []
    assert "no period_start" in said(read("Pay date,Period end", ("2022-04-25", "2022-04-30")))


@pytest.mark.parametrize(
    ("period", "words"),
    [
        (("2022-04-01", ""), "both"),
        (("2022-04-30", "2022-04-01"), "before the period's start"),
        (("2022-04-01", "2023-04-01"), "longer than a year"),
        (("2024-03-02", "2024-04-01"), "after the scheme year that follows"),
    ],
)
def test_an_impossible_period_is_refused(plan, period, words):
    with refused("bad-file", "row 2", words):
        book(plan, f"{PLAIN},period_start,period_end", monthly(*period, months=MONTHS[:1]))


def test_a_reference_marks_back_pay(plan):
    rows = [("A", "2022-09-25", 25, 50, 500, "Back-pay Q1")]
    for is_new in (True, False):  # a cumulative file does not say so every month
        receipt = book(plan, f"{PLAIN},pay,reference", rows)
        assert ("taken for back pay" in said(receipt)) == is_new
    assert pay_counted(plan) == 37_000


def test_corrected_pay_is_booked_once_and_can_be_reversed(plan):
    wrong, right = (plan.file(f"{PLAIN},salary", monthly(pay)) for pay in (300, 4000))
    assert "does not fit" in said(cdc.import_file(plan.db, "contributions", wrong))
    corrected = cdc.import_file(plan.db, "contributions", right)
    assert (corrected.rows, corrected.repeats, corrected.amount) == (12, 0, 0)
    assert "corrected pay for 12 rows" in corrected.summary
    for file in (right, wrong, plan.file(PLAIN, monthly())):
        assert cdc.import_file(plan.db, "contributions", file).batch is None

    later = book(plan, f"{PLAIN},salary", monthly(5000, months=MONTHS[:1]))
    undone = cdc.reverse(plan.db, corrected.batch)
    assert undone.rows == 11
    assert "1 row that a later batch has changed" in said(undone)
    with refused("conflict"):
        cdc.reverse(plan.db, corrected.batch)
    cumulative = book(plan, f"{PLAIN},salary", monthly(5000)[:1] + monthly(4000)[1:])
    assert (cumulative.batch, later.rows) == (None, 1)
    assert pay_counted(plan) == 5000 + 11 * 300


@pytest.mark.slow
def test_corrections_of_pay_unwind_in_turn(plan):
    batches = [book(plan, f"{PLAIN},salary", monthly(pay)).batch for pay in (2000, 3000, 4000)]
    cdc.reverse(plan.db, batches[2])
    cdc.reverse(plan.db, batches[1])
    assert pay_counted(plan) == 24_000


def test_a_file_that_the_release_booked_brings_no_corrections(plan, monkeypatch):
    file = plan.file(
        f"{PLAIN},pay,period_start,period_end", monthly(0, "2022-04-01", "2022-04-30")[:1]
    )
    with monkeypatch.context() as release:  # which stored no details
        release.setattr("ledger.pay_details.record", lambda *_: None)
        cdc.import_file(plan.db, "contributions", file)
    again = cdc.import_file(plan.db, "contributions", file)
    assert (again.batch, again.repeats) == (None, 1)
    assert cdc.import_file(plan.db, "contributions", file, again=True).rows == 1


@pytest.mark.slow
def test_a_dry_run_reads_books_of_the_release(tmp_path):
    db = released_books("individual", tmp_path / "old.db")
    member = cdc.export(db, "members").query("status == 'active'").member_id.iloc[0]
    file = write_csv(tmp_path / "pay.csv", PLAIN, [(member, "2040-01-25", 1, 2)])
    assert cdc.import_file(db, "contributions", file, employer="Sample Z", dry_run=True).rows == 1


@pytest.mark.parametrize(
    ("header", "figure", "words", "pay"),
    [
        ("Salary", 40_000, "read as a yearly salary", 40_000),
        ("Pensionable salary", 4000, "read as the pay of each row's period", 48_000),
    ],
)
def test_a_salary_column_is_read_by_its_evidence(plan, header, figure, words, pay):
    assert words in said(book(plan, f"{PLAIN},{header}", monthly(figure)))
    assert pay_counted(plan) == pay


@pytest.mark.slow
def test_quarterly_rows_with_a_years_salary_each_are_yearly(plan):
    rows = [("A", f"{month}-25", 500, 1000, 40_000) for month in MONTHS[2::3]]
    assert "read as a yearly salary" in said(book(plan, f"{PLAIN},Salary", rows))


@pytest.mark.slow
def test_naming_the_column_settles_it_even_afterwards(plan):
    file = plan.file(f"{PLAIN},Salary", monthly(90_000))
    assert "does not fit" in said(cdc.import_file(plan.db, "contributions", file))
    named = ("import", "contributions", file, "--column", "annual_salary=Salary", "--db", plan.db)
    assert "corrected pay for 12 rows" in run(*named).output
    assert "nothing new" in run(*named).output
    assert pay_counted(plan) == 90_000


@pytest.mark.slow
def test_pay_is_questioned_by_row(plan, tmp_path):
    rows = monthly(3000)
    rows[3] = (*rows[3][:4], 900)
    assert "row 5: the pay does not fit" in said(book(plan, f"{PLAIN},pay", rows))
    assert "0 in every row" in said(book(plan, f"{PLAIN},pay", monthly(0), dry_run=True))

    low = Plan(tmp_path / "low", "individual", population={"employee_rate": 0.01})
    low.members(A=40)
    assert low.book("contributions", ("A", "2023-01-25", 30, 0, 3000)).warnings == []
    assert "1.0% of pay" in said(low.book("contributions", ("A", "2023-02-25", 300, 0, 3000)))


@pytest.mark.slow
def test_rows_that_earn_nothing_are_pointed_out_where_pay_earns(plan, tmp_path):
    accounts = Plan(tmp_path / "accounts", "individual", year_end="03-31")
    accounts.members(A=40, REF=40)
    rows = [
        ("NONE", "2022-05-25", 1, 2, ""),
        ("REF", "2022-05-25", 1, 2, "yes"),
        ("A", "2022-07-25", 1, 2, ""),
    ]
    warnings = []
    for one in (plan, accounts):
        one.members(salary=0, NONE=30)
        one.book("events", ("A", "2022-06-30", "leave"))
        warnings.append(said(book(one, f"{PLAIN},back_pay", rows)))
    for words in (
        "row 2: neither",
        "row 3: back pay without pay",
        "row 4: dated after the member left",
    ):
        assert words in warnings[0]
    assert warnings[1] == ""


def test_a_rejoining_is_announced_once_whichever_news_comes_first(plan):
    plan.book("events", ("A", "2022-06-30", "leave"))
    november, december = ([row] for row in monthly(3000, months=["2022-11", "2022-12"]))
    assert "rejoining from 2022-11-01" in said(book(plan, f"{PLAIN},pay", november))
    assert book(plan, f"{PLAIN},pay", december).warnings == []

    plan.book("contributions", ("REF", "2022-11-25", 150, 300, 3000))
    assert "rejoining from 2022-11-01" in said(plan.book("events", ("REF", "2022-06-30", "leave")))


def test_salaries_count_from_their_dates_in_any_order(plan):
    cdc.correct(plan.db, "A", salary=73_000, from_date="2023-01-01")
    assert cdc.correct(plan.db, "A", salary=54_750, from_date="2022-10-01").batch
    assert cdc.correct(plan.db, "A", salary=54_750, from_date="2022-10-01").batch is None
    assert cdc.member(plan.db, "A").salary == 73_000
    assert pay_counted(plan) == 183 * 100 + 92 * 150 + 90 * 200


def test_an_undated_salary_starts_with_the_latest_year_paid_and_replaces_later_ones(plan):
    cdc.correct(plan.db, "A", salary=50_000, from_date="2023-10-01")
    plan.book("contributions", ("A", "2023-04-25", 1, 2))
    assert "from 2023-04-01" in cdc.correct(plan.db, "A", salary=45_000).summary
    assert salary_on(plan, "2023-03-31", "2023-04-01", "2024-01-01") == [36_500, 45_000, 45_000]


def test_a_date_before_joining_corrects_the_first_salary_for_good(plan):
    cdc.correct(plan.db, "A", salary=50_000, from_date="2022-10-01")
    cdc.correct(plan.db, "A", salary=30_000, from_date="1999-01-01")
    cdc.correct(plan.db, "A", join_date="2005-01-01")
    assert salary_on(plan, "2005-01-01", "2022-09-30", "2022-10-01") == [30_000, 30_000, 50_000]
    assert cdc.member(plan.db, "A").salaries[0].salary == 30_000


@pytest.mark.slow
def test_a_dry_run_of_a_late_correction_shows_the_restatement_and_keeps_nothing(plan):
    plan.value(2023, 0.05)
    tried = cdc.correct(
        plan.db, "A", name="Sample Z", salary=1, from_date="2022-10-01", dry_run=True
    )
    assert tried.batch is None
    assert "Member A is restated" in said(tried)
    assert (cdc.member(plan.db, "A").name, salary_on(plan, "2023-01-01")) == ("Sample A", [36_500])
    with refused("bad-argument", "--from"):
        cdc.correct(plan.db, "A", sex="male", from_date="2022-10-01")


def test_a_members_file_dates_its_salaries_and_erases_only_when_asked(plan):
    def update(*cells, **arguments):
        header = "member_id,name,birth_date,join_date,salary,salary_from,sex,employer"
        file = plan.file(header, [("A", "Sample A", "1982-06-15", "2010-01-01", *cells)])
        return cdc.import_file(plan.db, "members", file, **{"update": True} | arguments).rows

    def details():
        member = cdc.member(plan.db, "A")
        return member.salary, member.sex, member.employer

    assert update(40_000, "2022-07-01", "f", "Sample Mill", from_date="2022-05-01") == 1
    assert update(40_000, "2022-07-01", "f", "Sample Mill") == 0
    assert update(38_000, "", "", "", from_date="2022-05-01") == 1
    assert salary_on(plan, "2022-04-30", "2022-05-01", "2022-07-01") == [36_500, 38_000, 40_000]
    assert update("", "", "", "") == update("", "", "", "", update=False) == 0
    assert details() == (40_000, "female", "Sample Mill")
    assert update("", "", "", "", clear_empty=True) == 1
    assert details() == (0, "", "")
