"""Turning blocks of scenarios into rows that have all of them, in bounded memory."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, NamedTuple

import numpy as np

from ledger.errors import Refusal
from ledger.temporary import temporary_fault

_IN_MEMORY_BYTES = 200 * 2**20
_SLAB_BYTES = 12 * 2**20
_MOST_SLAB_ROWS = 16  # so that a small run still gives every thread a slab
_FLOAT_BYTES = 8

# Some figures of a block, each by [row, scenario].
BlockFigures = Sequence[np.ndarray]


class Slab(NamedTuple):
    """A few rows of a spool."""

    first_row: int
    blocks: list[BlockFigures]

    def figures(self) -> list[np.ndarray]:
        """Each by [row, scenario], with all scenarios. The thread that sums them up joins them."""
        return [np.concatenate(parts, axis=1) for parts in zip(*self.blocks, strict=True)]


class _InTheFile(NamedTuple):
    """A block that was written by [row, figure, scenario]."""

    offset: int
    scenarios: int


class Spool:
    """Takes figures block by block, and gives them back row by row with all their scenarios.

    A percentile needs every scenario of a year at once. The first blocks are kept as they come, and
    those of a large run wait in a temporary file.
    """

    def __init__(self) -> None:
        self._kept: list[BlockFigures] = []
        self._written: list[_InTheFile] = []
        self._file: IO[bytes] | None = None
        self._rows = 0
        self._figures = 0
        self.scenarios = 0  # added so far

    def add(self, block: BlockFigures) -> None:
        self._figures = len(block)
        self._rows, scenarios = block[0].shape
        self.scenarios += scenarios
        if self._rows * self._row_bytes(self.scenarios) <= _IN_MEMORY_BYTES:
            self._kept.append(block)
            return
        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            self._written.append(_InTheFile(self._file.tell(), scenarios))
            self._file.write(np.stack(block, axis=1, dtype=float).tobytes())
            self._file.flush()  # so that a full disk shows here, and not when reading back
        except OSError as error:
            # Closing gives the room back, although its own last write fails too.
            with suppress(OSError):
                self._close()
            raise Refusal(
                "storage", f"Cannot write the projection's scenarios: {temporary_fault(error)}."
            ) from None

    def slabs(self) -> Iterator[Slab]:
        """All rows, a few at a time. The spool can be read only once."""
        at_once = max(min(_SLAB_BYTES // self._row_bytes(self.scenarios), _MOST_SLAB_ROWS), 1)
        try:
            for first in range(0, self._rows, at_once):
                rows = min(at_once, self._rows - first)
                blocks: list[BlockFigures] = [
                    [figure[first : first + rows] for figure in block] for block in self._kept
                ]
                yield Slab(first, blocks + [self._read(one, first, rows) for one in self._written])
        finally:
            self._close()

    def _row_bytes(self, scenarios: int) -> int:
        return _FLOAT_BYTES * self._figures * scenarios

    def _read(self, block: _InTheFile, first_row: int, rows: int) -> BlockFigures:
        assert self._file is not None
        row_bytes = self._row_bytes(block.scenarios)
        self._file.seek(block.offset + first_row * row_bytes)
        stored = np.frombuffer(self._file.read(rows * row_bytes))
        return list(stored.reshape(rows, self._figures, block.scenarios).swapaxes(0, 1))

    def _close(self) -> None:
        if self._file is not None:
            self._file.close()
