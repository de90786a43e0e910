"""Statements, notices and letters, for every rule and every state in which a member can be."""

import datetime as dt
import re
from decimal import Decimal

import pytest
from browser import overflows, violations
from documents import pdf_text
from every_state import PAY_LUMP_SUMS, PAY_SURVIVORS, documents, every_state, words_of
from helpers import RULES, sent
from pypdf import PdfReader

import cdc

pytestmark = pytest.mark.slow
NO_FIGURE = "‹no figure›"
MONEY = r"[+−]?€[\d,]+\.\d\d"


class Written:
    """A scheme's books, with the figures and the text of all its pages."""

    def __init__(self, folder, kind, on_the_day):
        self.kind, self.on_the_day = kind, on_the_day
        self.plan = every_state(folder, kind, on_the_day=on_the_day)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("reports.statements.phrases.NO_FIGURE", NO_FIGURE)
            self.files = documents(self.plan)
        self.texts = {
            name: {id: words_of(file) for id, file in files.items()}
            for name, files in self.files.items()
        }
        self.page = self.texts["statement"]
        self.figures = {one.member_id: one for one in cdc.statements(self.plan.db, 2024)}
        self.payment_files = list((folder / "payments").glob("*.csv"))
        self.overpaid = cdc.overpayments(self.plan.db).set_index("member_id").overpaid
        self.books = self.plan.table(2024)


@pytest.fixture(
    scope="module",
    params=[(kind, on_the_day) for kind in RULES for on_the_day in (False, True)],
    ids=lambda case: f"{case[0]}-{'on-the-day' if case[1] else 'year-end'}",
)
def written(request, tmp_path_factory):
    return Written(tmp_path_factory.mktemp("states"), *request.param)


def euros(amount):
    return f"€{amount:,.2f}"


def amount_of(text):
    return Decimal(re.sub("[€,+]", "", text).replace("−", "-"))


def test_every_page_is_whole_and_its_tables_add_up(written):
    for files in written.files.values():
        for id, file in files.items():
            assert not re.search(
                rf"{NO_FIGURE}|\{{\w+\}}|\bnan\b|None|Other [+−]", words_of(file)
            ), id
            for table in re.findall(r"</h2>\s*<table>(.*?)</table>", file.read_text("utf-8"), re.S):
                total = None
                for cell in re.findall(rf"<td>({MONEY})</td>", table):
                    if cell[0] in "+−" and total is not None:
                        total += amount_of(cell)
                    else:
                        assert total in (None, amount_of(cell)), file.name
                        total = amount_of(cell)


def test_the_figures_are_those_of_the_books(written):
    for id, one in written.figures.items():
        assert float(one.closing_value) == written.books.value[id]
        assert euros(one.closing_value) in written.page[id]
        if one.opening_pension is not None:
            assert one.opening_pension + sum(one.pension_steps.values()) == one.built_up


def test_each_rate_is_the_one_that_this_member_got(written):
    quoted = 0
    for id, text in written.page.items():
        pattern = (
            rf"changed by ([+−]?[\d.]+)%, or ({MONEY})(?: a year)?: from ({MONEY}) to ({MONEY})"
        )
        for rate, change, old, new in (map(amount_of, one) for one in re.findall(pattern, text)):
            assert old + change == new
            assert float(rate) == pytest.approx(float(100 * change / old), abs=0.05), id
            quoted += 1

    # Nothing is paid in for someone who has left, so their whole account earns the rate.
    if match := re.search(
        rf"earned ([−\d.]+)% this year, which came to ({MONEY})", written.page.get("DEFERRED", "")
    ):
        rate, earned = map(amount_of, match.groups())
        before = written.plan.table(2023).value["DEFERRED"]
        assert float(rate) == pytest.approx(100 * float(earned) / before, abs=0.05)
        quoted += 1
    if written.kind == "reserve-fund":
        # The fund earned 9% against a ceiling of 7%. Only those who stay share the rebate.
        assert written.figures["SAVER"].adjustment_rate > 0.07
        if not written.on_the_day:
            assert "earned 7.0% this year" in written.page["LEAVER"]
            assert written.figures["LEAVER"].adjustment_rate == pytest.approx(0.07)
    else:
        assert quoted


def test_the_dead_are_not_written_to_as_the_living(written):
    dead = (
        ["DIED"] if written.kind in PAY_LUMP_SUMS else ["DIED", "WIDOWED", "OVERPAID", "DIED-SINCE"]
    )
    assert sorted(written.texts["estate"]) == sorted(dead)
    for id in dead:
        assert id not in written.texts["notice"]
        for text in (written.page[id], written.texts["estate"][id]):
            assert "estate" in text
            assert not re.search(r"\b[Yy]our?\b|could (be|get)", text), id


def test_an_estate_is_told_what_it_owes(written):
    overpaid = written.overpaid
    owing = {id for id, text in written.page.items() if "has overpaid" in text}
    assert owing == set(overpaid.index) & set(written.page)
    assert ("OVERPAID" in owing) == (written.kind not in (*PAY_LUMP_SUMS, "return-smoothing"))
    for id in owing:
        assert f"has overpaid {euros(overpaid[id])}" in written.page[id]
    if "OVERPAID" in owing:
        # Only eleven instalments were due, from April 2022 to February 2023.
        paid = sum(sent(file)["OVERPAID"] for file in written.payment_files)
        due = 11 * written.plan.table(2022).pension["OVERPAID"] / 12
        assert overpaid["OVERPAID"] == pytest.approx(paid - due, abs=0.06)
        assert euros(overpaid["OVERPAID"]) in written.texts["estate"]["OVERPAID"]


