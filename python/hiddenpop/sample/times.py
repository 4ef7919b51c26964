"""Interview times."""

import math
from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample import dates
from hiddenpop.sample.issues import Issue, people_issue
from hiddenpop.sample.labels import LabelCells
from hiddenpop.sample.values import (
    as_floats,
    bad_cells,
    by_row,
    distinct,
    is_text,
    numbers,
)
from hiddenpop.sample.written_numbers import NO_VALUE, parse_number

_PER_DAY = {"ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}
#: In the year 2106.
_LAST_DAY = 50_000
#: So many different runs of digits show whether they are dates.
_JUDGED = 2000
#: In seconds. Clocks are changed only at the start of one.
_QUARTER_HOUR = 900


def interview_times(series: pl.Series, date_format: str | None) -> tuple[Floats, bool]:
    """Each time, with NaN for a blank, and whether they are dates, in days since 1970."""
    if series.dtype == pl.Date or isinstance(series.dtype, pl.Datetime):
        per_day = _PER_DAY[series.dtype.time_unit] if isinstance(series.dtype, pl.Datetime) else 1
        times, dated = as_floats(series.to_physical()) / per_day, True
        zone = series.dtype.time_zone if isinstance(series.dtype, pl.Datetime) else None
        if zone and (offsets := utc_offsets(times * 86_400, zone)) is not None:
            times = times + offsets / 86_400
    elif is_text(series) or date_format is not None:
        times, dated = _from_text(series, date_format)
    else:
        plain = series.to_physical() if series.dtype == pl.Duration else series
        times, dated = numbers(plain, Message("remedy.dates_or_numbers")), False
        if np.all(np.isnan(times) | ((times > 1_00_00) & (times < 3200_0000))):
            times, dated = _from_text(series, None)
    if np.isnan(times).all():
        raise DataError(Message("bad_time.blank", column=series.name))
    return times, dated


def utc_offsets(seconds: Floats, zone_name: str) -> Floats | None:
    """The seconds by which a zone's clocks are ahead at these times. None for an unknown zone."""
    try:
        zone = UTC if zone_name in ("UTC", "GMT") else ZoneInfo(zone_name)
    except (KeyError, ValueError, OSError):
        return None

    def offset(quarter: float) -> float:
        # Not `fromtimestamp`, which fails on Windows for times before 1970.
        try:
            moment = dates.EPOCH + timedelta(seconds=quarter * _QUARTER_HOUR)
            return (moment.astimezone(zone).utcoffset() or timedelta()).total_seconds()
        except (OverflowError, ValueError):
            return 0.0

    quarters, codes = np.unique(np.floor(seconds / _QUARTER_HOUR), return_inverse=True)
    return np.array([offset(quarter) for quarter in quarters.tolist()])[codes]


def _from_text(series: pl.Series, date_format: str | None) -> tuple[Floats, bool]:
    codes, cells = distinct(LabelCells.of(series).text)
    filled = [code for code, cell in enumerate(cells) if cell not in NO_VALUE]
    texts = [cells[code] for code in filled]
    if not texts:
        return np.full(len(series), np.nan), False
    if date_format is not None:
        if not isinstance(date_format, str):
            raise DataError(Message("bad_time.format", given=date_format))
        options, dated = [dates.with_format(texts, date_format)], True
    else:
        options, dated = _guess(texts, int(np.isin(codes, filled).sum()))
    if len(options) > 1:
        differing = [c for c, *days in zip(filled, *options, strict=True) if len(set(days)) > 1]
        where = np.flatnonzero(np.isin(codes, differing))
        if texts[0].isdigit():
            raise bad_cells(series, where, "bad_time.unclear_digits")
        raise bad_cells(series, where, "bad_time.unclear")
    unread = [code for code, day in zip(filled, options[0], strict=True) if not math.isfinite(day)]
    if unread:
        where = np.flatnonzero(np.isin(codes, unread))
        if date_format:
            raise bad_cells(series, where, "bad_time.unlike_format", format=date_format)
        raise bad_cells(series, where, "bad_time.not_a_date")
    values = np.full(len(cells), np.nan)
    values[filled] = options[0]
    return by_row(values.tolist(), codes), dated


def _guess(texts: list[str], count: int) -> tuple[list[list[float]], bool]:
    """The readings of the distinct texts of `count` cells, and whether they are dates."""
    if all(5 <= len(text) <= 8 and text.isascii() and text.isdigit() for text in texts):
        year = "%Y" if max(map(len, texts)) > 6 else "%y"
        patterns, judged = (f"{year}%m%d", f"%d%m{year}", f"%m%d{year}"), texts[:_JUDGED]
        every = [np.array(dates.with_format(judged, pattern)) for pattern in patterns]
        serials = [float(text) for text in texts]
        if year == "%Y" and ((every[0] >= 0) & (every[0] < _LAST_DAY)).all():
            return [dates.with_format(texts, patterns[0])], True
        in_a_run = len(texts) == count > 3 and np.mean(np.diff(np.sort(serials)) == 1) > 0.8
        if len(texts) > 3 and not in_a_run and any(map(_could_be_a_survey, every)):
            # Other runs of digits could be dates or interview numbers, so the user must say.
            return [[-serial for serial in serials], serials], True
    if all(parse_number(text) is not None for text in texts):
        return [[parse_number(text) or 0.0 for text in texts]], False
    return dates.readings(texts), True


def _could_be_a_survey(days: Floats) -> bool:
    """Whether, but for a few slips, these are dates within a few years of each other."""
    valid = days[(days >= 0) & (days < _LAST_DAY)]
    if len(valid) < 0.9 * len(days):
        return False
    first, last = np.quantile(valid, [0.2, 0.8], method="nearest")
    return bool(last - first < dates.TOO_LONG)


def filled_in(time: Floats, recruiter: Integers | None) -> tuple[Floats, list[Issue]]:
    """Gives a person without a time their recruiter's, and lists what is odd about the times."""
    blank = np.isnan(time)
    if recruiter is None:
        filled = np.where(blank, np.nanmedian(time), time)
        return filled, [people_issue("time_missing.median", np.flatnonzero(blank), serious=True)]
    recruited = recruiter >= 0
    early = np.flatnonzero(recruited & (time < time[np.maximum(recruiter, 0)]))
    source = np.where(blank & recruited, recruiter, np.arange(len(time)))
    while not np.array_equal(further := source[source], source):
        source = further
    return np.where(blank[source], np.nanmin(time), time[source]), [
        people_issue("time_missing.recruiter", np.flatnonzero(blank), serious=True),
        people_issue("time_before_recruiter", early, serious=len(early) > 0.02 * len(time)),
    ]
