"""Which format a file has. Its contents decide, and not its name."""

import bz2
import gzip
import io
import lzma
import os
import re
from pathlib import Path
from typing import Any

import polars as pl

from hiddenpop._common.fork import guarded
from hiddenpop.errors import DataError
from hiddenpop.io import limits
from hiddenpop.io.damage import PROTECTED, reading
from hiddenpop.io.decode import as_utf8
from hiddenpop.io.delimited import read_delimited
from hiddenpop.io.r_data import read_r
from hiddenpop.io.rdsat import is_rdsat, read_rdsat
from hiddenpop.io.spreadsheet import read_spreadsheet
from hiddenpop.io.statistical import PROGRAMS, read_statistical
from hiddenpop.io.table import Request, Table
from hiddenpop.messages.message import Message

_SIGNATURES = {
    "parquet": rb"PAR1",
    "spreadsheet": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00",
    "sav": rb"\$FL[23]",
    "por": rb".{0,200}SPSS PORT FILE",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "r": rb"(RD[AX][23]\n)?(X\n\x00\x00\x00[\x02\x03]|A\r?\n[23]\r?\n[0-9]{6}\r?\n[0-9]{6})",
}
_COMPRESSED: dict[bytes, tuple[str, Any]] = {
    rb"\x1f\x8b": ("gzip", gzip.open),
    rb"BZh[1-9]1AY": ("bzip2", bz2.open),
    rb"\xfd7zXZ": ("xz", lzma.open),
}
_REFUSED = {
    rb".\x00{7}ENCRYPTED": PROTECTED,
    rb"\*\*COMPRESSED\*\*": Message("bad_file.cport"),
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a": Message("bad_file.compression"),
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|table|\?xml)": Message("bad_file.web_page"),
}
#: What Python and TOML make of a backslash in a path, as in "data\final.csv", and what was meant.
_FROM_BACKSLASHES = str.maketrans(
    {"\\": "/"} | {c: f"/{key}" for c, key in zip("\0\a\b\f\n\r\t\v", "0abfnrtv", strict=True)}
)


def read_table(path: Path, request: Request) -> Table:
    stored = _contents(path)
    data = _unpacked(stored)
    for signature, refusal in _REFUSED.items():
        if re.match(signature, data[:512], re.DOTALL):
            raise DataError(refusal)
    kind = next(
        (k for k, mark in _SIGNATURES.items() if re.match(mark, data[:512], re.DOTALL)), None
    )
    if kind is None and b"\x00" in data[:512] and path.suffix.lower()[1:] in PROGRAMS:
        kind = path.suffix.lower()[1:]
    if kind in PROGRAMS:
        if data is not stored or not path.is_file():
            raise DataError(Message("bad_file.packed", program=PROGRAMS[kind]))
        return read_statistical(path, kind, request)
    if kind == "spreadsheet":
        return read_spreadsheet(data, request)
    if kind == "r":
        return read_r(data, request)
    if kind == "parquet":
        with reading("Parquet"):
            return Table(guarded(lambda: pl.read_parquet(io.BytesIO(data))))
    del stored
    data, issues = as_utf8(data, request.encoding)
    table = read_rdsat(data.decode(), request) if is_rdsat(data) else read_delimited(data, request)
    table.issues += issues
    return table


def _contents(path: Path) -> bytes:
    try:
        if "\0" in str(path):
            raise FileNotFoundError
        limits.check_bytes(path.stat().st_size)
        with path.open("rb") as stream:
            data = stream.read() if path.is_file() else stream.read(limits.MOST_BYTES + 1)
    except OSError as error:
        raise DataError(_why_unreadable(str(path), error)) from error
    limits.check_bytes(len(data))
    return data


def _why_unreadable(path: str, error: OSError) -> Message:
    mended = path.translate(_FROM_BACKSLASHES)
    if mended != path.replace(os.sep, "/"):
        return Message("bad_file.backslash", path=mended)
    if isinstance(error, PermissionError) and not os.path.isdir(path):
        return Message("bad_file.locked", path=path)
    return Message("bad_file.unreadable", path=path, reason=error.strerror)


def _unpacked(data: bytes) -> bytes:
    for signature, (name, unpack) in _COMPRESSED.items():
        if re.match(signature, data):
            with reading(name), unpack(io.BytesIO(data)) as stream:
                unpacked: bytes = stream.read(limits.MOST_BYTES + 1)
            limits.check_bytes(len(unpacked))
            return unpacked
    return data
