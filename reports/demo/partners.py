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

_HAVE_A_PARTNER = 0.75  # as the scheme assumes
_NEVER_ANSWER = 0.18  # nothing is known of them until they die
_SEPARATE_IN_A_YEAR = 0.005
_AGE_GAP_IN_DAYS = 3 * 365  # by which a woman is the younger, and its standard deviation too
_YOUNGEST_AGE = 20

_COLUMNS = ("member_id", "dependant_id", "name", "birth_date", "sex", "end_date")


@dataclass(frozen=True)
class Partner:
    """A member's."""

    member: Person
    born: dt.date
    known_since: int  # a year

    @property
    def id(self) -> str:
        return f"P{self.member.id}"

    @property
    def name(self) -> str:
        return f"Sample Partner {self.member.id}"

    def row(self, end_date: dt.date | str = "") -> tuple[object, ...]:
        sex = "female" if self.member.is_male else "male"
        return self.member.id, self.id, self.name, self.born, sex, end_date


class SamplePartners:
    """Writes the files of dependants, and remembers who is still there."""

    def __init__(self) -> None:
        self._random = np.random.default_rng(2017)
        self._chances_of_dying = chances_of_dying()
        self._asked: set[str] = set()
        self._silent: set[str] = set()
        self.living: list[Partner] = []

    def told(self, members: Iterable[Person], year: int) -> Lines:
        """The file of those who answer now: new members, and the families of those who had not."""
        lines: Lines = [_COLUMNS]
        for member in members:
            if member.id in self._asked and not (member.has_died and member.id in self._silent):
                continue
            self._asked.add(member.id)
            if self._random.random() < _NEVER_ANSWER and not member.has_died:
                self._silent.add(member.id)
                continue
            self._silent.discard(member.id)
            if self._random.random() < _HAVE_A_PARTNER:
                self.living.append(Partner(member, self._birth_date(member, year), year))
                lines.append(self.living[-1].row())
            else:
                lines.append((member.id, "", "", "", "", ""))
        return lines

    def _birth_date(self, member: Person, year: int) -> dt.date:
        usual_gap = _AGE_GAP_IN_DAYS if member.is_male else -_AGE_GAP_IN_DAYS
        gap = dt.timedelta(self._random.normal(usual_gap, _AGE_GAP_IN_DAYS))
        return min(member.born + gap, dt.date(year - _YOUNGEST_AGE, 1, 1))

    def live_through(self, year: int) -> tuple[Lines, Lines]:
        """Once the members have: rows of dependants for separations, and of events for deaths."""
        separations: Lines = []
        deaths: Lines = []
        for partner in [one for one in self.living if one.known_since < year]:
            fate, day = self._random.random(), day_in(year, self._random)
            dies = self._chances_of_dying[year - partner.born.year - 1]
            if fate < dies:
                deaths.append((partner.id, day, Event.DIE, ""))
            elif fate < dies + _SEPARATE_IN_A_YEAR and partner.member.in_scheme:
                separations.append(partner.row(day))
            else:
                continue
            self.living.remove(partner)
        return separations, deaths
