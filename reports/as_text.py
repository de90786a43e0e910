"""Any result as the text that its command prints."""

from collections.abc import Callable
from importlib import import_module
from pathlib import PurePath
from typing import Any

from ledger.errors import Refusal
from ledger.text import printable
from reports.rendering.document import Document
from reports.rendering.terminal import document_text

# By the name of a result's class, the function that puts it into words. They are named and not
# imported, so that `cdc status` does not wait for the code of studies or for pandas.
_IN_WORDS = {
    "Receipt": "reports.confirmations:receipt_lines",
    "PaymentRun": "reports.payment_runs:payment_run_lines",
    "SettlementRun": "reports.settlements:settlement_run_lines",
    "Proposals": "reports.proposals:proposal_lines",
    "Quotation": "reports.quotations.text:quotation_lines",
    "Verification": "reports.confirmations:verification_lines",
    "Copy": "reports.confirmations:copy_lines",
    "LetterFiles": "reports.confirmations:letter_files_lines",
    "StatementFiles": "reports.confirmations:statement_files_lines",
    "Demo": "reports.confirmations:demo_lines",
    "Status": "reports.lookups:status_document",
    "Member": "reports.lookups:member_document",
    "Reconciliation": "reports.lookups:reconciliation_document",
    "Matches": "reports.lookups:matches_lines",
    "Check": "reports.findings:check_lines",
    "Gateway": "reports.gateway:gateway_document",
    "Preview": "reports.listings:preview_lines",
    "DataFrame": "reports.listings:frame_lines",
    "list": "reports.listings:list_lines",
    "Valuation": "reports.valuation.decision:valuation_document",
    "Projection": "reports.studies.writing:study_document",
    "Optimum": "reports.studies.writing:study_document",
    "Sweep": "reports.studies.writing:study_document",
    "Stress": "reports.studies.writing:study_document",
    "SteadyState": "reports.studies.writing:study_document",
    "Backtest": "reports.studies.writing:study_document",
    "Fairness": "reports.studies.writing:study_document",
    "Comparison": "reports.studies.writing:study_document",
}


def as_text(result: Any) -> str:
    """What the command prints for a result or a table, without the result's `warnings`.

    Plain text, or a path, comes back as one line. Control characters are always spelt out, as in
    `\\x1b`, so the text is safe to print whatever the books hold.
    """
    if isinstance(result, str | PurePath):
        return printable(result)
    words = _function_for(type(result).__name__)(result)
    if isinstance(words, Document):
        return document_text(words)
    return "\n".join(map(printable, words))


def _function_for(class_name: str) -> Callable[[Any], Document | list[str]]:
    if class_name not in _IN_WORDS:
        raise Refusal("bad-argument", f"No command prints a {class_name}. See `cdc.as_dict`.")
    module, function = _IN_WORDS[class_name].split(":")
    return getattr(import_module(module), function)
