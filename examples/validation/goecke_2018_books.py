"""The market shock of Goecke (2018) on real books: imports, payment runs and valuations.

His cohorts die in fractions, and a member of the books dies whole. So a cohort is booked as one
sample member for each age at death, whose money is that of all who will die at that age.
"""

import csv
import math
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import cdc
from validation import goecke_2018_population as steady
from validation.figures import Code, Comparison, Uncounted
from validation.goecke_2018_population import ENTRY_AGE, LOG_RETURN, MODEL, RETIREMENT_AGE
from validation.goecke_2018_stress import SPEED, SharedShock, shared_shock, stress
from validation.goecke_2018_tables import TABLE_1

SHOCK = -0.2
_SHOCK_YEAR = 1970  # the scheme's first, so that the whole run lies in the past
_EUROS = 10_000  # in a yearly contribution, so that cents do not matter
_SPEED_IN_THE_MODEL = "adjustment_speed = 0.2\n"
# By θ: enough years for the gap in funding to close to less than a ten-thousandth of itself.
_YEARS = {0.2: 45, 1.0: 3}


class BookedShock(NamedTuple):
    """What the books show. Amounts are in yearly contributions."""

    shared: SharedShock
    capital_at_retirement: float  # of each member who retires at the shock
    first_pension: float
    valuations: list[cdc.Valuation]  # from the shock on
    members: int  # who were ever on the register
    verified: bool


class _Member(NamedTuple):
    born: int  # on the first day of this year
    last_age: int

    @property
    def id(self) -> str:
        return f"{self.born}-{self.last_age}"

    def euros(self, each: float) -> Decimal:
        """An amount for each of the people whom this member stands for."""
        people = steady.alive(self.last_age) * steady.dying(self.last_age)
        return Decimal(f"{each * people * _EUROS:.2f}")


def _cohort(year: int, age: int) -> list[_Member]:
    """Those who are alive at this age when the year begins."""
    return [_Member(year - age, last_age) for last_age in steady.AGES if last_age >= age]


def _contributions(members: Iterable[_Member], year: int) -> dict[str, Decimal]:
    return {each.id: each.euros(1) for each in members if year - each.born < RETIREMENT_AGE}


class _Scheme:
    """The books, and the administrator's files beside them."""

    def __init__(self, folder: Path, speed: float) -> None:
        self._folder = folder
        self.db = folder / "books.db"
        model = MODEL.read_text(encoding="utf-8")
        if _SPEED_IN_THE_MODEL not in model:
            raise ValueError(f"{MODEL} no longer has {SPEED} at 0.2.")
        rules = folder / "scheme.toml"
        rules.write_text(
            f'currency = "EUR"\nfirst_year = {_SHOCK_YEAR}\npayments_per_year = 1\n'
            + model.replace(_SPEED_IN_THE_MODEL, f"adjustment_speed = {speed}\n"),
            encoding="utf-8",
        )
        cdc.init(self.db, rules)
        self.living: list[_Member] = []
        self.registered: dict[str, _Member] = {}

    def open(self) -> None:
        """In the steady state, without a reserve."""
        self._enrol([each for age in steady.AGES for each in _cohort(_SHOCK_YEAR, age)])
        rows = []
        for each in self.living:
            age = _SHOCK_YEAR - each.born
            if age < RETIREMENT_AGE:
                rows.append([each.id, each.euros(steady.capital(age)), ""])
            else:
                rows.append([each.id, "", each.euros(steady.pension(age))])
        balances = self._file("opening", "member_id,capital,pension", rows)
        expected = self._expected(_SHOCK_YEAR)
        assets = steady.liabilities() - sum(map(steady.death_benefits, steady.AGES))
        cdc.open_scheme(self.db, balances, assets=f"{assets * _EUROS:.2f}", assumptions=expected)

    def run_year(self, year: int, log_return: float) -> tuple[dict[str, Decimal], cdc.Valuation]:
        """What each member was sent on its first day, less what they paid in; and its valuation."""
        day = f"{year}-01-01"
        paid_in = _contributions(self.living, year)
        rows = [[member, day, amount, 0] for member, amount in paid_in.items() if amount]
        self._import("contributions", "member_id,date,employee,employer", rows)
        net = defaultdict(Decimal, {member: -amount for member, amount in paid_in.items()})
        with cdc.pay(self.db, day, out=self._folder).file.open(encoding="utf-8") as sent:
            for payment in csv.DictReader(sent):
                net[payment["member_id"]] += Decimal(payment["amount"])

        dying = [each for each in self.living if year - each.born == each.last_age]
        deaths = [[each.id, f"{year}-07-01", "die"] for each in dying]
        self._import("events", "member_id,date,event", deaths)
        self.living = [each for each in self.living if year - each.born < each.last_age]
        self._enrol(_cohort(year + 1, ENTRY_AGE))
        expected = self._expected(year + 1)
        return net, cdc.value(
            self.db, year, fund_return=math.expm1(log_return), assumptions=expected
        )

    def _expected(self, year: int) -> dict[str, Decimal]:
        """The paper knows the coming year's contributions, so the valuation is told them."""
        return {
            "expected_contributions": sum(_contributions(self.living, year).values(), Decimal())
        }

    def _enrol(self, members: Sequence[_Member]) -> None:
        rows = [
            [each.id, f"Sample {each.id}", f"{each.born}-01-01", f"{each.born + ENTRY_AGE}-01-01"]
            for each in members
        ]
        self._import("members", "member_id,name,birth_date,join_date", rows)
        self.living += members
        self.registered |= {each.id: each for each in members}

    def _import(self, kind: str, header: str, rows: Sequence[Sequence[object]]) -> None:
        cdc.import_file(self.db, kind, self._file(kind, header, rows))

    def _file(self, name: str, header: str, rows: Sequence[Sequence[object]]) -> Path:
        path = self._folder / f"{name}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header.split(","), *rows])
        return path


