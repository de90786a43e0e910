"""What `cdc settle` prints."""

from typing import TYPE_CHECKING

from ledger.errors import counted

if TYPE_CHECKING:
    from administration.settlements.settle import SettlementRun

_MOST_LISTED = 50


def settlement_run_lines(run: "SettlementRun") -> list[str]:
    """Each settlement, and what they come to."""
    if not run.settlements:
        return [f"Nothing is due to be settled up to {run.through}."]
    listed = run.settlements[:_MOST_LISTED]
    width = max(len(one.member_id) for one in listed)
    lines = []
    for one in listed:
        amounts = [f"pension {one.pension:,f} a year"] if one.pension else []
        amounts += [f"lump sum {one.lump_sum:,f}"] if one.lump_sum else []
        what = ", ".join(amounts) or "nothing more is due"
        lines.append(f"{one.date}  {one.member_id:<{width}}  {one.event:<8}  {what}")
    if others := len(run.settlements) - len(listed):
        lines.append(f"And {others:,} more, which --json lists.")
    totals = f"pensions of {run.pensions:,f} a year, and lump sums of {run.lump_sums:,f}"
    count = counted(len(run.settlements), "settlement")
    if run.batch is None:
        return [*lines, f"This would make {count}: {totals}."]
    return [*lines, f"Made {count} as batch {run.batch}: {totals}. The next `cdc pay` sends them."]
