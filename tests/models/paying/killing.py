"""A command in a process that dies without warning."""

import contextlib
import itertools
import multiprocessing
import os
import signal

from sqlalchemy import Engine, event

import cdc
from ledger.books import open_books


def killed(db, command, moment):
    """Whether it got as far as its `moment`th commit or flush of a file. It dies just before."""

    def doomed():
        moments, flush = itertools.count(1), os.fsync

        def step(*_):
            if next(moments) == moment:
                os.kill(os.getpid(), signal.SIGKILL)

        event.listen(Engine, "commit", step)
        os.fsync = lambda file: step() or flush(file)
        with contextlib.suppress(cdc.Refusal):
            command()

    child = multiprocessing.get_context("fork").Process(target=doomed)
    child.start()
    child.join()
    assert child.exitcode in (0, -signal.SIGKILL)
    with open_books(db, write=True):
        pass  # a server may still be ending the dead client's transaction
    return child.exitcode != 0
