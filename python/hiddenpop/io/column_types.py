"""Gives columns of text their types. Ids and coupons stay text, as does anything in doubt.

Columns are tested many at a time, laid end to end, as a survey may have thousands of short ones.
"""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import partial
from typing import TypeAlias

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags
from hiddenpop._common.fork import may_be_forked
from hiddenpop.io.table import Request, Table
from hiddenpop.messages.message import Message
from hiddenpop.sample import text
from hiddenpop.sample.frames import found_name
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.values import bad_cells
from hiddenpop.sample.written_numbers import (
    MISSING_TEXT,
    MOST_DIGITS,
    NO_VALUE,
    THOUSANDS,
    in_any_case,
    number_pattern,
)

ByName: TypeAlias = dict[str, pl.Series]
#: Each column's first few cells, which rule out most conversions at little cost.
FirstCells: TypeAlias = dict[str, list[str | None]]
#: Gives cells as another type, and says which of them fit it.
Conversion: TypeAlias = Callable[[pl.Series], tuple[pl.Series, Flags]]

_ISO_DATE = "^[0-9]{4}-[0-9]{2}-[0-9]{2}$"
_TRUE, _FALSE = in_any_case(["true"]), in_any_case(["false"])
#: The least whole number that needs so many digits.
_LEAST = np.array([0, 0, *(10**power for power in range(1, MOST_DIGITS)), np.inf])
#: The cells that are converted at once.
_BLOCK = 200_000
_MOST_THREADS = 4


def typed_table(
    written: ByName, request: Request, delimiter: str | None, *, trimmed: bool = False
) -> Table:
    """A spreadsheet has no delimiter. `trimmed` cells have no outer spaces, and no empty text."""
    names = list(written)
    as_text = request.identifying(names)
    as_text |= {name for given in request.text_columns if (name := found_name(names, given))}
    if request.options.get("date_format") is not None:
        as_text |= request.named(names, "time")
    first = {name: cells.slice(0, 4).to_list() for name, cells in written.items()}
    typed = _converted(_without(written, as_text), _whole_numbers, first)
    cells = _without(written, typed)
    cells = cells if trimmed else _converted(cells, _stripped)
    typed |= {name: cells[name].alias(name) for name in as_text}
    table = Table(pl.DataFrame(), written=dict(written))
    first = {name: [_present(cell) for cell in each] for name, each in first.items()}
    typed |= _numbers(_without(cells, typed), first, table, request.decimal, delimiter)
    rest = _converted(_without(cells, typed), _without_missing_text)
    for conversion in (_booleans, _dates):
        typed |= _converted(_without(rest, typed), conversion, first)
    blanked = [n for n in _without(rest, typed) if rest[n].null_count() > cells[n].null_count()]
    if blanked:
        table.issues.append(Issue(Message("missing_text", columns=blanked)))
    typed = rest | typed
    table.frame = pl.DataFrame([typed[name] for name in names])
    return table


def _present(cell: str | None) -> str | None:
    cell = cell and cell.strip()
    return None if not cell or cell in NO_VALUE else cell


def _without(columns: ByName, names: Mapping[str, object] | set[str]) -> ByName:
    return {name: cells for name, cells in columns.items() if name not in names}


def _converted(columns: ByName, conversion: Conversion, first: FirstCells | None = None) -> ByName:
    """The columns in which every cell fits the conversion. Blank ones stay text."""
    names = list(columns)
    if first and names:
        glance = pl.Series([cell for name in names for cell in first[name]], dtype=pl.String)
        names = [names[place] for place in _all_fit(conversion(glance)[1], len(names))]
    if not names:
        return {}
    height = len(columns[names[0]])

    def convert(block: list[str]) -> ByName:
        values, fits = conversion(pl.concat([columns[name] for name in block], rechunk=True))
        fitting = {block[p]: values.slice(p * height, height) for p in _all_fit(fits, len(block))}
        is_text = values.dtype == pl.String
        return {n: s.alias(n) for n, s in fitting.items() if is_text or s.null_count() < height}

    step = 1 + _BLOCK // max(height, 1)
    blocks = [names[start : start + step] for start in range(0, len(names), step)]
    if len(blocks) == 1 or may_be_forked():
        return {name: series for block in blocks for name, series in convert(block).items()}
    with ThreadPoolExecutor(min(pl.thread_pool_size(), _MOST_THREADS)) as pool:
        return {name: series for each in pool.map(convert, blocks) for name, series in each.items()}


