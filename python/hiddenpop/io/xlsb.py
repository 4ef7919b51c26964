"""The sheets and records of an `.xlsb` workbook, as [MS-XLSB] lays them out."""

import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

#: The types of record. Those from `NUMBER` to `FAILED_FORMULA` are cells that have a value.
ROW, NUMBER, ERROR, FAILED_FORMULA, SHEET, MERGED = 0, 2, 3, 11, 156, 176


def sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bytes]]:
    """Each sheet's name and contents."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for kind, body in records(archive.read("xl/workbook.bin")):
        if kind == SHEET:
            link, end = _text(body, 8)
            if target := targets.get(link):
                part = target[1:] if target.startswith("/") else f"xl/{target}"
                yield _text(body, end)[0], archive.read(part)


def records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's type and body."""
    start = 0
    while start < len(part):
        kind, start = _short_number(part, start)
        size, start = _short_number(part, start)
        yield kind, part[start : start + size]
        start += size


def _short_number(part: bytes, start: int) -> tuple[int, int]:
    """A number written seven bits to a byte, and where it ends."""
    number = 0
    for count, byte in enumerate(part[start : start + 4]):
        number |= (byte & 0x7F) << (7 * count)
        if byte < 0x80:
            return number, start + count + 1
    raise ValueError(start)


def _text(body: bytes, start: int) -> tuple[str, int]:
    """A text after its length, and where it ends."""
    (length,) = struct.unpack_from("<I", body, start)
    end = start + 4 + 2 * length
    return body[start + 4 : end].decode("utf-16-le", "replace"), end
