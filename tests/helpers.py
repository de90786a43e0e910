"""Small schemes for the tests, made from files as a user would."""

import csv
import datetime as dt
import gzip
import itertools
import json
import random
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from click.testing import CliRunner
from sqlalchemy import select

import cdc
from cli.main import command
from ledger import schema
from ledger.database import transaction
from ledger.locations import is_url

ROOT = Path(__file__).resolve().parent.parent
PAPERS = ROOT / "examples" / "papers"
POLICIES = {
    "reserve-ratio": {
        "target_funding": 1.15,
        "adjustment_speed": 0.2,
        "target_risk": 0.1,
        "risk_response": 0.6,
        "max_risk": 0.2,
        "risk_free_rate": 0.02,
        "sharpe_ratio": 0.25,
        "actuarial_rate": 0.01,
    },
    "return-smoothing": {"expected_return": 0.04, "adjustment_speed": 0.3, "payout_years": 15},
    "reserve-fund": {
        "ceiling_rate": 0.07,
        "floor_rate": 0.04,
        "reserve_multiple": 0.25,
        "rebate_rate": 0.2,
        "vesting_years": 10,
        "annuity_factor": 0.04,
    },
    "fair-horizon": {"smoothing_years": 10},
    "individual": {},
    "sustainable-increase": {
        "accrual_rate": 0.0125,
        "expected_return": 0.05,
        "inflation": 0.02,
        "cut_years": 3,
    },
}
RULES = list(POLICIES)
ON_THE_DAY = {
    "settlement": {"timing": "on-the-day", "most_cash": 0.25},
    "basis": {"mortality": "goecke", "ages": "exact"},
}
HEADERS = {
    "members": "member_id,name,birth_date,join_date,salary,sex,employer",
    "contributions": "member_id,date,employee,employer,salary,reference",
    "events": "member_id,date,event",
    "cash": "date,kind,amount",
    "dependants": "member_id,dependant_id,name,birth_date,sex,start_date,end_date",
    "payees": "member_id,name,iban,role,share,bic,sort_code,account_number",
}


def slow(case):
    """One case of a parametrised test, for `make test-all` only."""
    return pytest.param(*case if isinstance(case, tuple) else [case], marks=pytest.mark.slow)


def rules_with_quick(*quick):
    """A test's `kind` for every rule, of which only these are in `make test`."""
    return pytest.mark.parametrize("kind", [one if one in quick else slow(one) for one in RULES])


def public_data(name):
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip("the publishers' files may not be passed on, and are not beside this checkout")
    return path


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(k)} = {toml(v)}" for k, v in value.items()) + " }"
    return json.dumps(value)


def write_csv(path, header, rows):
    with Path(path).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header.split(","), *rows])
    return Path(path)


def run(*arguments, **options):
    return CliRunner().invoke(
        command, [str(argument) for argument in arguments], catch_exceptions=False, **options
    )


@contextmanager
def refused(code, *words):
    with pytest.raises(cdc.Refusal) as caught:
        yield
    assert caught.value.code == code, caught.value
    for word in words:
        assert word in str(caught.value)


def contents(db):
    """Every row of the books, but for times of day, salts, and the hashes that cover them."""
    varying = ("recorded_at", "hash", "delivered_at", "salt", "digest", "checksum")
    with transaction(db) as opened:
        return {
            table.name: opened.execute(
                select(*(c for c in table.c if c.name not in varying)).order_by(*table.primary_key)
            ).all()
            for table in schema.metadata.sorted_tables
        }


def execute(db, *statements):
    with transaction(db, write=True) as opened:
        for statement in statements:
            opened.exec_driver_sql(statement)


def stored_bytes(db):
    return b"".join(path.read_bytes() for path in Path(db).parent.glob(f"{Path(db).name}*"))


def statistics(db):
    with transaction(db) as opened:
        samples = "SELECT pg_stats::text FROM pg_stats WHERE schemaname = current_schema()"
        return " ".join(opened.exec_driver_sql(samples).scalars())


def tamper(db, table, *statements):
    """Change a guarded table as its owner could, and put the guards back."""
    if is_url(db):
        switch = f"ALTER TABLE {table} {{}} TRIGGER USER"
        execute(db, switch.format("DISABLE"), *statements, switch.format("ENABLE"))
        return
    with transaction(db) as opened:
        listed = (
            f"SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = '{table}'"
        )
        guards = dict(opened.exec_driver_sql(listed).all())
    dropped = [f"DROP TRIGGER {name}" for name in guards]
    execute(db, "PRAGMA ignore_check_constraints = ON", *dropped, *statements, *guards.values())


def released_books(name, path):
    """Books as release 1.0.0 stored them, with every kind of batch."""
    fixture = ROOT / "tests" / "released" / "format-0001" / f"{name}.db.gz"
    Path(path).write_bytes(gzip.decompress(fixture.read_bytes()))
    return str(path)


