"""The made-up members of the demo, and the files that their employers send.

Lives come from one seeded stream of numbers, so a draw that is added or moved changes all after it.
"""

import datetime as dt
from dataclasses import dataclass
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from ledger.accounts import Account
from ledger.status import Event
from policies.holdings import Holding
from reports.demo import sample
from reports.demo.design import Design
from reports.demo.sample import FIRST_YEAR, MOST_CASH, RETIREMENT_AGE, Lines, chances_of_dying

_MEMBERS_AT_THE_START = 420
_JOINERS_A_YEAR = 15
_LONGEST_RETIREMENT = 24  # years, among the members at the start
_PAY_GROWTH = 0.025
_PAY_DAY = 25
_EARLIEST_RETIREMENT_AGE = 62
_ONE_TAKES_CASH_IN = 3  # of those who retire
_ONE_TRANSFERS_IN = 5  # of those who join

_MEMBER_COLUMNS = ("member_id", "name", "birth_date", "join_date", "salary", "employer")
_DETAILS = ("sex", "address", "postcode", "identity_number")


class YearOfService(NamedTuple):
    """What the employers report of a year."""

    contributions: Lines
    events: Lines
    transfers: Lines


@dataclass
class Person:
    """A member."""

    id: str
    born: dt.date
    joined: dt.date
    employer: str
    first_salary: float  # as of the scheme's first year
    in_service: bool = True
    in_scheme: bool = True
    has_retired: bool = False  # early
    has_died: bool = False

    @property
    def name(self) -> str:
        return f"Sample Member {self.id}"

    @property
    def is_male(self) -> bool:
        return int(self.id) % 4 < 2

    @property
    def details(self) -> tuple[str, ...]:
        """In the order of `_DETAILS`."""
        number = int(self.id)
        sex = "male" if self.is_male else "female"
        return sex, sample.address(number), sample.POSTCODE, sample.identity_number(number, "A")

    def age(self, year: int) -> int:
        """On the year's first day."""
        return year - self.born.year - 1

    @property
    def retires(self) -> dt.date:
        """On the birthday. Counting from the month's first day takes 29 February to 1 March."""
        born = self.born
        return dt.date(born.year + RETIREMENT_AGE, born.month, 1) + dt.timedelta(born.day - 1)

    def salary(self, year: int) -> float:
        return self.first_salary * (1 + _PAY_GROWTH) ** (year - FIRST_YEAR)


