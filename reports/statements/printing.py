"""Printing a run of pages: in this process, or for many in one for each core."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from ledger.files import FilePath
from reports.statements.parts import logo_of
from reports.statements.press import Addressed, Printed, PrintJob, press
from reports.statements.press_processes import can_start_python, printed_by_processes
from valuation.scheme.model import Scheme

_PAGES_IN_A_BUNDLE = 64
_BUNDLES_WORTH_PROCESSES = 8
_MOST_PROCESSES = 8  # this one cannot word pages fast enough for more


def print_pages(
    pages: Iterable[Addressed], scheme: Scheme, format: str, fonts: Sequence[FilePath]
) -> Printed:
    """The files are the same, whichever process writes them."""
    logo = logo_of(scheme)
    images = {logo.name: logo.content} if logo else {}
    job = PrintJob(format, [Path(one) for one in fonts], images, logo.address if logo else "")
    bundles = _bundles(iter(pages))
    first = list(islice(bundles, _BUNDLES_WORTH_PROCESSES))
    cores = _cores() if sum(map(len, first)) > 1 else 1
    if len(first) == _BUNDLES_WORTH_PROCESSES and cores > 1 and can_start_python():
        return _total(printed_by_processes(chain(first, bundles), job, min(cores, _MOST_PROCESSES)))
    with press(job._replace(threads=cores)) as print_some:
        return _total(map(print_some, chain(first, bundles)))


def _bundles(pages: Iterator[Addressed]) -> Iterator[list[Addressed]]:
    while bundle := list(islice(pages, _PAGES_IN_A_BUNDLE)):
        yield bundle


def _cores() -> int:
    from projection.engine import Threads  # a single letter does not wait for this to load

    return Threads().count


def _total(parts: Iterable[Printed]) -> Printed:
    total = Printed()
    for part in parts:
        total.written += part.written
        total.failed |= part.failed
    total.failed = dict(sorted(total.failed.items()))
    return total