def booked_shock(speed: float, years: int) -> BookedShock:
    """Run the shock's year and the years after it, and value what each cohort then got.

    Its transfer is what it was sent, less what it paid in, plus what the books still hold for it,
    all discounted to the shock, less what individual accounts would have held after the shock.
    """
    with tempfile.TemporaryDirectory() as folder:
        scheme = _Scheme(Path(folder), speed)
        scheme.open()
        _, shocked = scheme.run_year(_SHOCK_YEAR, LOG_RETURN + SHOCK)
        at_the_shock = cdc.export(scheme.db, "members").set_index("member_id")
        survivors = [each for each in scheme.living if each.id in at_the_shock.index]
        gains = {
            each.id: -math.exp(SHOCK) * float(at_the_shock.value[each.id]) for each in survivors
        }
        valuations = [shocked]
        for since in range(years - 1):
            net, valuation = scheme.run_year(_SHOCK_YEAR + 1 + since, LOG_RETURN)
            valuations.append(valuation)
            for member in gains:
                gains[member] += float(net[member]) * math.exp(-LOG_RETURN * since)
        last = cdc.export(scheme.db, "members").set_index("member_id")
        verified = cdc.verify(scheme.db).ok

    held = (last.value + last.lump_sum).astype(float) * math.exp(-LOG_RETURN * (years - 1))
    transfers: dict[int, float] = defaultdict(float)
    for each in survivors:
        transfers[_SHOCK_YEAR + 1 - each.born] += (gains[each.id] + held.get(each.id, 0)) / _EUROS
    retiring = at_the_shock.loc[[each.id for each in _cohort(_SHOCK_YEAR + 1, RETIREMENT_AGE)]]
    heads = steady.alive(RETIREMENT_AGE) * _EUROS
    return BookedShock(
        shared=SharedShock(dict(transfers), float(shocked.liabilities) / _EUROS),
        capital_at_retirement=float(retiring.value.sum()) / heads,
        first_pension=float(retiring.pension.sum()) / heads,
        valuations=valuations,
        members=len(scheme.registered),
        verified=verified,
    )


def through_the_books() -> Comparison:
    """The paper, the engine and the books side by side."""
    runs = {speed: booked_shock(speed, years) for speed, years in _YEARS.items()}
    rows = {}
    for speed, booked in runs.items():
        published = TABLE_1[SHOCK][speed]
        both = (shared_shock(speed, SHOCK), booked.shared)
        rows[f"θ = {speed}: percent moved"] = (
            published.percent,
            *(f"{x.percent:.4f}" for x in both),
        )
        rows[f"θ = {speed}: youngest who gains"] = (published.age, *(min(x.gaining) for x in both))

    usual = runs[0.2]
    projected = stress(0.2, shock=SHOCK)
    to_retirees = [x.transfers[RETIREMENT_AGE] for x in (shared_shock(0.2, SHOCK), usual.shared)]
    heads = steady.alive(RETIREMENT_AGE)
    first_pension = cdc.project(MODEL, years=3, scenarios=1).cohorts[0].pension.mean
    funding = (projected.years[5].funding_ratio, usual.valuations[5].funding_ratio)
    annuity = usual.capital_at_retirement / usual.first_pension
    rows |= {
        "θ = 0.2: transfer to those aged 65": ("2,147", *(f"{x:,.2f}" for x in to_retirees)),
        "θ = 0.2: the same for each of them": (2.39, *(f"{x / heads:.4f}" for x in to_retirees)),
        "θ = 0.2: ρ five years on": ("", *(f"{100 * math.log(x):.4f}" for x in funding)),
        "Total liabilities": (
            "2,536,466",
            f"{projected.assets:,.1f}",
            f"{usual.shared.assets:,.1f}",
        ),
        "First pension": (4.7003, f"{first_pension:.5f}", f"{usual.first_pension:.5f}"),
        "v(65)": (84.2531, "", f"{usual.capital_at_retirement:.5f}"),
        "ä(65)": (17.9249, "", f"{annuity:.5f}"),
    }
    cells = [
        Uncounted(row, column, str(value))
        for row, values in rows.items()
        for column, value in zip(("Published", "Engine", "Books"), values, strict=True)
    ]
    verifying = "verify" if all(run.verified for run in runs.values()) else "**do not verify**"
    remark = (
        "The books are opened in the steady state, and run by `import`, `pay` and `value` for "
        f"{_YEARS[0.2]} years at θ = 0.2 and {_YEARS[1.0]} at θ = 1, by when the shock is shared "
        "out. Each cohort is one sample member for each age at death: "
        f"{usual.members:,} members in the longer run. Transfers are worked out from the payment "
        f"files and the closing balances. The books {verifying}. The published figures are counted "
        "in the tables below, not here."
    )
    return Comparison("A shock of -0.2, on the books", [Code.ENGINE, Code.BOOKS], cells, remark)
