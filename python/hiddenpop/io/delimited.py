"""Text with commas, semicolons, tabs, bars or spaces between its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from hiddenpop._common.fork import may_be_forked
from hiddenpop.errors import DataError
from hiddenpop.io.bulk import is_trimmed, layout, regular_cells
from hiddenpop.io.grid import drop_footer, table_from, table_of
from hiddenpop.io.header import FIRST_ROWS, Row, filled, find_header, header_strength
from hiddenpop.io.table import Request, Table
from hiddenpop.messages.message import Message

#: From this size, Polars reads a file's body more quickly than Python.
LONG_FILE = 50_000

_DELIMITERS = (",", ";", "\t", "|", " ")
_DECLARED = re.compile(rb'"?sep=(.)"?\n', re.IGNORECASE)
_SNIFFED_BYTES = 50_000
#: The last rows of a long file, among which its remarks and totals are looked for.
_LAST_ROWS = 30


def read_delimited(data: bytes, request: Request) -> Table:
    """`data` is UTF-8 with plain newlines."""
    declared = _DECLARED.match(data)
    if declared:
        data = data[declared.end() - 1 :]
    delimiter = request.delimiter or (declared[1].decode() if declared else _sniff(data, request))
    if not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\n\r':
        raise DataError(Message("bad_reading.delimiter", given=delimiter))
    is_plain = delimiter != " " and delimiter.isascii()
    if len(data) >= LONG_FILE and is_plain and not may_be_forked():
        table = _read_in_bulk(data, delimiter, request)
        if table is not None:
            return table
    return table_from(list(_rows(data, delimiter)), request, delimiter)


def _read_in_bulk(data: bytes, delimiter: str, request: Request) -> Table | None:
    """Reads the first and last rows one by one, and leaves the body to Polars if it is regular."""
    head = list(islice(_rows(data, delimiter), FIRST_ROWS))
    header, rows = find_header(head, request), layout(data, delimiter)
    if rows is None or header.end >= len(head) or len(header.names) < 2:
        return None

    def read_rows(first: int, end: int) -> list[Row]:
        return list(
            _rows(data[rows.starts[first] : rows.starts[end]], delimiter, rows.lines[first])
        )

    first = int(np.searchsorted(rows.lines, head[header.end][0]))
    # A row of nothing but delimiters is as long as it is wide.
    end = int(np.flatnonzero(np.diff(rows.starts) > rows.widths)[-1]) + 1
    for row in (first + np.flatnonzero(np.diff(rows.lines)[first:end] > 1)).tolist():
        read_rows(row, row + 1)  # Refuses a cell that has taken in later rows.
    tail = read_rows(max(first, end - _LAST_ROWS), end)
    issues = drop_footer(tail, len(filled(header.names)))
    if len(tail) < 5:
        return None
    body = slice(first, int(np.searchsorted(rows.lines, tail[-1][0])) + 1)
    columns = regular_cells(data, rows, body, delimiter, len(header.names))
    if columns is None:
        return None
    return table_of(
        header, columns, issues, request, delimiter, trimmed=is_trimmed(data, delimiter)
    )


def _rows(data: bytes, delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """Each row that has something in it, with the number of its first line."""
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(data), "utf-8", "ignore", newline="\n")
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = first_line
    try:
        for cells in reader:
            following = first_line + reader.line_num
            if following > number + 1:
                _check_quotes(cells, delimiter, number)
            if "".join(cells).strip():
                yield number, cells
            number = following
    except csv.Error:
        raise DataError(
            Message("bad_line.long_cell", line=number, limit=csv.field_size_limit())
        ) from None


def _check_quotes(cells: list[str], delimiter: str, number: int) -> None:
    """A cell may hold several lines, but not whole rows that a stray quotation mark took in."""
    for cell in cells:
        swallowed = "\n" in cell and cell.count(delimiter) >= max(len(cells) - 1, 2)
        later = cell.split("\n")[1:]
        dense = any(len(line.split()) <= line.count(delimiter) for line in later if line)
        if swallowed and dense:
            raise DataError(Message("bad_line.open_quote", line=number, cell=cell))


def _sniff(data: bytes, request: Request) -> str:
    """The delimiter that shows the columns asked for, or else gives the evenest rows."""

    start = data[:_SNIFFED_BYTES]
    present = [
        delimiter for delimiter in _DELIMITERS if delimiter in (",", " ") or ord(delimiter) in start
    ]

    def merit(delimiter: str) -> tuple[int, float]:
        rows: list[Row] = []
        with suppress(DataError):
            rows.extend(islice(_rows(start, delimiter), 4 * FIRST_ROWS))
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        evenness = max(widths.values(), default=0) / max(len(rows), 1)
        named = header_strength(rows, request)
        # Words in a header are not columns unless the rows split the same way.
        if delimiter == " " and evenness < 0.5:
            return 0, 0.0
        return named, evenness if evenness >= 0.5 else 0.0

    merits = {delimiter: merit(delimiter) for delimiter in present}
    if any(evenness for delimiter, (_, evenness) in merits.items() if delimiter != " "):
        named, evenness = merits[" "]
        merits[" "] = (named - 1, evenness / 2)
    return max(present, key=merits.__getitem__)
