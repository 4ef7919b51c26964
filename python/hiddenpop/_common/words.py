"""The one way in which the package warns."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from hiddenpop.errors import DataWarning
from hiddenpop.messages.message import Message

_SILENT = ContextVar("silent", default=False)


def warn(message: Message, category: type[Warning] = DataWarning) -> None:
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
