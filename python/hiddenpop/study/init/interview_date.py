"""The column of interview dates."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.dates import TOO_LONG
from hiddenpop.sample.people import Tree
from hiddenpop.sample.text import blanked
from hiddenpop.sample.times import interview_times
from hiddenpop.study.init.column import Column
from hiddenpop.study.init.guess import MOST_ALTERNATIVES, TRIED, Alternative, Guess
from hiddenpop.study.init.slips import most_slips, rows_at_fault

_DATE = re.compile(
    r"\d{1,4}([-/.])\d\d?\1\d\d|\d\d?\W*(de )?[^\W\d]{3,10}\W*(de )?\d\d"
    r"|[^\W\d]{3,9}\W+\d\d?\W+\d{4}"
)
_AMBIGUOUS = re.compile(r"\d\d?(\W)\d\d?\1(\d\d|\d{4})( \d\d?:\d\d)?(:\d\d)?")


class _Dates(NamedTuple):
    column: Column
    date_format: str | None
    #: The proportion of people who came before their recruiter.
    early: float
    #: The days that the survey lasted.
    length: float


def holds_dates(column: Column) -> bool:
    if column.series.dtype.is_temporal():
        return True
    if column.series.dtype.is_numeric():
        return False
    texts = column.texts[:20]
    return 2 * sum(bool(_DATE.match(text)) for text in texts) > len(texts)


def guessed_time(
    columns: Sequence[Column], tree: Tree | None, date_format: str | None
) -> dict[str, Guess]:
    """Dates of one survey, in which recruiters come first. Their names decide between them."""
    candidates = [c for c in columns if _could_be_dates(c) and not c.is_named("birth")]
    readings = [
        _read(column, tree, date_format) for column in sorted(candidates, key=_rank)[:TRIED]
    ]
    fitting = [dates for dates in readings if dates is not None]
    if not fitting:
        return {}
    best, *others = fitting
    alternatives = []
    for other in others[:MOST_ALTERNATIVES]:
        settings = {"time": other.column.name}
        if other.date_format:
            settings["date_format"] = other.date_format
        alternatives.append(
            Alternative(settings, Message("guess.other_dates", days=round(other.length)))
        )
    reason = Message("guess.ordered_dates" if tree else "guess.dates")
    guesses = {"time": Guess(best.column.name, reason, tuple(alternatives))}
    if best.date_format and not date_format:
        guesses["date_format"] = Guess(best.date_format, Message("guess.day_and_month"))
    return guesses


def _could_be_dates(column: Column) -> bool:
    if holds_dates(column):
        return True
    # Digits alone, such as 20250303, have at least five.
    return column.is_named("time") and bool(np.mean(column.numbers >= 10_000) > 0.5)


def _rank(column: Column) -> tuple[bool, bool, bool]:
    return (
        column.is_named("other_time"),
        not column.is_named("interview"),
        not column.is_named("time"),
    )


def _read(column: Column, tree: Tree | None, stated: str | None) -> _Dates | None:
    """Where day and month could be swapped, the order that fits the survey better."""
    formats = [stated] if stated else _formats(column) or [None]
    readings = []
    for date_format in formats:
        days = _days(column.series, date_format)
        if days is None or np.isnan(days).mean() >= 0.5:
            continue
        early = np.mean((days < days[tree.recruiter]) & (tree.recruiter >= 0)) if tree else 0
        # A few years may be mistyped.
        length = np.ptp(np.nanquantile(days, [0.05, 0.95], method="nearest"))
        if 0 < length < TOO_LONG and early * len(days) <= max(5, 0.1 * len(days)):
            readings.append(_Dates(column, date_format, float(early), float(length)))
    return min(readings, key=lambda dates: (dates.early > 0.05, dates.length), default=None)


def _days(series: pl.Series, date_format: str | None) -> Floats | None:
    """With NaN for a few cells that are no dates."""
    for _ in range(2):
        try:
            days, dated = interview_times(series, date_format)
        except DataError as error:
            rows = rows_at_fault(error)
            if not 0 < len(rows) <= most_slips(len(series)):
                break
            series = blanked(series, np.isin(np.arange(len(series)), rows))
        else:
            return days if dated else None
    return None


def _formats(column: Column) -> list[str | None]:
    """Day first and month first, if the column's dates can be read in both ways."""
    if column.series.dtype.is_temporal() or _days(column.series, None) is not None:
        return []
    date = next(filter(None, map(_AMBIGUOUS.fullmatch, column.texts)), None)
    if date is None:
        return []
    mark, year, minutes, seconds = date.groups()
    rest = "%Y" if len(year) == 4 else "%y"
    rest += (" %H:%M" if minutes else "") + (":%S" if seconds else "")
    return [mark.join(("%d", "%m", rest)), mark.join(("%m", "%d", rest))]
