"""Quotations and settlements among a million members, and what ten years of them do to look-ups."""

import datetime as dt
import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks.schemes import FIRST_YEAR, SampleScheme
from benchmarks.timing import Line, NewDatabase, require

_MEMBERS = 1_000_000
_SETTLEMENTS = 5000
_YEARS = 10
_EXITS_A_MONTH = 500  # beside those who retire by their age, some 1,400


def settling(folder: Path, new_db: NewDatabase, members: int = _MEMBERS) -> Iterator[Line]:
    """Under the rule whose pensions take most working out, with monthly pensions."""
    scheme = _opened(folder / "settling", "sustainable-increase", members, new_db, payments=12)
    scheme.cdc("import", "contributions", scheme.contributions_file(FIRST_YEAR, [1]))
    day = dt.date(FIRST_YEAR, 1, 31)
    scheme.cdc("mark", day, "--return", 0.01)

    member = scheme.ids[scheme.age == 60][0]
    quoted = scheme.cdc("quote", member, "--retire", day, "--json", repeats=5)
    yield Line(
        f"A quotation among {members:,}",
        f"{quoted.seconds:.2f} s",
        target="Under 1.5 s",
        met=quoted.seconds < 1.5,
    )

    scheme.untouched[scheme.ids == member] = False
    scheme.cdc("import", "events", scheme.exits_file(day, _SETTLEMENTS - 1, retiring=member))
    settled = scheme.cdc("settle", "--through", day, "--json")
    made = {one["member_id"]: one for one in json.loads(settled.output)["settlements"]}
    require(len(made) >= _SETTLEMENTS, "the number of settlements")
    require(made[member]["pension"] == json.loads(quoted.output)["pension"], "the quotation")
    yield Line(
        f"{len(made):,} settlements among them",
        f"{settled.seconds:.1f} s; {settled.megabytes:,.0f} MB",
        target=f"{_SETTLEMENTS:,} in under 10 s",
        met=settled.seconds < 10,
    )
    shutil.rmtree(scheme.folder)


def ten_years_of_settlements(
    folder: Path, new_db: NewDatabase, members: int = _MEMBERS
) -> Iterator[Line]:
    """Look-ups at the end, beside the same in a copy of the books from before any settlement."""
    scheme = _opened(folder / "ten", "reserve-ratio", members, new_db, payments=1)
    watched = scheme.ids[scheme.age == 30][0]
    scheme.untouched[scheme.ids == watched] = False
    copy = scheme.folder / "before.db"
    scheme.cdc("copy", copy)

    for year in range(FIRST_YEAR, FIRST_YEAR + _YEARS):
        for month in range(1, 13):
            day = dt.date(year, month, 28)
            exits = scheme.exits_file(day, _EXITS_A_MONTH * members // _MEMBERS)
            scheme.cdc("import", "events", exits)
            scheme.cdc("mark", day, "--return", round(0.05 * month / 12, 6))
            scheme.cdc("settle", "--through", day)
        if year < FIRST_YEAR + _YEARS - 1:  # the last year's settlements stay open
            scheme.cdc("value", year, "--return", 0.05)

    def look_ups(year: int) -> dict[str, tuple[object, ...]]:
        return {
            "member": ("member", watched),
            "find": ("find", watched),
            "status": ("status",),
            "journal --member": ("journal", "--member", watched),
            "quote": ("quote", watched, "--transfer", dt.date(year, 12, 30)),
        }

    before, after = look_ups(FIRST_YEAR), look_ups(FIRST_YEAR + _YEARS - 1)
    for name in before:
        was = scheme.cdc(*before[name], db=copy, repeats=5).seconds
        now = scheme.cdc(*after[name], repeats=5).seconds
        yield Line(
            f"`cdc {name}` among {members:,}, after {_YEARS} years of monthly settlements",
            f"{now:.2f} s: {now / was:.2f} times",
            peer=f"before any: {was:.2f} s",
            target="At most 1.5 times",
            met=now / was <= 1.5,
        )
    shutil.rmtree(scheme.folder)


def _opened(
    folder: Path, kind: str, members: int, new_db: NewDatabase, payments: int
) -> SampleScheme:
    scheme = SampleScheme(folder, kind, members, db=new_db(), payments=payments, on_the_day=True)
    scheme.open()
    return scheme
