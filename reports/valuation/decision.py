"""What a valuation decided, and how: all that can be said from a `Valuation`, without the books."""

from decimal import Decimal

from ledger.errors import counted
from ledger.flows import Flow
from policies.registry import rule_class
from policies.rules.flows import RuleFlow
from reports.rendering.document import (
    Cell,
    Document,
    Headline,
    ReportSection,
    ReportTable,
    labelled,
)
from reports.rendering.notation import Notation, formatted, long_date, name_in_words
from reports.settings.wording import SettingWords, rule_in_words
from reports.valuation.rule_tables import rule_sections
from valuation.flow_names import flow_name
from valuation.summary import BalanceSheet, FlowLine, Valuation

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
        title=f"{kind} at {long_date(valuation.date)}",
        subtitle=subtitle(valuation.scheme, valuation.rule, valuation.currency),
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
            *rule_sections(valuation),
            _roll_forward(valuation),
            ReportSection("Basis", [basis_table(valuation)]),
        ],
        footer=footer,
    )


def subtitle(scheme: str, rule: str, currency: str) -> str:
    return f"{scheme} · {rule_in_words(rule)} · amounts in {currency}"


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
    if valuation.fund_return is not None:
        headlines.append(Headline("Fund's return", formatted(valuation.fund_return, Notation.RATE)))
    return [
        *headlines,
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
            f"Before and after the adjustment, at {long_date(valuation.date)}. Before it, this "
            "year's assets stand against last year's liabilities plus contributions less benefits."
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
    dated = {
        "A year ago": long_date(valuation.previous_date),
        "Pensions in payment": "Value of pensions in payment",
    }
    return ReportSection(table.title, [table.reworded(dated)])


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


def basis_table(valuation: Valuation) -> ReportTable:
    """The tables and the curve, and all that the rule can be told at a valuation."""
    words = SettingWords(valuation.rule)
    rows = [
        (name_in_words(key), text.replace("`", ""))
        for key, text in valuation.basis.items()
        if f"policy.{key}" not in valuation.assumed
    ]
    for name in assumptions_of(valuation):
        text = words.value(name, valuation.settings[name], valuation.year + 1)
        rows.append(
            (words.label(name), text + " (given for this valuation)" * (name in valuation.assumed))
        )
    return ReportTable("Basis", labelled(Notation.TEXT), rows)


def assumptions_of(valuation: Valuation) -> list[str]:
    """Those of its settings that a single valuation can be given."""
    names = (f"policy.{key}" for key in rule_class(valuation.rule).Assumptions.model_fields)
    return [name for name in names if name in valuation.settings]
