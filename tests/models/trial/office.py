"""The administrator: each month's files, the mistakes in them, and how they were put right."""

import csv
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import count

import cdc
from ledger.books import open_books
from valuation.closing import closing_of

from .people import MILL, MONTHS, SHOP, day, everyone, year_of

SCHEME = """
name = "Sample Plan"
currency = "GBP"
first_year = 2023
year_end = "03-31"
retirement_age = 65
payments_per_year = 12
basis.mortality = "makeham"
[policy]
"""
POLICIES = {
    "sustainable-increase": "accrual_rate = 0.0125\nexpected_return = 0.05\ninflation = 0.02",
    "reserve-ratio": "target_funding = 1.15\nadjustment_speed = 0.3\ntarget_risk = 0.1\n"
    "risk_response = 0.4\nmax_risk = 0.2\nrisk_free_rate = 0.02\nsharpe_ratio = 0.25\n"
    "actuarial_rate = 0.02",
    "reserve-fund": "ceiling_rate = 0.06\nfloor_rate = 0.02\nreserve_multiple = 0.5\n"
    "rebate_rate = 0.2\nvesting_years = 2\nannuity_factor = 0.05",
}
RETURNS = {2023: 0.09, 2024: -0.12, 2025: 0.07}
REGISTER = "Member No,Name,Date of birth,Date joined,Annual salary,Employer,Payroll number"
PAYROLL = "Payroll number,Pay date,EE,ER,Pay,Annual salary,Period start,Period end,Reference"

MISTYPED_BIRTH = {"too-old": "1958-09-17", "too-young": "1975-07-18"}
REGISTERED_IN = {"registered-late": day("2023-10-01"), "registered-last": day("2025-10-01")}


def pounds(cents):
    return "" if cents is None else f"{Decimal(cents) / 100:.2f}"


