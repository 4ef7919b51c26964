"""Whether a column is an indicator, and of what kind."""

import re
from collections.abc import Sequence, Set

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop.design.variables import FEW_VALUES
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import spelling_key
from hiddenpop.study.init.column import Column, meanings_of
from hiddenpop.study.init.guess import Guess
from hiddenpop.study.init.interview_date import holds_dates
from hiddenpop.study.init.personal import reason_by_answers, reason_by_numbers
from hiddenpop.study.settings import Indicator

_CLOCK = re.compile(r"\d\d?[:h]\d\d(:.*)?")
#: The ranges of years, of a spreadsheet's days, and of dates written as 202503 or 20250303.
_DATE_RANGES = ((1930, 2050), (190_001, 205_012), (1900_01_01, 2050_12_31))
_SPREADSHEET_DAYS = (36_500, 55_000)
#: A list of codes without a telling name has at most this many.
_MOST_CODES = 30


def indicator_of(column: Column, missing: Sequence[float], ids: Set[str]) -> Guess | Message:
    """An `Indicator`, or the reason to leave the column out. `missing` are its likely codes."""
    if holds_dates(column) or (column.words and all(map(_CLOCK.fullmatch, column.words))):
        return Message("left_out.dates")
    if len(column.counts) < 2:
        return Message("left_out.constant")
    if column.is_named("of_the_survey"):
        return Message("left_out.of_the_survey")
    if not column.holds_numbers:
        return _listed(column, ids)
    values = column.known_numbers[~np.isin(column.known_numbers, missing)]
    levels = np.unique(values)
    if not levels.size:
        return Message("left_out.constant")
    if _are_dates(column, values):
        return Message("left_out.dates")
    if len(levels) <= FEW_VALUES:
        return _listed(column, ids)
    if _are_serial(column, values, levels):
        return Message("left_out.serial")
    if reason := reason_by_numbers(column):
        return reason
    if _are_codes(column, values, levels):
        listed = _listed(column, ids)
        if isinstance(listed, Message):
            return Message("left_out.codes")
        indicator = Indicator(variable=column.name, statistic="proportion")
        return Guess(indicator, Message("guess.categories"))
    if column.labelled is None and column.words.keys() - set(column.no_answers):
        return Message("left_out.stray_text")
    # Among words such as "Refused", numbers are averaged only if the study says so.
    is_plain = column.series.dtype.is_numeric() or column.labelled is not None
    return Guess(Indicator(variable=column.name, statistic=None if is_plain else "mean"))


def _listed(column: Column, ids: Set[str]) -> Guess | Message:
    """For a column whose answers are categories."""
    if len(column.counts) > max(2 * FEW_VALUES, column.counts.sum() / 5):
        return Message("left_out.free_text")
    if not column.answers:
        return Message("left_out.constant")
    if max(map(len, column.answers)) > 2 and ids >= column.answers.keys():
        return Message("left_out.serial")
    if column.is_named("coupon") and not (column.is_yes_or_no or column.holds_numbers):
        return Message("left_out.of_the_survey")
    return reason_by_answers(column) or Guess(
        Indicator(variable=column.name, category=_yes(column))
    )


def _yes(column: Column) -> str | None:
    """The answer that means yes, if it is a yes-or-no column."""
    meanings = meanings_of(*column.answers) if column.is_yes_or_no else None
    if meanings is None:
        return None
    yes = [text for text, meaning in zip(column.answers, meanings, strict=True) if meaning == 1]
    return (
        max(yes, key=column.answers.__getitem__) if len(set(map(spelling_key, yes))) == 1 else None
    )


def _are_dates(column: Column, values: Floats) -> bool:
    if values.max() < 1000:
        return False
    low, high = np.quantile(values, [0.1, 0.9], method="nearest")
    if any(first <= low and high <= last for first, last in _DATE_RANGES):
        return True
    if column.is_named("time", "birth") and not column.is_named("quantity"):
        return bool(low >= 10_000)
    return bool(_SPREADSHEET_DAYS[0] < low < high < min(low + 1500, _SPREADSHEET_DAYS[1]))


def _are_serial(column: Column, values: Floats, levels: Floats) -> bool:
    if np.mean(values % 1 == 0) < 0.9:
        return False
    if column.is_named("serial", "coupon", "recruiter", "birth") and not column.is_named(
        "quantity"
    ):
        return True
    low, high = np.quantile(values, [0.25, 0.75])
    is_dense = len(levels) > 0.9 * len(values) and high - low < 1.5 * len(values)
    # Numbering may start again in each site.
    is_rising = np.mean(np.diff(values) > 0) > 0.85
    return bool(is_dense or is_rising)


def _are_codes(column: Column, values: Floats, levels: Floats) -> bool:
    """In doubt they are: a table of a count is only long, but the mean of codes is wrong."""
    if np.mean(values % 1 == 0) < 0.9:
        return False
    if column.labelled is not None and np.isin(levels, list(column.labelled.labels)).mean() > 0.5:
        return True
    if column.is_named("quantity", "network", "follow_up"):
        return False
    if column.is_named("code", "site"):
        return True
    if len(levels) > min(2 * _MOST_CODES, len(values) / 3):
        return False
    # A last code such as 96 for "other", or one slip, may lie apart.
    is_from_one = len(levels) <= _MOST_CODES and 0 <= levels[0] <= 1 and levels[-3] <= len(levels)
    # As with 101, 102, 201 and 202.
    is_spread = (
        levels[0] >= 100 and np.ptp(levels) > 5 * len(levels) and np.mean(values % 5 == 0) < 0.6
    )
    return bool(is_from_one or is_spread)
