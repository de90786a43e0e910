"""The ledger and the annual valuation."""

import json
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pandas as pd

from benchmarks.schemes import FIRST_YEAR, Scheme
from benchmarks.timing import Line, cdc, process, require, seconds
from cdc import preview
from policies.registry import RULES

_BEANCOUNT = """import json, sys
from beancount import loader
from beancount.core import realization
loader.initialize(use_cache=False)
entries, errors, _ = loader.load_file(sys.argv[1])
assert not errors
accounts = realization.iter_children(realization.realize(entries), leaf_only=True)
print(json.dumps({a.account: str(a.balance.get_currency_units("EUR").number) for a in accounts}))"""


def against_beancount(folder: Path, new_db) -> Iterator[Line]:
    times, months = [], range(1, 11)
    for attempt in range(3):
        scheme = Scheme(
            folder / f"ledger-{attempt}", "return-smoothing", 10_000, db=new_db(), ages=(22, 64)
        )
        file = scheme.contributions(FIRST_YEAR, months)
        imported, balances = (
            cdc(scheme.db, "import", "contributions", file),
            cdc(scheme.db, "balances", "--members", "--json"),
        )
        times.append(imported.seconds + balances.seconds)
    lines = [
        "2020-01-01 open Assets:Fund",
        *(f"2020-01-01 open Liabilities:M{id}" for id in scheme.ids),
    ]
    for id, date, own, other in pd.read_csv(file, dtype=str).to_numpy():
        account, both = f"Liabilities:M{id}", Decimal(own) + Decimal(other)
        lines.append(
            f'{date} * "Contribution"\n  Assets:Fund {both} EUR\n  {account} -{own} EUR\n  '
            f"{account} -{other} EUR"
        )
    (folder / "peer.beancount").write_text("\n".join(lines) + "\n")
    peer = process("python", "-c", _BEANCOUNT, folder / "peer.beancount")
    theirs, ours = json.loads(peer.output), sorted(times)[1]
    require(
        all(
            -float(theirs[f"Liabilities:M{row['member_id']}"]) == row["capital"]
            for row in json.loads(balances.output)
        ),
        "beancount's balances",
    )
    work = "Import 100,000 contributions for 10,000 members, then all balances"
    yield Line(
        work,
        f"{ours:.2f} s: {peer.seconds / ours:.1f} times as fast",
        f"beancount {peer.seconds:.1f} s",
        "4 times; goal 10",
        peer.seconds / ours >= 4,
    )


def _plain_sqlite(path: Path) -> None:
    with closing(sqlite3.connect(path)) as plain:
        plain.executescript(
            "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;"
            "CREATE TABLE postings (id INTEGER PRIMARY KEY, account INTEGER, day INTEGER, "
            "amount INTEGER);"
            "CREATE INDEX by_account ON postings (account)"
        )
        with plain:
            plain.executemany(
                "INSERT INTO postings VALUES (NULL, ?, 19000, ?)",
                ((i % 1_000_000, i) for i in range(3_000_000)),
            )
        sums = plain.execute(
            "SELECT account, sum(amount) FROM postings GROUP BY account"
        ).fetchall()
    require(sums[1] == (1, 3_000_003), "sqlite3's sums")


def _steps(scheme: Scheme) -> dict[str, object]:
    scheme.open()
    imported, valued = scheme.year(FIRST_YEAR)
    return {"import members": scheme.enrolment, "import contributions": imported, "value": valued}


def _checked(scheme: Scheme, runs: dict) -> dict:
    runs["verify"] = cdc(scheme.db, "verify")
    runs["export members"] = cdc(
        scheme.db, "export", "members", "--out", scheme.folder / "members.csv"
    )
    members, valued = pd.read_csv(scheme.folder / "members.csv"), json.loads(runs["value"].output)
    require(
        round(100 * valued["liabilities"])
        == (100 * (members.value + members.lump_sum)).round().astype(int).sum(),
        "liabilities",
    )
    return runs


