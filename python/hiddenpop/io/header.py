"""Which of a table's first rows name its columns."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import TypeAlias

from hiddenpop.errors import DataError
from hiddenpop.io.table import Request
from hiddenpop.messages.message import Message
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.labels import MARKERS
from hiddenpop.sample.written_numbers import NO_VALUE, number_readings

#: The number of a line in the file, and its cells.
Row: TypeAlias = tuple[int, list[str]]

_LIKE_AN_ID = re.compile(r"(?![Qq][0-9])\S*[0-9]")
HEADER_WITHIN = 50
#: No title names this many columns.
_SURELY_HEADER = 3
#: The rows of labels that may follow a header, and the rows below that show what a column holds.
_MOST_LABEL_ROWS, _SHOWN_BY = 2, 8
#: `find_header` looks at no more rows than this.
FIRST_ROWS = HEADER_WITHIN + 2 * _MOST_LABEL_ROWS + _SHOWN_BY


@dataclass(frozen=True)
class Header:
    names: list[str]
    #: The place of the first row of data.
    end: int
    issues: list[Issue]


def filled(cells: list[str]) -> list[str]:
    return [cell for cell in map(str.strip, cells) if cell]


def header_strength(rows: Sequence[Row], request: Request) -> int:
    """The most columns asked for that one of the first rows names."""
    return max(_strengths(rows, request), default=0)


def _strengths(rows: Sequence[Row], request: Request) -> Iterator[int]:
    for _, cells in rows[:HEADER_WITHIN]:
        yield (strength := request.strength(cells))
        if strength >= _SURELY_HEADER:
            return


def find_header(rows: Sequence[Row], request: Request) -> Header:
    """`rows` has no empty ones."""
    if not rows:
        raise DataError(Message("bad_file.empty"))
    place, issues = _header_place(rows, request), []
    cells = rows[place][1]
    for upper in (place - 1, place):
        if 0 <= upper < len(rows) - 1 and (both := _joined(rows[upper:], cells, request)):
            message = Message("two_row_header", first=rows[upper][0], second=rows[upper + 1][0])
            cells, place, issues = both, upper + 1, [Issue(message)]
            break
    names = [unicodedata.normalize("NFC", cell.strip()) for cell in cells]
    end = place + 1
    while end <= place + _MOST_LABEL_ROWS and _holds_labels(rows[end:], names, request):
        issues.append(Issue(Message("label_row", line=rows[end][0]), serious=True))
        end += 1
    return Header(names, end, issues)


def _header_place(rows: Sequence[Row], request: Request) -> int:
    """The row that names the most columns asked for, or else the first nearly full one."""
    first = [cells for _, cells in rows[:HEADER_WITHIN]]
    named = list(_strengths(rows, request))
    if max(named):
        return named.index(max(named))
    widths = [len(filled(cells)) for cells in first]
    return next(place for place, width in enumerate(widths) if width > 0.6 * max(widths))


def _joined(rows: Sequence[Row], best: list[str], request: Request) -> list[str] | None:
    """The first two rows as one header, if they are one: a group's name above its columns'."""
    upper, lower = rows[0][1], rows[1][1]
    if any(map(_is_number, filled(lower))):
        return None
    both = [low.strip() or up.strip() for up, low in zip_longest(upper, lower, fillvalue="")]
    gain = request.strength(both) - request.strength(best)
    if gain < 0 or not request.strength(both):
        return None
    groups = len(set(filled(upper)))
    has_groups = groups < min(len(upper), len(set(filled(both))))
    return both if gain > 0 or (best is upper and has_groups) else None


def _is_number(cell: str) -> bool:
    return bool(number_readings(cell))


def _holds_labels(rows: Sequence[Row], names: list[str], request: Request) -> bool:
    """Whether the first row has no number, and words where those below it have numbers."""
    if len(rows) < 2 or any(map(_is_number, filled(rows[0][1]))):
        return False
    below = [cells for _, cells in rows[_MOST_LABEL_ROWS:][:_SHOWN_BY] or rows[1:]]
    seen = MARKERS.union(*(map(str.strip, cells) for cells in below))
    degree, worded = request.named(names, "degree"), []
    for name, cell, *others in zip(names, rows[0][1], *below, strict=False):
        values = [other for other in filled(others) if other not in NO_VALUE]
        if (
            cell.strip()
            and cell.strip() not in seen
            and 2 * sum(map(_is_number, values)) > len(values)
        ):
            worded.append(name)
    # A person who refused every question still has an id or a coupon like other people's.
    cells = dict(zip(names, map(str.strip, rows[0][1]), strict=False))
    links = filled([cells.get(n, "") for n in request.named(names, "id", "recruiter", "coupon")])
    if any(cell in seen or _LIKE_AN_ID.fullmatch(cell) for cell in links):
        return False
    lacks_id = any(not cells.get(name) for name in request.named(names, "id"))
    return len(worded) >= (1 if lacks_id else 2) and degree <= set(worded)


def unique_names(header: list[str], request: Request) -> tuple[list[str], list[Issue]]:
    """Names blank and repeated columns after their place, unless one of them was asked for."""
    names: dict[str, None] = {}
    issues, distinct = [], list(dict.fromkeys(header))
    asked = request.named(distinct)
    if request.lacks_id(distinct) and "recruiter" not in request.options:
        asked -= request.named(distinct, "id", "recruiter")
    for place, name in enumerate(header, 1):
        if name in names and name in asked:
            raise DataError(Message("bad_column.repeated", column=name))
        unique = name or f"column_{place}"
        while unique in names or (unique != name and unique in header):
            unique += f"_{place}"
        if name and unique != name:
            issues.append(Issue(Message("repeated_column", column=name, renamed=unique)))
        names[unique] = None
    return list(names), issues
