"""Writing files: whole or not at all, private to their owner, with users' text kept as text."""

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ledger.errors import Refusal

FilePath = str | os.PathLike[str]

# What a spreadsheet would run, and the same behind apostrophes so that escaping can be undone.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def escaped(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


@contextmanager
def replacing(path: FilePath, *, durable: bool = False, new: bool = False) -> Iterator[Path]:
    """A scratch file that takes the place of `path` if the block ends without an error.

    With `new`, a file that is already there is left alone and the write is refused.
    """
    target = Path(path)
    scratch = None
    try:
        if not new and _holds_books(target):
            raise Refusal("conflict", f"{target} is a database. Choose another name.")
        target.parent.mkdir(parents=True, exist_ok=True)
        handle, name = tempfile.mkstemp(dir=target.parent, prefix=".cdc-", suffix=".part")
        os.close(handle)
        scratch = Path(name)
        yield scratch
        if durable:
            _flush(scratch, os.O_RDWR)
        _place(scratch, target, new)
        if durable and os.name == "posix":
            _flush(target.parent, os.O_RDONLY)
    except OSError as error:
        raise Refusal("storage", f"Cannot write {target}: {error.strerror or error}.") from None
    finally:
        if scratch:
            scratch.unlink(missing_ok=True)


def write_file(path: FilePath, content: str | bytes, *, durable: bool = False) -> Path:
    with replacing(path, durable=durable) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(path)


def private_folder(path: Path) -> None:
    try:
        path.mkdir(0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal("storage", f"Cannot make the folder {path}: {error.strerror}.") from None


def require_writable(path: Path) -> None:
    """Find out now, while nothing is booked, whether a new file can be made."""
    if path.exists():
        raise Refusal("conflict", f"{path} exists already, and is left alone. Choose another name.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise Refusal("storage", f"Cannot write {path}: {error.strerror}.") from None


def _holds_books(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(15) == b"SQLite format 3"


def _place(scratch: Path, target: Path, new: bool) -> None:
    if new:
        try:
            os.link(scratch, target)  # unlike a rename, this cannot overwrite
            return
        except OSError:
            if target.exists():
                raise Refusal("conflict", f"{target} exists already, and is left alone.") from None
    scratch.replace(target)


def _flush(path: Path, mode: int) -> None:
    handle = os.open(path, mode)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
