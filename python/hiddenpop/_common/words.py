"""Phrases for messages and notes, and the one way in which the package warns."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from hiddenpop._common.arrays import Integers
from hiddenpop.errors import DataWarning
from hiddenpop.messages.message import Message

_LONGEST_QUOTE = 60
_SILENT = ContextVar("silent", default=False)


def quoted(value: object) -> str:
    """A user's value, shortened, with control characters escaped."""
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…"


def listed(items: Sequence[str], *, last: str = "and", most: int = 6, total: int = 0) -> str:
    """`a, b and c`, cut short after `most`. Give `total` if `items` are only the first few."""
    shown = list(items[:most])
    rest = max(total, len(items)) - len(shown)
    if rest:
        shown.append(f"{rest:,} more")
    return "".join(shown) if len(shown) < 2 else f"{', '.join(shown[:-1])} {last} {shown[-1]}"


def rows(indices: Integers | Sequence[int]) -> str:
    """`rows 3 and 7` for the indices 2 and 6. The first row of data is row 1."""
    first = [str(index + 1) for index in indices[:6]]
    return ("row " if len(indices) == 1 else "rows ") + listed(first, total=len(indices))


def counted(count: int, one: str, many: str | None = None) -> str:
    """`1 seed`, `1,200 seeds`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def people(count: int) -> str:
    return counted(count, "person", "people")


def warn(message: Message | str, category: type[Warning] = DataWarning) -> None:
    """Warns at the user's line, however deep in the package the cause lies."""
    if _SILENT.get():
        return
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith("hiddenpop."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(category(message), stacklevel=depth)


@contextmanager
def silenced() -> Iterator[None]:
    """Holds back our own warnings, in this thread alone."""
    token = _SILENT.set(True)
    try:
        yield
    finally:
        _SILENT.reset(token)