def test_an_early_retiree_is_told_only_of_the_pension_that_they_get(written):
    page, one = written.page["EARLY"], written.figures["EARLY"]
    letter = written.texts["retirement"]["EARLY"]
    if written.kind in PAY_LUMP_SUMS:
        assert "paid as one sum" in letter
        assert euros(one.lump_sum_at_year_end or one.settlements[0].lump_sum) in letter
        return
    assert f"Your pension {euros(written.books.pension['EARLY'])} a year" in page
    for text in (page, letter, written.texts["notice"]["EARLY"]):
        assert "early, before your retirement age of 65" in text
    assert "starts early" not in written.page["RETIRED"] + written.texts["retirement"]["RETIRED"]
    if not written.on_the_day and one.adjusted_from:
        assert euros(one.adjusted_from + one.adjustment) not in page


def test_a_letter_has_the_amounts_that_fall_due(written):
    written.plan.pay("2024-07-01")
    journal = cdc.journal(written.plan.db)

    def first_due(id, flow):
        rows = journal.query("member_id == @id and flow == @flow")
        rows = rows[rows.date == rows.date.min()]
        return float(rows.amount.where(rows.credit == "assets", -rows.amount).sum())

    due_on = "10 October 2023" if written.on_the_day else "1 April 2024"
    transferred = f"Transfer value {euros(first_due('MOVED-OUT', 'lump_sum'))} due on {due_on}"
    assert transferred in written.texts["transfer"]["MOVED-OUT"]
    assert transferred in written.page["MOVED-OUT"]
    assert f"Lump sum {euros(first_due('DIED', 'lump_sum'))}" in written.texts["estate"]["DIED"]
    starting = {} if written.kind in PAY_LUMP_SUMS else dict(written.texts["retirement"])
    if written.kind in PAY_SURVIVORS:
        starting["SURVIVOR"] = written.texts["survivor"]["SURVIVOR"]
    for id, letter in starting.items():
        assert f"First payment {euros(first_due(id, 'pension'))}" in letter


def test_savers_are_told_what_is_true_of_their_own_state(written):
    page = written.page
    for id in ("SAVER", "JOINER", "REJOINED", "MOVED-IN", "ADJUSTED"):
        assert "If contributions go on" in page[id]
        assert "We tried 2,048 possible futures" in page[id]
    assert "Nothing was held for you on 31 March 2023" in page["JOINER"]
    assert "Transferred in from another scheme +€20,000.00" in page["MOVED-IN"]
    assert "Correction to your benefits +€1,000.00" in page["ADJUSTED"]
    assert "Refunded to you −€450.00" in page["REFUNDED"]
    assert not re.search("could get|If you die", page["REFUNDED"])
    assert "transfer to another scheme, dated 10 May 2024" in page["GONE-SINCE"]
    assert not re.search("could get|If you die", page["GONE-SINCE"])
    assert ("what options" in page["ADJUSTED"], "what options" in page["SAVER"]) == (True, False)
    if written.kind != "reserve-fund":
        assert written.figures["LEAVER"].left_on == dt.date(2023, 8, 31)
        assert "Left service 30 September 2022" in page["DEFERRED"]
        assert "No further contributions are expected" in page["DEFERRED"]
        assert "contributions go on" not in page["DEFERRED"] + page["LEAVER"]


def test_a_pension_and_a_pot_stand_apart(written):
    saver = written.figures["SAVER"]
    _, tiles = written.page["SAVER"].split("Income, year after year")
    yearly, capital = tiles.split("What you could get")[0].split("One amount, not an income")
    assert f"{euros(saver.built_up)} a year" in yearly
    assert euros(saver.closing_value) in capital
    assert euros(abs(saver.adjustment)) in (capital if saver.adjusted_from is None else yearly)


@pytest.mark.parametrize("language", ["en", "de", "nl"])
def test_every_kind_of_page_is_accessible_and_fits_a_phone(tmp_path, browser, language):
    plan = every_state(tmp_path, "fair-horizon", on_the_day=True)
    found = documents(plan, language)
    files = [found["statement"][id] for id in ("REST", "EARLY", "DIED-SINCE")]
    files += [next(iter(some.values())) for name, some in found.items() if name != "statement"]
    files.append(cdc.quote(plan.db, "SAVER", retire="2024-07-01", out=tmp_path).letter)
    for file in files:
        assert violations(browser, file) == [], file.name
        assert not overflows(browser, file), file.name


def test_a_pdf_says_what_the_web_page_says_on_two_sheets(tmp_path):
    plan = every_state(tmp_path, "sustainable-increase", on_the_day=True)
    web_pages = documents(plan)
    for name, files in documents(plan, format="pdf").items():
        for id, file in files.items():
            assert len(PdfReader(file).pages) <= 2, file.name
            in_the_pdf = set(re.findall(r"€[\d,.]*\d", pdf_text(file)))
            assert in_the_pdf == set(re.findall(r"€[\d,.]*\d", words_of(web_pages[name][id])))
