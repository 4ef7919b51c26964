"""Fits a table to a page: the width of each column, and the parts of a table that is too wide."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from hiddenpop._common.scripts import width_of
from hiddenpop._common.tables import TypedTable, cell_lines, displayed, for_display
from hiddenpop.messages.reader import Reader

#: Lengths are in twentieths of a point. This is A4 without its margins.
TEXT_WIDTH = 9638
#: The width of a digit in a heading, in a cell's first line and in its later lines.
_BOLD, _PLAIN, _SMALL = 112, 102, 85
_PADDING = 190
#: In digits: a word that may be broken, and a line of words that should not be squeezed.
_LONGEST_WORD, _SHORTEST_LINE = 18, 15
_WIDTHS = dict.fromkeys(" \u00a0.,:;'()-fijlrtI", 0.55) | dict.fromkeys("mwMW%", 1.6)


class PageColumn(NamedTuple):
    heading: str
    is_text: bool
    #: The lines of each cell.
    cells: Sequence[Sequence[str]]
    #: The width that it needs, and the width at which nothing wraps.
    least: int
    most: int


class TablePart(NamedTuple):
    columns: Sequence[PageColumn]
    widths: Sequence[int]


def parts_to_fit(table: TypedTable, reader: Reader) -> list[TablePart]:
    """Each part repeats the columns that name the rows."""
    reader = for_display(reader)
    columns = [
        _measured(
            displayed(column.title, reader),
            column.kind == "text",
            [cell_lines(column, row, reader) for row in table.rows],
        )
        for column in table.columns
    ]
    first_number = next((n for n, c in enumerate(columns) if not c.is_text), len(columns))
    names, numbers = columns[: max(first_number, 1)], columns[max(first_number, 1) :]
    room = TEXT_WIDTH - sum(column.least for column in names)
    groups = [numbers]
    for parts in range(1, len(numbers) + 1):
        in_part = math.ceil(len(numbers) / parts)
        groups = [numbers[start : start + in_part] for start in range(0, len(numbers), in_part)]
        if all(sum(column.least for column in group) <= room for group in groups):
            break
    return [_fitted([*names, *group]) for group in groups]


def _length(text: str) -> float:
    """About how many digits would be as wide, in a font like Arial."""
    return sum(_WIDTHS.get(c) or (1.3 if c.isupper() else width_of(c)) for c in text)


def _measured(heading: str, is_text: bool, cells: Sequence[Sequence[str]]) -> PageColumn:
    lines = {(line, _SMALL if n else _PLAIN) for cell in cells for n, line in enumerate(cell)}
    widest_cell = max((_length(line) * size for line, size in lines), default=0)
    longest_word = max(
        min(_length(word), _LONGEST_WORD) * size
        for line, size in (*lines, (heading, _BOLD))
        for word in line.split(" ")
    )
    # The first two lines of a figure are its estimate and its interval, which should not wrap.
    unbroken: list[float] = [_SHORTEST_LINE * _PLAIN]
    if not is_text:
        unbroken = [_length(cell[1]) * _SMALL for cell in cells if len(cell) > 1]
        unbroken += [min(_length(cell[0]), _LONGEST_WORD) * _PLAIN for cell in cells]
    least = max(longest_word, min(widest_cell, max(unbroken, default=0)))
    most = max(widest_cell, _length(heading) * _BOLD)
    return PageColumn(heading, is_text, cells, round(least) + _PADDING, round(most) + _PADDING)


def _fitted(columns: Sequence[PageColumn]) -> TablePart:
    """Spare room goes first to the columns that would wrap."""
    least, most = sum(c.least for c in columns), sum(c.most for c in columns)
    if least >= TEXT_WIDTH:
        widths = [c.least * TEXT_WIDTH // least for c in columns]
    elif most <= TEXT_WIDTH:
        widths = [c.most * TEXT_WIDTH // most for c in columns]
    else:
        spare = TEXT_WIDTH - least
        widths = [c.least + (c.most - c.least) * spare // (most - least) for c in columns]
    return TablePart(columns, widths)
