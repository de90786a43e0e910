"""Running blocks on a Dask cluster. A block gives the same result wherever and however often it
runs.
"""

import uuid
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ledger.errors import Refusal
from projection.compiling import fingerprint
from projection.engine import Job, Keep, Result, Runner, Threads, blocks, run_block

_BLOCKS_PER_TASK = 8
_WAIT_SECONDS = 10


@contextmanager
def runner(cluster: str | None, threads: int | None) -> Iterator[Runner]:
    if cluster is None:
        yield Threads(threads)
        return
    try:
        from distributed import Client
    except ImportError:
        raise Refusal(
            "missing-extra", "A cluster needs the extra `cluster`: pip install '.[cluster]'"
        ) from None
    try:
        client = Client(cluster, timeout=_WAIT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Refusal(
            "bad-argument", f"Cannot reach a Dask scheduler at {cluster}: {error}"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
        except TimeoutError:
            raise Refusal("busy", f"The cluster at {cluster} has no workers.") from None
        yield _Cluster(client)


class _Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client

    def run(self, job: Job, scenarios: int, keep: Keep[Result]) -> Iterator[Result]:
        client, todo, waiting = self._client, blocks(scenarios), deque[Any]()
        # As a task, not scattered data: the scheduler can then restore it if a worker is lost.
        shared = client.submit(_Parcel(job, keep, _version(job)), key=f"job-{uuid.uuid4()}")
        room = 4 * max(sum(client.nthreads().values()), 1)
        for start in range(0, len(todo), _BLOCKS_PER_TASK):
            part = range(start, min(start + _BLOCKS_PER_TASK, len(todo)))
            waiting.append(
                client.submit(_run_blocks, shared, scenarios, part, pure=False, retries=2)
            )
            if len(waiting) > room:
                yield from waiting.popleft().result()
        while waiting:
            yield from waiting.popleft().result()


class _Parcel:
    """Keeps Dask from looking inside the job for tasks of its own."""

    def __init__(self, job: Job, keep: Keep[Any], version: tuple[str, ...]) -> None:
        self.job, self.keep, self.version = job, keep, version

    def __call__(self) -> "_Parcel":
        return self


def _version(job: Job) -> tuple[str, ...]:
    import numpy

    from ledger.version import __version__

    return __version__, numpy.__version__, fingerprint(type(job.rule))


def _run_blocks(parcel: _Parcel, scenarios: int, part: range) -> list[Any]:
    if _version(parcel.job) != parcel.version:
        raise Refusal(
            "conflict",
            "A worker has another version of cdc-ledger or numpy, so its results could differ.",
        )
    return [run_block(parcel.job, *blocks(scenarios)[block], parcel.keep) for block in part]
