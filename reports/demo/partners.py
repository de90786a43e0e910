"""The made-up partners of the demo's members, in a scheme that pays survivors.

They have a stream of numbers of their own, so the members' lives are the same without them.
"""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ledger.status import Event
from reports.demo.members import Person, day_in
from reports.demo.sample import Lines, chances_of_dying

_HAVE_A_PARTNER = 0.65
_HAVE_NONE = 0.17  # of the others nothing is known
_SEPARATE_IN_A_YEAR = 0.005
_AGE_GAP_IN_DAYS = 3 * 365  # its standard deviation
_YOUNGEST_AGE = 20

_COLUMNS = ("member_id", "dependant_id", "name", "birth_date", "end_date")


@dataclass(frozen=True)
class _Partner:
    member: Person
    born: dt.date
    known_since: int  # a year

    @property
    def id(self) -> str:
        return f"P{self.member.id}"

    def row(self, end_date: dt.date | str = "") -> tuple[object, ...]:
        return self.member.id, self.id, f"Sample Partner {self.member.id}", self.born, end_date


class SamplePartners:
    """Writes the files of dependants, and remembers who is still there."""

    def __init__(self) -> None:
        self._random = np.random.default_rng(2017)
        self._chances_of_dying = chances_of_dying()
        self._asked: set[str] = set()
        self._living: list[_Partner] = []

    def told(self, members: Iterable[Person], year: int) -> Lines:
        """The file of what those members answer who have not been asked before."""
        lines: Lines = [_COLUMNS]
        for member in members:
            if member.id in self._asked:
                continue
            self._asked.add(member.id)
            answer, gap = self._random.random(), self._random.normal(0, _AGE_GAP_IN_DAYS)
            if answer < _HAVE_A_PARTNER:
                born = min(member.born + dt.timedelta(gap), dt.date(year - _YOUNGEST_AGE, 1, 1))
                self._living.append(_Partner(member, born, year))
                lines.append(self._living[-1].row())
            elif answer < _HAVE_A_PARTNER + _HAVE_NONE:
                lines.append((member.id, "", "", "", ""))
        return lines

    def live_through(self, year: int) -> tuple[Lines, Lines]:
        """Once the members have: rows of dependants for separations, and of events for deaths."""
        separations: Lines = []
        deaths: Lines = []
        for partner in [one for one in self._living if one.known_since < year]:
            fate, day = self._random.random(), day_in(year, self._random)
            dies = self._chances_of_dying[year - partner.born.year - 1]
            if fate < dies:
                deaths.append((partner.id, day, Event.DIE, ""))
            elif fate < dies + _SEPARATE_IN_A_YEAR and partner.member.in_scheme:
                separations.append(partner.row(day))
            else:
                continue
            self._living.remove(partner)
        return separations, deaths
