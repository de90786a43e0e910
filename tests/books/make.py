"""Writes the books that are missing for the newest format: of a new format, or a new rule.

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
folder.mkdir(exist_ok=True)
os.environ["CDC_USER"] = "sample"
for kind in RULES:
    if (folder / f"{kind}.db.gz").exists():
        continue  # released books are never made again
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
