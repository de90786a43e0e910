"""What everyday files hold beside their data neither stops them nor changes what is read."""

import pytest
from helpers import refused
from made_up import BOTH, HEADER, ONE, TWO, noted, paid, preview

MEMBERS = "member_id,name,birth_date,join_date"


@pytest.mark.parametrize(
    ("header", "one", "two"),
    [
        ("Cycle to work salary sacrifice", "41.50", "0"),
        ("Health premium", "12.50", "12.50"),
        ("CPP EE", "131.40", "137.35"),
        ("Gross for pension", "2612.34", "2700.10"),
        ("Total payments", "2612.34", "2700.10"),
        ("Total contribution", "200.01", "208.00"),
        ("Contribution period", "12", "12"),
        ("Contribution", "8", "8"),
        ("Employee pension", "5", "5"),
        ("Pension", "1", "1"),
        ("Status", "Active", "Returned from leave"),
        ("Annual pay", "n/a", "TBC"),
        ("AVC", "n/a", "none"),
        ("Back pay", "N/A", "N/A"),
    ],
)
def test_a_further_column_that_changes_nothing(tmp_path, header, one, two):
    head = "Employee ID,Pay date,Employee contribution,Employer contribution,Pay"
    lines = [f"{head},{header}", f"{ONE},2500,{one}", f"{TWO},2600,{two}"]
    assert paid(preview(tmp_path, lines)) == BOTH


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Union pension contribution", "9"), ("Top-up", "5"), ("Payment", "40"), ("Amount 2", "900")],
)
def test_their_likes_that_may_be_money_still_stop_it(tmp_path, header, cell):
    with refused("ambiguous", header):
        preview(tmp_path, [f"{HEADER},Pay,{header}", f"{ONE},2500,{cell}"])


@pytest.mark.parametrize("label", ["(net)", "(RAS)", "(Mar)", "[Pay element 4010]", "(£ p)"])
def test_a_label_in_brackets(tmp_path, label):
    assert paid(preview(tmp_path, [f"ID,Date,EE {label},ER {label}", ONE, TWO])) == BOTH
    beside_a_plain_one = [f"{HEADER},EE {label}", f"{ONE},100"]
    assert paid(preview(tmp_path, beside_a_plain_one, ignore=["E"])) == BOTH[:1]


def test_net_pay_is_no_pay_and_unread_pensionable_pay_is_pointed_out(tmp_path):
    found = preview(
        tmp_path, [f"{HEADER},Pay (net),Pensionable wage", f"{ONE},1900,2500"], ignore="E"
    )
    assert found.rows["salary"].tolist() == [0]
    assert noted(found, '--column salary="Pensionable wage"')
    with refused("ambiguous", "Pay (net)"):
        preview(tmp_path, [f"{HEADER},Pay (net)", f"{ONE},1900"])


def test_further_amounts_are_added_and_held_against_the_totals(tmp_path):
    lines = [f"{HEADER},Single,Match", f"{ONE},10,1", "002,2025-03-31,,,20,", "Total,,125,75,30,1"]
    columns = {"employer_2": "Single", "employer_3": "Match"}
    assert preview(tmp_path, lines, columns=columns).rows["employer"].tolist() == [86, 20]
    with refused("bad-file", "column Single", "says 31.00"):
        preview(tmp_path, [*lines[:-1], "Total,,125,75,31,1"], columns=columns)
    assert paid(preview(tmp_path, [f"{HEADER},Employer 2", f"{ONE},Sample Mill"])) == BOTH[:1]


def test_amounts_without_their_decimal_mark(tmp_path):
    lines = [HEADER, "001,2025-03-31,0012500,0007500"]
    with refused("ambiguous", "--amounts-in cents", "--amounts-in units"):
        preview(tmp_path, lines)
    assert paid(preview(tmp_path, lines, amounts_in="cents")) == BOTH[:1]
    assert preview(tmp_path, lines, amounts_in="units").totals["employee"] == 12_500
    with refused("ambiguous", "has decimals"):
        preview(tmp_path, [HEADER, ONE], amounts_in="cents")


