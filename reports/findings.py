"""What `cdc check` prints."""

from itertools import groupby
from typing import TYPE_CHECKING

from ledger.errors import counted, first_few

if TYPE_CHECKING:
    from administration.checks.check import Check
    from administration.checks.records import RecordScore

_MOST_OF_A_CODE = 20


def check_lines(result: "Check") -> list[str]:
    """The findings under their codes, and then how complete the records are."""
    return [*_finding_lines(result), *_record_lines(result.records)]


def _record_lines(score: "RecordScore") -> list[str]:
    if not score.members:
        return []
    whom = counted(score.members, "member")
    lines = ["", f"Records: {_percent(score.share)} of {whom} have all nine common data items."]
    width = max(len(one.title) for one in score.items)
    for one in score.items if score.share < 1 else ():
        lacking = f"  lacking: {first_few(one.lacking)}" if one.lacking else ""
        lines.append(f"  {one.title:<{width}} {_percent(one.share):>6}{lacking}")
    return lines


def _percent(share: float) -> str:
    """Never 100% while anyone lacks it."""
    return f"{share if share == 1 else min(share, 0.999):.1%}"


def _finding_lines(result: "Check") -> list[str]:
    if not result.findings:
        return ["Nothing needs attention."]
    lines = [f"{counted(len(result.findings), 'finding')}. docs/checks.md says what to do."]
    for code, of_code in groupby(result.findings, lambda one: one.code):
        findings = list(of_code)
        lines += ["", f"{code} ({len(findings):,})"]
        for one in findings[:_MOST_OF_A_CODE]:
            whose = "" if one.member_id is None else f"Member {one.member_id}: "
            lines.append(f"  {whose}{one.message}")
        if len(findings) > _MOST_OF_A_CODE:
            lines.append(f"  And {len(findings) - _MOST_OF_A_CODE:,} more: --json lists them all.")
    return lines
