"""cdc-ledger's Python interface. Only the names here are public; see docs/python.md.

Each name is imported on first use, so that `import cdc` is quick and loads numba only for a study.
A new name goes into both lists below: the imports are for type checkers and editors, and the table
is for Python itself. A test holds the two equal.
"""

# The imports are here to be passed on.
# ruff: noqa: F401
# mypy: implicit-reexport

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

if _TYPE_CHECKING:
    from administration.annotations.annotate import annotate
    from administration.checks.check import Check, check
    from administration.controls.approving import approve, reject
    from administration.controls.listing import Proposals, proposals
    from administration.corrections import reopen, reverse
    from administration.imports.import_file import import_file
    from administration.imports.preview import Preview, preview
    from administration.imports.saved_layouts import layouts
    from administration.lookups.exports import export, write_export
    from administration.lookups.find import Matches, find
    from administration.lookups.journal import balances, batches, journal
    from administration.lookups.member import Member, member
    from administration.lookups.reconciliation import Reconciliation, reconcile
    from administration.lookups.status import Status, status
    from administration.members.adjust import adjust
    from administration.members.correct import correct
    from administration.members.forget import forget
    from administration.payments.cancelling import cancel
    from administration.payments.overpayments import overpayments, recover
    from administration.payments.refunds import refund
    from administration.payments.results import PaymentRun
    from administration.payments.returns import returned
    from administration.payments.runs import pay, payment_file
    from administration.payments.suspending import resume, suspend
    from administration.receipts import Receipt
    from administration.safekeeping import Copy, backup, copy_books, upgrade
    from administration.settlements.marks import mark
    from administration.settlements.settle import SettlementRun, settle
    from administration.setup import amend, init
    from administration.valuations import open_scheme, valuation, value
    from administration.verification import Verification, verify
    from administration.viability import Gateway, gateway
    from file_formats.reading.options import FileOptions
    from ledger.errors import Refusal
    from ledger.version import __version__
    from projection.examples import write_examples
    from projection.studies.backtest import Backtest, backtest
    from projection.studies.compare import Comparison, compare
    from projection.studies.fairness import Fairness, fairness
    from projection.studies.optimise import Optimum, optimise
    from projection.studies.paths import paths
    from projection.studies.project import Projection, project
    from projection.studies.steady_state import SteadyState, steady_state
    from projection.studies.stress import Stress, stress
    from projection.studies.sweep import Sweep, sweep
    from reports.as_text import as_text
    from reports.demo.run import Demo, demo
    from reports.letters.writing import LetterFiles, write_letters
    from reports.personal_data import export_member
    from reports.quotations.quotation import Quotation
    from reports.quotations.quote import quote
    from reports.rendering.plain import as_dict
    from reports.statements.statement import Statement
    from reports.statements.writing import StatementFiles, statements, write_statements
    from reports.studies.writing import write_paths, write_study
    from reports.valuation.report import write_report
    from valuation.summary import Valuation
else:
    _NAMES_BY_MODULE = {
        "administration.annotations.annotate": ["annotate"],
        "administration.checks.check": ["Check", "check"],
        "administration.controls.approving": ["approve", "reject"],
        "administration.controls.listing": ["Proposals", "proposals"],
        "administration.corrections": ["reopen", "reverse"],
        "administration.imports.import_file": ["import_file"],
        "administration.imports.preview": ["Preview", "preview"],
        "administration.imports.saved_layouts": ["layouts"],
        "administration.lookups.exports": ["export", "write_export"],
        "administration.lookups.find": ["Matches", "find"],
        "administration.lookups.journal": ["balances", "batches", "journal"],
        "administration.lookups.member": ["Member", "member"],
        "administration.lookups.reconciliation": ["Reconciliation", "reconcile"],
        "administration.lookups.status": ["Status", "status"],
        "administration.members.adjust": ["adjust"],
        "administration.members.correct": ["correct"],
        "administration.members.forget": ["forget"],
        "administration.payments.cancelling": ["cancel"],
        "administration.payments.overpayments": ["overpayments", "recover"],
        "administration.payments.refunds": ["refund"],
        "administration.payments.returns": ["returned"],
        "administration.payments.results": ["PaymentRun"],
        "administration.payments.runs": ["pay", "payment_file"],
        "administration.payments.suspending": ["resume", "suspend"],
        "administration.receipts": ["Receipt"],
        "administration.safekeeping": ["Copy", "backup", "copy_books", "upgrade"],
        "administration.settlements.marks": ["mark"],
        "administration.settlements.settle": ["SettlementRun", "settle"],
        "administration.setup": ["amend", "init"],
        "administration.valuations": ["open_scheme", "valuation", "value"],
        "administration.verification": ["Verification", "verify"],
        "administration.viability": ["Gateway", "gateway"],
        "file_formats.reading.options": ["FileOptions"],
        "ledger.errors": ["Refusal"],
        "ledger.version": ["__version__"],
        "projection.examples": ["write_examples"],
        "projection.studies.backtest": ["Backtest", "backtest"],
        "projection.studies.compare": ["Comparison", "compare"],
        "projection.studies.fairness": ["Fairness", "fairness"],
        "projection.studies.optimise": ["Optimum", "optimise"],
        "projection.studies.paths": ["paths"],
        "projection.studies.project": ["Projection", "project"],
        "projection.studies.steady_state": ["SteadyState", "steady_state"],
        "projection.studies.stress": ["Stress", "stress"],
        "projection.studies.sweep": ["Sweep", "sweep"],
        "reports.as_text": ["as_text"],
        "reports.demo.run": ["Demo", "demo"],
        "reports.personal_data": ["export_member"],
        "reports.quotations.quotation": ["Quotation"],
        "reports.quotations.quote": ["quote"],
        "reports.rendering.plain": ["as_dict"],
        "reports.letters.writing": ["LetterFiles", "write_letters"],
        "reports.statements.statement": ["Statement"],
        "reports.statements.writing": ["StatementFiles", "statements", "write_statements"],
        "reports.studies.writing": ["write_paths", "write_study"],
        "reports.valuation.report": ["write_report"],
        "valuation.summary": ["Valuation"],
    }
    _MODULE_OF = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'cdc' has no attribute {name!r}")
        return getattr(_import_module(_MODULE_OF[name]), name)

    def __dir__() -> list[str]:
        return list(__all__)
