"""What truly happened to each sample member. Amounts are in cents."""

from dataclasses import dataclass, field
from datetime import date, timedelta

MILL, SHOP = "Sample Mill", "Sample Shop"
LONG_AGO, NEVER = date(2005, 4, 1), date(2099, 1, 1)
MONTHS = [date(2022 + (3 + n) // 12, (3 + n) % 12 + 1, 1) for n in range(44)]
day = date.fromisoformat


def month_end(first):
    return (first + timedelta(31)).replace(day=1) - timedelta(1)


def year_of(when):
    return when.year + (when.month > 3)


@dataclass(frozen=True)
class Row:
    """A row of payroll."""

    member: str
    employer: str
    number: str
    date: date
    own: int
    employers: int
    pay: int | None = None
    annual_salary: int | None = None
    period: tuple[date, date] | None = None
    reference: str = ""


@dataclass
class Job:
    employer: str
    number: str
    salary: int
    first: date = LONG_AGO
    last: date = NEVER
    rises: dict[date, int] = field(default_factory=dict)
    gives: str = "nothing"
    """What its rows say of pay: `nothing`, `pay`, `period` with the pay, or `annual` salary."""

    def salary_on(self, when):
        return [self.salary, *(salary for since, salary in self.rises.items() if since <= when)][-1]

    def rows(self, member):
        for month in MONTHS:
            first, last = max(month, self.first), min(month_end(month), self.last)
            if first > last:
                continue
            salary = self.salary_on(first)
            pay = round(salary / 12 * ((last - first).days + 1) / month_end(month).day)
            yield Row(
                *(member, self.employer, self.number, month.replace(day=25)),
                *(round(pay * 0.06), round(pay * 0.12)),
                pay=pay if self.gives in ("pay", "period") else None,
                annual_salary=salary if self.gives == "annual" else None,
                period=(first, last) if self.gives == "period" else None,
            )


@dataclass
class Person:
    id: str
    born: date
    opening: int
    """The yearly pension built up by April 2022. Rules of capital open with ten times that."""
    jobs: list[Job]
    events: dict[date, str]
    rows: list[Row]
    refunded: list[Row] = field(default_factory=list)

    @property
    def joined(self):
        return self.jobs[0].first if self.jobs else LONG_AGO

    def extra(self, when, pay, reference, *, with_pay=True):
        """Add a row beside the monthly ones: back pay, or with a minus, pay that is taken back."""
        job = self.jobs[0]
        amounts = (pay * 6, pay * 12, pay * 100 if with_pay else None)
        self.rows.append(
            Row(self.id, job.employer, job.number, day(when), *amounts, reference=reference)
        )


def job(employer, number, salary, first=None, last=None, rises=(), gives=None):
    """A job, with salaries in pounds. The mill gives pay by period, and the shop none."""
    return Job(
        *(employer, str(number), salary * 100),
        *(day(first) if first else LONG_AGO, day(last) if last else NEVER),
        {day(since): amount * 100 for since, amount in dict(rises).items()},
        gives or ("period" if employer == MILL else "nothing"),
    )


def everyone():
    """The members by ID, which says what is special about them."""
    people = {}

    def add(member, born, opening, *jobs, **events):
        rows = [row for one in jobs for row in one.rows(member)]
        dated = {day(when): event for event, when in events.items()}
        people[member] = Person(member, day(born), opening * 100, list(jobs), dated, rows)
        return people[member]

    def mill(*args, **kwargs):
        return job(MILL, *args, **kwargs)

    def shop(*args, **kwargs):
        return job(SHOP, *args, **kwargs)

    # Pay
    add("rise", "1980-05-05", 4000, mill(1, 36000, rises={"2023-07-01": 38500}))
    add("same-number", "1975-07-07", 3000, shop(1, 24000))
    add("joiner", "1995-01-20", 0, mill(3, 30000, "2022-09-15"))
    add("shop-joiner", "1993-06-21", 0, shop(3, 25200, "2023-06-12"))
    add("backdated", "1982-02-14", 2000, shop(4, 30000, rises={"2023-01-01": 33000}))
    people["backdated"].extra("2023-10-25", 2250, "Back pay", with_pay=False)
    add("back-pay", "1970-09-09", 7000, mill(5, 42000, gives="pay"))
    people["back-pay"].extra("2023-11-28", 1200, "Back pay")
    add("lone-back-pay", "1971-09-19", 6000, shop(5, 37200))
    people["lone-back-pay"].extra("2024-03-28", 480, "Back pay")
    add("wrong-pay", "1985-03-13", 1500, mill(6, 30000))
    add("wrong-money", "1986-03-14", 1400, mill(7, 31000))
    add("yearly", "1977-01-17", 2500, shop(8, 27000, rises={"2023-10-01": 29000}, gives="annual"))
    add("unpaid", "1991-12-01", 700, mill(9, 26000, rises={"2023-05-01": 0, "2023-09-01": 26000}))
    add("negative", "1979-11-11", 3100, mill(10, 34000)).extra("2023-12-27", -400, "Overpaid")
    add("registered-late", "1996-02-02", 0, mill(11, 28000, "2023-01-09"))
    add("registered-last", "1997-03-03", 0, shop(11, 23000, "2025-02-01"))

    # Refunds
    person = add("opts-out", "1999-04-14", 0, mill(12, 24000, "2023-02-01", "2023-03-31"))
    person.events, person.refunded = {day("2023-03-31"): "leave"}, person.rows
    person = add("opts-out-soon", "1998-04-15", 0, shop(12, 21000, "2023-10-01", "2023-11-30"))
    person.events, person.refunded = {day("2023-11-30"): "leave"}, person.rows
    person = add("part-refund", "1987-05-16", 1200, mill(13, 30000))
    person.refunded = [row for row in person.rows if row.date == day("2024-03-25")]
    person = add("nets-out", "2000-06-17", 0, mill(14, 24000, "2023-05-01", "2023-06-30"))
    person.extra("2023-07-25", -4000, "Opted out")
    person.events, person.refunded = {day("2023-06-30"): "leave"}, person.rows

    # Employers
    add(
        "moves",
        "1978-08-18",
        3300,
        mill(15, 33000, last="2023-09-30"),
        shop(15, 35000, "2023-10-01"),
    )
    add("two-jobs", "1983-10-21", 1800, mill(16, 18000), shop(16, 12000))
    add(
        "two-rise",
        "1984-10-22",
        1700,
        mill(17, 18000),
        shop(17, 12000, rises={"2024-01-01": 15000}),
    )
    add("ends-first", "1981-09-23", 1900, mill(18, 20000, last="2023-12-31"), shop(18, 10000))
    add("ends-second", "1976-09-24", 2100, mill(19, 20000), shop(19, 10000, last="2024-01-31"))
    add(
        "ends-unpaid",
        "1974-08-25",
        2200,
        mill(20, 21000, last="2023-11-30", gives="nothing"),
        shop(20, 9000),
    )
    add("takes-second", "1989-07-26", 800, mill(21, 19000), shop(21, 8000, "2023-12-01"))

    # Leaving, and coming back
    add(
        "returns",
        "1990-06-16",
        900,
        shop(22, 21600, last="2022-08-31"),
        shop(22, 21600, "2023-11-01"),
        leave="2022-08-31",
    )
    add("left-unsaid", "1988-02-27", 1100, shop(23, 26400, last="2022-11-30"), leave="2022-11-30")
    add(
        "unvested", "1994-03-28", 0, mill(24, 29000, "2022-06-01", "2024-01-31"), leave="2024-01-31"
    )
    add("transfers", "1972-12-22", 5000, mill(25, 39000, last="2022-12-31"), transfer="2022-12-31")
    add("last-pay", "1973-11-23", 4100, mill(26, 36000, last="2024-03-15"), transfer="2024-03-15")
    people["last-pay"].extra("2024-04-25", 900, "Back pay")
    add("never-left", "1969-10-24", 5200, shop(27, 31200))

    # Retiring and dying
    add("works-on", "1957-11-10", 9000, mill(28, 48000, last="2023-12-31"))
    add("early", "1962-06-05", 8000, shop(29, 36000, last="2023-12-31"), retire="2023-12-31")
    add(
        "dies-in-service", "1958-08-20", 11000, shop(30, 45000, last="2024-02-10"), die="2024-02-10"
    )
    add("too-old", "1988-09-17", 1000, mill(31, 27000))
    add("too-young", "1957-07-18", 7500, mill(32, 33000, last="2023-03-31"))
    add("ruling", "1968-04-19", 4500, shop(33, 28800))
    add("ruling-undone", "1967-05-20", 4600, mill(34, 29800))
    add("P-written-off", "1945-01-15", 6000, die="2023-07-20")
    add("P-alive", "1950-02-16", 7200)
    add("P-recovered", "1941-06-21", 5500, die="2024-02-01")
    add("P-ruling", "1952-03-18", 8400)
    add("P-plain", "1948-05-20", 5000)
    return people
