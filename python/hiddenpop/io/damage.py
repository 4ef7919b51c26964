"""Other packages' complaints about a file, as our own error."""

from collections.abc import Iterator
from contextlib import contextmanager

from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.messages.message import Message

PROTECTED = Message("bad_file.password")


@contextmanager
def reading(format_name: str) -> Iterator[None]:
    """Goes around the other package's call alone, so that no other fault is blamed on the file."""
    try:
        yield
    except (HiddenPopError, KeyboardInterrupt, SystemExit):
        raise
    # A reader written in Rust reports a panic with an exception outside `Exception`.
    except BaseException as error:
        raise DataError(Message("bad_file.damaged", format=format_name)) from error
