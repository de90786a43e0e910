"""A file's bytes, and the notes that the reader makes about them."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from file_formats.reading import limits
from ledger.errors import Refusal
from ledger.files import FilePath


@dataclass(frozen=True)
class Source:
    """A file in memory. It is loaded once, so the bytes that are hashed are those that are read."""

    name: str
    content: bytes = field(repr=False)
    notes: list[str] = field(default_factory=list)  # what the reader decided, for the user to see
    used_options: set[str] = field(default_factory=set)  # see `unused_options`
    shown_options: dict[str, set[str]] = field(default_factory=dict)  # see `shows`
    # Whether the books know an ID or an employer, which is then no label of a total.
    is_on_record: Callable[[str], bool] = field(default=lambda _: False, repr=False)

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def note(self, text: str) -> None:
        """Tell the user something about this file: once, however often it is read."""
        line = f"{self.name}: {text}"
        if line not in self.notes:
            self.notes.append(line)

    def uses(self, *options: str) -> None:
        """Record that these fields of `FileOptions` bear on how this file is read."""
        self.used_options.update(options)

    def shows(self, option: str, value: str) -> None:
        """Record what this file settles by itself, and another month's file might not."""
        self.shown_options.setdefault(option, set()).add(value)


def load_source(path: FilePath) -> Source:
    """Load a file or a pipe, unless it is over the limit."""
    file = Path(path)
    try:
        size = file.stat().st_size
        with file.open("rb") as opened:
            _require_within_limit(file, size)
            # A pipe has no size, so the read has a limit of its own.
            content = opened.read() if file.is_file() else opened.read(limits.MOST_BYTES + 1)
    except OSError as error:
        raise Refusal("bad-file", f"Cannot read {file}: {error.strerror}.") from None
    _require_within_limit(file, len(content))
    return Source(file.name, content)


def _require_within_limit(file: Path, size: int) -> None:
    if size > limits.MOST_BYTES:
        raise Refusal(
            "too-large",
            f"{file} is over the limit of {limits.MOST_BYTES >> 30} GB. Split it in parts.",
        )
