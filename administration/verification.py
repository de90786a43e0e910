"""Verifying books: whether they are intact, and whether each valuation recomputes alike."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from administration.controls.auditing import control_problems
from ledger import schema
from ledger.audit.chain import about
from ledger.audit.intact import audit
from ledger.audit.unhashed import check_unhashed
from ledger.books import Books, open_books
from ledger.errors import Refusal, counted
from ledger.header import Header
from ledger.kinds import kinds_that_write
from ledger.locations import Database
from ledger.packing import pack_problems
from ledger.text import printable
from valuation.recomputing import Difference, differences

Progress = Callable[[int, int], None]  # steps done, and steps in all

_DIFFERENCES_IN_WORDS = 3  # for each valuation


@dataclass(frozen=True)
class Verification:
    """Keep `hash` somewhere else: with it, even a rewrite of the whole chain shows.

    `intact` says that every hash and balance holds. `ok` says that there are no `problems` of any
    kind, such as a valuation that comes out otherwise by more than rounding.
    """

    ok: bool
    batches: int
    entries: int
    valuations: int
    hash: str
    problems: list[str]
    intact: bool = True
    differences: list[Difference] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def verify(
    db: Database, *, known_hash: str | None = None, progress: Progress | None = None
) -> Verification:
    """Recheck hashes and balances, and recompute every valuation and restatement.

    `known_hash` is the hash of any earlier batch, which the books must still hold. Books of an
    older format are read as they are.
    """
    if known_hash is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", known_hash):
        cause = f"{known_hash!r} is not a hash, which has 64 hexadecimal digits"
        raise Refusal("bad-argument", f"{cause}. Give all of it.")
    with open_books(db) as books:
        return verify_books(books, known_hash, progress)


def verify_books(
    books: Books, known_hash: str | None = None, progress: Progress | None = None, after: int = 0
) -> Verification:
    """`verify`, for books that are open already.

    The batches up to `after` must be known to be intact. They are not checked, and their entries
    and valuations are not counted.
    """
    headers = books.since(after)
    valuing = kinds_that_write(schema.valuations)
    computing = valuing | kinds_that_write(schema.settled_days)
    computed = [header for header in headers if header.kind in computing]
    step = _stepper(progress, len(headers) + len(computed))
    audited = audit(books, step, after)
    problems = list(audited.problems)
    if known_hash is not None and not any(h.hash == known_hash.lower() for h in books.headers):
        cause = "the books were rewritten or cut short"
        problems.append(printable(f"No batch has the hash {known_hash}: {cause}."))
    intact = not problems
    found: list[Difference] = []
    warnings: list[str] = []
    of_packs = [] if audited.problems else list(pack_problems(books, after))
    problems += of_packs
    altered = bool(audited.problems or of_packs)
    if altered:
        computed = []  # recomputing from altered rows would show nothing
    for header in computed:
        own = differences(books, header, audited.digests[header.id])
        if real := [difference for difference in own if not difference.rounding]:
            problems.append(_in_words(header, "comes out otherwise when it is recomputed", real))
        elif own:
            warnings.append(_in_words(header, "differs by rounding when it is recomputed", own))
        found += own
        step()
    if not altered:
        unhashed = check_unhashed(books)
        problems += unhashed.problems
        problems += control_problems(books)
        warnings += unhashed.warnings
    return Verification(
        ok=not problems,
        batches=len(books.headers),
        entries=audited.entries,
        valuations=sum(header.kind in valuing for header in computed),
        hash=str(books.headers[-1].hash),
        problems=problems,
        intact=intact,
        differences=found,
        warnings=warnings,
    )


def _stepper(progress: Progress | None, steps: int) -> Callable[[], None]:
    done = 0

    def step() -> None:
        nonlocal done
        done += 1
        if progress:
            progress(done, steps)

    return step


def _in_words(header: Header, finding: str, found: list[Difference]) -> str:
    first = found[0]
    if first.what == "valuation":
        what = f"cannot be recomputed ({first.recomputed})"
    else:
        named = [_one_in_words(difference) for difference in found[:_DIFFERENCES_IN_WORDS]]
        if rest := len(found) - len(named):
            named.append(f"and {counted(rest, 'more figure')}, which --json lists")
        what = f"{finding}: {'; '.join(named)}"
    return about(
        header,
        f"of {first.year} {what}. It was made with {_versions(first.made_with)}, and recomputed "
        f"with {_versions(first.recomputed_with)}",
    )


def _one_in_words(difference: Difference) -> str:
    whose = "" if difference.member_id is None else f" of member {difference.member_id}"
    notes = [] if difference.size is None else [f"a difference of {_value(difference.size)}"]
    if difference.count > 1:
        notes.append(f"{difference.count:,} differ")
    remark = f" ({', '.join(notes)})" if notes else ""
    return (
        f"{difference.what}{whose} is {_value(difference.stored)} in the books and "
        f"{_value(difference.recomputed)} now{remark}"
    )


def _value(value: Any) -> str:
    if isinstance(value, Decimal):
        return f"{value:,f}"
    return f"{value:,.12g}" if isinstance(value, float) else str(value)[:80]


def _versions(versions: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in versions.items())
