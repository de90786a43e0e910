"""Keeping compiled code between runs, so that a damaged or unwritable cache only costs time.

numba's own files carry no checksum: a power cut can leave an index that raises on every run, or
machine code that crashes the process. Its index and data are also two files, which two processes
can leave at odds. Here each build is one file that begins with its checksum.
"""

import hashlib
import logging
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from ledger.errors import Refusal
from ledger.files import write_file

_LOG = logging.getLogger(__name__)
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class CheckedFiles:
    """The builds of one function. numba's key names the argument types and the processor."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _path(self, key: object) -> Path:
        named = f"{sys.implementation.cache_tag} {key!r}"
        return self._folder / f"{hashlib.sha256(named.encode()).hexdigest()[:24]}.nbc"

    def load(self, key: object) -> Any:
        """The build, or None, which makes numba compile it and save it again."""
        path = self._path(key)
        try:
            content = path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            _LOG.warning("Cannot read %s: %s. The rule is compiled again.", path, error.strerror)
            return None
        body = content[_CHECKSUM_BYTES:]
        if content[:_CHECKSUM_BYTES] != hashlib.sha256(body).digest():
            _LOG.warning("%s is damaged. The rule is compiled again.", path)
            return None
        saved_key, build = pickle.loads(body)
        # Two types can print alike, and code for the wrong one would read the wrong memory.
        return build if saved_key == key else None

    def save(self, key: object, build: Any) -> None:
        body = dumps((key, build))
        write_file(self._path(key), hashlib.sha256(body).digest() + body)


class CheckedCache(FunctionCache):
    """numba's cache of a function, kept in checked files."""

    def __init__(self, function: Callable[..., None]) -> None:
        super().__init__(function)
        self._cache_file = CheckedFiles(Path(self.cache_path))

    def _index_key(self, signature: Any, codegen: Any) -> tuple[Any, ...]:
        """Without numba's hashes of the code, since the folder is named after all of that.

        One of those is of a pickled closure, whose bytes can differ between two processes that run
        the same source. The second would then compile it again.
        """
        return signature, codegen.magic_tuple()

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """Without first importing all that numba can compile, which takes a third of a second.

        Code that is compiled already needs only the symbols of these two parts.
        """
        import numba.cpython.hashing  # noqa: F401

        rtsys.initialize(target_context)
        return self._load_overload(signature, target_context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except (Refusal, OSError) as error:
            _LOG.warning("The compiled rule is not kept for the next run. %s", error)