def fill_the_tables_since_the_release(db, folder, member, day, scheme_file):
    """Give each a row, by way of an active member and a day of the open year.

    `scheme_file` writes the scheme's, with the changes that it is given.
    """
    header = "member_id,date,employee,employer,back_pay"
    file = write_csv(Path(folder) / "back-pay.csv", header, [(member, day, 1, 2, "yes")])
    cdc.import_file(db, "contributions", file)
    cdc.correct(db, member, salary=50_001, employer="Sample Works", payroll_number="7")
    cdc.adjust(db, member, capital=1, reason="ruling")
    year = cdc.status(db).open_year
    cdc.amend(db, scheme_file(controls={"countersign": ["payees"]}), from_year=year)
    proposed = (member, "Sample Proposed", "AT611904300234573201")
    file = write_csv(Path(folder) / "more.csv", "member_id,name,iban", [proposed])
    cdc.reject(db, cdc.import_file(db, "payees", file).batch)
    amended = scheme_file(settlement=ON_THE_DAY["settlement"])
    cdc.approve(db, cdc.amend(db, amended, from_year=year, by="Ann").batch, by="Bob")
    for kind, columns, cells in (
        ("transfers", "amount", [500]),
        ("events", "event,cash_share", ["retire", 0.1]),
    ):
        file = write_csv(
            Path(folder) / "more.csv", f"member_id,date,{columns}", [(member, day, *cells)]
        )
        cdc.import_file(db, kind, file)
    cdc.settle(db, day)
    partner = (member, "partner", "Sample Partner", "1970-01-01")
    file = write_csv(Path(folder) / "more.csv", "member_id,dependant_id,name,birth_date", [partner])
    cdc.import_file(db, "dependants", file)
    cdc.correct(db, member, address="1 Sample Street")

    def give_an_account(iban):
        rows = [(member, "Sample Payee", iban)]
        file = write_csv(Path(folder) / "more.csv", "member_id,name,iban", rows)
        cdc.import_file(db, "payees", file)

    give_an_account("DE89370400440532013000")
    cdc.pay(db, day, out=Path(folder) / "more-payments")
    amended = scheme_file(settlement=ON_THE_DAY["settlement"], controls={"countersign": ["payees"]})
    cdc.amend(db, amended, from_year=cdc.status(db).open_year, reason="a test")
    give_an_account("NL91ABNA0417164300")  # which now waits as a proposal


def command_line(*arguments, prefix=(), **options):
    """The real `cdc`, in a process of its own."""
    program = [*prefix, sys.executable, "-c", "from cli.main import main; main()"]
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.run([*program, *map(str, arguments)], encoding="utf-8", **options)


class Plan:
    """A scheme that starts in 2023. `last_age` gives a table in which nobody dies before it."""

    def __init__(self, folder, kind, policy=None, *, db=None, last_age=None, **settings):
        self.folder, self.kind, self._numbers = Path(folder), kind, itertools.count()
        self.folder.mkdir(exist_ok=True)
        self.db = db or str(self.folder / "scheme.db")
        mortality = "goecke"
        if last_age:
            mortality = write_csv(
                self.folder / "table.csv", "age,qx", [(last_age - 1, 0), (last_age, 1)]
            ).name
        keys = {
            key: value
            for key, value in (POLICIES.get(kind, {}) | (policy or {})).items()
            if value is not None
        }
        self.settings = {
            "name": "Test Plan", "currency": "EUR", "first_year": 2023, "retirement_age": 65,
            "basis": {"mortality": mortality}, "policy": {"kind": kind} | keys,
        } | settings  # fmt: skip
        cdc.init(self.db, self.scheme_file())

    def scheme_file(self, **changes):
        path = self.folder / "scheme.toml"
        path.write_text(
            "".join(f"{key} = {toml(value)}\n" for key, value in (self.settings | changes).items())
        )
        return path

    def file(self, header, rows):
        return write_csv(self.folder / f"file-{next(self._numbers)}.csv", header, rows)

    def book(self, kind, *rows, **arguments):
        header = ",".join(HEADERS[kind].split(",")[: len(rows[0]) if rows else None])
        return cdc.import_file(self.db, kind, self.file(header, rows), **arguments)

    def members(self, salary=40_000, joined="2010-01-01", **ages):
        """By their age on 1 January 2023."""
        return self.book(
            "members",
            *(
                (id, f"Sample {id}", f"{2022 - age}-06-15", joined, salary)
                for id, age in ages.items()
            ),
        )

    def _market(self, rate, arguments):
        if self.kind == "fair-horizon":
            points = rate.items() if isinstance(rate, dict) else [(1, rate)]
            return arguments | {"curve": self.file("maturity,rate", points)}
        return arguments

    def open(self, assets, columns, *rows, rate=0.02, **arguments):
        balances = self.file(f"member_id,{columns}", rows)
        return cdc.open_scheme(self.db, balances, assets=assets, **self._market(rate, arguments))

    def value(self, year, fund_return=None, *, rate=0.02, **arguments):
        return cdc.value(self.db, year, fund_return=fund_return, **self._market(rate, arguments))

    def pay(self, through):
        """What is sent to each member."""
        made = cdc.pay(self.db, through, out=self.folder / "payments")
        return sent(made.file) if made.file else {}

    def table(self, year=None):
        return cdc.export(self.db, "members", year=year).set_index("member_id")


