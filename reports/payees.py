"""What `cdc member` and `cdc status` say of where money goes, and of what did not get there."""

from typing import TYPE_CHECKING

from ledger.errors import first_few
from reports.rendering.document import Cell, ReportTable, labelled
from reports.rendering.notation import Notation

if TYPE_CHECKING:
    from administration.lookups.member import Member
    from administration.lookups.status import Status


def held_rows(status: "Status") -> list[tuple]:
    return [("    of which held", Cell(status.held, Notation.MONEY))] * bool(status.held)


def stopped_rows(status: "Status") -> list[tuple]:
    rows: list[tuple] = []
    if status.suspended:
        rows.append(("Suspended members", Cell(status.suspended, Notation.COUNT)))
    if status.returned:
        rows.append(("Returned since the last run", Cell(status.returned, Notation.MONEY)))
    if status.cancelled_runs:
        rows.append(("Runs cancelled since", first_few(status.cancelled_runs)))
    return rows


def owed_sentences(member: "Member") -> list[str]:
    sentences = []
    if since := member.suspended:
        why = f": {since.reason}" if since.reason else "."
        sentences.append(f"Payments are suspended since {since.since}, by batch {since.batch}{why}")
    if member.owed > 0:
        cause = "" if member.suspended else " for want of an account"
        held = f", of which {member.held:,f} is held{cause}" if member.held else ""
        sentences.append(f"Due and not sent: {member.owed:,f}{held}.")
    elif member.owed < 0:
        sentences.append(f"Overpaid: {-member.owed:,f}.")
    return sentences


def contact_table(member: "Member") -> ReportTable:
    details = {
        "  Address": " ".join(filter(None, (member.address, member.postcode))),
        "  Identity number": member.identity_number,
    }
    rows = [(label, text) for label, text in details.items() if text]
    return ReportTable("Record", labelled(Notation.TEXT), rows)


def payees_table(member: "Member") -> ReportTable:
    columns = dict.fromkeys(("Role", "Name", "Account", "Share", "Recorded"), Notation.TEXT)
    rows = [
        (
            one.role,
            one.name,
            one.account,
            f"{one.share * 100:.4g}%" if one.role == "nominee" else "",
            f"{one.recorded}, batch {one.batch}",
        )
        for one in member.payees
    ]
    return ReportTable("Payees", columns, rows)


def stopped_table(member: "Member") -> ReportTable:
    columns = {
        "Run": Notation.PLAIN,
        **dict.fromkeys(("Date", "Payment", "To", "State"), Notation.TEXT),
        "Amount": Notation.MONEY,
    }
    rows = [
        (one.run, one.date, one.payment_id, one.role, one.state, one.amount)
        for one in member.stopped_payments
    ]
    return ReportTable("Payments that did not arrive in their run", columns, rows)
