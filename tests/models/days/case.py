"""The worked case: monthly pensions, years that end in March, and a valuation that comes late."""

import datetime as dt
from dataclasses import dataclass, field

from models import sample
from models.lives.drawing import next_month
from models.scheme import FIRST_YEAR, ONE_DAY, RETIREMENT_AGE, Scheme

day = dt.date.fromisoformat

DELAY = 4  # months
RETURNS = {2023: -0.14, 2024: 0.16, 2025: 0.03}
VALUED_ON = {2023: day("2023-09-30"), 2024: day("2024-05-31"), 2025: day("2025-04-30")}
SHORT_RATES = {2022: 0.01, 2023: 0.035, 2024: 0.02, 2025: 0.025}
MARKS = {
    day("2022-06-30"): -0.06,
    day("2022-09-30"): 0.05,
    day("2022-12-31"): -0.09,
    day("2023-02-28"): -0.11,
    day("2023-05-31"): 0.03,
    day("2023-12-31"): 0.12,
    day("2024-09-30"): -0.02,
}


def zero_rates(year):
    return [round(0.03 + (SHORT_RATES[year] - 0.03) * 0.9**years, 6) for years in range(90)]


def month_end(within):
    return next_month(within.replace(day=1)) - ONE_DAY


@dataclass(frozen=True)
class Exit:
    day: dt.date
    kind: str  # retire, transfer or die
    cash_share: float = 0.0
    is_told: bool = True  # a birthday needs no event


@dataclass(frozen=True)
class Payment:
    """Into the fund. A transfer in is the member's own money, and has no pay."""

    day: dt.date
    employee: int
    employer: int = 0
    pay: int = 0

    @property
    def amount(self):
        return self.employee + self.employer


@dataclass
class Person:
    name: str
    born: dt.date
    joined: dt.date
    size: int  # about what their opening balances are worth
    exits: list[Exit] = field(default_factory=list)
    defers_on: dt.date | None = None
    payments: list[Payment] = field(default_factory=list)

    @property
    def birthday(self):
        """On which they reach retirement age."""
        return self.born.replace(year=self.born.year + RETIREMENT_AGE)

    def opening(self, scheme):
        is_retired = self.birthday < scheme.first_day(FIRST_YEAR)
        return sample.opening_row(scheme.kind, RETIREMENT_AGE * is_retired, self.size, 9)


def scheme(kind):
    options = {"cut_years": 1} if kind == "sustainable-increase" else {}
    return Scheme(kind, sample.POLICIES[kind] | options, {}, sample.MORTALITY, 3, 12)


def pays_pensions(kind):
    return kind not in ("reserve-fund", "individual")


def people(kind):
    """From April to September 2023 the valuation of the year before is awaited."""

    def retires(on, cash_share=0.0):
        return Exit(day(on), "retire", cash_share if pays_pensions(kind) else 0.0)

    def birthday(on):
        return Exit(day(on), "retire", is_told=False)

    def dies(on):
        return Exit(day(on), "die")

    def transfers(on):
        return Exit(day(on), "transfer")

    lives = {
        "stays": ("1975-06-15", 60_000_000, []),
        "transfers-in": ("1968-11-03", 9_000_000, []),
        "on-birthday": ("1957-08-19", 20_000_000, [birthday("2022-08-19")]),
        "early": ("1961-02-10", 14_000_000, [retires("2022-11-07")]),
        "with-cash": ("1958-01-23", 17_000_000, [retires("2023-01-23", 0.25)]),
        "late": ("1957-10-02", 19_000_000, [retires("2023-11-14", 0.1)]),
        "transfers": ("1980-04-09", 8_000_000, [transfers("2022-10-12")]),
        "unvested": ("1990-12-01", 2_000_000, [transfers("2024-01-17")]),
        "dies": ("1970-03-28", 11_000_000, [dies("2023-03-09")]),
        "waits-retires": ("1958-05-17", 16_000_000, [birthday("2023-05-17")]),
        "waits-early": ("1962-07-30", 13_000_000, [retires("2023-06-20", 0.2)]),
        "waits-transfers": ("1977-09-05", 10_000_000, [transfers("2023-07-04")]),
        "waits-dies": ("1972-01-14", 7_000_000, [dies("2023-08-27")]),
        "in-the-delay": ("1959-06-11", 15_000_000, [birthday("2024-06-11")]),
        "retires-and-dies": ("1959-10-08", 12_000_000, [birthday("2024-10-08")]),
    }
    if pays_pensions(kind):
        lives["retires-and-dies"][2].append(dies("2025-02-13"))
        lives["pensioner"] = ("1950-05-09", 18_000_000, [])
        lives["pensioner-dies"] = ("1946-12-24", 6_000_000, [dies("2023-06-06")])
    found = {}
    for name, (born, size, exits) in lives.items():
        joined = day("2018-05-01" if name == "unvested" else "2001-09-01")
        found[name] = person = Person(name, day(born), joined, size, exits)
        if not name.startswith("pensioner"):
            person.payments = _payslips(person)
    found["late"].defers_on = day("2022-07-01")
    for name, on in (("transfers-in", "2022-12-05"), ("waits-early", "2023-04-18")):
        found[name].payments.append(Payment(day(on), 2_500_000))
    return list(found.values())


def _payslips(person):
    """On the 25th, so that a leaver's last one can follow their last day."""
    last_day = min([day("2025-03-31"), *(one.day for one in person.exits)])
    pay, pay_day = 250_000 + person.size // 200, day("2022-04-25")
    slips = []
    while pay_day <= month_end(last_day):
        slips.append(Payment(pay_day, pay // 20, pay * 3 // 20, pay))
        pay_day = next_month(pay_day)
    return slips
