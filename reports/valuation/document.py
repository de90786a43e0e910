"""The valuation report: the decision first, then all that an actuary needs to follow it."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

from administration.annotations.topics import CERTIFICATE, REMARKS, Words
from administration.lookups.export_columns import cohort_sheet
from administration.lookups.settled import settled_totals
from ledger.facts import ValuationFacts
from ledger.marks import marks
from ledger.settled_days import settled_rows
from ledger.signatures import Signature
from ledger.years import date_of
from reports.rendering.document import Chart, Document, ReportSection, ReportTable
from reports.rendering.notation import Notation
from reports.settlements import settled_table
from reports.valuation.decision import valuation_document
from reports.valuation.membership import membership_section
from reports.valuation.method import method_sections
from reports.valuation.own_words import passages, recorded_on
from reports.valuation.results import results_section
from reports.valuation.survivors import survivors_section
from valuation.closing import Closing
from valuation.flow_names import flow_name
from valuation.summary import Valuation, stored_summary


def report_document(closing: Closing, words: Words) -> Document:
    """`closing` has the books as they were at the valuation, and `words` are those of today."""
    valuation = stored_summary(closing)
    decision = valuation_document(valuation)
    *figures, _basis = decision.sections
    sections = [
        results_section(closing),
        *figures,
        _reserve_flows(valuation, closing),
        membership_section(valuation, closing, words),
        *survivors_section(valuation, closing),
        *_settlements(closing),
        _cohorts(closing),
        *method_sections(valuation, closing, words),
        _history(closing),
        *(ReportSection(one.title, [one]) for one in passages(words, REMARKS, CERTIFICATE)),
    ]
    header = closing.header
    who = " and ".join(filter(None, (header.facts(Signature).proposed_by, header.actor)))
    valued = f"{recorded_on(header)} by {who}, with cdc-ledger {header.product_version}"
    return replace(decision, sections=sections, footer={**decision.footer, "Valued": valued})


def _reserve_flows(valuation: Valuation, closing: Closing) -> ReportSection:
    rows = [
        ("Opening", valuation.opening.reserve),
        *((flow_name(line.flow), line.reserve) for line in valuation.roll_forward if line.reserve),
        ("Closing", valuation.reserve),
    ]
    note = ""
    if not closing.scheme.rule.has_reserve:
        note = (
            "This rule keeps no reserve: whatever passes through it is shared out in the same year."
        )
    columns = {"Flow": Notation.TEXT, "Amount": Notation.MONEY}
    table = ReportTable("Reserve flows", columns, rows, note=note, totals=(0, len(rows) - 1))
    return ReportSection(table.title, [table])


def _settlements(closing: Closing) -> list[ReportSection]:
    """No section for a year that settled at its end."""
    books, year = closing.books, closing.year
    if not closing.scheme.settings.settlement.on_the_day:
        return []
    totals = settled_totals(books, settled_rows(books, year, year))
    marked = [
        (str(date_of(one.day)), one.growth - 1)
        for one in marks(books)
        if one.day in books.calendar.days(year)
    ]
    columns = {"Day": Notation.TEXT, "Return since the year began": Notation.RATE}
    tables = [
        settled_table("Settled on their own day", totals),
        ReportTable("Marks", columns, marked),
    ]
    tables = [table for table in tables if table.rows]
    return [ReportSection("Settlements", [*tables])] if tables else []


def _cohorts(closing: Closing) -> ReportSection:
    sheet = cohort_sheet(closing)
    notations = {}
    cells: dict[str, list] = {}
    for name, column in sheet.columns.items():
        header = name.replace("_", " ").capitalize()
        if name in sheet.money:
            notations[header] = Notation.MONEY
            cells[header] = [sheet.currency.major(amount) for amount in column]
        else:
            notations[header] = (
                Notation.COUNT if name in ("members", "survivors") else Notation.PLAIN
            )
            cells[header] = column.tolist()
    table = ReportTable("Cohorts", notations, list(zip(*cells.values(), strict=True)), folded=True)

    # The first column is the year of birth or of joining. Several cohorts can share the latter.
    year_header = next(iter(cells))
    value_by_year: dict[int, Decimal] = defaultdict(Decimal)
    for year, value in zip(cells[year_header], cells["Value"], strict=True):
        value_by_year[year] += value
    chart = Chart(
        "Value held for each cohort",
        "bars",
        list(value_by_year),
        {"Value": [float(value) for value in value_by_year.values()]},
        Notation.AMOUNT,
        x_label=year_header,
    )
    return ReportSection("Cohorts", [chart, table])


def _history(closing: Closing) -> ReportSection:
    books = closing.books
    history = [books.valuation_facts(year) for year in books.valued]
    columns = {
        "Year": Notation.PLAIN,
        "Return": Notation.RATE,
        "Adjustment": Notation.RATE,
        "Assets": Notation.MONEY,
        "Liabilities": Notation.MONEY,
        "Funding": Notation.RATIO,
        "Members": Notation.COUNT,
    }
    has_survivors = any(facts.members.survivors is not None for facts in history)
    columns |= {"Survivors": Notation.COUNT} if has_survivors else {}
    rows = [
        (
            facts.year,
            facts.fund_return,
            facts.adjustment,
            books.currency.major(facts.assets),
            books.currency.major(facts.liabilities),
            facts.funding_ratio,
            facts.members.total,
            *[facts.members.survivors] * has_survivors,
        )
        for facts in history
    ]
    charts = _history_charts(closing, history) if len(history) > 1 else []
    return ReportSection("History", [*charts, ReportTable("History", columns, rows)])


def _history_charts(closing: Closing, history: list[ValuationFacts]) -> list[Chart]:
    years = [facts.year for facts in history]
    rates = {
        "Adjustment": [facts.adjustment for facts in history],
        "Return": [facts.fund_return for facts in history],
    }
    title = "The fund's return and the adjustment"
    charts = [Chart(title, "lines", years, rates, Notation.RATE, level=0)]
    if closing.scheme.rule.has_reserve:
        funding = {"Funding": [facts.funding_ratio for facts in history]}
        charts.append(Chart("Funding ratio", "lines", years, funding, Notation.RATIO, level=1))
    else:  # the funding ratio is always 1
        assets = {"Assets": [float(closing.books.currency.major(one.assets)) for one in history]}
        charts.append(Chart("Assets", "bars", years, assets, Notation.AMOUNT))
    return charts
