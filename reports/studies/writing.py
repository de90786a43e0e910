"""Writing what a study found: the report for each kind of result, and single scenarios."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from file_formats.writing.sheets import write_frame
from ledger.errors import Refusal
from ledger.files import FilePath
from projection.studies.backtest import Backtest
from projection.studies.compare import Comparison
from projection.studies.fairness import Fairness
from projection.studies.optimise import Optimum
from projection.studies.project import Projection
from projection.studies.steady_state import SteadyState
from projection.studies.stress import Stress
from projection.studies.sweep import Sweep
from reports.rendering.document import Document
from reports.rendering.writing import write_document
from reports.studies.backtest import backtest_document
from reports.studies.comparison.document import comparison_document
from reports.studies.fairness import fairness_document
from reports.studies.optimise import optimum_document, sweep_document
from reports.studies.projection.document import projection_document
from reports.studies.steady_state import steady_state_document
from reports.studies.stress import stress_document

if TYPE_CHECKING:
    import pandas as pd

Study = Projection | Optimum | Sweep | Stress | SteadyState | Backtest | Fairness | Comparison

_DOCUMENTS: dict[type, Callable[[Any], Document]] = {
    Projection: projection_document,
    Optimum: optimum_document,
    Sweep: sweep_document,
    Stress: stress_document,
    SteadyState: steady_state_document,
    Backtest: backtest_document,
    Fairness: fairness_document,
    Comparison: comparison_document,
}


def study_document(result: Study) -> Document:
    """The report that goes with this kind of result."""
    if type(result) not in _DOCUMENTS:
        raise Refusal("bad-argument", f"A {type(result).__name__} is not the result of a study.")
    return _DOCUMENTS[type(result)](result)


def write_study(result: Study, out: FilePath) -> Path:
    """A study's findings, charts, tables and inputs, as one .html page or as .xlsx."""
    return write_document(study_document(result), out)


def write_paths(paths: "pd.DataFrame", out: FilePath) -> Path:
    """Write the single scenarios that `paths` gave, as .csv or .xlsx."""
    return write_frame(paths, out, "paths")
