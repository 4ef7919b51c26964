"""A study's tables as a workbook that is ready to read. Users' text stays text."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl

from hiddenpop._common.optional import require
from hiddenpop.errors import DataError
from hiddenpop.reporting.grids import name_of

_SHARES = {"estimate", "lower", "upper", "se", "target", "slope", "slope_lower", "slope_upper"}
_WIDEST, _LONGEST_TEXT = 70, 32_000


def write_workbook(
    about: Sequence[tuple[str, str]], tables: Mapping[str, pl.DataFrame], path: Path
) -> None:
    xlsxwriter = require("xlsxwriter")
    with path.open("wb") as stream, xlsxwriter.Workbook(stream) as book:
        # A fixed date makes the same results give the same bytes.
        book.set_properties({"created": datetime(2000, 1, 1)})
        head = {"bold": True, "font_color": "white", "bg_color": "#0072B2", "text_wrap": True}
        numbers = {"share": "0.0%", "whole": "#,##0", "number": "#,##0.000", "year": "General"}
        styles = {
            name: book.add_format({"num_format": code, "valign": "top"})
            for name, code in numbers.items()
        }
        styles |= {
            "head": book.add_format(head),
            "text": book.add_format({"text_wrap": True, "valign": "top"}),
        }
        sheets = {"about": pl.DataFrame(about, ["item", "value"], orient="row"), **tables}
        for name, frame in sheets.items():
            _fill(book.add_worksheet(name), name, frame, styles)


def _fill(sheet: Any, name: str, frame: pl.DataFrame, styles: Mapping[str, Any]) -> None:
    is_share = [name in ("cascade", "trends")] * frame.height
    if name in ("indicators", "sensitivity"):
        is_share = [category is not None for category in frame["category"].to_list()]
    columns = [series for series in frame.get_columns() if series.null_count() < len(series)]
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, len(columns) - 1)
    for place, series in enumerate(columns):
        cells = series.to_list()
        if series.name == "site":
            cells = [cell or "All sites" for cell in cells]
        widest = max(len(cell) if isinstance(cell, str) else 9 for cell in (series.name, *cells))
        sheet.set_column(place, place, min(widest + 3, _WIDEST))
        sheet.write_string(0, place, name_of(series.name), styles["head"])
        kind = (
            "whole" if series.dtype.is_integer() else "year" if series.name == "year" else "number"
        )
        may_be_share = series.name in _SHARES or name == "sensitivity"
        for row, (cell, share) in enumerate(zip(cells, is_share, strict=True), 1):
            if isinstance(cell, str):
                failed = sheet.write_string(row, place, cell[:_LONGEST_TEXT], styles["text"])
            else:
                failed = sheet.write(
                    row, place, cell, styles["share" if share and may_be_share else kind]
                )
            if failed:
                raise DataError(f"the table {name!r} has more rows than Excel holds; ask for fewer")
