"""Files of payees: what is read from them, what they replace, and undoing them."""

import datetime as dt

import pytest
import xlsxwriter
from helpers import contents, refused, run, write_csv
from payee_plans import AT, DE, FR, GB, NL, RS, TR, give, nominate, own, shown

import cdc
from ledger import payees
from ledger.books import open_books

UK = "member_id,name,sort_code,account_number"


@pytest.fixture
def plan(paying):
    return paying


def read(tmp_path, header, *rows):
    return cdc.preview("payees", write_csv(tmp_path / "payees.csv", header, rows))


def read_shares(tmp_path, shares):
    rows = [("7", f"Sample {place}", DE, share) for place, share in enumerate(shares)]
    return read(tmp_path, "member_id,name,iban,share", *rows)


def numbers(plan):
    with open_books(plan.db) as books:
        known = payees.payees(books, with_digests=True)
        return dict(zip(payees.accounts(books, known)[0].name, known.payee.tolist(), strict=True))


def test_a_file_is_booked_once_and_replaces_only_the_roles_that_it_gives(plan):
    header = "Member No,Account name,IBAN,SWIFT/BIC,Payee type,Share %"
    rows = [
        ("ann", "Sample ann", "iban: de89 3704 0044 0532 0130 00", "coba de ff", "", ""),
        ("ann", "Sample Son", NL, "", "", "60"),
        ("ann", "Sample Daughter", TR, "n/a", "Beneficiary", "40"),
        ("ann", "Sample Executor", RS, "", "Executors", ""),
        ("cy", "Sample Fund", GB, "", "Receiving scheme", "100%"),
    ]
    before = contents(plan.db)
    assert give(plan, header, *rows, dry_run=True).rows == 5 and contents(plan.db) == before
    assert give(plan, header, *rows).warnings == []
    table = cdc.export(plan.db, "payees")
    assert table[["member_id", "role", "account", "bic", "share", "sepa"]].values.tolist() == [
        ["ann", "member", "DE****3000", "COBADEFF", 1, True],
        ["ann", "estate", "RS****1379", "", 1, True],
        ["ann", "nominee", "NL****4300", "", 0.6, True],
        ["ann", "nominee", "TR****1326", "", 0.4, False],
        ["cy", "scheme", "GB****6819", "", 1, True],
    ]
    again = give(plan, header, *rows[::-1])
    assert (again.batch, again.repeats) == (None, 5)

    plan.book("payees", ("ann", "Sample Friend", AT, "nominee"), ("ann", "", "remove", "estate"))
    assert shown(plan, "ann") == [
        ("member", "Sample ann", "DE****3000"),
        ("nominee", "Sample Friend", "AT****3201"),
    ]
    assert "go back to what it says" in give(plan, header, *rows).warnings[0]
    with refused("conflict", "row 2", "has other nominees"):
        plan.book("payees", ("ann", "Sample Son", "remove", "nominee"))
    plan.book("payees", ("ann", "", "Remove", "nominee"), ("cy", "", "remove", "scheme"))
    assert cdc.export(plan.db, "payees").role.tolist() == ["member", "estate"]
    assert cdc.verify(plan.db).ok


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        (["0.6", "0.4"], [0.6, 0.4]),
        (["60 %", "40"], [0.6, 0.4]),
        (["0,5", "30", "20%"], [0.5, 0.3, 0.2]),
        (["99", "1"], [0.99, 0.01]),
        (["99.5", "0.5"], [0.995, 0.005]),
        (["33.33", "33.33", "33.34"], [0.3333, 0.3333, 0.3334]),
        (["33.33"] * 3, [1 / 3] * 3),
        (["0.333", "33%", "one third"], [1 / 3] * 3),
        (["1/3", "33 1/3", "33⅓%"], [1 / 3] * 3),
        (["66.6", "⅓"], [2 / 3, 1 / 3]),
        (["14.29"] * 7, [1 / 7] * 7),
    ],
)
def test_shares_as_people_write_them(tmp_path, shares, expected):
    rows = read_shares(tmp_path, shares).rows
    assert rows.share.tolist() == expected and set(rows.role) == {"nominee"}