def sent(file):
    with Path(file).open(encoding="utf-8", newline="") as opened:
        return {row["member_id"]: float(row["amount"]) for row in csv.DictReader(opened)}


def working(valuation):
    return {line.key: line.value for line in valuation.working}


def flows(valuation, side="reserve"):
    return {flow.flow: float(getattr(flow, side)) for flow in valuation.roll_forward}


def opening_row(kind, age, size):
    """The opening columns of a rule, and a member's figures for them."""
    retired = age >= 65
    return {
        "reserve-ratio": ("capital,pension", (0, size // 15) if retired else (size, 0)),
        "return-smoothing": ("capital,payments_left", (size, max(80 - age, 1) if retired else 0)),
        "reserve-fund": ("capital,worker,floor", (size, size // 2, size * 21 // 20)),
        "individual": ("capital", (size,)),
    }.get(kind, ("pension", (size // 15,)))


def run_years(
    folder, kind, *, payments=1, year_end="12-31", db=None, policy=None, settings=None, **choices
):
    """Three years of a random scheme. See `_RandomYears` for the other choices."""
    settings = {"payments_per_year": payments, "year_end": year_end} | (settings or {})
    plan = Plan(folder, kind, policy, db=db, **settings)
    _RandomYears(plan, **choices).run()
    return plan


class _RandomYears:
    """Runs a plan, and leaves on it its `valuations` and the dated `cash` that was paid in."""

    def __init__(self, plan, seed=0, order=0, members=25, taken_on=True):
        """`order` shuffles rows and members, and changes nothing else."""
        self.plan = plan
        self.draw = random.Random(seed)
        self.shuffler = random.Random(order)
        self.taken_on = taken_on
        has_pensioners = taken_on and plan.kind not in ("reserve-fund", "individual")
        oldest = 79 if has_pensioners else 63
        self.ages = {
            f"{i:03}": self.draw.randint(40 if i % 2 else 60, oldest) for i in range(members)
        }
        self.had_event = set()
        plan.valuations = []
        plan.cash = []

    def run(self):
        self.register()
        if self.taken_on:
            self.take_on()
        for year, earned in {2023: 0.12, 2024: -0.2, 2025: 0.05}.items():
            self.year(year)
            if year == 2024:
                self.plan.pay(self.day(year, 200))
            curve = {1: 0.01 + earned / 20, 30: 0.03}
            self.plan.valuations.append(self.plan.value(year, earned, rate=curve))

    def day(self, year, days_in):
        last_year_end = dt.date.fromisoformat(f"{year - 1}-{self.plan.settings['year_end']}")
        return last_year_end + dt.timedelta(1 + days_in)

    def book(self, kind, rows):
        """Members come in two files, so that their keys depend on the order too."""
        self.shuffler.shuffle(rows)
        cut = self.shuffler.randrange(len(rows) + 1) if kind == "members" else 0
        for part in (rows[:cut], rows[cut:]):
            if part:
                self.plan.book(kind, *part)

    def register(self):
        rows = []
        for id, age in self.ages.items():
            born = self.day(2023, -int(365.25 * age) - 99)
            joined = dt.date(self.draw.randint(2005, 2021), 3, 1)
            rows.append((id, f"Sample {id}", born, joined, 40_000))
        self.book("members", rows)

    def take_on(self):
        kind = self.plan.kind
        sizes = {id: self.draw.randint(1, 9) * 30_000 for id in self.ages}
        rows = [(id, *opening_row(kind, age, sizes[id])[1]) for id, age in self.ages.items()]
        self.shuffler.shuffle(rows)
        assets = sum(sizes.values()) * 11 // 10
        self.plan.valuations.append(self.plan.open(assets, opening_row(kind, 0, 0)[0], *rows))

    def year(self, year):
        draw = self.draw
        untouched = [id for id in self.ages if id not in self.had_event]
        paying = [id for id in untouched if self.ages[id] + year - 2023 < 65]
        contributions = []
        for id, days_in in itertools.product(paying, (0, 180)):
            day = self.day(year, days_in + draw.randrange(90))
            employee = draw.randrange(90_000) / 100
            employer = draw.randrange(200_000) / 100
            contributions.append((id, day, employee, employer))
            self.plan.cash.append((day, employee + employer))
        self.book("contributions", contributions)

        events = {}
        for id in draw.sample(untouched, len(self.ages) // 8):
            possible = ["leave", "transfer", "die", "retire"] if id in paying else ["die"]
            events[id] = draw.choice(possible)
        self.had_event.update(events)
        rows = [(id, self.day(year, draw.randrange(270, 365)), events[id]) for id in events]
        self.book("events", rows)

        expense = (self.day(year, 50), "expense", 1234.56)
        self.plan.book("cash", expense, (self.day(year, 100), "reserve", 500))
        self.plan.cash.append((self.day(year, 100), 500))
