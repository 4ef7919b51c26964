"""Rows of text, as a spreadsheet shows them, into a table: its body, and the notes under it."""

import re

import numpy as np
import polars as pl

from hiddenpop.errors import DataError
from hiddenpop.io.column_types import typed_table
from hiddenpop.io.header import Header, Row, filled, find_header, unique_names
from hiddenpop.io.limits import check_cells
from hiddenpop.io.table import Request, Table
from hiddenpop.messages.message import Message
from hiddenpop.sample import text
from hiddenpop.sample.issues import Issue, people_issue

_SUMMARY = re.compile(
    r"(grand |sub-?)?(totals?|totale|totaux|sum|summe|somme|gesamt|mean|average|итого|всего)\b\W*",
    re.IGNORECASE,
)


def table_from(rows: list[Row], request: Request, delimiter: str | None) -> Table:
    """`rows` has no empty ones. A spreadsheet has no delimiter."""
    header = find_header(rows, request)
    body, width = rows[header.end :], len(header.names)
    issues = drop_footer(body, len(filled(header.names)))
    issues += _even_out(body, width, delimiter)
    cells = list(zip(*(cells for _, cells in body), strict=True)) or [()] * width
    columns = [pl.Series(column, dtype=pl.String) for column in cells]
    return table_of(header, columns, issues, request, delimiter)


def table_of(
    header: Header,
    columns: list[pl.Series],
    issues: list[Issue],
    request: Request,
    delimiter: str | None,
    *,
    trimmed: bool = False,
) -> Table:
    """Columns with neither a name nor a value are left out."""
    kept = [
        (name, cells)
        for name, cells in zip(header.names, columns, strict=True)
        if name or not text.are_blank(text.stripped(cells)).all()
    ]
    names, renamed = unique_names([name for name, _ in kept], request)
    written = {name: cells for name, (_, cells) in zip(names, kept, strict=True)}
    table = typed_table(written, request, delimiter, trimmed=trimmed)
    table.issues += header.issues + issues + renamed
    return table


def drop_footer(body: list[Row], width: int) -> list[Issue]:
    """Leaves out remarks under the table, and refuses a row of totals, which could be a person."""
    remarks = []
    while body and width > 1 and _is_remark(body[-1], width):
        remarks.append(body.pop()[0])
    for number, cells in body[-5:]:
        if _SUMMARY.fullmatch(filled(cells)[0]):
            raise DataError(Message("bad_line.summary", line=number, cell=filled(cells)[0]))
    if not remarks:
        return []
    return [Issue(Message("footer", count=len(remarks), line=remarks[-1]), serious=True)]


def _is_remark(row: Row, width: int) -> bool:
    first, *rest = filled(row[1])
    alone = not rest or (len(row[1]) < width and len(rest) < 2)
    is_prose = len(first.split()) > 2 or ": " in first or first.startswith(("#", "*"))
    return alone and (is_prose or not any(map(str.isalnum, first)))


def _even_out(body: list[Row], width: int, delimiter: str | None) -> list[Issue]:
    """Gives every row the header's width, where that cannot put a cell in the wrong column."""
    short = []
    check_cells(width * sum(len(cells) < width for _, cells in body))
    for place, (number, cells) in enumerate(body):
        if len(cells) == width:
            continue
        if delimiter == " ":
            raise DataError(Message("bad_line.spaces", line=number, count=len(cells), width=width))
        if filled(cells[width:]):
            raise DataError(
                Message(
                    "bad_line.too_wide",
                    line=number,
                    count=len(cells),
                    width=width,
                    delimiter=delimiter,
                )
            )
        if len(cells) < width:
            short.append(place)
        cells[:] = cells[:width] + [""] * (width - len(cells))
    return [people_issue("short_row", np.array(short, dtype=np.int64), serious=True)]
