"""Setting pages as HTML or PDF, and writing each to a file."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ledger.files import FilePath, write_file
from reports.rendering.pages import templates
from reports.statements.page import Page
from reports.statements.parts import logo_of
from valuation.scheme.model import Scheme

_FONT_ADVICE = "Put a font that has it in a folder, and give that with --fonts."
_TYPESET_AT_ONCE = 256


class Addressed(NamedTuple):
    """A page, with whose it is and where it goes."""

    member_id: str
    file: Path
    page: Page


@dataclass
class Printed:
    """`failed` gives the cause for each member whose page could not be set."""

    written: int = 0
    failed: dict[str, str] = field(default_factory=dict)


def print_pages(
    pages: Iterable[Addressed], scheme: Scheme, format: str, fonts: Sequence[FilePath]
) -> Printed:
    """A character that no font has costs one member's page, and the others go on."""
    printed = Printed()
    set_pages = _pdfs(pages, scheme, fonts) if format == "pdf" else _web_pages(pages, scheme)
    # Only this thread writes, so that no file is still being written after a refusal.
    for one, content in set_pages:
        if isinstance(content, Exception):
            printed.failed[one.member_id] = f"{content}. {_FONT_ADVICE}"
        else:
            write_file(one.file, content)
            printed.written += 1
    printed.failed = dict(sorted(printed.failed.items()))
    return printed


_Set = Iterator[tuple[Addressed, str | bytes | Exception]]


def _web_pages(pages: Iterable[Addressed], scheme: Scheme) -> _Set:
    template, logo = templates().get_template("statement.html"), logo_of(scheme)
    logo_address = logo.address if logo else ""
    for one in pages:
        yield one, template.render(vars(one.page), logo=logo_address)


def _pdfs(pages: Iterable[Addressed], scheme: Scheme, fonts: Sequence[FilePath]) -> _Set:
    # Only PDFs wait for these to load.
    from projection.engine import Threads
    from reports.statements.pdf import DirectWriter, MissingGlyph, Typesetter, template_folder

    logo = logo_of(scheme)
    with template_folder({logo.name: logo.content} if logo else {}) as template:
        typesetter = Typesetter(template, logo.name if logo else "", fonts)
        direct = DirectWriter(typesetter, logo is not None)

        def typeset(one: Addressed) -> tuple[Addressed, bytes | MissingGlyph]:
            try:
                return one, typesetter.pdf(one.page)
            except MissingGlyph as missing:
                return one, missing

        # Only Typst lets go of Python's lock, so only its pages gain from other threads.
        for_typst = []
        for one in pages:
            if content := direct.pdf(one.page):
                yield one, content
            else:
                for_typst.append((one,))
            if len(for_typst) == _TYPESET_AT_ONCE:
                yield from Threads().map(typeset, for_typst)
                for_typst = []
        yield from Threads().map(typeset, for_typst)
