"""How large a file may be."""

from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message

MOST_BYTES = 500_000_000
#: For formats in which a few bytes can stand for any number of cells.
MOST_CELLS = 50_000_000


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise DataError(Message("bad_file.too_large", limit=MOST_BYTES // 10**6))


def check_cells(count: float) -> None:
    if count > MOST_CELLS:
        raise DataError(Message("bad_file.too_many_cells", limit=MOST_CELLS))
