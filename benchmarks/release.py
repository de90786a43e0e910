"""Version 1.0.0, taken from this repository's history, for today's times to stand beside."""

import io
import subprocess
import tarfile
from pathlib import Path

_COMMIT = "d712b810fb1013eef81d980cd97572814aebd0ae"
_REPOSITORY = Path(__file__).resolve().parent.parent


def first_release(folder: Path) -> Path:
    """Its source, unpacked once within `folder`. `run_program` takes it as `source`."""
    source = folder / "release"
    if not source.exists():
        command = ["git", "-C", str(_REPOSITORY), "archive", _COMMIT]
        archive = subprocess.run(command, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(source, filter="data")
    return source
