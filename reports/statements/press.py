"""Setting pages as HTML or PDF, and writing each to a file. It loads nothing of the books."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ledger.files import FilePath, write_file
from reports.statements.page import Page

_FONT_ADVICE = "Put a font that has it in a folder, and give that with --fonts."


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


class PrintJob(NamedTuple):
    """What all pages of a run share."""

    format: str
    fonts: Sequence[FilePath]
    images: dict[str, bytes]  # for PDFs: the logo by its name, if there is one
    logo_address: str  # for web pages
    threads: int = 1  # for the pages that Typst sets


# Sets and writes some pages.
Press = Callable[[Sequence[Addressed]], Printed]
_Setter = Callable[[list[Page]], Sequence[str | bytes | Exception]]


@contextmanager
def press(job: PrintJob) -> Iterator[Press]:
    """A character that no font has costs one member's page, and the others go on."""
    with _pdfs(job) if job.format == "pdf" else _web_pages(job) as set_pages:

        def print_some(pages: Sequence[Addressed]) -> Printed:
            printed = Printed()
            for one, content in zip(pages, set_pages([one.page for one in pages]), strict=True):
                if isinstance(content, Exception):
                    printed.failed[one.member_id] = f"{content}. {_FONT_ADVICE}"
                else:
                    write_file(one.file, content)
                    printed.written += 1
            return printed

        yield print_some


@contextmanager
def _web_pages(job: PrintJob) -> Iterator[_Setter]:
    from reports.rendering.pages import templates  # each format waits only for its own libraries

    template = templates().get_template("statement.html")
    yield lambda pages: [template.render(vars(page), logo=job.logo_address) for page in pages]


@contextmanager
def _pdfs(job: PrintJob) -> Iterator[_Setter]:
    from reports.statements.pdf import DirectWriter, MissingGlyph, Typesetter, template_folder

    with template_folder(job.images) as template, ThreadPoolExecutor(job.threads) as threads:
        typesetter = Typesetter(template, next(iter(job.images), ""), job.fonts)
        direct = DirectWriter(typesetter, bool(job.images))

        def typeset(page: Page) -> bytes | MissingGlyph:
            try:
                return typesetter.pdf(page)
            except MissingGlyph as missing:
                return missing

        def set_pages(pages: list[Page]) -> list[bytes | MissingGlyph]:
            plain = [direct.pdf(page) for page in pages]
            # Only Typst lets go of Python's lock, so only its pages gain from threads.
            left = [page for page, content in zip(pages, plain, strict=True) if content is None]
            others = threads.map(typeset, left)
            return [content or next(others) for content in plain]

        yield set_pages
