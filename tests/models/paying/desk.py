"""Where commands are given, killed, proposed and approved, and it is found out what they did."""

from collections.abc import Callable
from typing import Any, NamedTuple

import cdc
from ledger.books import open_books

from .killing import killed

_OF_THE_DESK = ("proposal", "approval", "rejection")


class Waiting(NamedTuple):
    batch: int
    note: Callable
    proposed: Any  # the command's result, unless it was killed


class Desk:
    """Each command has a `note`, which is given its batch and any result once it takes effect."""

    def __init__(self, db, draw, seen):
        self.db, self.draw, self.seen = db, draw, seen
        self.waiting: list[Waiting] = []
        self.is_calm = False

    @property
    def head(self):
        with open_books(self.db) as books:
            return books.head

    def order(self, command, note):
        result, made = self._give(command)
        if "proposal" in made:
            assert list(made) == ["proposal"]
            self.waiting.append(Waiting(made["proposal"], note, result))
            if self.is_calm:
                self._approve(self.waiting.pop())
        else:
            self._take_effect(made, note, result)

    def at_once(self, command):
        """With an approval if it needs one, and nothing in between."""
        if (result := command()).waits:
            cdc.approve(self.db, result.batch, by="Checker")

    def decide(self):
        one = self.waiting.pop(self.draw.randrange(len(self.waiting)))
        if self.draw.random() < 0.1:
            self._reject(one, "rejected")
        else:
            self._approve(one)

    def calm_down(self):
        """From now on, nothing is killed and nothing waits."""
        self.is_calm = True
        while self.waiting:
            self.decide()

    def _approve(self, one):
        head = self.head
        try:
            result, made = self._give(lambda: cdc.approve(self.db, one.batch, by="Checker"))
        except cdc.Refusal as refusal:
            assert one.batch < head == self.head, refusal
            self._reject(one, "overtaken")
            return
        if not made:
            self.waiting.append(one)
            return
        for figure in ("total", "payments", "held", "amount") if result and one.proposed else ():
            assert getattr(result, figure, None) == getattr(one.proposed, figure, None)
        self.seen["approved"] += 1
        self._take_effect(made, one.note, result)

    def _reject(self, one, why):
        cdc.reject(self.db, one.batch, by="Checker")
        self.seen[why] += 1

    def _give(self, command):
        """Its result, unless it was to be killed, and its batches by their kinds."""
        head, result = self.head, None
        if not self.is_calm and self.draw.random() < 0.2:
            self.seen["killed"] += killed(self.db, command, self.draw.randint(1, 4))
        else:
            result = command()
        with open_books(self.db) as books:
            return result, {one.kind: one.id for one in books.headers if one.id > head}

    def _take_effect(self, made, note, result):
        if batches := [batch for kind, batch in made.items() if kind not in _OF_THE_DESK]:
            [batch] = batches
            note(batch, result)
