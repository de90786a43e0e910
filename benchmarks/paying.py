"""A month's pensions for a million members, in each kind of file."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.schemes import FIRST_YEAR, SampleScheme, sample_iban
from benchmarks.timing import Line, NewDatabase, Run, require

_PAYMENTS = 1_000_000
_BANK = '[bank]\nname = "Sample"\niban = "DE89370400440532013000"\n'


def paying(folder: Path, new_db: NewDatabase, count: int = _PAYMENTS) -> Iterator[Line]:
    """The year's second run, so that there is one to compare it with. Each is on a copy."""
    scheme = pensioners(folder / "paying", count)
    csv = _february(scheme, "csv", count)
    yield Line(f"Pay {count:,} pensions as CSV", f"{csv.seconds:.1f} s; {csv.megabytes:,.0f} MB")
    for format in ("sepa", "payroll"):
        run = _february(scheme, format, count)
        require(json.loads(run.output)["total"] == json.loads(csv.output)["total"], "the totals")
        ratio, has_target = run.seconds / csv.seconds, format == "sepa"
        yield Line(
            f"Pay {count:,} pensions as {format}",
            f"{run.seconds:.1f} s: {ratio:.1f} times; {run.megabytes:,.0f} MB",
            peer=f"CSV {csv.seconds:.1f} s",
            target="At most twice. Under 1 GB" if has_target else "",
            met=(ratio <= 2 and run.megabytes < 1000) if has_target else None,
        )
    shutil.rmtree(scheme.folder)


def pensioners(folder: Path, count: int) -> SampleScheme:
    """All have an account, and have had January's pension. One name in five has an accent."""
    scheme = SampleScheme(folder, "reserve-ratio", count, payments=12, ages=range(66, 80))
    scheme.open()
    scheme_file = folder / "scheme.toml"
    scheme_file.write_text(scheme_file.read_text() + _BANK)
    scheme.cdc("amend", scheme_file, "--from", FIRST_YEAR + 1, "--reason", "An account")
    names = np.char.add(np.where(np.arange(count) % 5, "Sample ", "Sämple "), scheme.ids)
    payees = {"member_id": scheme.ids, "name": names, "iban": list(map(sample_iban, range(count)))}
    pd.DataFrame(payees).to_csv(folder / "payees.csv", index=False)
    scheme.cdc("import", "payees", folder / "payees.csv")
    scheme.cdc("pay", "--through", f"{FIRST_YEAR}-01-01", "--out", folder)
    return scheme


def _february(scheme: SampleScheme, format: str, count: int) -> Run:
    copy = Path(shutil.copy(scheme.db, scheme.folder / f"{format}.db"))
    options = ("--format", format, "--out", scheme.folder / format, "--json")
    run = scheme.cdc("pay", "--through", f"{FIRST_YEAR}-02-01", *options, db=copy)
    with Path(json.loads(run.output)["file"]).open("rb") as file:
        rows = sum(line.startswith((b"P", b"<CdtTrfTxInf>")) for line in file)
    require(rows == count, "the number of payments")
    copy.unlink()
    return run
