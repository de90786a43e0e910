"""Writes the books of the newest format, once, when that format is released.

Run from the repository: PYTHONPATH=tests python tests/books/make.py
"""

import contextlib
import gzip
import os
import tempfile
from pathlib import Path

from helpers import RULES, run_years

import cdc
from ledger.schema import FORMAT

folder = Path(__file__).resolve().parent / f"format-{FORMAT}"
folder.mkdir()  # books of a released format are never made again
os.environ["CDC_USER"] = "sample"
for kind in RULES:
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        plan = run_years(Path(), kind, payments=4, members=16, year_end="03-31")
        late = plan.book(
            "contributions",
            ("001", "2024-05-25", 10, 20, 150, "late"),
            ("003", "2024-05-25", 10, 20, 150, "late"),
        )
        cdc.reverse(plan.db, late.batch, member="003", reason="sample")
        cdc.correct(plan.db, "001", sex="female", employer="Sample Employer", reason="sample")
        cdc.reopen(plan.db, 2025, reason="sample")
        cdc.amend(
            plan.db, plan.scheme_file(name="Test Plan, amended"), from_year=2025, reason="sample"
        )
        plan.value(2025, 0.04)
        plan.pay("2025-07-01")
        (folder / f"{kind}.db.gz").write_bytes(gzip.compress(Path(plan.db).read_bytes(), mtime=0))
