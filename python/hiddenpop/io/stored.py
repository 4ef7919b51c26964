"""Columns as Stata, SPSS, SAS and R store them: labelled codes, and times as plain numbers."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import numpy as np
import polars as pl

from hiddenpop.io.column_types import whole_if_possible
from hiddenpop.io.table import Request, Table
from hiddenpop.sample.categories import number_label
from hiddenpop.sample.issues import Issue, people_issue
from hiddenpop.sample.source import ValueLabels

DAY = 86_400
_UNIX = date(1970, 1, 1)
_FIRST, _LAST = ((day - _UNIX).days * DAY for day in (date.min, date.max))


@dataclass(frozen=True)
class Clock:
    """How a column's numbers stand for dates or times."""

    kind: Literal["date", "datetime", "time"]
    seconds_per_unit: float
    origin: date = _UNIX


@dataclass(frozen=True, eq=False)
class Stored:
    values: pl.Series
    labels: Mapping[Any, str]
    clock: Clock | None = None
    title: str | None = None


def stored_table(columns: list[Stored], request: Request) -> Table:
    names = [column.values.name for column in columns]
    plain = request.named(names, "id", "recruiter", "coupon", "coupons", "degree", "time")
    table, converted = Table(pl.DataFrame()), []
    for name, column in zip(names, columns, strict=True):
        series = column.values
        if column.clock is not None and series.dtype.is_numeric():
            converted.append(_temporal(series, column.clock, table.issues))
            continue
        series = whole_if_possible(series) if series.dtype.is_float() else series
        if column.labels:
            series = _labelled(
                series, column.labels, table, request.value_labels and name not in plain
            )
        converted.append(series)
    table.frame = pl.DataFrame(converted)
    table.titles = {column.values.name: column.title for column in columns if column.title}
    return table


def _labelled(series: pl.Series, labels: Mapping[Any, str], table: Table, show: bool) -> pl.Series:
    """The labels in the order of their codes, if any value in use has one."""
    cells = series.to_list()
    codes = sorted(set(cells) - {None})
    used = {code: label for code, label in labels.items() if label and code in set(codes)}
    if not used:
        return series
    if series.dtype.is_numeric():
        table.labelled[series.name] = ValueLabels(series, used, not show or len(used) < len(codes))
    elif show:
        table.labelled[series.name] = ValueLabels(series, {}, partial=False)
    if not show:
        return series
    texts = {c: used.get(c) or (number_label(c) if isinstance(c, float) else str(c)) for c in codes}
    order = pl.Enum(list(dict.fromkeys(texts.values())))
    return pl.Series(series.name, [texts.get(cell) for cell in cells], order)


def _temporal(series: pl.Series, clock: Clock, issues: list[Issue]) -> pl.Series:
    start = 0 if clock.kind == "time" else (clock.origin - _UNIX).days * DAY
    numbers = series.cast(pl.Float64).to_numpy()
    seconds = numbers.clip(-1e18, 1e18) * clock.seconds_per_unit + start
    wrong = np.flatnonzero((seconds < _FIRST) | (seconds > _LAST))
    seconds[wrong] = np.nan
    cells = numbers[wrong].tolist()
    issues.append(people_issue("impossible_date", wrong, cells, serious=True, column=series.name))
    dtype: pl.DataType
    if clock.kind == "date":
        ticks, dtype = np.floor(seconds / DAY), pl.Date()
    elif clock.kind == "datetime":
        ticks, dtype = np.round(seconds * 1e6), pl.Datetime("us")
    elif ((seconds < 0) | (seconds >= DAY)).any():
        ticks, dtype = np.round(seconds * 1e6), pl.Duration("us")
    else:
        ticks, dtype = np.floor(np.round(seconds * 1e6, 1)) * 1000, pl.Time()
    return pl.Series(series.name, ticks, nan_to_null=True).cast(pl.Int64).cast(dtype)
