"""The few lines in which a command says what it did."""

import shlex
import sys
from typing import TYPE_CHECKING

from ledger.errors import counted
from reports.listings import column_lines, totals_line

# A command that prints one of these must not wait for the code behind the others.
if TYPE_CHECKING:
    from administration.receipts import Receipt
    from administration.safekeeping import Copy
    from administration.verification import Verification
    from reports.demo.run import Demo
    from reports.letters.writing import LetterFiles
    from reports.statements.writing import StatementFiles

_INIT_BATCH = 1


def receipt_lines(receipt: "Receipt") -> list[str]:
    """The summary of a command that writes."""
    # Only `init` writes several lines. In any other summary, a line break is in a user's text.
    if receipt.batch == _INIT_BATCH:
        return receipt.summary.splitlines()
    lines = [receipt.summary]
    lines += [
        f"{name.capitalize()}: {part.summary}" for name, part in (receipt.parts or {}).items()
    ]
    if receipt.totals and receipt.rows:
        lines.append(totals_line(receipt.totals))
    if receipt.columns:
        taken = (
            name if name == header else f"{name} from {header!r}"
            for name, header in receipt.columns.items()
        )
        lines.append(f"Columns: {', '.join(taken)}.")
    return lines


def verification_lines(found: "Verification") -> list[str]:
    """The verdict on the books. Their problems are errors, and are not part of it."""
    if not found.intact:
        return ["The books do NOT verify: they are not intact."]
    counts = (
        f"{found.batches:,} batches, {found.entries:,} entries and {found.valuations} recomputed "
        "valuations"
    )
    if found.ok:
        return [f"The books verify: {counts}.", f"Hash: {found.hash}"]
    return [
        f"The books do NOT verify, though every hash and balance holds: {counts}.",
        "They are intact, and can be backed up, copied and upgraded.",
        f"Hash: {found.hash}",
    ]


def copy_lines(copy: "Copy") -> list[str]:
    """Where a copy or a backup went."""
    built_on = [f"It builds on {copy.built_on}, and needs no other file."] if copy.built_on else []
    copied = f"Copied {copy.batches:,} batches to {copy.books}, intact."
    return [copied, *built_on, f"Hash: {copy.hash}"]


def letter_files_lines(files: "LetterFiles") -> list[str]:
    """How many letters were written, and where."""
    letters = counted(files.written, "letter")
    return [f"Wrote {letters} to {files.folder}, by the books up to batch {files.batch}."]


def statement_files_lines(files: "StatementFiles") -> list[str]:
    """How many statements were written, and where."""
    return [f"Wrote {counted(files.written, 'statement')} to {files.folder}."]


def demo_lines(demo: "Demo") -> list[str]:
    """The sample scheme's years, and what to try next."""
    valuations = demo.valuations
    history: dict[str, list] = {
        "year": [one.year for one in valuations],
        "assets": [one.assets for one in valuations],
        "liabilities": [one.liabilities for one in valuations],
        "funding": [f"{one.funding_ratio:7.1%}" for one in valuations],
        "return": [f"{one.fund_return:6.1%}" for one in valuations],
        "adjustment": [f"{one.adjustment:10.2%}" for one in valuations],
    }
    commands = [f"cd {_quoted_for_the_shell(str(demo.folder))}", *demo.commands]
    return [
        f"{valuations[0].scheme}, under {valuations[0].rule}",
        "",
        *column_lines(history),
        "",
        f"Open {demo.index} for the statements and reports. Then try:",
        *(f"  {command}" for command in commands),
    ]


def _quoted_for_the_shell(word: str) -> str:
    if sys.platform == "win32":
        import subprocess

        return subprocess.list2cmdline([word])
    return shlex.quote(word)
