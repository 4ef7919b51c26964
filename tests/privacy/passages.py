"""The numbers in sentences and in the cells of laid-out tables, in any language."""

import re
from collections import Counter

import numpy as np

_NUMBER = re.compile(r"(?<![\w.,])(\d+(?:[.,\u00a0\u202f]\d+)*)(?!\w)(\s?%)?")
#: A cell of figures has at most this many words, or two for each number. The rest is prose.
_MOST_WORDS = 7
_SIZES = ("estimate", "lower", "upper", "people", "people_lower", "people_upper")


def whole_word(word):
    return rf"(?<!\w){re.escape(word)}(?!\w)"


def is_prose(text):
    words = len(re.findall(r"[^\W\d]+", text))
    return words > _MOST_WORDS and (text.rstrip().endswith(".") or words > 2 * digits(text).total())


def sentences(text):
    return re.split(r"(?<=[.?])\s+", text)


def digits(text):
    """Its numbers without their marks, which are the same in every language."""
    return Counter(re.sub(r"\D", "", number) for number, _ in _NUMBER.findall(text))


def whole_numbers(text):
    return [int(n) for n, percent in _NUMBER.findall(text) if n.isdigit() and not percent]


def strings_in(value):
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return [text for item in value for text in strings_in(item)]
    return [value] if isinstance(value, str) else []


def readings(text):
    """For each number, what it may stand for, as pairs of a value and a tolerance."""
    for number, percent in _NUMBER.findall(text):
        parts = re.split(r"\D", number)
        whole, options = int("".join(parts)), []
        if all(len(part) == 3 for part in parts[1:]):
            # A ratio of 1.003 is written as 1.
            options.append((whole / 100 if percent else whole, 0.0051))
        if len(parts) > 1:
            # A change in percentage points has no sign of per cent.
            units = [10.0 ** -len(parts[-1]) / scale for scale in ([100] if percent else [1, 100])]
            options += [(whole * unit, 1.01 * unit) for unit in units]
        yield options


def _numbers_in(row):
    """A size may have two or three digits, as in "about 1,200 people". A count is exact."""
    for column, value in row.items():
        if type(value) in (int, float):
            yield abs(value)
            if column in _SIZES and value > 100:
                for digits in (2, 3):
                    step = 10 ** (len(str(int(value))) - digits)
                    yield from (value // step * step, (value // step + 1) * step)


class KnownRows:
    """The numbers of results.json, row by row."""

    def __init__(self, tables):
        rows = [list(_numbers_in(row)) for table in tables for row in table]
        self.values = np.full((len(rows), max(map(len, rows))), np.nan)
        for padded, row in zip(self.values, rows, strict=True):
            padded[: len(row)] = row

    def hold(self, numbers):
        """Whether one row has all the numbers, each given as its readings."""
        rows = self.values
        for options in numbers:
            is_near = [abs(rows - value) <= tolerance for value, tolerance in options]
            rows = rows[np.any(is_near, axis=(0, 2))]
        return len(rows) > 0
