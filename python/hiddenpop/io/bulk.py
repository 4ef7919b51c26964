"""The body of a long text file, read by Polars.

Polars pads short rows and guesses at stray quotation marks. So it is given only a body whose rows
are all seen to be regular, and any other is read a row at a time.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop.sample import text

_QUOTE, _NEWLINE = b'"\n'


@dataclass(frozen=True, eq=False)
class Layout:
    """Where a file's rows lie. A row has several lines if a cell in quotation marks does."""

    #: Each row's first byte and first line. A last entry follows the last row.
    starts: Integers
    lines: Integers
    #: Each row's number of cells.
    widths: Integers


def layout(data: bytes, delimiter: str) -> Layout | None:
    """None unless every quotation mark opens or closes a cell, or is doubled inside one."""
    content = np.frombuffer(data, dtype=np.uint8)
    newlines = np.flatnonzero(separates := content == _NEWLINE)
    np.equal(content, ord(delimiter), out=separates)
    ending = np.arange(len(newlines))
    if _QUOTE in data:
        is_quote = content == _QUOTE
        quotes = np.flatnonzero(is_quote)
        beside = np.concatenate([quotes[::2] - 1, quotes[1::2] + 1]).clip(0, len(data) - 1)
        if (
            len(quotes) % 2
            or not np.isin(content[beside], [_QUOTE, _NEWLINE, ord(delimiter)]).all()
        ):
            return None
        inside = np.logical_xor.accumulate(is_quote, out=is_quote)
        separates[inside] = False
        ending = ending[~inside[newlines]]
    starts = np.concatenate([[0], newlines[ending] + 1, [len(data) + 1]])
    lines = np.concatenate([[1], ending + 2, [len(newlines) + 2]])
    return Layout(starts, lines, np.diff(np.searchsorted(np.flatnonzero(separates), starts)) + 1)


def is_trimmed(data: bytes, delimiter: str) -> bool:
    """Whether it is plain from the bytes that no cell has outer spaces, or is empty text."""
    others = [space.encode() for space in text.SPACES if space not in f" \n{delimiter}"]
    present = {first for first in {mark[0] for mark in others} | {_QUOTE} if first in data}
    if any(mark[0] in present and mark in data for mark in (b'""', *others)):
        return False
    if b" " not in data:
        return True
    content = np.frombuffer(data, dtype=np.uint8)
    spaces = np.flatnonzero(content == ord(" "))
    beside = content.take([spaces - 1, spaces + 1], mode="clip")
    return not (
        data[:1] == b" "
        or data[-1:] == b" "
        or np.isin(beside, [_QUOTE, _NEWLINE, ord(delimiter)]).any()
    )


def regular_cells(
    data: bytes, rows: Layout, span: slice, delimiter: str, width: int
) -> list[pl.Series] | None:
    """The columns of these rows, without the empty ones. None if a row has another width."""
    empty = np.diff(rows.starts)[span] == 1
    if not (empty | (rows.widths[span] == width)).all():
        return None
    schema = dict.fromkeys(map(str, range(width)), pl.String)
    try:
        frame = pl.read_csv(
            data[: rows.starts[span.stop]],
            has_header=False,
            separator=delimiter,
            skip_lines=int(rows.lines[span.start]) - 1,
            schema=schema,
        )
    except (pl.exceptions.PolarsError, OSError):
        return None
    blank = np.flatnonzero(text.are_blank(text.stripped(frame.to_series())))
    for cells in frame.get_columns()[1:]:
        if blank.size:
            blank = blank[text.are_blank(text.stripped(cells.gather(blank)))]
    return (frame[np.delete(np.arange(frame.height), blank)] if blank.size else frame).get_columns()
