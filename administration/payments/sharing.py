"""A death benefit among a member's nominees, to the cent."""

import numpy as np

from ledger.payees import Payee, Payees
from ledger.payment_lines import Lines


def shared(benefits: Lines, nominees: Payees, arrived: Lines, waiting: Lines) -> Lines:
    """Each line among its member's nominees. Whoever has had their share gets no second one.

    `arrived` are the earlier payments that stand, and `waiting` those that were held or came back.
    """
    had, awaited = _by_nominee(arrived), _by_nominee(waiting)
    rows: list[tuple[int, int, int, int]] = []
    for key, gross, amount in zip(
        benefits.member.tolist(), benefits.lump_sum.tolist(), benefits.amount.tolist(), strict=True
    ):
        own = nominees.take(slice(*np.searchsorted(nominees.member, [key, key + 1])))
        numbers = own.payee.tolist()
        shares = dict(zip(numbers, own.share.tolist(), strict=True))
        amounts = _split(amount, _lacking(amount, shares, had.get(key, {}), awaited.get(key, {})))
        rows += zip([key] * len(numbers), numbers, _split(gross, amounts), amounts, strict=True)
    member, payee, lump_sums, nets = np.array(rows, np.int64).reshape(-1, 4).T
    return Lines.of(member, payee=payee, lump_sum=lump_sums, amount=nets)


def _by_nominee(lines: Lines) -> dict[int, dict[int, int]]:
    """Their amounts, by member and then nominee."""
    lines = lines.take(lines.payee >= Payee.FIRST_NOMINEE).by_payee()
    amounts: dict[int, dict[int, int]] = {}
    for key, payee, amount in zip(
        lines.member.tolist(), lines.payee.tolist(), lines.amount.tolist(), strict=True
    ):
        amounts.setdefault(key, {})[payee] = amount
    return amounts


def _lacking(
    amount: int, shares: dict[int, int], had: dict[int, int], awaited: dict[int, int]
) -> list[int]:
    """What each nominee lacks of their share in `amount` and in all that nominees have had."""
    # Someone who was paid may be on record anew, under another name. Shares then say too little.
    if had.keys() - shares.keys() and awaited.keys() & shares.keys():
        return [awaited.get(payee, 0) for payee in shares]
    in_all = _split(amount + sum(had.values()), list(shares.values()))
    return [max(due - had.get(payee, 0), 0) for payee, due in zip(shares, in_all, strict=True)]


def _split(total: int, weights: list[int]) -> list[int]:
    """By largest remainder, in whole numbers throughout. Ties go to the earlier nominee."""
    exact = [divmod(total * weight, sum(weights)) for weight in weights]
    parts = [part for part, _ in exact]
    by_remainder = sorted(range(len(exact)), key=lambda place: -exact[place][1])
    for place in by_remainder[: total - sum(parts)]:
        parts[place] += 1
    return parts
