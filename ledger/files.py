"""Writing files: whole or not at all, private to their owner, with users' text kept as text."""

import os
import re
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ledger.errors import Refusal

FilePath = str | os.PathLike[str]

# What a spreadsheet would run, and the same behind apostrophes so that escaping can be undone.
FORMULA_SIGNS = "=+-@\t\r"
_FORMULA = re.compile(f"'*[{re.escape(FORMULA_SIGNS)}]")
_RENAME_PAUSES = (0.05, 0.2, 1.0)  # seconds
_ON_WINDOWS = sys.platform == "win32"


def escaped(text: str) -> str:
    """Text for a cell, behind an apostrophe if a spreadsheet would take it for a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unescaped(text: str) -> str:
    """Text without the apostrophe that kept a spreadsheet from taking it for a formula."""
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
        scratch = _new_scratch_file(target.parent)
        yield scratch
        if durable:
            _flush(scratch, os.O_RDWR)
        _place(scratch, target, new)
        if durable and not _ON_WINDOWS:
            _flush(target.parent, os.O_RDONLY)
    except OSError as error:
        raise _cannot_write(target, error) from None
    finally:
        if scratch:
            with suppress(OSError):  # it has been renamed, or must not hide the first error
                scratch.unlink()


def write_file(path: FilePath, content: str | bytes, *, durable: bool = False) -> Path:
    """Write a file whole or not at all. A `durable` one is on the disk when this returns."""
    with replacing(path, durable=durable) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
    return Path(path)


def names_a_folder(path: FilePath) -> bool:
    """Whether a place to write to is meant as a folder, though it may not exist yet."""
    return str(path).endswith(("/", os.sep)) or Path(path).is_dir() or not Path(path).suffix


def private_folder(path: Path) -> None:
    """Make a folder that only its owner can open."""
    try:
        path.mkdir(0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal("storage", f"Cannot make the folder {path}: {error.strerror}.") from None


def require_writable(path: Path) -> None:
    """Find out now, while nothing is booked, whether a new file can be made."""
    try:
        if path.exists():
            advice = "Choose another name."
            raise Refusal("conflict", f"{path} exists already, and is left alone. {advice}")
        _require_name_for_windows(path)
        path.parent.mkdir(parents=True, exist_ok=True)
        _new_scratch_file(path.parent).unlink()
    except OSError as error:
        raise _cannot_write(path, error) from None


def can_write_in(folder: Path) -> bool:
    """Whether this user can make a file in a folder."""
    if not _ON_WINDOWS:
        return os.access(folder, os.W_OK)
    # There, `access` ignores access lists and read-only media, so only trying tells.
    try:
        _new_scratch_file(folder).unlink()
    except OSError:
        return False
    return True


def _cannot_write(path: Path, error: OSError) -> Refusal:
    advice = ""
    if _ON_WINDOWS and isinstance(error, PermissionError):
        advice = " If it is open in another program, close it there."
    return Refusal("storage", f"Cannot write {path}: {error.strerror or error}.{advice}")


def _require_name_for_windows(path: Path) -> None:
    """After a colon, Windows would write to a hidden stream; to NUL or CON, to a device."""
    device = re.fullmatch(r"(?i)(CON|PRN|AUX|NUL|COM\d|LPT\d) *(\..*)?", path.name)
    if _ON_WINDOWS and (device or re.search(r'[<>:"|?*\x00-\x1f]', path.name)):
        raise Refusal("bad-argument", f"Windows allows no file named {path.name}.")


def _new_scratch_file(folder: Path) -> Path:
    # Not `tempfile`, which on Windows tries two billion names in a folder that refuses them all.
    scratch = folder / f".cdc-{secrets.token_hex(8)}.part"
    os.close(os.open(scratch, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
    return scratch


def _holds_books(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(15) == b"SQLite format 3"


def _place(scratch: Path, target: Path, new: bool) -> None:
    _require_name_for_windows(target)
    if new:
        try:
            os.link(scratch, target)  # unlike a rename, this cannot overwrite
            return
        except OSError:  # also from a drive that has no links
            if target.exists():
                raise Refusal("conflict", f"{target} exists already, and is left alone.") from None
    # On Windows a virus scanner holds each new file for a moment, and nothing held can be renamed.
    for pause in _RENAME_PAUSES if _ON_WINDOWS else ():
        with suppress(PermissionError):
            scratch.replace(target)
            return
        time.sleep(pause)
    scratch.replace(target)


def _flush(path: Path, mode: int) -> None:
    handle = os.open(path, mode)
    try:
        os.fsync(handle)
        if sys.platform == "darwin":
            import fcntl

            # There, `fsync` stops at the drive's cache. A network drive knows nothing stronger.
            with suppress(OSError):
                fcntl.fcntl(handle, fcntl.F_FULLFSYNC)
    finally:
        os.close(handle)