def a_million_members(folder: Path, new_db, kinds=tuple(RULES)) -> Iterator[Line]:
    floor = seconds(lambda: _plain_sqlite(folder / "plain.db"))
    for kind in kinds:
        scheme = Scheme(folder / kind, kind, 1_000_000, db=new_db())
        runs = _steps(scheme)
        valued = runs["value"]
        ours = (
            f"{valued.seconds:.1f} s: {valued.seconds / floor:.1f} times; "
            f"{valued.megabytes:,.0f} MB"
        )
        met = valued.seconds <= 2.5 * floor and valued.megabytes < 2000
        yield Line(
            f"Value 1,000,000 members: {kind}",
            ours,
            f"sqlite3 {floor:.1f} s",
            "2.5 times; goal 1. Under 2 GB",
            met,
        )
        one = ["--member", scheme.ids[scheme.inside & (scheme.age < 25)][0], "--out", scheme.folder]
        took = cdc(scheme.db, "statements", FIRST_YEAR, *one, repeats=3).seconds
        yield Line(
            "One statement among them, for the youngest", f"{took:.2f} s", "", "Under 2 s", took < 2
        )
        if kind == "reserve-ratio":
            yield from _lookups(scheme)
            small = Scheme(folder / "tenth", kind, 100_000, db=new_db())
            for (step, large), little in zip(
                _checked(scheme, runs).items(), _checked(small, _steps(small)).values(), strict=True
            ):
                ratio = large.seconds / little.seconds
                yield Line(
                    f"Ten times the members: {step}",
                    f"{large.seconds:.1f} s: {ratio:.1f} times",
                    f"100,000: {little.seconds:.1f} s",
                    "At most 12 times",
                    ratio <= 12,
                )
        shutil.rmtree(scheme.folder)


def _lookups(scheme: Scheme) -> Iterator[Line]:
    for work, arguments, most in (
        ("One member's history among them", ["member", scheme.ids[-1]], 2),
        ("`cdc status`", ["status"], 1),
    ):
        took = cdc(scheme.db, *arguments, repeats=3).seconds
        yield Line(work, f"{took:.2f} s", "", f"Under {most} s", took < most)
    took = process("cdc", "--help", repeats=5).seconds
    yield Line("`cdc --help`", f"{took:.2f} s", "", "Under 0.2 s", took < 0.2)


def monthly_million(folder: Path, new_db) -> Iterator[Line]:
    scheme = Scheme(folder / "monthly", "reserve-ratio", 1_000_000, db=new_db(), payments=12)
    scheme.open()
    for month in range(1, 12):
        cdc(scheme.db, "import", "contributions", scheme.contributions(FIRST_YEAR, [month]))
    imported, valued = scheme.year(FIRST_YEAR, [12])
    paid = cdc(scheme.db, "pay", "--through", f"{FIRST_YEAR + 1}-01-01", "--out", scheme.folder)
    for work, run in (
        ("the twelfth month's import", imported),
        ("the valuation, with no pension booked before", valued),
        ("the payment run after it", paid),
    ):
        yield Line(
            f"1,000,000 members, all monthly: {work}",
            f"{run.seconds:.1f} s; {run.megabytes:,.0f} MB",
            "",
            "",
            None,
        )
    shutil.rmtree(scheme.folder)


def thirty_years(folder: Path, new_db) -> Iterator[Line]:
    # Young enough for all to pay in throughout, so that the two years have the same work.
    scheme = Scheme(folder / "thirty", "fair-horizon", 100_000, db=new_db(), ages=(22, 35))
    scheme.open()
    times = [scheme.year(FIRST_YEAR + year, events=0.001)[1].seconds for year in range(30)]
    ratio = times[29] / times[1]
    work = "The 30th valuation of 100,000 members, under fair-horizon"
    yield Line(
        work,
        f"{times[29]:.1f} s: {ratio:.2f} times",
        f"the second: {times[1]:.1f} s",
        "At most twice",
        ratio <= 2,
    )
    shutil.rmtree(scheme.folder)


def statements(folder: Path, new_db) -> Iterator[Line]:
    for count, format in ((10_000, "html"), (2000, "pdf")):
        scheme = Scheme(folder / format, "reserve-ratio", count, db=new_db())
        _steps(scheme)
        cdc(scheme.db, "project", "--scenarios", 1)  # compiles the rule, once for good
        run = cdc(
            scheme.db, "statements", FIRST_YEAR, "--format", format, "--out", scheme.folder / "out"
        )
        require(len(list((scheme.folder / "out").iterdir())) == count, "the number of statements")
        ours = f"{run.seconds:.1f} s: {count / run.seconds:,.0f} a second; {run.megabytes:,.0f} MB"
        target, met = (
            ("15 s", run.seconds <= 15)
            if format == "html"
            else ("100 a second", count / run.seconds >= 100)
        )
        yield Line(f"{count:,} statements as {format.upper()}", ours, "", target, met)


def reading(folder: Path, new_db) -> Iterator[Line]:
    scheme = Scheme(folder / "reading", "individual", 100_000, ages=(22, 64))
    file = scheme.contributions(FIRST_YEAR, range(1, 11))
    rows = []
    ours = seconds(lambda: rows.append(len(preview("contributions", file).rows)), 3)
    peer = seconds(lambda: rows.append(len(pd.read_csv(file, dtype={"member_id": str}))), 3)
    require(set(rows) == {1_000_000}, "the number of rows")
    work = "Read and check a clean file of 1,000,000 contributions"
    yield Line(work, f"{ours:.1f} s", f"pandas, unchecked, {peer:.1f} s", "", None)
