"""Arithmetic, choices between values, and patterns, for operands that are already worked out."""

import fnmatch
import re
from collections.abc import Callable

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.conditions.operands import (
    Operand,
    comparable_days,
    date_series,
    number_series,
    of_truths,
)
from hiddenpop.sample.conditions.polars_calls import by_polars, failure
from hiddenpop.sample.values import by_row

_ARITHMETIC: dict[str, Callable[[Floats, Floats], Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    # SQL rounds towards zero, and R rounds down.
    "%": np.fmod,
    "//": lambda first, second: np.trunc(first / second),
    "%%": np.mod,
    "%/%": np.floor_divide,
}
_WILDCARDS = str.maketrans({"%": "*", "_": "?", "*": "[*]", "?": "[?]", "[": "[[]"})


def calculated(sign: str, left: Operand, right: Operand) -> Operand:
    kinds = {left.kind, right.kind}
    is_text = [each.kind == "text" and not each.has_numbers for each in (left, right)]
    if sign == "||" and ("text" not in kinds or not kinds.isdisjoint({"boolean", "other"})):
        raise DataError(Message("bad_condition.bars"))
    if sign == "||" or (sign == "+" and all(is_text) and left.words.any()):
        return _joined(left.as_text(), right.as_text())
    if sign in "+-" and ("date" in kinds or left.has_dates or right.has_dates):
        return _with_dates(sign, left, right)
    left, right = left.as_numbers(), right.as_numbers()
    if sign in ("+", "-", "%", "//") and (left.is_huge or right.is_huge):
        return by_polars(f"{{}} {sign} {{}}", [left, right], sign)
    first, second = left.bounds[0], right.bounds[0]
    values = np.where(np.isnan(first) | np.isnan(second), np.nan, _ARITHMETIC[sign](first, second))
    is_whole = sign != "/" and left.series.dtype.is_integer() and right.series.dtype.is_integer()
    return _from_both(number_series(values, is_whole=is_whole or sign == "//"), left, right)


def _from_both(series: pl.Series, left: Operand, right: Operand) -> Operand:
    return Operand(series.alias(left.name or right.name), doubts=left.doubts + right.doubts)


def _joined(left: Operand, right: Operand) -> Operand:
    height = len(left.blanks | right.blanks)
    pairs = zip(left.spread(height).to_list(), right.spread(height).to_list(), strict=True)
    texts = [None if None in pair else "".join(pair) for pair in pairs]
    return _from_both(pl.Series(texts, dtype=pl.String), left, right)


def _with_dates(sign: str, left: Operand, right: Operand) -> Operand:
    """The days between two dates, or a date some days before or after another."""
    if sign == "+" and not left.has_dates:
        left, right = right, left
    left = left.as_dates()
    if sign == "-" and right.has_dates:
        right = right.as_dates()
        end, start = comparable_days(left, right)
        return _from_both(number_series(end - start, is_whole=True), left, right)
    right = right.as_numbers()
    days = _ARITHMETIC[sign](left.days, right.bounds[0])
    return _from_both(date_series(days, has_clock=left.series.dtype != pl.Date), left, right)


def picked(options: list[Operand], choices: Integers) -> pl.Series:
    """For each person, the value of the option that `choices` numbers, or a blank for −1."""
    name = next((each.name for each in options if each.name), "")
    is_numeric = any(each.kind == "number" or each.is_partly_labelled for each in options)
    if not any(each.literal and each.words.any() for each in options) and is_numeric:
        options = [each if each.codes is None else Operand(each.codes) for each in options]
    kinds = {each.kind for each in options} - {"blank"}
    if "other" in kinds:
        raise failure("case", options)
    if "date" in kinds:
        options = [_wholly_dates(each) for each in options]
        has_clock = any(each.series.dtype != pl.Date for each in options)
        days = _picked_numbers([each.days for each in options], choices)
        return date_series(days, has_clock=has_clock).alias(name)
    has_long_ids = any(each.is_huge for each in options)
    if "text" not in kinds and not has_long_ids:
        values = _picked_numbers([each.bounds[0] for each in options], choices)
        if kinds == {"boolean"}:
            return of_truths(values).series.alias(name)
        is_whole = not any(each.series.dtype.is_float() for each in options)
        return number_series(values, is_whole=is_whole).alias(name)
    cells = np.full(len(choices), None, dtype=object)
    for number, option in enumerate(options):
        texts = np.array(option.as_text().series.to_list(), dtype=object)
        cells = np.where(choices == number, texts, cells)
    result = Operand(pl.Series(name, cells.tolist(), pl.String))
    # Numbers and text give numbers once the last word has been replaced.
    if "number" in kinds and not has_long_ids and not (numbers := result.as_numbers()).doubts:
        return numbers.series
    return result.series


def _wholly_dates(option: Operand) -> Operand:
    dates = option.as_dates()
    if len(dates.doubts) > len(option.doubts):
        raise option.refusal("date")
    return dates


def _picked_numbers(options: list[Floats], choices: Integers) -> Floats:
    return np.select([choices == number for number in range(len(options))], options, np.nan)


def like(value: Operand, pattern: Operand, *, any_case: bool) -> Operand:
    if pattern.literal is None or "other" in (value.kind, pattern.kind):
        raise failure("like", [value, pattern])
    # The patterns that fnmatch makes never take long, however many wildcards they have.
    wildcards = fnmatch.translate(pattern.literal.text.translate(_WILDCARDS))
    compiled = re.compile(wildcards, re.IGNORECASE if any_case else 0)
    codes, texts = value.as_text().cells
    return of_truths(by_row([bool(compiled.match(text)) for text in texts], codes))
