"""What is due to each member of a flat scheme, and what the files say that they got. In cents."""

import datetime as dt
from dataclasses import dataclass, field
from typing import NamedTuple


class Payment(NamedTuple):
    id: str
    member: str
    name: str  # of its payee
    cents: int


@dataclass
class Run:
    through: dt.date
    payments: list[Payment]
    is_live: bool = True


class Settling(NamedTuple):
    """Of an overpayment."""

    batch: int
    member: str
    cents: int
    closed_to: dt.date  # at that time


@dataclass
class Account:
    """A pensioner has a monthly amount until they die. A saver has capital until they go."""

    monthly: dict[str, int]
    capital: dict[str, int]
    closed_to: dt.date = dt.date(2022, 12, 31)
    gone: dict[str, tuple[dt.date, str]] = field(default_factory=dict)  # the day and the event
    runs: dict[int, Run] = field(default_factory=dict)  # by batch
    returned: set[str] = field(default_factory=set)
    recoveries: list[Settling] = field(default_factory=list)
    write_offs: list[Settling] = field(default_factory=list)

    @property
    def members(self):
        return [*self.monthly, *self.capital]

    def live(self, before=None):
        runs = self.runs.items()
        return {batch: run for batch, run in runs if run.is_live and batch < (before or batch + 1)}

    @property
    def due_to(self):
        return max([self.closed_to, *(run.through for run in self.live().values())])

    def due(self, member, to):
        gone = self.gone.get(member, (dt.date.max,))[0]
        if member in self.capital:
            return self.capital[member] if gone <= to else 0
        last = min(to, gone)
        return self.monthly[member] * ((last.year - 2023) * 12 + last.month)

    def arrived(self, before=None):
        """Sent in live runs, and not returned."""
        sent = (one for run in self.live(before).values() for one in run.payments)
        return [one for one in sent if one.id not in self.returned]

    def kept(self, member, before=None):
        """What has arrived, less what was paid back."""
        back = [one for one in self.recoveries if one.batch < (before or one.batch + 1)]
        got, gave = (
            sum(one.cents for one in rows if one.member == member)
            for rows in (self.arrived(before), back)
        )
        return got - gave

    def written_off(self, member):
        """Nobody is forgiven more than they then had beyond their due, by all that is known now."""
        forgiven = 0
        for one in self.write_offs:
            if one.member == member:
                to = max([one.closed_to, *(run.through for run in self.live(one.batch).values())])
                debt = self.kept(member, one.batch) - self.due(member, to) - forgiven
                forgiven += min(max(debt, 0), one.cents)
        return forgiven

    def owed(self, member, to=dt.date.min):
        """Unsent less overpaid, if dues run to a day, or to that of a run or valuation."""
        due = self.due(member, max(to, self.due_to))
        return due - self.kept(member) + self.written_off(member)
