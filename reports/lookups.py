"""Look-ups in the books, as documents for the terminal."""

from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

from ledger.status import Event
from reports.partnerships import partnerships_table
from reports.payees import (
    contact_table,
    held_rows,
    owed_sentences,
    payees_table,
    stopped_rows,
    stopped_table,
)
from reports.rendering.document import Cell, Document, ReportSection, ReportTable, labelled
from reports.rendering.notation import Notation
from reports.rendering.terminal import table_lines
from reports.settlements import EVENTS_IN_WORDS, settled_table
from valuation.flow_names import flow_name

# `cdc status` must not wait for the code behind the other look-ups.
if TYPE_CHECKING:
    from administration.lookups.find import Matches
    from administration.lookups.member import Member
    from administration.lookups.member_years import MemberYear
    from administration.lookups.reconciliation import Reconciliation
    from administration.lookups.settled import SettlementRecord
    from administration.lookups.status import Status

_MOST_MISSING_SHOWN = 50
_CREDIT_FLOW = "credit"  # under any rule, the flow that a valuation's `credited` is the rate of


def status_document(status: "Status") -> Document:
    """What `cdc status` prints."""
    rows: list[tuple] = [
        ("Open year", status.open_year),
        ("Registered members", Cell(status.registered, Notation.COUNT)),
    ]
    if status.valued_year is not None:
        rows += [
            ("Last valued", status.valued_year),
            ("  members", ", ".join(f"{count:,} {name}" for name, count in status.members.items())),
            ("  assets", Cell(status.assets, Notation.MONEY)),
            ("  liabilities", Cell(status.liabilities, Notation.MONEY)),
            ("  reserve", Cell(status.reserve, Notation.MONEY)),
            ("  funding ratio", Cell(status.funding_ratio, Notation.RATIO)),
        ]
    rows.append(("Contributions since", Cell(status.contributions, Notation.MONEY)))
    if status.transfers_in:
        rows.append(("Transfers in since", Cell(status.transfers_in, Notation.MONEY)))
    if status.mark:
        rows.append(("Latest mark", f"{status.mark_return:.2%} up to {status.mark}"))
    elif status.on_the_day:
        rows.append(("Latest mark", "none yet"))
    if status.settled_through or status.settled_lump_sums:
        rows.append(("Last settled up to", str(status.settled_through or "partly reversed")))
        rows.append(("  lump sums since valued", Cell(status.settled_lump_sums, Notation.MONEY)))
    rows += [
        ("Paid through", status.paid_through or "no payment run yet"),
        ("Due and not sent", Cell(status.unsent, Notation.MONEY)),
        ("  owed to members", Cell(status.owed, Notation.MONEY)),
        *held_rows(status),
        ("  less overpaid", Cell(status.overpaid, Notation.MONEY)),
        *stopped_rows(status),
        (f"Hash of batch {status.batches}", status.hash),
    ]
    return Document(
        title=status.scheme,
        subtitle=f"{status.rule}, in {status.currency}, at {status.books}",
        findings=[],
        sections=[ReportSection("", [ReportTable("", labelled(Notation.TEXT), rows)])],
    )


def member_document(member: "Member") -> Document:
    """What `cdc member` prints: who they are, where they stand today, and a table for each year."""
    employers = [one.employer for one in member.employments if one.until is None]
    details = [
        f"joined {member.join_date}" if member.join_date else "",
        member.sex,
        " and ".join(employers),
    ]
    if member.birth_date:
        details.insert(0, f"born {member.birth_date}")
    tables = [_member_today(member), _employments(member), _salaries(member), _corrections(member)]
    tables += [
        partnerships_table("Partners", member.partners),
        partnerships_table("As a partner", member.partner_of),
    ]
    tables += [contact_table(member), payees_table(member), stopped_table(member)]
    tables += [_transfers_in(member), *map(_settlement, member.settlements)]
    tables += map(_member_year, member.years)
    who = "Member" if member.join_date else "Dependant"
    return Document(
        title=f"{who} {member.member_id}: {member.name or 'details erased'}",
        subtitle=f"{', '.join(filter(None, details))}; amounts in {member.currency}",
        findings=owed_sentences(member),
        sections=[ReportSection("", tables)],
    )


