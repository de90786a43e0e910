"""From what each member is owed to single payments: what each is for, and to whom it goes.

A transfer value goes to the receiving scheme. After a death, a lump sum goes to the nominees, or
without any to the estate, and all else to the estate. Everything else is the member's own.
"""

from dataclasses import replace

import numpy as np

from administration.payments.formats import Format
from ledger import news, payees, payment_lines, payments, queries, schema
from ledger.batch import Batch
from ledger.books import Books
from ledger.flows import Flow
from ledger.payees import WHOLE, Payee, Payees, Reach
from ledger.payment_lines import MONEY, Lines, State
from ledger.rows import Rows, last_of_each, summed, take
from ledger.status import Event
from ledger.years import NEVER


def lines_of(batch: Batch, day: int, amounts: np.ndarray, format: Format) -> Lines:
    """`amounts` are what each member is to get, and `batch` has the dues of a run up to `day`."""
    books = batch.books
    keys = np.flatnonzero(amounts > 0) + 1
    whole, lump_days = _what_it_is_for(batch, keys, amounts[keys - 1], day)
    waiting = _waiting(books)
    waiting = waiting.take(np.isin(waiting.member, keys))
    whole = _with_parts(whole, waiting, 1)

    known = payees.payees(books, keys)
    if format is Format.CSV and not len(known):
        lines = replace(whole, payee=np.full(len(keys), Payee.MEMBER))
    else:
        promised = _promised(waiting, whole, known)
        rest = _with_parts(whole, promised, -1)
        rest = replace(rest, amount=rest.amount - _by_member(keys, promised, "amount"))
        lines = (_routed(books, rest, lump_days, known) + promised).by_payee()
    return _with_states(batch, lines.take(lines.amount > 0), known, format)


def _what_it_is_for(
    batch: Batch, keys: np.ndarray, amounts: np.ndarray, day: int
) -> tuple[Lines, np.ndarray]:
    """By what has fallen due since the last live run. Also the day of each one's lump sum."""
    books, count = batch.books, batch.books.member_count + 1
    pension, arrears, lump_sum = np.zeros((3, count), np.int64)
    lump_days = np.full(count, -NEVER)
    paid_to = payments.paid_to(books)
    names = ("member", "flow", "happened", "amount")
    flows = (Flow.PENSION, Flow.LUMP_SUM)
    since = payments.last_live_run(books)
    booked = queries.entry_chunks(books, flows=flows, names=names, after_batch=since)

    def add(rows: Rows) -> None:
        is_pension, is_lump_sum = (rows["flow"] == batch.known_code(flow) for flow in flows)
        is_new = rows["happened"] > paid_to
        np.add.at(pension, rows["member"], rows["amount"] * (is_pension & is_new))
        np.add.at(arrears, rows["member"], rows["amount"] * (is_pension & ~is_new))
        np.add.at(lump_sum, rows["member"], rows["amount"] * is_lump_sum)
        np.maximum.at(lump_days, rows["member"][is_lump_sum], rows["happened"][is_lump_sum])

    for rows in booked:
        add(rows)
    add(batch.rows(schema.entries))
    parts = {"pension": pension[keys], "arrears": arrears[keys], "lump_sum": lump_sum[keys]}
    return Lines.of(keys, amount=amounts, **parts), np.where(lump_days == -NEVER, day, lump_days)[
        keys
    ]


def _waiting(books: Books) -> Lines:
    """What earlier runs left owing. One cancelled since the last live run has left no trace."""
    since = payments.last_live_run(books)
    lines = payment_lines.returned(books, after_batch=since)
    if since:
        lines += payment_lines.held_in(books, since)
    for run, cancelled_in in payments.cancelled(books).items():
        if run < since < cancelled_in:
            lines += payment_lines.sent_in(books, run)
    return replace(lines, pension=0 * lines.pension, arrears=lines.pension + lines.arrears)


def _by_member(keys: np.ndarray, lines: Lines, name: str) -> np.ndarray:
    return summed(np.searchsorted(keys, lines.member), getattr(lines, name), len(keys))


def _with_parts(whole: Lines, lines: Lines, sign: int) -> Lines:
    parts = {
        name: getattr(whole, name) + sign * _by_member(whole.member, lines, name)
        for name in ("pension", "arrears", "lump_sum")
    }
    return replace(whole, **parts)


