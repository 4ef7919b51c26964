"""What the workbook reader would pass off as blank: failed formulas, and those never calculated.

In a column of recruiters a blank means a seed, so these must be told from true blanks.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

from hiddenpop.errors import DataError
from hiddenpop.io import xlsb
from hiddenpop.io.damage import PROTECTED
from hiddenpop.io.limits import check_bytes, check_cells
from hiddenpop.messages.message import Message

#: Stands in a cell whose formula has no stored value.
UNCALCULATED = "#UNCALCULATED"

Place = tuple[int, int]

_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml", re.IGNORECASE)
_FORMULA = re.compile(
    rb"<((?:\w+:)?)c\b([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>)\s*"
    rb"(?:<(?:\w+:)?v\b[^<>]*(?:/>|>([^<]*)</[\w:]+>)\s*)?</(?:\w+:)?c>"
)
_ERROR_TYPE = re.compile(rb"""( t=["'])e(["'][^<>]*>)""")
_ADDRESS = re.compile(rb"""c r=["']([A-Z]+)([0-9]+)["'][^<>]*(?<!/)>""")
#: In an .xls file, the records of an error value and of a formula that gave one.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(.{4})..(.)\x01|\x06\x00..(.{4})..\x02.(.)...\xff\xff", re.DOTALL
)
_XLS_CODES = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: "#REF!",
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


@dataclass
class Hidden:
    """Text for a sheet's cells that are read as blank, and its merged ranges by their corners."""

    cells: dict[Place, str] = field(default_factory=dict)
    merged: list[tuple[Place, Place]] = field(default_factory=list)


def uncovered(data: bytes) -> tuple[bytes, dict[str | None, Hidden]]:
    """The workbook to read, and what is hidden in each sheet. None stands for any sheet."""
    if not data.startswith(b"PK"):
        return data, {None: Hidden(dict(_xls_errors(data)))}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "content.xml" in names:
            if b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise DataError(PROTECTED)
            sheets = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
            return data, {sheet.get(f"{_TABLE}name"): _open_document(sheet) for sheet in sheets}
        if "xl/workbook.bin" in names:
            return data, {name: _binary(sheet) for name, sheet in xlsb.sheets(archive)}
        books = [name for name in names if name.lower().startswith("xl/workbook")]
        if not books:
            raise DataError(Message("bad_file.zip"))
        is_stale = re.search(rb"""fullCalcOnLoad=["'](1|true)""", archive.read(books[0]))
        with zipfile.ZipFile(rewritten := io.BytesIO(), "w") as copy:
            for name in dict.fromkeys(names):
                part = archive.read(name)
                copy.writestr(
                    name, _as_text(part, bool(is_stale)) if _SHEET.fullmatch(name) else part
                )
    return rewritten.getvalue(), {}


def _as_text(sheet: bytes, is_stale: bool) -> bytes:
    """An .xlsx sheet, with text in its failed and uncalculated cells."""
    addresses = _ADDRESS.findall(sheet)
    last = max({letters.rjust(9, b"@") for letters, _ in addresses}, default=b"")
    width = sum((letter - ord("@")) * 26**place for place, letter in enumerate(last[::-1]))
    check_cells(max((int(row) for _, row in addresses), default=0) * width)
    # Some programs store 0 for every formula, and ask Excel to calculate them when it opens.
    zeros = is_stale and all(match[3] == b"0" for match in _FORMULA.finditer(sheet))

    def marked(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, value = cell.groups()
        # A formula that gave empty text has the type of text.
        if (value or b"str" in attributes) and not zeros:
            return cell[0]
        place = re.sub(rb"""\st=["']\w*["']""", b"", attributes)
        content = b"<%bv>%b</%bv>" % (prefix, UNCALCULATED.encode(), prefix)
        return b'<%bc%b t="str">%b</%bc>' % (prefix, place, content, prefix)

    return _ERROR_TYPE.sub(rb"\1str\2", _FORMULA.sub(marked, sheet))


def _xls_errors(data: bytes) -> Iterator[tuple[Place, str]]:
    for match in _XLS_ERROR.finditer(data):
        place, code = filter(None, match.groups())
        if code[0] in _XLS_CODES:
            yield struct.unpack("<HH", place), _XLS_CODES[code[0]]


def _binary(sheet: bytes) -> Hidden:
    hidden, row, height, width = Hidden(), 0, 0, 0
    for kind, body in xlsb.records(sheet):
        if kind == xlsb.ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind == xlsb.MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            hidden.merged.append(((top, left), (bottom, right)))
        elif xlsb.NUMBER <= kind <= xlsb.FAILED_FORMULA:
            column = int.from_bytes(body[:4], "little")
            height, width = max(height, row + 1), max(width, column + 1)
            if kind in (xlsb.ERROR, xlsb.FAILED_FORMULA):
                hidden.cells[row, column] = _XLS_CODES.get(body[8], "#VALUE!")
    check_cells(height * width)
    return hidden


def _open_document(sheet: ElementTree.Element) -> Hidden:
    def count(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_TABLE}number-{what}", 1))

    hidden, top = Hidden(), 0
    for row in sheet.iter(f"{_TABLE}table-row"):
        left, height = 0, count(row, "rows-repeated")
        for cell in row:
            width, content = count(cell, "columns-repeated"), "".join(cell.itertext()).strip()
            kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
            if content or kind or formula:
                check_cells((top + height) * (left + width))
            if formula and (content.startswith(("#", "Err:")) or not (len(cell) or kind)):
                text = "#VALUE!" if content.startswith("Err:") else content or UNCALCULATED
                hidden.cells |= {
                    (top + r, left + c): text for r in range(height) for c in range(width)
                }
            corner = (
                top + count(cell, "rows-spanned") - 1,
                left + count(cell, "columns-spanned") - 1,
            )
            if corner != (top, left):
                hidden.merged.append(((top, left), corner))
            left += width
        top += height
    return hidden