def _member_today(member: "Member") -> ReportTable:
    remark = ", as restated" if member.restated else ""
    lines = [(f"Value as {member.open_year} began{remark}", member.value)]
    if member.old_pension is not None:
        lines.append(("Yearly pension at the old level", member.old_pension))
        lines.append((f"Yearly pension from {member.pension_from}", member.pension))
    elif member.pension:
        lines.append((f"Yearly pension{remark}", member.pension))
    if member.lump_sum:
        lines.append((f"Lump sum{remark}", member.lump_sum))
    return _amounts(f"Today: {member.status}", lines)


def _transfers_in(member: "Member") -> ReportTable:
    lines = []
    for one in member.transfers_in:
        late = f", from {one.effective}" if one.effective != one.date else ""
        lines.append((f"On {one.date}{late}", one.amount))
    return _amounts("Transfers in", lines)


def _settlement(settled: "SettlementRecord") -> ReportTable:
    """From the last value to what the member got."""
    steps = {
        "Paid in since": settled.paid_in,
        "Pension drawn since": -settled.drawn,
        "Earned, or lapsed, up to the day": settled.earned,
        "Added, forfeited or rounded on settling": settled.settling,
    }
    cash = f", {settled.cash_share * 100:.4g}% as cash" if settled.cash_share else ""
    results = {
        f"Lump sum{cash}": settled.lump_sum,
        "Value of the pension": settled.value,
        "  Yearly pension from that day": settled.starting_pension,
    }
    if settled.pension_from:
        results[f"  Yearly pension from {settled.pension_from}"] = settled.pension
    lines = [("Value before", settled.opening)]
    lines += [(label, amount) for label, amount in steps.items() if amount]
    lines.append(("Settled for", settled.lump_sum + settled.value))
    lines += [(f"  {label}", amount) for label, amount in results.items() if amount]

    terms = f"the valuation of {settled.valued_year}" if settled.valued_year else "the scheme file"
    mark = f"the mark of {settled.mark}" if settled.mark else "no mark"
    start = "valuation" if settled.valued_year else "scheme's start"
    note = (
        f"Batch {settled.batch}, on the terms of {terms} and {mark}. The fund's return from the "
        f"{start} to the day was taken as {settled.interim_return:.2%}."
    )
    title = f"{EVENTS_IN_WORDS[settled.event]} on {settled.date}"
    return replace(_amounts(title, lines), note=note)


def _employments(member: "Member") -> ReportTable:
    """No rows for one employer without a payroll number, whom the subtitle names."""
    columns = dict.fromkeys(("Employer", "Payroll number", "From", "Until"), Notation.TEXT)
    rows = [
        (one.employer, one.payroll_number, one.since or "joining", one.until or "")
        for one in member.employments
        if one.payroll_number or len(member.employments) > 1
    ]
    return ReportTable("Employers", columns, rows)


def _salaries(member: "Member") -> ReportTable:
    lines = [
        (f"From {one.since or 'joining'}", one.salary)
        for one in member.salaries
        if one.salary or one.since
    ]
    return _amounts("Yearly salary", lines)


def _corrections(member: "Member") -> ReportTable:
    columns = {
        "From": Notation.TEXT,
        "Capital": Notation.MONEY,
        "Yearly pension": Notation.MONEY,
        "Batch": Notation.PLAIN,
        "By": Notation.TEXT,
        "Reason": Notation.TEXT,
    }
    rows = [
        (one.date, one.capital or None, one.pension or None, one.batch, one.by, one.reason)
        for one in member.corrections
    ]
    return ReportTable("Corrected benefits", columns, rows)


