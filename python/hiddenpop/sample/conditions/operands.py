"""The values of one part of an expression, read as numbers, dates, or yes and no."""

import math
import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop._common.fork import guarded
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample import dates
from hiddenpop.sample.categories import number_label, spelling_key
from hiddenpop.sample.conditions.laboratory import limits
from hiddenpop.sample.conditions.tokens import DATE
from hiddenpop.sample.conditions.tree import Node
from hiddenpop.sample.values import as_floats, by_row, distinct, is_text, yes_or_no
from hiddenpop.sample.written_numbers import NO_VALUE

_MILLISECONDS = 86_400_000
_PER_DAY = {"ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}
_TIME_ZONE = re.compile(r"(:\d\d(?:\.\d+)?) ?(?:Z|[-+]\d\d:?\d\d)$")
_WRITTEN_DATE = re.compile(
    rf"{DATE}|\d\d?([-/. ])(?:\d\d?|[^\W\d]{{3,}})\1\d\d\b|\d\d? \D{{3,20}} \d{{4}}"
    r"|[^\W\d]{3,} \d\d?,? \d{4}"
)
#: A float holds every whole number below this.
_EXACT = 2**53


class Doubt(NamedTuple):
    """Cells that leave a value open though they are not blank.

    They matter only if nothing else settles the value, as in `vl = 'TND' OR vl < 1000`.
    """

    reason: Literal["word", "limit", "date"]
    source: "Operand"
    rows: Flags


Doubts = tuple[Doubt, ...]


def within(doubts: Doubts, rows: Flags) -> Doubts:
    narrowed = (doubt._replace(rows=doubt.rows & rows) for doubt in doubts)
    return tuple(doubt for doubt in narrowed if doubt.rows.any())


def in_doubt(doubts: Doubts) -> Flags:
    rows = np.zeros(1, dtype=np.bool_)
    for doubt in doubts:
        rows = rows | doubt.rows
    return rows


@dataclass(frozen=True, eq=False)
class Operand:
    #: A value for each person, or one for all. It has the name of the column that it comes from.
    series: pl.Series
    literal: Node | None = None
    is_column: bool = False
    #: The numbers of a column with value labels, and whether only some of them have labels.
    codes: pl.Series | None = None
    is_partly_labelled: bool = False
    #: The categories from least to greatest, if they have an order.
    levels: tuple[str, ...] = ()
    date_format: str | None = None
    doubts: Doubts = ()

    @classmethod
    def of_text(cls, text: str) -> "Operand":
        return cls(pl.Series([text]))

    def spread(self, height: int) -> pl.Series:
        """A value for each person."""
        return self.series if len(self.series) == height else self.series.new_from_index(0, height)

    @property
    def name(self) -> str:
        return self.series.name

    @cached_property
    def kind(self) -> str:
        dtype = self.series.dtype
        if dtype == pl.Null:
            return "blank"
        if is_text(self.series):
            return "text"
        if dtype == pl.Boolean:
            return "boolean"
        if dtype.is_numeric() or dtype == pl.Duration:
            return "number"
        return "date" if dtype in (pl.Date, pl.Datetime) else "other"

    @cached_property
    def cells(self) -> tuple[Integers, list[str]]:
        return distinct(self.series)

    @cached_property
    def spellings(self) -> dict[str, list[int]]:
        """The codes in `cells` of the texts that differ only in letter case or spaces."""
        groups: dict[str, list[int]] = {}
        for code, text in enumerate(self.cells[1]):
            groups.setdefault(spelling_key(text), []).append(code)
        return groups

    @cached_property
    def blanks(self) -> Flags:
        if self.kind == "text":
            return self.cells[0] < 0
        if self.kind in ("number", "boolean"):
            return np.isnan(self.bounds[0])
        return np.array([value is None for value in self.series.to_list()], dtype=np.bool_)

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the greatest number that each value may be. NaN for a blank or a word."""
        series = self.series if self.codes is None else self.codes
        if isinstance(series.dtype, pl.Duration):
            values = as_floats(series.to_physical()) / _PER_DAY[series.dtype.time_unit]
        elif series.dtype.is_numeric() or series.dtype == pl.Boolean:
            values = as_floats(series)
        elif is_text(series):
            ends = [each or (math.nan, math.nan) for each in self._limits]
            lows, highs = [low for low, _ in ends], [high for _, high in ends]
            return by_row(lows, self.cells[0]), by_row(highs, self.cells[0])
        else:
            raise self.refusal("number")
        return values, values

    @cached_property
    def _limits(self) -> list[tuple[float, float] | None]:
        return limits(self.cells[1])

    @cached_property
    def words(self) -> Flags:
        """Which cells hold text that is no number."""
        if self.kind != "text" or self.codes is not None:
            return np.zeros(1, dtype=np.bool_)
        return np.equal(by_row([each is None for each in self._limits], self.cells[0]), 1)

    @cached_property
    def has_numbers(self) -> bool:
        return not np.isnan(self.bounds[0]).all()

    @cached_property
    def is_huge(self) -> bool:
        """Whether it has whole numbers that a float would change, as long ids are."""
        return self.series.dtype.is_integer() and bool((np.abs(self.bounds[0]) >= _EXACT).any())

    @cached_property
    def has_dates(self) -> bool:
        if self.kind == "date" or self.date_format:
            return True
        return self.kind == "text" and any(map(_WRITTEN_DATE.match, self.cells[1]))

    def word_doubts(self) -> Doubts:
        if self.literal and self.words.any():
            raise self.refusal("number")
        return (Doubt("word", self, self.words),) if self.words.any() else ()

    def as_numbers(self) -> "Operand":
        if self.kind == "number":
            return self
        low, high = self.bounds
        doubts = self.word_doubts() + within((Doubt("limit", self, low < high),), low < high)
        series = number_series(np.where(low == high, low, np.nan), is_whole=True)
        return Operand(series.alias(self.name), doubts=self.doubts + doubts)

    def as_text(self) -> "Operand":
        if not self.series.dtype.is_float():
            return replace(self, series=self.series.cast(pl.String), codes=None)
        texts = [None if math.isnan(x) else number_label(x) for x in self.bounds[0].tolist()]
        return replace(self, series=pl.Series(self.name, texts, pl.String))

    def as_dates(self) -> "Operand":
        if self.kind == "date":
            return self
        if self.kind not in ("text", "blank", "number"):
            raise self.refusal("date")
        codes, texts = self.as_text().cells
        days = by_row(self._days_of(texts), codes)
        unread = np.isnan(days) & (by_row([text not in NO_VALUE for text in texts], codes) == 1)
        if unread.any() and (self.literal or np.isnan(days).all()):
            raise self.refusal("date")
        has_clock = bool((days % 1 > 0).any()) or any(":" in text for text in texts[:1])
        doubts = self.doubts + within((Doubt("date", self, unread),), unread)
        series = date_series(days, has_clock=has_clock).alias(self.name)
        return Operand(series, self.literal, self.is_column, doubts=doubts)

    def _days_of(self, texts: list[str]) -> list[float]:
        if self.date_format is not None:
            return dates.with_format(texts, self.date_format)
        # A condition is about the day and hour where the interview was.
        local = [_TIME_ZONE.sub(r"\1", text) for text in texts]
        readable = [text for text in local if not math.isnan(dates.readings([text])[0][0])]
        readings = dates.readings(readable)
        if len(readings) > 1 and self.literal:
            raise DataError(Message("bad_condition.unclear_date", given=self.literal.text))
        if len(readings) > 1:
            raise DataError(
                Message("bad_condition.unclear_dates", column=self.name, name=sql_name(self.name))
            )
        days = dict(zip(readable, readings[0], strict=True))
        return [days.get(text, math.nan) for text in local]

    @cached_property
    def days(self) -> Floats:
        """Days since 1970 by the local clock, of an operand that holds dates."""
        series, dtype = self.series, self.series.dtype
        if not isinstance(dtype, pl.Datetime):
            return as_floats(series.to_physical())
        if dtype.time_zone:
            series = guarded(lambda: self.series.dt.replace_time_zone(None))
        days = as_floats(series.to_physical()) / _PER_DAY[dtype.time_unit]
        return np.round(days * _MILLISECONDS) / _MILLISECONDS

    def truths(self) -> Floats:
        """1 for yes, 0 for no and NaN for a blank."""
        if self.kind == "boolean":
            return self.bounds[0]
        for series in (self.series, self.codes):
            try:
                if series is not None and self.kind != "other":
                    return yes_or_no(series)
            except DataError:
                continue
        raise self.refusal("yes_or_no")

    def refusal(self, wanted: str) -> DataError:
        """`wanted` is `number`, `date` or `yes_or_no`."""
        if self.literal:
            return DataError(Message(f"bad_condition.value_not.{wanted}", given=self.literal.text))
        if self.is_column:
            return DataError(Message(f"bad_condition.column_not.{wanted}", column=self.name))
        return DataError(Message(f"bad_condition.part_not.{wanted}"))


def comparable_days(left: Operand, right: Operand) -> tuple[Floats, Floats]:
    """The `days` of both, which are whole days if either has no time of day."""
    for side in (left, right):
        # Many files store a column of dates as midnights.
        if side.series.dtype == pl.Date or not (side.literal or (side.days % 1 > 0).any()):
            return np.floor(left.days), np.floor(right.days)
    return left.days, right.days


def sql_name(column: str) -> str:
    """A column as an expression writes it, also inside the double quotes of a study file."""
    return column if column.isidentifier() else f"`{column}`"


def number_series(values: Floats, *, is_whole: bool) -> pl.Series:
    """Integers if `is_whole` and the values allow it."""
    series = pl.Series(values, nan_to_null=True)
    known = values[~np.isnan(values)]
    if is_whole and (np.abs(known) < _EXACT).all() and (known % 1 == 0).all():
        return series.cast(pl.Int64)
    return series


def date_series(days: Floats, *, has_clock: bool) -> pl.Series:
    # Python's dates run from the year 1 to 9999.
    days = np.where((days > -719_162) & (days < 2_932_896), days, np.nan)
    if has_clock:
        milliseconds = pl.Series(np.round(days * _MILLISECONDS), nan_to_null=True)
        return milliseconds.cast(pl.Int64).cast(pl.Datetime("ms"))
    return pl.Series(np.floor(days), nan_to_null=True).cast(pl.Int32).cast(pl.Date)


def of_truths(truths: Floats | Flags, doubts: Doubts = ()) -> Operand:
    series = pl.Series(truths.astype(np.float64), nan_to_null=True)
    return Operand(series.cast(pl.Boolean), doubts=doubts)
