"""What a valuation decided, and how: all that can be said from a `Valuation`, without the books."""

from decimal import Decimal

from ledger.errors import counted
from ledger.flows import Flow
from policies.rules.flows import RuleFlow
from reports.rendering.document import (
    Cell,
    Chart,
    Document,
    Headline,
    ReportSection,
    ReportTable,
    labelled,
    thinned,
)
from reports.rendering.notation import Notation, formatted
from valuation.flow_names import flow_name
from valuation.summary import BalanceSheet, FlowLine, RuleTable, Valuation

# An actuary checks a formula to more places than a trustee reads.
_FINER = {
    Notation.RATE: Notation.FINE_RATE,
    Notation.RATIO: Notation.FINE_RATE,
    Notation.NUMBER: Notation.FINE_NUMBER,
}
_MOST_ROWS_WITHOUT_A_CHART = 12
_IN_THE_LIABILITIES_BEFORE = (Flow.RESTATEMENT, Flow.BENEFIT_CORRECTION)
_SETTLED_BEFORE = (Flow.INTERIM_CREDIT, Flow.SETTLING)
_FLOW_NOTES: dict[str, str] = {
    Flow.TRANSFER_IN: "money that members brought from other schemes",
    Flow.INTERIM_TERMS: "what the scheme gained, or if negative lost, because lump sums did not "
    "wait for the year's end and its return",
    Flow.INTERIM_CREDIT: "what members who were settled within the year earned, before that gain "
    "or loss",
    Flow.SETTLING: "what they got beyond that, or less, such as a share of the reserve or a loss "
    "of unvested rights",
    Flow.SURVIVOR_PENSION: "the value of the pensions that passed to partners, less what was held "
    "for members who died before retiring. What ended with a pensioner is under mortality",
    RuleFlow.PARTNERS: "what the cover came to cost more, or less, because partners were recorded, "
    "died or separated",
    RuleFlow.DELAY: "the value of paying the coming year's first instalments at the old level",
    Flow.RESTATEMENT: "what the scheme bore or gained by working out closed years again for "
    "members whose news or refund came after them. Their arrears are under pensions and lump sums",
    Flow.BENEFIT_CORRECTION: "what `cdc adjust` added to single members' benefits or took off, at "
    "the scheme's cost or gain",
}


def valuation_document(valuation: Valuation) -> Document:
    """What `cdc value` and `cdc open` print. Its last section is the basis."""
    kind = "Opening valuation" if _is_opening(valuation) else "Valuation"
    if valuation.batch is None:
        footer = {"Dry run": "nothing was booked"}
    elif valuation.waits:
        footer = {f"Proposal {valuation.batch}": f"it waits for `cdc approve {valuation.batch}`"}
    else:
        footer = {f"Closing hash of the journal, batch {valuation.batch}": valuation.hash or ""}
    return Document(
        title=f"{kind} at {valuation.date.day} {valuation.date:%B %Y}",
        subtitle=f"{valuation.scheme} · {valuation.rule} · amounts in {valuation.currency}",
        findings=[
            _decision_sentence(valuation),
            _funding_sentences(valuation),
            *_interim_sentence(valuation),
            *_survivors_sentences(valuation),
        ],
        headlines=_headlines(valuation),
        warnings=valuation.warnings,
        sections=[
            _balance_sheet(valuation),
            _working(valuation),
            _roll_forward(valuation),
            _basis(valuation),
        ],
        footer=footer,
    )


def _is_opening(valuation: Valuation) -> bool:
    return valuation.fund_return is None


def _decision_sentence(valuation: Valuation) -> str:
    if valuation.adjustment is None:
        return "The scheme has been taken on at its opening balances."
    return f"{valuation.decision}: {valuation.adjustment:+.2%}."


def _funding_sentences(valuation: Valuation) -> str:
    text = ""
    if valuation.fund_return is not None:
        text += f"The fund returned {valuation.fund_return:.2%} after costs. "
    text += (
        f"Assets of {valuation.assets:,f} {valuation.currency} stand against liabilities of "
        f"{valuation.liabilities:,f}"
    )
    if valuation.funding_ratio is not None:
        text += f", a funding ratio of {valuation.funding_ratio:.1%}"
    return f"{text}."


def _interim_sentence(valuation: Valuation) -> list[str]:
    gain = sum(line.reserve for line in valuation.roll_forward if line.flow == Flow.INTERIM_TERMS)
    if not gain:
        return []
    effect = "gained" if gain > 0 else "lost"
    return [
        f"By paying lump sums on their own days, on interim terms, the scheme {effect} "
        f"{abs(gain):,f} against settling them at the year's end."
    ]


def _survivors_sentences(valuation: Valuation) -> list[str]:
    texts = []
    if (count := valuation.members.get("survivors")) is not None:
        whom = counted(count, "survivor") if count else "no survivor"
        texts.append(f"The scheme pays a pension to {whom}.")
    if valuation.cover is not None and valuation.cover_share is not None:
        texts.append(
            f"The cover for living members' partners costs {valuation.cover:,f}, or "
            f"{valuation.cover_share:.1%} of the liabilities."
        )
    return [" ".join(texts)] if texts else []


