"""The short cuts by which the engine is compiled change nothing that a formula can see."""

import json
import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest
from helpers import PAPERS, POLICIES
from numba.extending import register_jitable

import cdc
from projection.borrowing import Borrowed, borrow_from_python
from projection.compiling import jit
from projection.linking import FormulaCompiler

as_a_formula = register_jitable(pipeline_class=FormulaCompiler)


class Inner(NamedTuple):
    rates: np.ndarray
    is_on: bool


class Record(NamedTuple):
    totals: np.ndarray
    inner: Inner
    count: int
    nothing: None = None


@as_a_formula
def last_rate(record):
    return record.inner.rates[record.count - 1 :]


@as_a_formula
def step(factor, record):
    record[0][0] = factor * last_rate(record)[0] * record[1].is_on
    print("A formula can print:", record.count, record.nothing)
    if factor < 0:
        raise ValueError("a formula can raise")


@pytest.mark.slow
def test_a_formula_reads_and_writes_a_borrowed_record_as_it_would_the_tuple(capsys):
    record = Record(np.zeros(1), Inner(np.array([0.5, 9.0, 3.0])[::2], is_on=True), 2)
    references = sys.getrefcount(record.inner.rates)
    borrow_from_python(Record)
    compiled = jit(lambda factor, record: step(factor, record), None)
    compiled(7.0, record)
    assert isinstance(compiled.signatures[0][1], Borrowed)
    assert record.totals[0] == 21
    assert capsys.readouterr().out == "A formula can print: 2 None\n"
    now = sys.getrefcount(record.inner.rates)
    assert now == references
    with pytest.raises(ValueError, match="a formula can raise"):
        compiled(-1.0, record)


@pytest.mark.slow
@pytest.mark.parametrize("timing", ["year-end", "on-the-day"])  # each has a build of its own
def test_compiled_code_gives_what_plain_python_gives(kind, timing):
    changes = {f"policy.{key}": value for key, value in POLICIES[kind].items()}
    changes |= {"policy.kind": kind, "settlement.timing": timing, "payments_per_year": 12}
    arguments = {"years": 4, "scenarios": 5, "changes": changes}
    script = (
        "import cdc, json, sys; paths = cdc.paths(sys.argv[1], **json.loads(sys.argv[2]));"
        "print(paths.to_json(double_precision=15))"
    )
    model = PAPERS / "goecke-2018.toml"
    plain = subprocess.run(
        [sys.executable, "-c", script, model, json.dumps(arguments)],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        check=True,
    )
    expected, found = json.loads(plain.stdout), cdc.paths(model, **arguments)
    for name in ("assets", "liabilities", "payouts", "adjustment"):
        assert list(found[name]) == pytest.approx(
            list(expected[name].values()), rel=1e-9, abs=1e-12
        )
