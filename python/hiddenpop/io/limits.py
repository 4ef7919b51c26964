"""How large a file may be."""

from hiddenpop.errors import DataError

MOST_BYTES = 500_000_000
#: For formats in which a few bytes can stand for any number of cells.
MOST_CELLS = 50_000_000


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise DataError(
            f"the file is past the limit of {MOST_BYTES // 10**6} MB. Load the columns that you "
            "need with Polars, and give them to hp.Sample."
        )


def check_cells(count: float) -> None:
    if count > MOST_CELLS:
        raise DataError(
            f"the table is past the limit of {MOST_CELLS:,} cells. Save only the rows and columns "
            "that you need, and remove stray cells far from the table."
        )
