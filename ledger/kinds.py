"""The kinds of batch, and the tables that each one writes.

Readers find the batches that hold a table's rows through this declaration, and sealing a batch
refuses rows that it does not declare. So a new kind cannot be passed over in silence.
"""

from enum import StrEnum
from functools import cache
from typing import assert_never

from sqlalchemy import Table

from ledger import schema


class BatchKind(StrEnum):
    """The names are part of the stored format."""

    INIT = "init"
    AMENDMENT = "amendment"
    MEMBERS = "members"
    CORRECTION = "correction"
    ERASURE = "erasure"
    CONTRIBUTIONS = "contributions"
    REFUND = "refund"
    EVENTS = "events"
    CASH = "cash"
    REVERSAL = "reversal"
    OPENING = "opening"
    VALUATION = "valuation"
    REOPENING = "reopening"
    PAYMENT = "payment"
    RECOVERY = "recovery"
    WRITE_OFF = "write-off"
    BENEFIT_CORRECTION = "benefit-correction"
    RESTATEMENT = "restatement"
    PAYROLL = "payroll"
    LAYOUT = "layout"
    TRANSFERS = "transfers"
    MARK = "mark"
    SETTLEMENT = "settlement"
    DEPENDANTS = "dependants"
    PAYEES = "payees"
    CANCELLATION = "cancellation"
    RETURN = "return"
    SUSPENSION = "suspension"
    RESUMPTION = "resumption"
    PROPOSAL = "proposal"
    APPROVAL = "approval"
    REJECTION = "rejection"
    ANNOTATION = "annotation"


# Any batch may post entries and bring in labels.
_COMMON = (schema.labels, schema.entries, schema.totals)
# A change of jobs can change the salary, and the register shows both.
_JOBS = (schema.register, schema.salaries, schema.employments)
_PARTNERS = (schema.relations, schema.dependants)


def may_write(kind: BatchKind, table: Table) -> bool:
    """Whether a batch of this kind can have rows in a table."""
    return table in _COMMON or table in _own_tables(kind)


@cache
def kinds_that_write(table: Table) -> frozenset[BatchKind]:
    """The kinds of batch in which a reader must look for a table's rows."""
    return frozenset(kind for kind in BatchKind if may_write(kind, table))


def _own_tables(kind: BatchKind) -> tuple[Table, ...]:
    match kind:
        case BatchKind.INIT | BatchKind.AMENDMENT:
            return (schema.schemes, schema.documents, schema.birthdays)
        case BatchKind.MEMBERS:
            return (schema.members, *_JOBS, schema.birthdays, *_PARTNERS)
        case BatchKind.DEPENDANTS:
            return (schema.members, schema.register, schema.birthdays, schema.events, *_PARTNERS)
        case BatchKind.CORRECTION:
            return (*_JOBS, schema.birthdays)
        case BatchKind.CONTRIBUTIONS:
            return (schema.contributions, schema.pay_details, schema.employments)
        case BatchKind.REFUND:
            return (schema.contributions,)
        case BatchKind.EVENTS:
            return (schema.events, *_JOBS, schema.choices)
        case BatchKind.BENEFIT_CORRECTION:
            return (schema.benefit_corrections,)
        case BatchKind.RESTATEMENT:
            return (schema.settlements, schema.settled_days)
        case BatchKind.SETTLEMENT:
            return (schema.settled_days,)
        case BatchKind.TRANSFERS:
            return (schema.transfers,)
        case BatchKind.MARK:
            return ()
        case BatchKind.CASH:
            return (schema.cash,)
        case BatchKind.REVERSAL:
            restored = (schema.pay_details, schema.choices, schema.relations, schema.payees)
            return (*_JOBS, *restored, *schema.NEWS)
        case BatchKind.OPENING | BatchKind.VALUATION:
            return (schema.valuations, schema.positions, schema.holdings, schema.documents)
        case BatchKind.REOPENING:
            return (schema.reopenings, *schema.NEWS)
        case BatchKind.PAYMENT | BatchKind.RETURN:
            return (schema.payments, schema.payment_lines)
        case BatchKind.RECOVERY | BatchKind.CANCELLATION:
            return (schema.payments,)
        case BatchKind.PAYEES | BatchKind.ERASURE:
            return (schema.payees,)
        case BatchKind.SUSPENSION | BatchKind.RESUMPTION:
            return ()
        case BatchKind.WRITE_OFF | BatchKind.PAYROLL | BatchKind.LAYOUT:
            return ()
        case BatchKind.PROPOSAL:  # its inputs, where no reader looks for what is in force
            return (schema.documents, schema.holdings, schema.proposed_payees)
        case BatchKind.APPROVAL | BatchKind.REJECTION:
            return ()
        case BatchKind.ANNOTATION:
            return (schema.documents,)
        case _:
            assert_never(kind)
