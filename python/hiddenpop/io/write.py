"""A table as a CSV, Excel or Parquet file, in which users' text stays text."""

import csv
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import IO

import polars as pl

from hiddenpop._common.files import destination, replacing
from hiddenpop._common.fork import guarded
from hiddenpop._common.optional import require
from hiddenpop._common.words import counted, quoted, warn
from hiddenpop.errors import DataError
from hiddenpop.sample.grammar import parse_number

_SUFFIXES = (".csv", ".xlsx", ".parquet")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
#: Excel's limits: the rows of a sheet, and the digits of a number.
_MOST_ROWS, _ROUNDED_FROM = 1_048_575, 1e15


def table_destination(path: str | os.PathLike[str], inputs: Iterable[Path | None] = ()) -> Path:
    target = destination(path, inputs)
    if target.suffix.lower() not in _SUFFIXES:
        raise DataError(f"{quoted(os.fspath(path))} must end in .csv, .xlsx or .parquet")
    return target


def write_table(frame: pl.DataFrame, target: Path) -> None:
    """Writes to a path from `table_destination`."""
    with replacing(target) as temporary:
        if target.suffix.lower() == ".xlsx":
            write_workbook({"hiddenpop": frame}, temporary)
        elif target.suffix.lower() == ".parquet":
            with temporary.open("wb") as binary:
                guarded(lambda: frame.write_parquet(binary))
        else:
            with temporary.open("w", encoding="utf-8", newline="") as stream:
                write_csv(frame, stream)


def _is_formula(text: str) -> bool:
    starts = text.startswith(_FORMULA_STARTS) or text.lstrip().startswith(_FORMULA_STARTS)
    return starts and text.strip() not in ("+", "-") and parse_number(text.strip()) is None


def write_csv(frame: pl.DataFrame, stream: IO[str]) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe first, with a warning."""
    marked = 0

    def safe(cell: object) -> object:
        nonlocal marked
        if isinstance(cell, str) and _is_formula(cell):
            marked += 1
            return f"'{cell}"
        return str(cell).upper() if isinstance(cell, bool) else cell

    # Some versions of `csv` quote a cell with a carriage return only if that ends their lines.
    lines = SimpleNamespace(write=lambda line: stream.write(line.removesuffix("\r\n") + "\n"))
    writer = csv.writer(lines, lineterminator="\r\n")
    writer.writerow(map(safe, frame.columns))
    writer.writerows(map(safe, row) for row in frame.iter_rows())
    if marked:
        warn(
            f"An apostrophe was put before {counted(marked, 'cell')} of the CSV that a spreadsheet "
            "would run as a formula. An .xlsx or .parquet file keeps such text unchanged."
        )


def write_workbook(sheets: Mapping[str, pl.DataFrame], path: Path) -> None:
    xlsxwriter = require("xlsxwriter")
    options = {"strings_to_formulas": False, "strings_to_urls": False, "remove_timezone": True}
    with path.open("wb") as stream, xlsxwriter.Workbook(stream, options) as book:
        bold = book.add_format({"bold": True})
        formats = {pl.Date: "yyyy-mm-dd", pl.Datetime: "yyyy-mm-dd hh:mm:ss", pl.Time: "hh:mm:ss"}
        styles = {dtype: book.add_format({"num_format": text}) for dtype, text in formats.items()}
        for name, frame in sheets.items():
            if frame.height > _MOST_ROWS:
                raise DataError(f"Excel holds {_MOST_ROWS:,} rows; write .csv or .parquet instead")
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for place, series in enumerate(frame.get_columns()):
                style = next((s for dtype, s in styles.items() if series.dtype == dtype), None)
                sheet.set_column(place, place, 18)
                sheet.write_string(0, place, series.name, bold)
                for row, cell in enumerate(map(_for_excel, series.to_list()), 1):
                    write = sheet.write_string if isinstance(cell, str) else sheet.write
                    if cell is not None and write(row, place, cell, style):
                        raise DataError(
                            f"row {row} of column {quoted(series.name)} does not fit in Excel; "
                            "write .csv or .parquet instead"
                        )


def _for_excel(cell: object) -> object:
    too_long = isinstance(cell, int) and abs(cell) >= _ROUNDED_FROM
    not_finite = isinstance(cell, float) and not math.isfinite(cell)
    return str(cell) if too_long or not_finite or isinstance(cell, list | dict | bytes) else cell
