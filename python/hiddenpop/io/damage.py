"""Other packages' complaints about a file, as our own error."""

from collections.abc import Iterator
from contextlib import contextmanager

from hiddenpop.errors import DataError, HiddenPopError

PROTECTED = "the file is protected by a password. Open it, and save a copy without the password."


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Goes around the other package's call alone, so that no other fault is blamed on the file."""
    try:
        yield
    except (HiddenPopError, KeyboardInterrupt, SystemExit):
        raise
    # A reader written in Rust reports a panic with an exception outside `Exception`.
    except BaseException as error:
        raise DataError(
            f"the file cannot be read as {kind}. It seems damaged or cut short: copy it again, or "
            "save it again from the program that made it."
        ) from error