def _promised(waiting: Lines, whole: Lines, known: Payees) -> Lines:
    """What waits for one nominee or for a scheme stays theirs, while that much is still owed."""
    is_on_record = known.places(waiting.member, waiting.payee) >= 0
    is_nominee = (waiting.payee >= Payee.FIRST_NOMINEE) & is_on_record
    lines = waiting.take(is_nominee | (waiting.payee == Payee.SCHEME))
    is_covered = _by_member(whole.member, lines, "amount") <= whole.amount
    is_covered &= _by_member(whole.member, lines, "lump_sum") <= whole.lump_sum
    return lines.take(is_covered[np.searchsorted(whole.member, lines.member)])


def _routed(books: Books, whole: Lines, lump_days: np.ndarray, known: Payees) -> Lines:
    """`whole` has one line for each member."""
    keys = whole.member
    events = news.in_force(books, schema.events, members=keys)
    is_dead = np.isin(keys, news.of_kind(books, events, Event.DIE)["member"])
    nominees = known.take(known.payee >= Payee.FIRST_NOMINEE)
    to_whom = np.where(is_dead, Payee.ESTATE, Payee.MEMBER)
    lump_to = np.where(is_dead & np.isin(keys, nominees.member), Payee.FIRST_NOMINEE, to_whom)
    lump_to[np.isin(keys, _transferred(books, events, keys, lump_days))] = Payee.SCHEME

    # If less is owed than the lump sum, it is all that is paid, and bears what is kept back.
    is_all = whole.lump_sum >= whole.amount
    is_apart = ~is_all & (whole.lump_sum > 0) & (lump_to != to_whom)
    lump_sums = whole.lump_sum * is_apart
    lines = replace(
        whole,
        payee=np.where(is_all, lump_to, to_whom),
        lump_sum=whole.lump_sum - lump_sums,
        amount=whole.amount - lump_sums,
    )
    lines += Lines.of(keys, payee=lump_to, lump_sum=lump_sums, amount=lump_sums).take(is_apart)
    to_share = lines.payee == Payee.FIRST_NOMINEE
    return lines.take(~to_share) + _shared(lines.take(to_share), nominees)


def _transferred(books: Books, events: Rows, keys: np.ndarray, lump_days: np.ndarray) -> np.ndarray:
    """Whose lump sum is a transfer value: they had transferred by its day, and not come back."""
    days = lump_days[np.searchsorted(keys, events["member"])]
    out = (events["kind"] == books.code(Event.TRANSFER)) & (events["happened"] <= days)
    back = (events["kind"] == books.code(Event.REJOIN)) & (events["happened"] < days)
    moves = take(events | {"out": out}, out | back)
    last = last_of_each(take(moves, np.lexsort([~moves["out"], moves["happened"]])), "member")
    return last["member"][last["out"]]


def _shared(lines: Lines, nominees: Payees) -> Lines:
    """Each line among its member's nominees, to the cent."""
    rows = []
    for place, key in enumerate(lines.member.tolist()):
        own = nominees.take(slice(*np.searchsorted(nominees.member, [key, key + 1])))
        whole = (getattr(lines, name)[place] for name in ("amount", "pension", "arrears", "other"))
        amount, pension, arrears, other = (_split(int(total), own.share) for total in whole)
        lump_sum = amount - pension - arrears - other
        rows.append(np.array([own.member, own.payee, pension, arrears, lump_sum, amount]))
    member, payee, *money = np.concatenate([np.zeros((6, 0), np.int64), *rows], axis=1)
    return Lines.of(member, payee=payee, **dict(zip(MONEY, money, strict=True)))


def _split(total: int, shares: np.ndarray) -> np.ndarray:
    """By largest remainder, in whole numbers throughout. Ties go to the earlier nominee."""
    parts, remainders = np.array([divmod(total * share, WHOLE) for share in shares.tolist()]).T
    parts[np.argsort(-remainders, kind="stable")[: total - int(parts.sum())]] += 1
    return parts


def _with_states(batch: Batch, lines: Lines, known: Payees, format: Format) -> Lines:
    """Say which lines are held, and number those that are sent."""
    place = known.places(lines.member, lines.payee)
    if format is Format.CSV and (place < 0).any():
        # It names the member wherever it has no one else to name, and so has one row for them.
        lines = replace(lines, payee=np.where(place < 0, Payee.MEMBER, lines.payee)).by_payee()
    state = np.full(len(lines), State.SENT)
    if format is Format.SEPA:
        state[np.append(known.reach, 0)[place] != Reach.SEPA] = State.NO_PAYEE
    state[np.isin(lines.member, list(payments.suspended(batch.books)))] = State.SUSPENDED
    is_sent = state == State.SENT
    so_far = np.cumsum(is_sent)
    before_the_member = (so_far - is_sent)[np.searchsorted(lines.member, lines.member)]
    part = (so_far - before_the_member) * is_sent
    return replace(lines, run=np.full(len(lines), batch.id), state=state, part=part)