def _all_fit(fits: Flags, columns: int) -> list[int]:
    """The places of the columns, laid end to end, whose cells all fit."""
    places: list[int] = np.flatnonzero(
        fits.reshape(columns, len(fits) // columns).all(axis=1)
    ).tolist()
    return places


def _stripped(cells: pl.Series) -> tuple[pl.Series, Flags]:
    return text.stripped(cells), np.ones(len(cells), dtype=np.bool_)


def _without_missing_text(cells: pl.Series) -> tuple[pl.Series, Flags]:
    return text.blanked(cells, text.among(cells, MISSING_TEXT)), np.ones(len(cells), np.bool_)


def _whole_numbers(cells: pl.Series) -> tuple[pl.Series, Flags]:
    """A short cut for the commonest column: digits without a leading zero, or no value."""
    whole, lengths = cells.cast(pl.Int64, strict=False), text.lengths(cells)
    values = whole.to_numpy()
    fits = np.abs(values) >= _LEAST.take(lengths - (values < 0), mode="clip")
    fits |= lengths == 0
    others = np.flatnonzero(~fits)
    fits[others] = text.among(cells.gather(others), NO_VALUE)
    return whole, fits


def _decimals(mark: str, cells: pl.Series) -> tuple[pl.Series, Flags]:
    fits = text.matching(cells, number_pattern(mark, lossless=True))
    values = cells.cast(pl.Float64, strict=False).to_numpy(writable=True)
    odd = np.flatnonzero(fits & (np.isnan(values) | (mark == ",")))
    plain = text.replaced(cells.gather(odd), THOUSANDS[mark])
    plain = text.replaced(text.replaced(plain, ",", "."), "−", "-")
    values[odd], values[~fits] = plain.cast(pl.Float64).to_numpy(), np.nan
    others = np.flatnonzero(~fits)
    fits[others] = _is_absent(cells.gather(others))
    return pl.Series(values, nan_to_null=True), fits


def _is_absent(cells: pl.Series) -> Flags:
    return text.are_blank(cells) | text.among(cells, NO_VALUE)


def _booleans(cells: pl.Series) -> tuple[pl.Series, Flags]:
    true, blank = text.among(cells, _TRUE), text.are_blank(cells)
    return text.blanked(pl.Series(true), blank), true | blank | text.among(cells, _FALSE)


def _dates(cells: pl.Series) -> tuple[pl.Series, Flags]:
    codes, texts = text.distinct(text.blanked(cells, ~text.matching(cells, _ISO_DATE)))
    days = np.array([*map(_day, texts), np.nan])[codes]
    dates = pl.Series(days, nan_to_null=True).cast(pl.Int32).cast(pl.Date)
    return dates, ~np.isnan(days) | text.are_blank(cells)


def _day(cell: str) -> float:
    try:
        return (date.fromisoformat(cell) - date(1970, 1, 1)).days
    except ValueError:
        return np.nan


def _numbers(
    columns: ByName, first: FirstCells, table: Table, stated: str | None, delimiter: str | None
) -> ByName:
    """The columns of numbers. One that could be read in two ways is noted in `table`."""
    readings = {mark: _converted(columns, partial(_decimals, mark), first) for mark in THOUSANDS}
    evident = [
        mark for mark, other in (".,", ",.") if readings[mark].keys() - readings[other].keys()
    ]
    decimal, numeric = stated or (evident[0] if len(evident) == 1 else None), {}
    for name, cells in columns.items():
        marks = [mark for mark in readings if name in readings[mark]]
        mark = next(iter(marks), None)
        if len(marks) == 2 and not readings["."][name].equals(readings[","][name]):
            if text.containing(cells, ",").any():
                mark = decimal
            elif delimiter in (",", None):
                mark = stated or "."
            elif decimal is None and (delimiter == ";" or text.matching(cells, "^[0-9]+$").any()):
                mark = None
                where = np.flatnonzero(text.containing(cells, "."))
                error = bad_cells(cells.alias(name), where, "bad_number.point")
                table.unusable[name] = error.message
            else:
                mark = decimal or "."
        # Between commas, "1,2" may be a list of answers, and stays text until used as a number.
        if mark is not None and not (mark == "," == delimiter and stated is None):
            numeric[name] = whole_if_possible(readings[mark][name])
            if mark == ",":
                del table.written[name]
    return numeric


def whole_if_possible(series: pl.Series) -> pl.Series:
    if len(series) and (series[0] or 0) % 1 > 0:
        return series
    values = series.to_numpy()
    limit = 2**24 if series.dtype == pl.Float32 else 2**53
    inexact = ((np.floor(values) < values) | (np.abs(values) >= limit)).any()
    return series if inexact else series.cast(pl.Int64)