@pytest.mark.parametrize(
    ("shares", "cause"),
    [
        (["60", "30"], "add up to 90%"),
        (["0.6", "0.6"], "add up to 120%"),
        (["0.3"] * 3, "add up to 90%"),
        (["55", "44"], "add up to 99%"),
        (["50%", "49.99%"], "add up to 99.99%"),
        (["60"], "add up to 60%"),
        (["110", "-10"], "'-10' is not a share"),
        (["100", "0"], "'0' is not a share"),
        (["1/0", "nan"], "'nan' is not a share"),
    ],
)
def test_shares_that_cannot_be_right(tmp_path, shares, cause):
    with refused("bad-file", "column share", cause):
        read_shares(tmp_path, shares)


@pytest.mark.slow
def test_a_nominee_keeps_their_number_and_a_newcomer_takes_a_vacant_one(plan):
    nominate(plan, "cy", ("Sample A", DE, "1/3"), ("Sample B", NL, "1/3"), ("Sample C", GB, "1/3"))
    assert numbers(plan) == {"Sample A": 4, "Sample B": 5, "Sample C": 6}
    assert sum(row.share for row in contents(plan.db)["payees"]) == payees.WHOLE
    same = [("Sample C", GB, "33.3"), ("Sample B", NL, "33.3"), ("Sample A", DE, "33.3")]
    assert nominate(plan, "cy", *same).batch is None
    nominate(plan, "cy", ("New", FR, 20), ("Married", GB, 30), ("A, Sample", AT, 40), ("Z", RS, 10))
    assert numbers(plan) == {"A, Sample": 4, "New": 5, "Married": 6, "Z": 7}


def test_uk_accounts_are_read_whole_or_refused(tmp_path):
    spelt = [("60-16-13", "31926819"), ("601613", "3192 6819"), ("01 02 03", '="00123456"')]
    rows = [(str(place), "Sample", *cells) for place, cells in enumerate(spelt)]
    assert read(tmp_path, UK, *rows).rows.account.tolist() == ["****6819", "****6819", "****3456"]
    for code, number, cause in (
        ("10203", "31926819", "leading zeros"),
        ("601613", "1926819", "leading zeros"),
        ("20/11/2005", "31926819", "made a date of"),
        ("601613", "3.19E+07", "no UK account number"),
        ("", "31926819", "needs its sort code"),
        ("601613", "", "needs its account number"),
    ):
        with refused("bad-file", "row 2", cause):
            read(tmp_path, UK, ("7", "Sample", code, number))
    assert len(read(tmp_path, f"{UK},iban", ("7", "Sample", *spelt[0], GB)).rows) == 1
    with refused("bad-file", "another account"):
        read(tmp_path, f"{UK},iban", ("7", "Sample", *spelt[2], GB))


@pytest.mark.slow
def test_a_workbook_is_read_as_it_shows(plan):
    def book(code, code_format):
        with xlsxwriter.Workbook(path := plan.folder / "payees.xlsx") as workbook:
            sheet = workbook.add_worksheet()
            sheet.write_row(0, 0, [*UK.split(","), "share"])
            for row in (1, 2, 3):
                sheet.write_row(row, 0, ["cy", f"Sample {row}"])
                cells = ((code, code_format), (123450 + row, "00000000"), (1 / 3, "0%"))
                for place, (cell, format) in enumerate(cells, 2):
                    sheet.write(row, place, cell, workbook.add_format({"num_format": format}))
        cdc.import_file(plan.db, "payees", path)

    with refused("bad-file", "3 rows", "made a date of"):
        book(dt.date(2005, 11, 20), "dd-mm-yy")
    book(10203, "00\\-00\\-00")
    stored = contents(plan.db)["payee_details"][0]
    assert (stored.sort_code, stored.account_number) == ("010203", "00123451")


