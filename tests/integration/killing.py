"""The connector as a process that is cheap to start, and that SIGKILL ends at a chosen place."""

import logging
import multiprocessing
import os
import signal
from contextlib import contextmanager
from itertools import count
from typing import NamedTuple

from connector.cli.run import run_connector
from connector.config import Settings
from connector.store import claims
from connector.store.connection import Connection, Transaction

# Each process is forked from one that has done the imports, which are most of a short run.
_processes = multiprocessing.get_context("forkserver")
_processes.set_forkserver_preload([__name__])


class Fuse(NamedTuple):
    """Kill after so many statements and commits, counted from the first statement with `trigger` in it."""

    length: int
    trigger: str = ""


def _light(fuse):
    run, transaction, burnt, is_lit = Transaction.run, Connection.transaction, count(), []

    def burn():
        if is_lit and next(burnt) >= fuse.length:
            os.kill(os.getpid(), signal.SIGKILL)

    def run_and_burn(self, statement, /, **parameters):
        rows = run(self, statement, **parameters)
        if fuse.trigger in statement:
            is_lit.append(True)
        burn()
        return rows

    @contextmanager
    def commit_and_burn(*arguments):
        with transaction(*arguments) as opened:
            yield opened
        burn()

    Transaction.run, Connection.transaction = run_and_burn, commit_and_burn


def _run(fields, until_caught_up, fuse, piece_rows, log):
    logging.basicConfig(filename=log, level=logging.INFO if log else logging.ERROR)
    if fuse:
        _light(fuse)
    if piece_rows:
        claims.MOST_ROWS_IN_ONE_TRANSACTION, claims.ROWS_IN_A_PIECE = 0, piece_rows
    run_connector(Settings(**fields), until_caught_up)


@contextmanager
def forked(fields, *, until_caught_up=False, fuse=None, piece_rows=None, log=None):
    """It is killed at the end of the block. With `piece_rows`, every commit goes through the journal."""
    child = _processes.Process(target=_run, args=(fields, until_caught_up, fuse, piece_rows, log))
    child.start()
    try:
        yield child
    finally:
        child.kill()
        child.join()


def is_killed(fields, fuse, piece_rows=None):
    """Catch up, unless the fuse burns down first."""
    with forked(fields, until_caught_up=True, fuse=fuse, piece_rows=piece_rows) as child:
        child.join(120)
        assert child.exitcode in (0, -signal.SIGKILL)
        return child.exitcode != 0
