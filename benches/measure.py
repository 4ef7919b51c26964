"""Times and peaks of memory."""

import contextlib
import os
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable


def seconds(job: Callable[[], object], budget: float = 1.0) -> float:
    """The median of as many runs as fit in the budget, and of at least three."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def fresh(code: str) -> float:
    """The number that `code` prints in a new process."""
    command = [sys.executable, "-W", "ignore", "-c", code]
    # An installed package has its bytecode, so these processes may write it.
    variables = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    return float(subprocess.check_output(command, env=variables))


def cold_seconds(setup: str, job: str, runs: int = 7) -> float:
    """The median time of `job` in a new process."""
    code = f"{setup}\nimport time\nt = time.perf_counter()\n{job}\nprint(time.perf_counter() - t)"
    return statistics.median(fresh(code) for _ in range(runs))


def seconds_to_stop(job: Callable[[], object]) -> float:
    """From a Ctrl-C to the end of a job that would otherwise run on."""
    start, delay = time.perf_counter(), 0.55
    threading.Timer(delay, os.kill, [os.getpid(), signal.SIGINT]).start()
    with contextlib.suppress(KeyboardInterrupt):
        job()
    return time.perf_counter() - start - delay


_PEAK = """
def peak():
    return next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line)
with open("/proc/self/clear_refs", "w") as reset:
    reset.write("5")
before = peak()
"""


def megabytes(setup: str, job: str) -> float:
    """How far `job` raises a new process's resident memory, at its peak. Linux only."""
    return fresh(f"{setup}\n{_PEAK}\n{job}\nprint((peak() - before) / 1024)")


def shown(time: float) -> str:
    return f"{float(f'{time:.3g}'):,g} s" if time >= 1 else f"{1000 * time:.3g} ms"
