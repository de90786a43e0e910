"""Setting statements as PDF/A: directly where their text is plain, and otherwise with Typst.

Typst can set any script, and the rules of PDF/A turn a missing glyph into an error there. But it
takes over ten times as long.
"""

import json
import logging
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib.resources import files
from pathlib import Path
from typing import Any

import typst

from ledger.errors import Refusal
from ledger.files import FilePath
from ledger.temporary import temporary_fault
from reports.rendering.pdf.assembling import assembled
from reports.rendering.pdf.fonts import NotPlain, font_files
from reports.rendering.pdf.stationery import Stationery, stationery_of
from reports.statements.layout import Layout
from reports.statements.page import Letterhead, Page

_LOG = logging.getLogger(__name__)
_STATEMENT, _STATIONERY = "statement.typ", "stationery.typ"


class MissingGlyph(Exception):
    """No font has a character that a page needs. The message names it."""


@contextmanager
def template_folder(images: dict[str, bytes]) -> Iterator[Path]:
    """A folder with the templates and their images, where typst looks for them, for one run."""
    shipped = files("reports").joinpath("templates")
    templates = {name: shipped.joinpath(name).read_bytes() for name in (_STATEMENT, _STATIONERY)}
    with ExitStack() as stack:
        try:
            # After a failure another thread may still be reading, which on Windows bars deleting.
            made = tempfile.TemporaryDirectory(prefix="cdc-", ignore_cleanup_errors=True)
            folder = Path(stack.enter_context(made))
            for name, content in (templates | images).items():
                (folder / name).write_bytes(content)
        except OSError as error:
            raise Refusal(
                "storage", f"Cannot write the statements' template: {temporary_fault(error)}."
            ) from None
        yield folder


class Typesetter:
    """Sets pages from the template in a `template_folder`, on any number of threads."""

    def __init__(self, template: Path, logo_name: str, fonts: Sequence[FilePath]) -> None:
        for folder in fonts:
            if not Path(folder).is_dir():
                raise Refusal("not-found", f"{folder} is not a folder of fonts.")
        self._template = template / _STATEMENT
        self._logo_name = logo_name
        self._fonts = typst.Fonts(font_paths=[str(path) for path in (*font_files(), *fonts)])
        self._of_this_thread = threading.local()

    def pdf(self, page: Page) -> bytes:
        """Raises `MissingGlyph` if no font has one of the page's characters."""
        page_json = json.dumps(vars(page) | {"logo": self._logo_name}, default=vars)
        return _compiled(self._compiler(), sys_inputs={"page": page_json})

    def stationery(self) -> bytes:
        """A PDF of the logo alone."""
        compiler = typst.Compiler(self._template.with_name(_STATIONERY), font_paths=self._fonts)
        return _compiled(compiler, sys_inputs={"logo": self._logo_name}, pdf_tags=False)

    def _compiler(self) -> Any:
        """Each thread keeps one of its own."""
        if not hasattr(self._of_this_thread, "compiler"):
            self._of_this_thread.compiler = typst.Compiler(self._template, font_paths=self._fonts)
        return self._of_this_thread.compiler


def _compiled(compiler: Any, **options: Any) -> bytes:
    try:
        content: bytes = compiler.compile(pdf_standards="a-2b", **options)
    except typst.TypstError as error:
        if "could not be displayed" in str(error) or "codepoint" in str(error):
            raise MissingGlyph(str(error).splitlines()[0]) from None
        raise Refusal("bad-scheme", f"A statement could not be set as PDF: {error}") from None
    return content


class DirectWriter:
    """Sets the pages whose text is plain. That depends on each page alone, and not on its run."""

    def __init__(self, typesetter: Typesetter, has_logo: bool) -> None:
        self._has_logo = has_logo
        self._layouts: dict[Letterhead, Layout] = {}
        self._stationery: Stationery | None = None
        try:
            self._stationery = stationery_of(typesetter.stationery())
        except MissingGlyph:
            pass  # in the logo: Typst says so again, for each member
        except NotPlain:
            _LOG.warning("With this version of Typst, PDFs take much longer to make.")

    def pdf(self, page: Page) -> bytes | None:
        """None if it is for the typesetter."""
        if self._stationery is None:
            return None
        try:
            if page.head not in self._layouts:
                logo = self._stationery if self._has_logo else None
                self._layouts[page.head] = Layout(page.head, logo)
            return assembled(self._layouts[page.head].document(page), self._stationery)
        except NotPlain:
            return None
