"""Keeps Polars from hanging in a forked process.

A child inherits Polars' thread pool without its threads, and waits on it for ever. So the package
uses Polars as a container, and computes in NumPy and the core. It does not sort, filter, group,
join or use `.str`, except where it has another way for when `may_be_forked`. What only Polars can
do, such as a user's expression, goes through `guarded`.
"""

import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import polars as pl

from hiddenpop.errors import HiddenPopError
from hiddenpop.messages.message import Message

_T = TypeVar("_T")
_IMPORTED_BY = os.getpid()
_PATIENCE_SECONDS = 5.0


def _began_as_fork() -> bool:
    """Whether Linux says that this process was forked, and has not started a program since."""
    try:
        flags = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()[6]
        return bool(int(flags) & 0x40)
    except (OSError, IndexError, ValueError):
        return False


_IMPORTED_IN_FORK = _began_as_fork()


def may_be_forked() -> bool:
    if _IMPORTED_IN_FORK or os.getpid() != _IMPORTED_BY:
        return True
    processes = sys.modules.get("multiprocessing")
    if processes is None or processes.parent_process() is None:
        return False
    return bool(processes.get_start_method(allow_none=True) != "spawn")


def _started(job: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=job, daemon=True)
    thread.start()
    return thread


def guarded(job: Callable[[], _T]) -> _T:
    """Runs a Polars computation, and raises an error where it would never end."""
    if not may_be_forked():
        return job()
    results: list[_T] = []
    errors: list[BaseException] = []

    def attempt() -> None:
        try:
            results.append(job())
        except BaseException as error:
            errors.append(error)

    worker = _started(attempt)
    worker.join(0.5)
    if worker.is_alive():
        probe = _started(lambda: pl.DataFrame({"x": [2, 1]}).sort("x"))
        worker.join(_PATIENCE_SECONDS)
        if worker.is_alive() and probe.is_alive():
            raise HiddenPopError(Message("polars_in_fork"))
        worker.join()
    if errors:
        raise errors[0]
    return results[0]