class Office:
    """Runs the scheme. `valued` has the month in which each year is valued, and `reopened`
    the months in which 2024 is reopened and valued again."""

    def __init__(self, folder, rule, valued, reopened=()):
        self.folder, self.rule, self.db = folder, rule, folder / "scheme.db"
        self.valued, self.reopened = valued, reopened
        self.pensions = rule != "reserve-fund"
        self.people = {k: p for k, p in everyone().items() if self.pensions or p.jobs}
        self.open_year = 2023
        self.valuations = {}
        self.shares = {}  # by year, the factor that brought the values of whole cents to the assets
        self.came_in = {}  # for each row of payroll, the year that was open when its money came
        self.rulings = []  # member, year and amount
        self.received = Counter()  # sent, less paid back
        self.when_written_off = {}  # what the member had received by then
        self.batches = {}
        self.file_numbers = count()

    def run(self):
        (self.folder / "scheme.toml").write_text(
            f'{SCHEME}kind = "{self.rule}"\n{POLICIES[self.rule]}'
        )
        cdc.init(self.db, self.folder / "scheme.toml")
        self.open()
        for month in MONTHS:
            self.month = month
            self.pay()
            self.register(p for p in self.people.values() if self.registered_in(p) == month)
            self.payroll()
            getattr(self, f"in_{month:%Y_%m}", lambda: None)()
            self.value()
        self.settle_up()
        return self

    def file(self, header, rows):
        path = self.folder / f"file-{next(self.file_numbers)}.csv"
        path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
        return path

    def registered_in(self, person):
        return REGISTERED_IN.get(person.id, person.joined.replace(day=1))

    def register(self, people):
        rows = []
        for p in people:
            details = (p.id, f"Sample {p.id}", MISTYPED_BIRTH.get(p.id, p.born), p.joined)
            jobs = [job for job in p.jobs if job.first == p.joined]
            rows += [(*details, pounds(job.salary), job.employer, job.number) for job in jobs]
            rows += [] if jobs else [(*details, "", "", "")]
        if rows:
            cdc.import_file(self.db, "members", self.file(REGISTER, rows))

    def open(self):
        self.month = MONTHS[0]
        people = [p for p in self.people.values() if p.joined < MONTHS[0]]
        self.register(people)
        if self.rule == "reserve-fund":
            header = "capital,worker,floor"
            rows = [(p.id, *(pounds(p.opening * n) for n in (10, 3, 9))) for p in people]
        elif self.rule == "reserve-ratio":
            header = "capital,pension"
            rows = [(p.id, pounds(p.opening * 10), "") for p in people if p.jobs]
            rows += [(p.id, "", pounds(p.opening)) for p in people if not p.jobs]
        else:
            header, rows = "pension", [(p.id, pounds(p.opening)) for p in people]
        assets = pounds(sum(p.opening for p in people) * 13)
        cdc.open_scheme(self.db, self.file(f"member_id,{header}", rows), assets=assets)

    def pay(self):
        run = cdc.pay(self.db, self.month, out=self.folder)
        if run.payments:
            with run.file.open(encoding="utf-8-sig") as file:
                for row in csv.DictReader(file):
                    self.received[row["member_id"]] += int(Decimal(row["amount"]) * 100)

    def value(self):
        if self.month in self.reopened[:1]:
            cdc.reopen(self.db, 2024, reason="The custodian's figure was wrong")
            self.open_year = 2024
            self.came_in = {row: min(year, 2024) for row, year in self.came_in.items()}
        elif self.month in (*self.valued, *self.reopened):
            fund_return = RETURNS[self.open_year] + 0.02 * (self.month in self.reopened)
            self.valuations[self.open_year] = cdc.value(
                self.db, self.open_year, fund_return=fund_return
            )
            with open_books(self.db) as books:
                declared = closing_of(books, self.open_year).declared
            self.shares[self.open_year] = declared.get("on_values")
            self.open_year += 1

    def members(self):
        return {row.member_id: row for row in cdc.export(self.db, "members").itertuples()}

    # Payroll

    def sent_in(self, row):
        """The month in which a row first reaches the office."""
        month = max(row.date.replace(day=1), self.registered_in(self.people[row.member]))
        delayed = (row.employer, month) == (MILL, day("2023-03-01"))
        return day("2023-08-01") if delayed else month

    def as_sent(self, row):
        if (row.member, row.date) == ("wrong-pay", day("2023-02-25")):
            return replace(row, pay=200000)
        if (row.member, row.date) == ("wrong-money", day("2024-01-25")):
            return replace(row, own=row.own * 2, employers=row.employers * 2, pay=row.pay * 2)
        return row

    def payroll(self):
        rows = [row for person in self.people.values() for row in person.rows]
        new = [row for row in rows if self.sent_in(row) == self.month]
        self.came_in |= dict.fromkeys(new, self.open_year)
        self.batches[self.month] = self.contributions(MILL, map(self.as_sent, new))
        # The shop's file repeats the year so far, with a row for someone who had left.
        earlier = [row for row in rows if self.sent_in(row) < self.month]
        earlier.append(replace(self.people["left-unsaid"].rows[-1], date=day("2022-12-25")))
        so_far = [r for r in earlier if year_of(r.date) == year_of(self.month)]
        so_far = [r for r in so_far if r.date.replace(day=1) <= self.month]
        self.batches[SHOP, self.month] = self.contributions(SHOP, so_far + new)

    def contributions(self, employer, rows):
        lines = []
        for row in rows:
            amounts = map(pounds, (row.own, row.employers, row.pay, row.annual_salary))
            if row.employer == employer:
                lines.append(
                    (row.number, row.date, *amounts, *(row.period or ("", "")), row.reference)
                )
        if not lines:
            return None
        file = self.file(PAYROLL, lines)
        return cdc.import_file(self.db, "contributions", file, employer=employer).batch

    def send_again(self, member, when):
        self.contributions(MILL, [r for r in self.people[member].rows if r.date == day(when)])

    # Other news

    def event(self, member, when=None, event=None):
        """Book a member's true event, or else the one given."""
        if member in self.people:
            rows = [(member, when, event)] if when else []
            rows = rows or [(member, *true) for true in self.people[member].events.items()]
            file = self.file("member_id,date,event", rows)
            self.batches[member] = cdc.import_file(self.db, "events", file).batch

    def undo(self, member, batch=None):
        if member in self.people:
            cdc.reverse(self.db, self.batches[batch or member], member=member, reason="Wrong")

    def leaver(self, member, employer):
        """An employer says that a job has ended, and knows of no other."""
        job = next(job for job in self.people[member].jobs if job.employer == employer)
        file = self.file("Payroll number,Leaving date", [(job.number, job.last)])
        cdc.import_file(self.db, "events", file, employer=employer)

    def refund(self, member, when):
        rows = self.people[member].refunded
        own, employers = sum(r.own for r in rows), sum(r.employers for r in rows)
        cdc.refund(self.db, member, date=when, employee=pounds(own), employer=pounds(employers))

    def ruling(self, member, cents):
        if member in self.people:
            as_pension = self.rule == "sustainable-increase" or member.startswith("P-")
            amount = {"pension" if as_pension else "capital": pounds(cents)}
            self.batches[member] = cdc.adjust(self.db, member, **amount, reason="Ruling").batch
            self.rulings.append((member, self.open_year, cents))

    def write_off(self, member):
        if member in self.people:
            cdc.recover(self.db, member, write_off=True, reason="No estate")
            self.when_written_off[member] = self.received[member]

    def settle_up(self):
        """Get back all that is still overpaid, and send all that is owed."""
        self.pay()
        for member, overpaid in cdc.overpayments(self.db)[["member_id", "overpaid"]].to_numpy():
            cdc.recover(self.db, member)
            self.received[member] -= round(overpaid * 100)
        self.pay()

    # The diary. `run` calls each of these in its month.

    def in_2022_09(self):
        self.event("returns")

    def in_2023_01(self):
        self.undo("left-unsaid", (SHOP, day("2022-12-01")))

    def in_2023_02(self):
        self.event("never-left", "2023-01-31", "transfer")

    def in_2023_07(self):
        self.event("nets-out")

    def in_2023_09(self):
        self.send_again("wrong-pay", "2023-02-25")
        self.event("opts-out")
        self.refund("opts-out", "2023-09-10")
        cdc.correct(
            self.db,
            "moves",
            employer=SHOP,
            payroll_number="15",
            salary=35000,
            from_date="2023-10-01",
        )

    def in_2023_10(self):
        cdc.correct(self.db, "backdated", salary=33000, from_date="2023-01-01")
        self.leaver("moves", MILL)
        self.undo("never-left")

    def in_2023_11(self):
        self.event("P-written-off", "2023-05-10", "die")
        self.write_off("P-written-off")
        self.event("left-unsaid")
        cdc.correct(
            self.db,
            "takes-second",
            add_employer=SHOP,
            payroll_number="21",
            salary=8000,
            from_date="2023-12-01",
        )

    def in_2023_12(self):
        self.event("opts-out-soon")
        self.refund("opts-out-soon", "2023-12-20")
        self.leaver("ends-unpaid", MILL)

    def in_2024_01(self):
        self.event("transfers")
        self.leaver("ends-first", MILL)
        cdc.correct(self.db, "too-young", birth_date=self.people["too-young"].born)

    def in_2024_03(self):
        self.event("P-alive", "2024-01-15", "die")
        self.write_off("P-alive")
        self.event("last-pay")

    def in_2024_04(self):
        self.refund("part-refund", "2024-04-10")

    def in_2024_09(self):
        self.undo("P-written-off")
        self.event("P-written-off")
        self.undo("P-alive")
        self.undo("wrong-money", day("2024-01-01"))
        self.send_again("wrong-money", "2024-01-25")
        self.leaver("ends-second", SHOP)
        self.event("early")

    def in_2024_10(self):
        self.event("dies-in-service")
        self.event("P-recovered")
        self.event("unvested")
        self.ruling("P-ruling", 12000)
        self.ruling("ruling", 7500)
        self.ruling("ruling-undone", -5000)

    def in_2024_11(self):
        cdc.correct(self.db, "too-old", birth_date=self.people["too-old"].born)
        two = self.people["two-rise"]
        rows = [(two.id, "Sample Renamed", two.born, two.joined, 15000, SHOP, 17)]
        file = self.file(REGISTER, rows)
        cdc.import_file(self.db, "members", file, update=True, from_date="2024-01-01")
        people = [self.people[member] for member in ("same-number", "two-jobs", "moves")]
        rows = [(p.id, f"Sample {p.id}-Smith", p.born, p.joined, "", "", "") for p in people]
        cdc.import_file(self.db, "members", self.file(REGISTER, rows), update=True)

    def in_2025_09(self):
        self.undo("ruling-undone")
        self.rulings = [ruling for ruling in self.rulings if ruling[0] != "ruling-undone"]