def test_every_bad_row_is_named_and_no_account_is_quoted(plan):
    before, wrong = contents(plan.db), DE[:-1] + "1"
    rows = [
        ("ann", "Sample ann", wrong, "", "", ""),
        ("bob", "Sample bob", "", "", "", ""),
        (NL, "Sample", DE, "", "", ""),
        ("cy", "Sample cy", DE, "GB29 NWBK 6016 1331 9268 19", "", ""),
        ("cy", "Sample A", DE[:-1], "", "60", ""),
        ("cy", "Sample B", NL, "", "40", ""),  # it is not to blame for the row above
        ("di", "Sample di", DE, "", "", "31926819"),
        ("di", "", DE, "estate", "", ""),
        ("di", "Sample Fund", DE, "scheme", "50", ""),
    ]
    with pytest.raises(cdc.Refusal) as caught:
        plan.book("payees", *rows)
    lines = caught.value.lines[1:]
    assert [int(line.split()[2].rstrip(",:")) for line in lines] == [2, 3, 4, 5, 6, 8, 9, 10]
    assert "check digits" in lines[0] and "21 characters" in lines[4] and "BIC" in lines[5]
    said = caught.value.message.replace(" ", "")
    with pytest.raises(cdc.Refusal, match="header") as caught:
        give(plan, f"ann,Sample ann,{DE},31926819", ("bob", "Sample bob", NL, "31926819"))
    said += caught.value.message
    assert not any(number in said for number in (wrong[4:], DE[4:-1], NL[4:], "31926819"))
    assert contents(plan.db) == before

    file = write_csv(plan.folder / f"{DE}.csv", "member_id,name,iban", [("ann", "Sample ann", DE)])
    printed = run("preview", "payees", file, "--json").output
    printed += run("import", "payees", file, "--reason", f"Now {DE}", "--db", plan.db).output
    assert "DE****3000" in printed and DE not in printed + cdc.batches(plan.db).to_csv()


def test_what_would_send_a_pension_to_someone_else_is_questioned(plan):
    with refused("ambiguous", "'Son' looks like someone other than the member"):
        give(plan, "member_id,name,iban,Relationship", ("ann", "Sample Son", NL, "Son"))
    with refused("bad-file", "row 3", "row 2 gives this member another payee"):
        plan.book("payees", ("ann", "Sample ann", DE), ("ann", "Sample Son", NL))
    with refused("bad-file", "2 nominees, so each needs a share"):
        nominate(plan, "ann", ("Sample A", DE, ""), ("Sample B", NL, ""))
    rows = [("ann", "A Sample", DE), ("bob", "Someone Else", NL), ("cy", "Mr & Mrs Sample", AT)]
    (warning,) = plan.book("payees", *rows).warnings
    assert "row 3: " in warning and "another name" in warning
    give(plan, "member_id,Name,Nominee name,iban", ("di", "Sample di", "Sample Son", FR))
    assert shown(plan, "di") == [("nominee", "Sample Son", "FR****2606")]


def test_a_reversal_brings_back_the_version_before(plan):
    first, second = own(plan, ann=DE, bob=NL).batch, own(plan, ann=AT).batch
    with refused("conflict", "changed again", f"batch {second}"):
        cdc.reverse(plan.db, first, member="ann")
    cdc.reverse(plan.db, second)
    assert shown(plan, "ann") == [("member", "Sample ann", "DE****3000")]
    with refused("conflict", "reversed already"):
        cdc.reverse(plan.db, second)
    assert own(plan, ann=AT).held_back == 1
    cdc.reverse(plan.db, first, member="ann")
    assert cdc.export(plan.db, "payees").member_id.tolist() == ["bob"]
    assert plan.book("payees", ("ann", "Sample ann", AT), again=True).rows == 1
    assert cdc.verify(plan.db).ok


@pytest.mark.slow
def test_a_member_with_payees_is_not_withdrawn(plan):
    """Whoever got the ID next would get the account too."""
    entered = plan.book("members", ("new", "Sample new", "1990-01-01", "2023-02-01")).batch
    imported = own(plan, new=DE).batch
    with refused("conflict", "payees"):
        cdc.reverse(plan.db, entered)
    cdc.reverse(plan.db, imported)
    cdc.reverse(plan.db, entered)
    cdc.forget(plan.db, "new")
    assert contents(plan.db)["payee_details"] == [] and cdc.verify(plan.db).ok
