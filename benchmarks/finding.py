"""`cdc find` among a million members, each with a payroll number."""

import json
import resource
import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import cdc
from benchmarks.schemes import SampleScheme
from benchmarks.timing import Line, NewDatabase, require, run_program, time_call

_MEMBERS = 1_000_000
_REPEATS = 5
_RARE_ID, _RARE_NAME = "0500001", "Zoë Quüx-Sample"
# Made-up names are put together from these. About one name in five has an accent.
_SYLLABLES = (
    *("an", "bel", "cor", "da", "en", "fi", "gar", "hol", "is", "jo", "ka", "lin", "mar", "no"),
    *("os", "per", "ra", "son", "ti", "ul", "ver", "wi", "berg", "ton", "ley", "man", "ste"),
)
_ACCENTED = ("mül", "ød", "auß", "łu", "é", "ña")


def finding(folder: Path, new_db: NewDatabase) -> Iterator[Line]:
    """A rare name, a number, and a letter that most members have."""
    scheme = SampleScheme(folder / "finding", "individual", 1, db=new_db())
    ids = np.array([f"{number:07}" for number in range(1, _MEMBERS)])
    names = _names(len(ids))
    names[int(_RARE_ID) - 1] = _RARE_NAME
    file = scheme.folder / "more.csv"
    columns = {"member_id": ids, "name": names, "birth_date": "1980-01-13"}
    columns |= {"join_date": "2010-01-13", "employer": "Sample Works"}
    columns["payroll_number"] = [f"P-{member_id[::-1]}" for member_id in ids]
    pd.DataFrame(columns).to_csv(file, index=False)
    scheme.cdc("import", "members", file)
    yield from searches(scheme.db)
    shutil.rmtree(scheme.folder)


def searches(db: str | Path) -> Iterator[Line]:
    """In books that `finding` made. Each is timed as a command, and as a call from Python."""
    cdc.find(db, "sample")  # a running program has its imports behind it
    for work, text, best in (
        ("part of an ID", "765432", "0765432"),
        ("two words of a name", "quux zoe", _RARE_ID),
        ("a name with accents", _RARE_NAME, _RARE_ID),
        ("a letter that most names have", "a", None),
    ):
        before = _cpu_seconds()
        run = run_program("cdc", "find", text, "--json", "--db", db, repeats=_REPEATS)
        cpu = (_cpu_seconds() - before) / _REPEATS
        require(best in (None, json.loads(run.output)["members"][0]["member_id"]), "the best match")
        call = time_call(partial(cdc.find, db, text), _REPEATS)
        ours = f"{run.seconds:.2f} s; {cpu:.2f} s of CPU; {run.megabytes:,.0f} MB"
        peer = f"as a call: {call:.2f} s"
        yield Line(f"Find {work} among 1,000,000", ours, peer, "Under 1 s", run.seconds < 1)


def _names(count: int) -> list[str]:
    syllables = np.array([*_SYLLABLES * 5, *_ACCENTED], object)
    drawn = syllables[np.random.default_rng(0).integers(len(syllables), size=(5, count))]
    names = drawn[0] + drawn[1] + " " + drawn[2] + drawn[3] + drawn[4]
    return [name.title() for name in names]


def _cpu_seconds() -> float:
    """Of all the commands that have ended, which other work on the machine hardly moves."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
