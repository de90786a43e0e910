"""Everybody's figures in one file, for a scheme that sets its statements itself."""

import json
from collections.abc import Iterator
from dataclasses import fields
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any

from file_formats.writing.sheets import Sheet, write_table
from ledger.files import replacing
from ledger.rows import objects
from policies.abilities import AddsMemberFacts, ability
from reports.rendering.plain import as_dict
from reports.statements.partners import StatedPartner, StatedSurvivor
from reports.statements.parts import Outcomes
from reports.statements.pension_steps import STEPS
from reports.statements.settled import StatedSettlement
from reports.statements.statement import LaterNews, StatedEvent, Statement
from valuation.closing import Closing
from valuation.flow_names import FLOW_NAMES, flow_place
from valuation.scheme.wording import usual_wording

_ROWS_AT_ONCE = 2048
# `Accounts` posts these for every rule, and they leave a member's value as it is.
_FLOWS_BESIDE_THE_VALUE = ("memorandum", "retirement")
_OUTCOMES = [field.name for field in fields(Outcomes)]
_RECORDS = {
    "partner": StatedPartner,
    "survivor": StatedSurvivor,
    "ended": StatedEvent,
    "later": LaterNews,
}


def write_json(statements: Iterator[Statement], path: Path) -> int:
    """An array, with a line for each statement. Returns how many there were."""
    count = 0
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.write("[")
        for statement in statements:
            file.write(",\n" if count else "\n")
            file.write(json.dumps(as_dict(statement), ensure_ascii=False))
            count += 1
        file.write("\n]\n")
    return count


def write_csv(statements: Iterator[Statement], path: Path, closing: Closing) -> int:
    """A row for each statement. Returns how many there were.

    The rule's tables by year stay out of it: `cdc export benefits` has them.
    """
    currency = closing.books.currency
    flows = _members_flows(closing)
    zero = currency.major(0)
    has_details = ability(closing.scheme.rule, AddsMemberFacts) is not None
    count = 0

    def sheets() -> Iterator[Sheet]:
        nonlocal count
        # Those who have any of the rule's own figures have the same ones. The header needs them,
        # so the rows wait until one such member has come.
        waiting = []
        for statement in statements:
            waiting.append(statement)
            if statement.details or statement.tables or not has_details:
                break
        details = list(waiting[-1].details) if waiting else []
        everyone = chain(waiting, statements)
        while part := list(islice(everyone, _ROWS_AT_ONCE)):
            rows = [_flat_row(statement, flows, details, zero) for statement in part]
            count += len(rows)
            columns = {name: objects(row[name] for row in rows) for name in rows[0]}
            yield Sheet(columns, (), currency)

    write_table(sheets(), path, "statements")
    return count


def _members_flows(closing: Closing) -> list[str]:
    """The flows of the year that can change a member's value, each of which gets a column."""
    totals = closing.books.totals
    posted = set(closing.books.names(totals["flow"][totals["year"] == closing.year]))
    # A flow that reports know, and that statements have no words for, is the scheme's alone.
    of_the_scheme = {
        flow for flow in FLOW_NAMES if f"flow_{flow}" not in usual_wording("statement")
    }
    flows = posted.difference(of_the_scheme, _FLOWS_BESIDE_THE_VALUE)
    return sorted(flows, key=lambda flow: (flow_place(flow), flow))


def _flat_row(
    statement: Statement, flows: list[str], details: list[str], zero: Decimal
) -> dict[str, Any]:
    """A statement's fields in their order, with each nested one spread over several columns."""
    row: dict[str, Any] = {}
    for name, value in vars(statement).items():
        if name == "flows":
            row |= {f"flow_{flow}": value.get(flow, zero) for flow in flows}
        elif name in ("if_continued", "if_stopped"):
            row |= {f"{name}_{outcome}": getattr(value, outcome, None) for outcome in _OUTCOMES}
        elif name == "details":
            row |= {key: value.get(key) for key in details}
        elif name == "settlements":
            row |= _flat_settlements(value, zero)
        elif name == "pension_steps":
            row |= {f"step_{step}": value.get(step, zero) for step in STEPS}
        elif name in _RECORDS:
            parts = [field.name for field in fields(_RECORDS[name])]
            row |= {f"{name}_{part}": getattr(value, part, None) for part in parts}
        elif name != "tables":
            row[name] = value
    return row


def _flat_settlements(settled: list[StatedSettlement], zero: Decimal) -> dict[str, Any]:
    """A few members retire and then go within one year, so each of those has its columns."""
    started = next((one for one in reversed(settled) if one.pension), None)
    return {
        "settled_on": settled[-1].date if settled else None,
        "settled_lump_sum": sum((one.lump_sum for one in settled), zero),
        "pension_started": started.date if started else None,
        "starting_pension": started.starting_pension if started else None,
        "first_payment": started.first_payment if started else None,
    }
