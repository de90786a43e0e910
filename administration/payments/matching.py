"""Which of our payments a person or a bank's report means, and whether the amounts agree."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from file_formats.reading.kinds.bank.reasons import in_words
from file_formats.reading.kinds.bank.records import Unpaid
from ledger import payment_lines, payments
from ledger.books import Books
from ledger.errors import NOTHING_CHANGED, Code, Refusal, counted, first_few
from ledger.payment_lines import Lines
from ledger.rows import looked_up

_MOST_CAUSES = 10


@dataclass(frozen=True)
class Matched:
    """The payments that were meant. One that was reported twice is there twice."""

    lines: Lines
    report: np.ndarray  # for each line, the place of what reported it
    is_new: np.ndarray  # whether it has yet to be booked as returned
    warnings: list[str]


def matched(books: Books, reported: Sequence[Unpaid]) -> Matched:
    """Refuses them all if any was never sent, or is new and differs from what was sent."""
    lines, report, runs = _lines_named(books, reported)
    is_known = np.isin(np.arange(len(reported)), report)
    cancelled = payments.cancelled(books)
    unknown = [
        _never_sent(reported[place], runs[place] if runs[place] in cancelled else 0)
        for place in np.flatnonzero(~is_known).tolist()
    ]
    if unknown:
        known = [one.id for one, is_ours in zip(reported, is_known, strict=True) if is_ours]
        advice = f" The others can be booked by their IDs: {first_few(known)}." if known else ""
        _refuse("not-found", unknown, advice)

    earlier = payment_lines.returned(books, np.unique(lines.member))
    is_new = looked_up(*([one.run, one.member, one.part] for one in (lines, earlier))) < 0
    counts = np.bincount(report, minlength=len(reported)).tolist()
    totals = np.zeros(len(reported), np.int64)
    np.add.at(totals, report, lines.amount)
    has_new = np.isin(np.arange(len(reported)), report[is_new])
    refused, warnings = list[str](), list[str]()
    for place, one in enumerate(reported):
        if cause := _difference(books, one, counts[place], books.currency.major(totals[place])):
            (refused if has_new[place] else warnings).append(cause)
    if refused:
        advice = (
            " If the bank confirms that it did not arrive, book it by its payment ID and import "
            "any charges as an expense. Then read this report again."
        )
        _refuse("conflict", refused, advice)
    return Matched(lines, report, is_new, warnings[:_MOST_CAUSES])


def _lines_named(books: Books, reported: Sequence[Unpaid]) -> tuple[Lines, np.ndarray, list[int]]:
    """Those in live runs' files, each with the place of its report. Also each report's run."""
    run_of = {run_id: run for run, run_id in payment_lines.run_ids(books).items()}

    def read(one: Unpaid) -> tuple[int, int, int]:
        if one.is_whole_file:
            return run_of.get(one.id.upper(), 0), 0, 0
        run_id, key, part = payment_lines.read_payment_id(one.id) or ("", 0, 0)
        return run_of.get(run_id, 0), key, part

    runs, keys, parts = np.array(list(map(read, reported)), np.int64).reshape(-1, 3).T
    is_whole = np.array([one.is_whole_file for one in reported], bool)
    lines, reports = Lines.of(np.zeros(0, np.int64)), [np.zeros(0, np.int64)]
    for run in np.intersect1d(runs, list(payments.live_runs(books))).tolist():
        singles = np.flatnonzero((runs == run) & ~is_whole)
        sent = payment_lines.sent_in(books, run, np.unique(keys[singles]))
        place = looked_up([keys[singles], parts[singles]], [sent.member, sent.part])
        lines += sent.take(place[place >= 0])
        reports.append(singles[place >= 0])
        for whole in np.flatnonzero((runs == run) & is_whole).tolist():
            sent = payment_lines.sent_in(books, run)
            lines += sent
            reports.append(np.full(len(sent), whole))
    return lines, np.concatenate(reports), runs.tolist()


def _never_sent(one: Unpaid, cancelled_run: int) -> str:
    why = "is no run's" if one.is_whole_file else "is in no run's file"
    if cancelled_run:
        why = f"is of run {cancelled_run}, which was cancelled as never sent"
    if not one.where:
        return f"Payment {one.id!r} {why}."
    what = f"{'file' if one.is_whole_file else 'payment'} {one.id!r}"
    said = f"{f'{one.money}; ' if one.money else ''}{in_words(one.reasons)}"
    return f"{one.where}: {what} ({said}) {why}."


def _difference(books: Books, one: Unpaid, count: int, sent: Decimal) -> str:
    """In words, or empty if the bank's figures are ours."""
    code, money = books.currency.code, one.money
    if money and (money.amount != sent or money.currency not in ("", code)):
        return f"{one.where}: the bank gives {money} for {one.id}, but {sent:,f} {code} was sent."
    if one.count not in (None, count):
        given = counted(one.count or 0, "payment")
        return f"{one.where}: the bank gives {given} for {one.id}, which had {count:,}."
    return ""


def _refuse(code: Code, causes: list[str], advice: str) -> None:
    more = [f"And {len(causes) - _MOST_CAUSES:,} more."] if len(causes) > _MOST_CAUSES else []
    raise Refusal(code, *causes[:_MOST_CAUSES], *more, f"{NOTHING_CHANGED}{advice}")