@pytest.mark.parametrize(
    "above",
    ["Employer,Sample Shop,Pay date,31/03/2025", "Client,1234,Run,12", "Employer,Shop,Ref"],
)
def test_a_reports_particulars_are_not_taken_for_its_header(tmp_path, above):
    lines = [above, "Clock,Paid,Theirs,Ours", ONE, TWO]
    with refused("bad-file", "row 2: no column", "'Clock'"):
        preview(tmp_path, lines)
    columns = dict(zip(("member_id", "date", "employee", "employer"), "ABCD", strict=True))
    assert paid(preview(tmp_path, lines, columns=columns)) == BOTH


@pytest.mark.parametrize("nothing", ["  /  /    ", "00/00/0000", "31/12/9999", "n/a", "-"])
def test_a_placeholder_is_no_day_of_leaving(tmp_path, nothing):
    lines = [f"{HEADER},Date left", f"{ONE},{nothing}", f"{TWO},20/03/2025"]
    assert preview(tmp_path, lines, "payroll").rows["event"].tolist() == ["", "leave"]


def test_an_end_date_is_a_leaving_unless_everyone_has_one(tmp_path):
    lines = [f"{HEADER},End date", f"{ONE},2025-03-20"]
    with refused("ambiguous", "row 2", "--column exit_date=HEADER"):
        preview(tmp_path, [*lines, f"{TWO},"], "payroll")
    assert paid(preview(tmp_path, [*lines, f"{TWO},2025-03-20"], "payroll")) == BOTH


@pytest.mark.parametrize(
    "lines",
    [
        ["ID,ExitDate,ExitReasonCode", "A,2025-03-20,3"],
        ["ID,ExitDate,ExitReasonCode", "A,,3"],
        ["ID,Date,Event,ExitReasonCode", "A,2025-03-20,leave,3"],
    ],
)
def test_a_code_for_leaving_is_never_guessed(tmp_path, lines):
    with refused("bad-file", "--leaving-reason 3=EVENT"):
        preview(tmp_path, lines, "events", leaving_reasons={"*": "leave"})


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ["見本 太郎", "山田 花子"]),
        ("cp932", ["見本"]),
        ("cp932", ["ﾔﾏﾀﾞ ﾀﾛｳ", "ﾐﾎﾝ ﾊﾅｺ"]),
        ("cp949", ["홍길동"]),
        ("cp949", ["홍길동", "김견본"]),
        ("cp936", ["张三", "李四"]),
        ("cp1251", ["Засе Зарани"]),
        ("cp1251", ["Образцов Иван", "Примерова Анна"]),
        ("cp1252", ["Sample Müller", "Éa Þórð", "O’Sample"]),
    ],
)
def test_names_in_a_code_page(tmp_path, encoding, names):
    rows = [f"{nth},{name},1980-03-14,2025-01-01" for nth, name in enumerate(names)]
    found = preview(tmp_path, "\n".join([MEMBERS, *rows]).encode(encoding), "members")
    assert found.rows["name"].tolist() == names
    assert noted(found, encoding)


def test_names_that_fit_two_scripts_are_asked_about(tmp_path):
    content = f"{MEMBERS}\n1,李军,1980-03-14,2025-01-01".encode("cp936")
    with refused("ambiguous", "--encoding", "cp936", "cp949"):
        preview(tmp_path, content, "members")
    assert preview(tmp_path, content, "members", encoding="cp936").rows["name"][0] == "李军"


def test_a_given_code_page_that_garbles_unicode_is_pointed_out(tmp_path):
    lines = [MEMBERS, "1,Sample Müller,1980-03-14,2025-01-01"]
    assert noted(preview(tmp_path, lines, "members", encoding="cp1252"), "--encoding utf-8")
