"""Where a quotation's letter goes."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal, get_args

from administration.quotations.case import Case
from ledger.errors import Refusal
from ledger.files import FilePath, names_a_folder
from ledger.years import date_of
from reports.statements.parts import safe_id

LetterFormat = Literal["html", "pdf"]

_FORMATS = {".html": "html", ".htm": "html", ".pdf": "pdf"}


def letter_file(
    case: Case, out: FilePath | None, format: LetterFormat | None, fonts: Sequence[FilePath]
) -> Path | None:
    """The file that was named, or one in the folder that was. Its ending gives its format."""
    if format not in (None, *get_args(LetterFormat)):
        raise Refusal("bad-argument", "The format of a letter must be html or pdf.")
    if out is None:
        if format or fonts:
            raise Refusal("bad-argument", "--format and --fonts are for a letter. Add --out.")
        return None
    path = Path(out)
    if names_a_folder(out):
        name = f"quotation-{case.event}-{date_of(case.day)}-{safe_id(case.member_id)}"
        path /= f"{name}.{format or 'html'}"
    found = _FORMATS.get(path.suffix.lower())
    if found is None or format not in (None, found):
        endings = f".{format}" if format else ".html or .pdf"
        raise Refusal("bad-argument", f"{out} must end in {endings}, or be a folder.")
    if fonts and found != "pdf":
        raise Refusal("bad-argument", "--fonts is for a letter in PDF.")
    return path