def _member_year(year: "MemberYear") -> ReportTable:
    news = [year.status or "not valued yet"]
    for event in year.events:
        remark = " (reported late)" if event.late else ""
        cash = f" with {event.cash_share * 100:.4g}% as cash" if event.cash_share else ""
        cover = {True: ", with cover", False: ", without cover", None: ""}[event.cover]
        dated = "dated" if event.event == Event.DEFER else "on"
        news.append(f"{event.event} {dated} {event.date}{cash}{cover}{remark}")

    lines = [("Opening value", year.opening)]
    for flow, amount in year.flows.items():
        label = flow_name(flow)
        if flow == _CREDIT_FLOW and year.credited is not None:
            label += f", at {year.credited:.4%}"
        lines.append((label, amount))
    lines.append(("Closing value", year.closing))
    beside_the_value = {
        "Salary sacrifice, in the employer's": year.sacrificed,
        "Pension in the coming year": year.pension,
        "Worker account": year.worker,
        "Floor account": year.floor,
    }
    lines += [(f"  {label}", amount) for label, amount in beside_the_value.items() if amount]
    return _amounts(f"{year.year}: {'; '.join(news)}", lines)


def _amounts(title: str, lines: list[tuple[str, Decimal]]) -> ReportTable:
    """Fixed widths line each of a member's tables up with the others."""
    rows = [(f"  {label:<36}", f"{amount:>14,f}") for label, amount in lines]
    return ReportTable(title, labelled(Notation.MONEY), rows)


def matches_lines(found: "Matches") -> list[str]:
    """What `cdc find` prints."""
    if not found.members:
        return ["No member matches."]
    columns = dict.fromkeys(("Member", "Name", "Born", "Employer", "Status"), Notation.TEXT)
    rows = [
        (one.member_id, one.name, one.birth_date, one.employer, one.status) for one in found.members
    ]
    note = f"And {found.more:,} more. Add a word, or raise --limit." if found.more else ""
    return table_lines(ReportTable("", columns, rows, note=note))


def reconciliation_document(result: "Reconciliation") -> Document:
    """What `cdc reconcile` prints."""
    tables = [_contributions(result), _missing_contributions(result)]
    tables += [settled_table("Settled on days in the period", result.settled), _payments(result)]
    transfers = f"Transfers in, which no control total covers: {result.transfers_in:,f}."
    return Document(
        title=f"Reconciliation from {result.first} to {result.last}",
        subtitle=f"Amounts in {result.currency}",
        findings=[
            _verdict(result),
            f"Active members with contributions missing: {len(result.missing):,}.",
            *([transfers] if result.transfers_in else []),
        ],
        sections=[ReportSection("", tables)],
    )


def _verdict(result: "Reconciliation") -> str:
    controls = [result.control, *(line.control for line in result.employers)]
    if all(control is None for control in controls):
        return "No control total was given."
    if result.agrees:
        return "Contributions agree with the control."
    return "Contributions DO NOT agree with the control."


def _contributions(result: "Reconciliation") -> ReportTable:
    amounts = ("Employee", "Employer ", "Total", "Control", "Difference")
    columns = {"Employer": Notation.TEXT, "Members": Notation.COUNT}
    columns |= dict.fromkeys(amounts, Notation.MONEY)
    rows: list[tuple] = [
        (
            line.employer or "(none)",
            line.members,
            line.employee_part,
            line.employer_part,
            line.total,
            line.control,
            line.difference,
        )
        for line in result.employers
    ]
    difference = None if result.control is None else result.total - result.control
    rows.append(("All", None, None, None, result.total, result.control, difference))
    return ReportTable("Contributions", columns, rows, totals=[len(rows) - 1])


def _missing_contributions(result: "Reconciliation") -> ReportTable:
    rows = [(one.member_id, one.employer, ", ".join(one.months) or "all") for one in result.missing]
    return ReportTable(
        "Missing contributions",
        dict.fromkeys(("Member", "Employer", "Months"), Notation.TEXT),
        rows,
        note="--json lists them all." if len(rows) > _MOST_MISSING_SHOWN else "",
        on_terminal=range(min(len(rows), _MOST_MISSING_SHOWN)),
    )


def _payments(result: "Reconciliation") -> ReportTable:
    rows: list[tuple] = [
        (f"Due: {flow_name(flow).lower()}", amount) for flow, amount in result.due.items() if amount
    ]
    rows += [
        ("Due in the period", sum(result.due.values())),
        ("Sent by runs dated in it", result.sent),
        ("Due and not sent, today", result.unsent),
        ("  owed to members", result.owed),
        ("  less overpaid", result.overpaid),
    ]
    return ReportTable("Payments", labelled(Notation.MONEY), rows)
