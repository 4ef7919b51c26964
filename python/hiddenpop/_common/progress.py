"""A progress line for long calls. The core reports to it ten times a second."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from hiddenpop._common import checks
from hiddenpop.messages.message import Message

Report: TypeAlias = Callable[[int, int], None]

_QUIET_SECONDS = 0.5
_WIDTH = 24


def _watched() -> bool:
    """Whether standard error is a terminal or a notebook's."""
    stream = sys.stderr
    return type(stream).__module__.startswith("ipykernel") or bool(stream and stream.isatty())


@contextmanager
def progress_line(label: Message, progress: bool | None) -> Iterator[Report | None]:
    """Gives the core's `report(done, total)`, or None where nothing should be shown.

    True always shows the line. None shows it to someone watching, once the call proves slow.
    """
    if not (_watched() if progress is None else checks.flag("progress", progress)):
        yield None
        return
    start, longest, title = time.monotonic(), 0, str(label)

    def report(done: int, total: int) -> None:
        nonlocal longest
        elapsed = time.monotonic() - start
        if progress or elapsed >= _QUIET_SECONDS:
            fraction = min(done / max(total, 1), 1.0)
            bar = f" [{'#' * round(_WIDTH * fraction):<{_WIDTH}}] {fraction:4.0%}" if total else ""
            line = f"{title}{bar} {elapsed:.1f} s"
            longest = max(longest, len(line))
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if longest:
            print(f"\r{' ' * longest}\r", end="", file=sys.stderr, flush=True)