class SampleMembers:
    """Writes each year's files as an employer would, and remembers who is still there."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._rule = design.rule
        self._on_the_day = design.on_the_day
        self._random = np.random.default_rng(2016)
        self._chances_of_dying = chances_of_dying()
        self.people: list[Person] = []

    def at_the_start(self) -> Lines:
        """The file of those who are members when the books begin."""
        return self._enrol(_MEMBERS_AT_THE_START, FIRST_YEAR, are_new=False)

    def joiners(self, year: int) -> Lines:
        """The file of those who join in a year."""
        return self._enrol(_JOINERS_A_YEAR, year, are_new=True)

    def opening_balances(self) -> Lines:
        """The balances of the members at the start, in the columns that the rule takes."""
        columns = self._rule.opening_columns
        lines: Lines = [("member_id", *columns)]
        for person in self.people:
            balances = self._opening_balances_of(person)
            lines.append((person.id, *(balances[column] for column in columns)))
        return lines

    def live_through(self, year: int) -> YearOfService:
        """Draw what happens to everyone in a year, and pay those who work until it does."""
        contributions: Lines = [("member_id", "date", "employee", "employer", "salary")]
        events: Lines = [("member_id", "date", "event", "cash_share")]
        transfers: Lines = [("member_id", "date", "amount", "reference")]
        for person in self.people:
            if not person.in_scheme:
                continue
            fate = self._random.random()
            event_date = max(day_in(year, self._random), person.joined)
            retires = person.retires if self._on_the_day else dt.date(person.retires.year, 12, 31)
            is_of_age = event_date >= retires
            event = self._event(fate, person.age(year), person.in_service and not is_of_age)
            if is_of_age and not self._rule.keeps_retirees:
                event = None  # they have been paid out
            last_day = min(event_date if event else dt.date(year, 12, 31), retires)
            if person.in_service:
                contributions += _payroll(self._design, person, year, last_day)
            if person.in_service and self._on_the_day:
                transfers += _transfer_in(person, year, last_day)

            # The birthday needs no event, unless a choice goes with it.
            cash_share = self._cash_share(person)
            if cash_share and last_day == retires and last_day.year == year:
                events.append((person.id, last_day, Event.RETIRE, cash_share))
            if event:
                chosen = cash_share if event is Event.RETIRE else ""
                events.append((person.id, event_date, event, chosen))
                person.in_service = False
                person.in_scheme = self._stays_after(event)
                person.has_retired |= event is Event.RETIRE
                person.has_died = event is Event.DIE
        return YearOfService(contributions, events, transfers)

    def next_to_retire(self, after: dt.date) -> tuple[str, dt.date]:
        """The ID of the working member whose day comes first, and that day."""
        working = (one for one in self.people if one.in_service and one.retires > after)
        first = min(working, key=lambda one: one.retires)
        return first.id, first.retires

    def _cash_share(self, person: Person) -> float | str:
        takes_cash = int(person.id) % _ONE_TAKES_CASH_IN == 0 and not person.has_retired
        return MOST_CASH if takes_cash and self._on_the_day and self._rule.keeps_retirees else ""

    def _enrol(self, count: int, year: int, *, are_new: bool) -> Lines:
        lines: Lines = [(*_MEMBER_COLUMNS, *_DETAILS)]
        for _ in range(count):
            person = self._draw_person(year, is_new=are_new)
            self.people.append(person)
            salary = f"{person.salary(year):.2f}"
            row = (person.id, person.name, person.born, person.joined, salary, person.employer)
            lines.append((*row, *person.details))
        return lines

    def _draw_person(self, year: int, *, is_new: bool) -> Person:
        entry_age = int(min(22 + self._random.exponential(7), 58))
        age_limit = RETIREMENT_AGE
        may_be_a_pensioner = self._random.random() < 0.75
        if may_be_a_pensioner and self._rule.keeps_retirees:
            age_limit += min(self._rule.pension_years or _LONGEST_RETIREMENT, _LONGEST_RETIREMENT)
        age = entry_age if is_new else int(self._random.integers(entry_age + 1, age_limit))
        born = day_in(year - age - 1, self._random)
        salary = round(self._random.lognormal(10.6, 0.25), -2)
        joined = day_in(born.year + entry_age + 1, self._random)
        number = len(self.people) + 1
        employer = f"Sample Employer {ascii_uppercase[number % self._design.employers]}"
        return Person(f"{number:05}", born, joined, employer, salary)

    def _opening_balances_of(self, person: Person) -> dict[str, object]:
        """Rough figures for every column that a rule may ask for."""
        # 1 for someone whose pension starts with the first year, and 0 before retirement.
        year_of_pension = max(person.age(FIRST_YEAR) - RETIREMENT_AGE + 1, 0)
        service = FIRST_YEAR - person.joined.year - 0.5 - max(year_of_pension - 1, 0)
        rate = self._design.employee_rate + self._design.employer_rate
        saved = rate * person.first_salary * service * 1.008**service
        capital = saved
        pension = person.first_salary * service / 80

        term = self._rule.pension_years or 0
        payments_left = max(term - year_of_pension + 1, 0) if year_of_pension else 0
        if payments_left:
            capital *= payments_left / term
        elif not self._rule.holds_pensions:
            # A member then has capital or a pension, and never both.
            if year_of_pension:
                capital = 0
            else:
                pension = 0
        return {
            Account.CAPITAL: f"{capital:.2f}",
            Account.WORKER: f"{saved / 3:.2f}",
            Account.FLOOR: f"{saved * 0.9:.2f}",
            "pension": f"{pension:.2f}",
            Holding.PAYMENTS_LEFT: payments_left,
        }

    def _event(self, fate: float, age: int, is_working: bool) -> Event | None:
        """The event, if any, on whose share of the range from 0 to 1 `fate` falls."""
        chances = {Event.DIE: self._chances_of_dying[age]}
        if is_working:
            chances[Event.LEAVE] = 0.012
            chances[Event.TRANSFER] = 0.004
            if age >= _EARLIEST_RETIREMENT_AGE:
                chances[Event.RETIRE] = 0.08
        limit = 0.0
        for event, chance in chances.items():
            limit += chance
            if fate < limit:
                return event
        return None

    def _stays_after(self, event: Event) -> bool:
        if event is Event.LEAVE:
            return self._rule.keeps_leavers
        if event is Event.RETIRE:
            return self._rule.keeps_retirees
        return False


def day_in(year: int, random: np.random.Generator) -> dt.date:
    """Any but the first and the last."""
    return dt.date(year, 1, 2) + dt.timedelta(int(random.integers(363)))


def _transfer_in(person: Person, year: int, last_day: dt.date) -> Lines:
    """Some bring half a year's pay from an earlier scheme, a month after they join."""
    day = person.joined + dt.timedelta(30)
    if int(person.id) % _ONE_TRANSFERS_IN or day.year != year or day >= last_day:
        return []
    return [(person.id, day, f"{person.salary(year) / 2:.2f}", "Sample Earlier Scheme")]


def _payroll(design: Design, person: Person, year: int, last_day: dt.date) -> Lines:
    pay = person.salary(year) / 12
    amounts = [f"{pay * share:.2f}" for share in (design.employee_rate, design.employer_rate, 1)]
    pay_days = [dt.date(year, month, _PAY_DAY) for month in range(1, 13)]
    pay_days = [day for day in pay_days if person.joined <= day <= last_day]
    if not pay_days and last_day.year == year:  # they served a few days, at either end of the year
        pay_days = [last_day]
    return [(person.id, day, *amounts) for day in pay_days]
