"""Reading and importing contributions, and the import and payment run of a large scheme's month."""

import json
import shutil
import statistics
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import cdc
from benchmarks import peers
from benchmarks.books import LARGE, MEDIUM, SMALL
from benchmarks.schemes import FIRST_YEAR, SampleScheme
from benchmarks.timing import Line, NewDatabase, Run, require, time_call

_WORKING_AGES = range(22, 64)
_TEN_MONTHS = range(1, 11)


def against_beancount(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """Booking contributions and reading every balance, beside a plain-text ledger."""
    times = []
    for attempt in range(5):
        scheme = SampleScheme(
            folder / f"ledger-{attempt}", "return-smoothing", SMALL, db=new_db(), ages=_WORKING_AGES
        )
        file = scheme.contributions_file(FIRST_YEAR, _TEN_MONTHS)
        imported = scheme.cdc("import", "contributions", file)
        balances = scheme.cdc("balances", "--members", "--json")
        times.append(imported.seconds + balances.seconds)
    ours = statistics.median(times)
    peer = peers.beancount(folder / "peer.beancount", scheme.ids, file)
    rows = json.loads(balances.output)
    agrees = all(row["capital"] == peer.capital[row["member_id"]] for row in rows)
    require(agrees, "beancount's balances")
    yield Line(
        f"Import {10 * SMALL:,} contributions for {SMALL:,} members, then all balances",
        f"{ours:.2f} s: {peer.seconds / ours:.1f} times as fast",
        peer=f"beancount {peer.seconds:.1f} s",
        target="10 times",
        met=peer.seconds / ours >= 10,
    )


def a_month(folder: Path, new_db: NewDatabase, members: int = LARGE) -> Iterator[Line]:
    """A year of monthly files and runs: its first month, its last, and the next once valued."""
    scheme = SampleScheme(folder / "month", "reserve-ratio", members, db=new_db(), payments=12)
    scheme.open()
    pensions = _cents(pd.read_csv(scheme.folder / "opening.csv").pension)
    yield from _beside_the_floor(scheme, "the first month", _month(scheme, FIRST_YEAR, 1, pensions))
    for month in range(2, 12):
        _month(scheme, FIRST_YEAR, month, pensions)
    yield from _beside_the_floor(scheme, "the twelfth", _month(scheme, FIRST_YEAR, 12, pensions))
    scheme.cdc("value", FIRST_YEAR, "--return", 0.05)
    pensions = _cents(cdc.export(scheme.db, "members").pension)
    runs = _month(scheme, FIRST_YEAR + 1, 1, pensions)
    yield from _beside_the_floor(scheme, "just after a valuation", runs)
    shutil.rmtree(scheme.folder)


def _month(scheme: SampleScheme, year: int, month: int, pensions: np.ndarray) -> dict[str, Run]:
    """Pay its pensions and import its contributions. `pensions` are yearly, and in cents."""
    through = f"{year}-{month:02}-01"
    paid = scheme.cdc("pay", "--through", through, "--out", scheme.folder, "--json")
    sent = _cents(pd.read_csv(json.loads(paid.output)["file"]).amount)
    due = pensions // 12 + (month <= pensions % 12)  # the first instalments take the odd cents
    require(np.array_equal(sent, due[due > 0]), "the payments")

    file = scheme.contributions_file(year, [month])
    imported = scheme.cdc("import", "contributions", file, "--json")
    paid_in = _cents(pd.read_csv(file, usecols=["employee", "employer"])).sum()
    require(round(100 * json.loads(imported.output)["amount"]) == paid_in, "the contributions")
    return {"import contributions": imported, "pay": paid}


def _cents(amounts: pd.Series | pd.DataFrame) -> np.ndarray:
    return np.rint(100 * amounts.to_numpy()).astype(np.int64)


def _beside_the_floor(scheme: SampleScheme, when: str, runs: dict[str, Run]) -> Iterator[Line]:
    plain, members = scheme.folder / "plain.db", len(scheme.ids)
    floor = time_call(lambda: peers.plain_sqlite(plain, members))
    plain.unlink()
    for command, run in runs.items():
        yield Line(
            f"{members:,} members, all monthly: `{command}`, {when}",
            f"{run.seconds:.1f} s: {run.seconds / floor:.2f} times; {run.megabytes:,.0f} MB",
            peer=f"sqlite3 {floor:.1f} s",
            target="Within the floor",
            met=run.seconds <= floor,
        )


def reading(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """Our reader with all its checks, beside pandas without any."""
    scheme = SampleScheme(folder / "reading", "individual", MEDIUM, ages=_WORKING_AGES)
    file = scheme.contributions_file(FIRST_YEAR, _TEN_MONTHS)
    rows = 10 * MEDIUM

    def with_ours() -> None:
        require(len(cdc.preview("contributions", file).rows) == rows, "the number of rows")

    def with_pandas() -> None:
        require(len(pd.read_csv(file, dtype={"member_id": str})) == rows, "the number of rows")

    yield Line(
        f"Read and check a clean file of {rows:,} contributions",
        f"{time_call(with_ours, 3):.1f} s",
        peer=f"pandas, unchecked, {time_call(with_pandas, 3):.1f} s",
    )
