"""The small file beside an incremental backup, which lets the next one build on it.

It says that a file with a certain digest was found intact. A copy with the same digest is then
intact too, and taking a digest is far quicker than reading the rows.
"""

import datetime as dt
import hashlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from ledger.books import Books
from ledger.errors import Refusal
from ledger.files import write_file
from ledger.records import from_stored, to_stored
from ledger.version import __version__

_ENDING = ".verified"


class Unusable(Exception):
    """Why a backup cannot be built on, in words that follow its name."""


@dataclass(frozen=True)
class BackupRecord:
    made_at: str
    first_hash: str  # tells one scheme's backups from another's
    batch: int  # the last
    hash: str
    format: str
    product_version: str
    sha256: str  # of the whole file


@dataclass(frozen=True)
class EarlierBackup:
    path: Path
    record: BackupRecord

    def copy_to(self, scratch: Path, books: Books) -> None:
        """Raises `Unusable` unless the copy is an intact earlier moment of these books."""
        record = self.record
        if (record.batch, record.hash) not in [(one.id, one.hash) for one in books.headers]:
            raise Unusable(
                "ends with a batch that these books lack: they were restored, rewritten or cut "
                "short. Keep that backup"
            )
        # Another version may check more than that one did.
        if (record.format, record.product_version) != (books.format, __version__):
            raise Unusable("was made before an upgrade")
        try:
            shutil.copyfile(self.path, scratch)
        except OSError as error:
            raise Unusable(f"cannot be copied ({error.strerror or error})") from None
        if _digest(scratch) != record.sha256:
            raise Unusable("has changed since it was verified. Do not rely on it")


def write(books: Books, backup: Path) -> None:
    """For a backup of these books that has just been verified."""
    try:
        digest = _digest(backup)
    except OSError as error:
        raise Refusal("storage", f"Cannot read {backup}: {error.strerror or error}.") from None
    record = BackupRecord(
        made_at=dt.datetime.now(dt.UTC).isoformat(timespec="microseconds"),
        first_hash=books.headers[0].hash,
        batch=books.head,
        hash=books.headers[-1].hash,
        format=books.format,
        product_version=__version__,
        sha256=digest,
    )
    write_file(f"{backup}{_ENDING}", json.dumps(to_stored(record), indent=1), durable=True)


def latest(books: Books, folder: Path) -> EarlierBackup | None:
    """The last backup of these books that is still in a folder, with its record."""
    found = []
    for file in folder.glob(f"?*{_ENDING}"):
        try:
            record = from_stored(BackupRecord, dict(json.loads(file.read_bytes())))
        except (OSError, ValueError, TypeError):
            continue  # it is none of ours, or vouches for nothing any more
        backup = file.with_suffix("")
        if record.first_hash == books.headers[0].hash and backup.is_file():
            found.append(EarlierBackup(backup, record))
    return max(found, key=lambda one: str(one.record.made_at), default=None)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
