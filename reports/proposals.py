"""What `cdc proposals` prints."""

from typing import TYPE_CHECKING

from reports.listings import list_lines

if TYPE_CHECKING:
    from administration.controls.listing import Proposal, Proposals


def proposal_lines(found: "Proposals") -> list[str]:
    """A few lines for each, and what to do next."""
    if not found.proposals:
        return ["No proposal waits."]
    lines = [line for one in found.proposals for line in (*_of_one(one), "")]
    return [
        *lines,
        "`cdc approve BATCH --dry-run` shows a result in full, and whether it still holds.",
        "Then `cdc approve BATCH`, or `cdc reject BATCH`.",
    ]


def _of_one(proposal: "Proposal") -> list[str]:
    labelled = {
        "By": f"{proposal.by} (login {proposal.login}), at {proposal.recorded_at}",
        "Reason": proposal.reason,
        "From": proposal.source,
        "File to": proposal.out,
    }
    return [
        f"Proposal {proposal.batch} would {proposal.what}.",
        *(f"  {label}: {text}" for label, text in labelled.items() if text),
        *(f"  {line}" for line in _payee_lines(proposal)),
    ]


def _payee_lines(proposal: "Proposal") -> list[str]:
    if not proposal.payees:
        return []
    rows = [vars(one) | {"share": f"{one.share * 100:g}%"} for one in proposal.payees]
    more = f"And {proposal.more_payees:,} more: see `cdc proposals {proposal.batch}`."
    return list_lines(rows) + [more] * bool(proposal.more_payees)