def _headlines(valuation: Valuation) -> list[Headline]:
    headlines = []
    if valuation.adjustment is not None:
        headlines.append(Headline(valuation.decision, f"{valuation.adjustment:+.2%}"))
    assets = formatted(float(valuation.assets), Notation.AMOUNT)
    return [
        *headlines,
        Headline("Fund's return", formatted(valuation.fund_return, Notation.RATE)),
        Headline("Funding ratio", formatted(valuation.funding_ratio, Notation.RATIO)),
        Headline(f"Assets, {valuation.currency}", assets),
    ]


def _balance_sheet(valuation: Valuation) -> ReportSection:
    if _is_opening(valuation):
        by_header = {"At the opening": valuation.after}
        note = ""
    else:
        by_header = {
            "A year ago": valuation.opening,
            "Before": valuation.before,
            "After": valuation.after,
        }
        note = (
            "Before: this year's assets, against last year's liabilities plus contributions less "
            "benefits."
        )
        if any(line.flow in _IN_THE_LIABILITIES_BEFORE for line in valuation.roll_forward):
            note += " Restated and corrected benefits are in those liabilities."
        if any(line.flow in _SETTLED_BEFORE for line in valuation.roll_forward):
            note += " Members who were settled within the year are in them as settled."
    sheets = [_sheet_lines(sheet) for sheet in by_header.values()]
    labels = list(sheets[0])
    table = ReportTable(
        "Balance sheet",
        {"": Notation.TEXT} | dict.fromkeys(by_header, Notation.MONEY),
        [(label, *(lines[label] for lines in sheets)) for label in labels],
        note=note,
        totals=[labels.index(label) for label in ("Assets", "Liabilities", "Reserve")],
    )
    return ReportSection(table.title, [table])


def _sheet_lines(sheet: BalanceSheet) -> dict[str, Decimal | Cell]:
    return {
        "Assets": sheet.assets,
        "Held for members not yet retired": sheet.capital,
        "Pensions in payment": sheet.in_payment,
        "Lump sums just settled": sheet.lump_sums,
        "Liabilities": sheet.liabilities,
        "Reserve": sheet.reserve,
        "Funding ratio": Cell(sheet.funding_ratio, Notation.RATIO),
    }


def _working(valuation: Valuation) -> ReportSection:
    rows = []
    for quantity in valuation.working:
        notation = Notation.of_unit(quantity.unit)
        rows.append((quantity.label, Cell(quantity.value, _FINER.get(notation, notation))))
    title = "The rule's working"
    parts: list[ReportTable | Chart] = [
        ReportTable(title, {"Quantity": Notation.TEXT, "Value": Notation.NUMBER}, rows)
    ]
    for table in valuation.tables:
        parts.append(_rule_table(table))
        if chart := _rule_chart(table):
            parts.append(chart)
    return ReportSection(title, parts)


def _rule_table(table: RuleTable) -> ReportTable:
    return ReportTable(
        table.title,
        {table.labels[key]: Notation.of_unit(unit) for key, unit in table.units.items()},
        [list(row.values()) for row in table.rows],
        on_terminal=thinned(len(table.rows)),
    )


def _rule_chart(table: RuleTable) -> Chart | None:
    """A long table that ends in a column of rates gets a chart of those, over its first column."""
    keys = list(table.units)
    first, last = keys[0], keys[-1]
    if len(table.rows) <= _MOST_ROWS_WITHOUT_A_CHART or table.units[last] != Notation.RATE:
        return None
    return Chart(
        table.title,
        "lines",
        [row[first] for row in table.rows],
        {table.labels[last]: [row[last] for row in table.rows]},
        Notation.RATE,
        x_label=table.labels[first],
        level=0,
    )


def _roll_forward(valuation: Valuation) -> ReportSection:
    def row(label: str, line: BalanceSheet | FlowLine) -> tuple:
        """A dash stands for nothing, so that the eye finds what moved."""
        return label, line.assets or None, line.liabilities or None, line.reserve or None

    rows = [
        row("Opening", valuation.opening),
        *(row(flow_name(line.flow), line) for line in valuation.roll_forward),
        ("Closing", valuation.assets, valuation.liabilities, valuation.reserve),
    ]
    sides = dict.fromkeys(("Assets", "Liabilities", "Reserve"), Notation.MONEY)
    columns = {"": Notation.TEXT} | sides
    flows = [line.flow for line in valuation.roll_forward if line.flow in _FLOW_NOTES]
    note = " ".join(f"{flow_name(flow)}: {_FLOW_NOTES[flow]}." for flow in flows)
    table = ReportTable("Roll-forward", columns, rows, note=note, totals=(0, len(rows) - 1))
    return ReportSection(table.title, [table])


def _basis(valuation: Valuation) -> ReportSection:
    rows = [(key.replace("_", " ").capitalize(), text) for key, text in valuation.basis.items()]
    return ReportSection("Basis", [ReportTable("Basis", labelled(Notation.TEXT), rows)])
