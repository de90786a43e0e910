"""The ledger and the annual valuation."""

import json
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from benchmarks import peers
from benchmarks.schemes import FIRST_YEAR, SampleScheme, YearRuns
from benchmarks.statements import one_statement
from benchmarks.timing import Line, NewDatabase, Run, require, run_program, time_call
from policies.registry import RULES

# Numbers of members.
LARGE = 1_000_000
MEDIUM = 100_000  # a tenth of that
SMALL = 10_000

_USUAL_RULE = "reserve-ratio"  # for what is not measured under every rule


def a_million_members(
    folder: Path, new_db: NewDatabase, kinds: Sequence[str] = tuple(RULES)
) -> Iterator[Line]:
    """A large valuation under each rule, and look-ups in the books that it leaves."""
    floor = time_call(lambda: peers.plain_sqlite(folder / "plain.db", LARGE))
    for kind in kinds:
        scheme = SampleScheme(folder / kind, kind, LARGE, db=new_db())
        year = _first_year(scheme)
        valued = year.valuation
        yield Line(
            f"Value {LARGE:,} members: {kind}",
            f"{valued.seconds:.1f} s: {valued.seconds / floor:.1f} times; "
            f"{valued.megabytes:,.0f} MB",
            peer=f"sqlite3 {floor:.1f} s",
            target="2.5 times; goal 1. 1,200 MB",
            met=valued.seconds <= 2.5 * floor and valued.megabytes <= 1200,
        )
        yield one_statement(scheme, kind)
        if kind == _USUAL_RULE:
            yield from _lookups(scheme)
            tenth = SampleScheme(folder / "tenth", kind, MEDIUM, db=new_db())
            yield from _scaling(_every_step(scheme, year), _every_step(tenth, _first_year(tenth)))
        shutil.rmtree(scheme.folder)


def _first_year(scheme: SampleScheme) -> YearRuns:
    scheme.open()
    return scheme.run_year(FIRST_YEAR)


def _within(work: str, run: Run, most_seconds: float) -> Line:
    return Line(
        work,
        f"{run.seconds:.2f} s",
        target=f"Under {most_seconds} s",
        met=run.seconds < most_seconds,
    )


def _lookups(scheme: SampleScheme) -> Iterator[Line]:
    history = scheme.cdc("member", scheme.ids[-1], repeats=3)
    yield _within("One member's history among them", history, 2)
    yield _within("`cdc status`", scheme.cdc("status", repeats=3), 1)
    yield _within("`cdc --help`", run_program("cdc", "--help", repeats=5), 0.2)


def _every_step(scheme: SampleScheme, year: YearRuns) -> dict[str, Run]:
    """The runs that made these books, and two more that check them."""
    verified = scheme.cdc("verify")
    file = scheme.folder / "members.csv"
    exported = scheme.cdc("export", "members", "--out", file)
    members = pd.read_csv(file)
    members_cents = (100 * (members.value + members.lump_sum)).round().astype(int).sum()
    liabilities = json.loads(year.valuation.output)["liabilities"]
    require(round(100 * liabilities) == members_cents, "liabilities")
    return {
        "import members": scheme.enrolment,
        "import contributions": year.contributions,
        "value": year.valuation,
        "verify": verified,
        "export members": exported,
    }


def _scaling(large: dict[str, Run], tenth: dict[str, Run]) -> Iterator[Line]:
    for step, run in large.items():
        ratio = run.seconds / tenth[step].seconds
        yield Line(
            f"Ten times the members: {step}",
            f"{run.seconds:.1f} s: {ratio:.1f} times",
            peer=f"{MEDIUM:,}: {tenth[step].seconds:.1f} s",
            target="At most 12 times",
            met=ratio <= 12,
        )


def thirty_years(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """Whether a long history slows a valuation."""
    kind = "fair-horizon"
    # Young enough for all to pay in throughout, so that the two years have the same work.
    scheme = SampleScheme(folder / "thirty", kind, MEDIUM, db=new_db(), ages=range(22, 35))
    scheme.open()
    years = [scheme.run_year(FIRST_YEAR + year, event_rate=0.001) for year in range(30)]
    second = years[1].valuation.seconds
    last = years[-1].valuation.seconds
    yield Line(
        f"The 30th valuation of {MEDIUM:,} members, under {kind}",
        f"{last:.1f} s: {last / second:.2f} times",
        peer=f"the second: {second:.1f} s",
        target="At most twice",
        met=last / second <= 2,
    )
    shutil.rmtree(scheme.folder)
