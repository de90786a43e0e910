"""The valuation of a large scheme whose contributions and pensions are monthly."""

import json
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import peers
from benchmarks.books import LARGE
from benchmarks.schemes import FIRST_YEAR, SampleScheme
from benchmarks.timing import Line, NewDatabase, require, run_program, time_call
from policies.registry import RULES

_MONTHS = range(1, 13)
_ALSO_WITHOUT_PAY = "sustainable-increase"  # which then goes by the register's salaries
_MOST_TIMES, _MOST_MEGABYTES = 2.5, 1200


def monthly_million(
    folder: Path, new_db: NewDatabase, members: int = LARGE, kinds: Sequence[str] = tuple(RULES)
) -> Iterator[Line]:
    """Under each rule: with the pensions paid month by month, and with none booked before."""
    for kind in kinds:
        for with_pay in (True, False) if kind == _ALSO_WITHOUT_PAY else (True,):
            scheme = SampleScheme(folder / "monthly", kind, members, db=new_db(), payments=12)
            title = f"Value {members:,} members, all monthly: {kind}"
            yield from _both_ways(scheme, new_db, with_pay, title + ", with pay" * with_pay)
            shutil.rmtree(scheme.folder)


def _both_ways(
    scheme: SampleScheme, new_db: NewDatabase, with_pay: bool, title: str
) -> Iterator[Line]:
    scheme.open()
    paid_in = _import_the_year(scheme, with_pay)
    unpaid = _copy(scheme, new_db)
    for month in _MONTHS:
        scheme.cdc("pay", "--through", f"{FIRST_YEAR}-{month:02}-01", "--out", scheme.folder)

    results = []
    for how, db in (("pensions paid", scheme.db), ("no pension booked", unpaid)):
        floor = _floor(scheme)
        market = ("--return", 0.05, *scheme.curve_option)
        run = run_program("cdc", "value", FIRST_YEAR, *market, "--json", "--db", db)
        results.append(_figures(json.loads(run.output)))
        require(results[-1]["paid_in"] == paid_in, "the contributions of the files")
        require(results[-1] == results[0], "the valuations with and without payment runs")
        yield Line(
            f"{title}, {how}",
            f"{run.seconds:.1f} s: {run.seconds / floor:.1f} times; {run.megabytes:,.0f} MB",
            peer=f"sqlite3 {floor:.1f} s",
            target=f"{_MOST_TIMES} times; {_MOST_MEGABYTES:,} MB",
            met=run.seconds <= _MOST_TIMES * floor and run.megabytes <= _MOST_MEGABYTES,
        )


def _import_the_year(scheme: SampleScheme, with_pay: bool) -> int:
    """Twelve files of payroll, with a rise in July, and the events. Returns the cents paid in."""
    payers, file = scheme.payers(FIRST_YEAR), scheme.folder / "payroll.csv"
    starting_pay = np.random.default_rng(0).integers(250_000, 450_000, len(payers))
    paid_in = 0
    for month in _MONTHS:
        pay = starting_pay * (103 if month > 6 else 100) // 100
        cents = {"employee": pay // 20, "employer": pay // 10}
        paid_in += sum(int(column.sum()) for column in cents.values())
        if with_pay:
            cents["salary"] = pay
        rows = pd.DataFrame({"member_id": payers, "date": f"{FIRST_YEAR}-{month:02}-25"})
        rows.join(pd.DataFrame(cents) / 100).to_csv(file, index=False, float_format="%.2f")
        scheme.cdc("import", "contributions", file)
    scheme.import_events(FIRST_YEAR)
    return paid_in


def _floor(scheme: SampleScheme) -> float:
    plain = scheme.folder / "plain.db"
    seconds = time_call(lambda: peers.plain_sqlite(plain, len(scheme.ids)))
    plain.unlink()
    return seconds


def _copy(scheme: SampleScheme, new_db: NewDatabase) -> str | Path:
    if url := new_db():
        scheme.cdc("copy", url)
        return url
    return Path(shutil.copy(scheme.db, scheme.folder / "unpaid.db"))


def _figures(valuation: dict[str, Any]) -> dict[str, Any]:
    flows = valuation["roll_forward"]
    paid_in = [one["assets"] for one in flows if one["flow"].endswith("_contribution")]
    figures = {name: valuation[name] for name in ("assets", "liabilities", "adjustment")}
    return figures | {"paid_in": sum(round(100 * amount) for amount in paid_in)}
