"""`hp.read`: a file as a `Sample`."""

import gzip
import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypedDict, Unpack

import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.fork import guarded
from hiddenpop._common.words import listed, quoted
from hiddenpop.errors import DataError
from hiddenpop.io.damage import reading
from hiddenpop.io.decode import decode
from hiddenpop.io.delimited import read_delimited
from hiddenpop.io.rdsat import is_rdsat, read_rdsat
from hiddenpop.io.spreadsheet import read_spreadsheet
from hiddenpop.io.statistical import PROGRAMS, read_statistical
from hiddenpop.io.table import Request, Table
from hiddenpop.sample.sample import Missing, Sample
from hiddenpop.sample.source import Source

MOST_BYTES = 500_000_000

_SIGNATURES = {
    b"PAR1": "parquet",
    b"PK\x03\x04": "spreadsheet",
    b"\xd0\xcf\x11\xe0": "spreadsheet",
    b"<stata_dta>": "dta",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"\x1f\x8b": "gzip",
}


class SampleOptions(TypedDict, total=False):
    degree: str
    id: str | None
    recruiter: str | None
    coupon: str | None
    coupons: Sequence[str] | None
    seeds: Iterable[object] | None
    time: str | None
    date_format: str | None
    max_coupons: int | None
    missing: Missing
    site: str | None


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    value_labels: bool = True,
    **sample_options: Unpack[SampleOptions],
) -> Sample:
    """Reads delimited text (gzipped too), Excel, Parquet, Stata, SPSS, SAS or RDSAT.

    Args:
        path: The file. Its contents decide its format.
        encoding: A text file's encoding, if it is not Unicode or Windows-1252.
        delimiter: The character between cells, if it is not found by itself.
        decimal: `"."` or `","`, where a number such as `1.200` could be read in two ways.
        sheet: A workbook's sheet, by name or by number from 1.
        value_labels: Whether Stata, SPSS and SAS codes are replaced by their labels.
        **sample_options: The options of `Sample`. Columns called `id`, `recruiter` and `degree`
            are found without them, and RDSAT needs none.
    """
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"path must name a file, not be {type(path).__name__}; see hp.Sample")
    for name in sample_options.keys() - SampleOptions.__optional_keys__:
        hint = checks.suggestion(name, SampleOptions.__optional_keys__)
        raise TypeError(f"read() has no option {name!r}.{hint}")
    if decimal is not None:
        checks.choice("decimal", decimal, (".", ","))
    request = Request(
        options=sample_options,
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        sheet=sheet,
        value_labels=checks.flag("value_labels", value_labels),
    )
    source = Path(path).expanduser()
    table = read_table(source, request)
    options = {**table.options, **(sample_options if table.options else {})}
    options = options or request.completed(table.frame.columns)
    if options.get("degree") is None:
        columns = listed([quoted(name) for name in table.frame.columns], most=12)
        raise DataError(
            f"name the column of network sizes with `degree`. The columns are {columns}."
        )
    return Sample(Source(table.frame, table.issues, path=source.absolute()), **options)


def read_frame(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    value_labels: bool = True,
) -> pl.DataFrame:
    """Any file that `read` reads, as a table, when no column is known yet."""
    request = Request(
        options={},
        encoding=encoding,
        delimiter=delimiter,
        decimal=decimal,
        sheet=sheet,
        value_labels=value_labels,
    )
    return read_table(Path(path).expanduser(), request).frame


def read_table(path: Path, request: Request) -> Table:
    data = _contents(path)
    kind = next((kind for mark, kind in _SIGNATURES.items() if data.startswith(mark)), None)
    if kind is None and b"\x00" in data[:512] and path.suffix.lower()[1:] in PROGRAMS:
        kind = path.suffix.lower()[1:]
    if kind in PROGRAMS:
        return read_statistical(path, kind, request)
    if kind == "spreadsheet":
        return read_spreadsheet(data, request)
    if kind == "parquet":
        with reading("Parquet file"):
            return Table(guarded(lambda: pl.read_parquet(io.BytesIO(data))))
    if kind == "gzip":
        with reading("gzip file"), gzip.open(io.BytesIO(data)) as stream:
            data = _limited(stream.read(MOST_BYTES + 1))
    text, issues = decode(data, request.encoding)
    table = (read_rdsat if is_rdsat(text) else read_delimited)(text, request)
    table.issues += issues
    return table


def _contents(path: Path) -> bytes:
    try:
        _check_size(path.stat().st_size)
        with path.open("rb") as stream:
            return _limited(stream.read() if path.is_file() else stream.read(MOST_BYTES + 1))
    except OSError as error:
        raise DataError(f"cannot read {str(path)!r}: {error.strerror}") from error


def _limited(data: bytes) -> bytes:
    _check_size(len(data))
    return data


def _check_size(size: int) -> None:
    if size > MOST_BYTES:
        raise DataError(
            f"the file is past the limit of {MOST_BYTES // 10**6} MB. Load the columns that you "
            "need with Polars, and give them to hp.Sample."
        )
