"""A rule's own figures for each member, stored as arrays in runs of members."""

from collections.abc import Mapping

import numpy as np

from ledger import schema
from ledger.batch import Batch
from ledger.books import Books

_RUN = 4096  # members; part of the stored format


def store(batch: Batch, name: str, values: np.ndarray) -> None:
    for chunk, start in enumerate(range(0, len(values), _RUN)):
        run = values[start : start + _RUN]
        if run.any():
            content = run.astype("<f8").tobytes()
            batch.add(schema.holdings, name=batch.code(name), chunk=chunk, content=content)


def load(books: Books, stored_in: Mapping[str, int], members: range) -> dict[str, np.ndarray]:
    """The named arrays from the batches that hold them. Later members have zeros."""
    first, last = (members.start - 1) // _RUN, max(members.stop - 2, 0) // _RUN
    offset = members.start - 1 - first * _RUN
    columns, arrays = schema.holdings.c, {}
    for name, batch in stored_in.items():
        values = np.zeros((last - first + 1) * _RUN)
        wanted = (columns.name == books.code(name), columns.chunk.between(first, last))
        rows = books.read(schema.holdings, [batch], ["chunk", "content"], *wanted)
        for chunk, content in zip(rows["chunk"], rows["content"], strict=True):
            run = np.frombuffer(content, "<f8")
            values[(chunk - first) * _RUN :][: len(run)] = run
        arrays[name] = values[offset : offset + len(members)]
    return arrays
