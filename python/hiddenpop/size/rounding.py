"""Rounds a number of people for a reader. A stored number is never rounded in this way."""

import math
from typing import Any

from hiddenpop._common.tables import Row

SIZE_COLUMNS = ("estimate", "lower", "upper")


def rounded_size(estimate: float, lower: float, upper: float) -> tuple[int, int, int]:
    """To the largest power of ten that goes five times into the interval.

    Each figure keeps at least two significant digits, and an exact size keeps them all.
    """
    place = _first_place((upper - lower) / 5)

    def rounded(value: float) -> int:
        return int(round(value, -min(place, _first_place(value / 10))))

    return rounded(estimate), rounded(lower), rounded(upper)


def rounded_row(row: Row, names: tuple[str, ...] = SIZE_COLUMNS) -> dict[str, Any]:
    """`names` are the columns of an estimate and its limits."""
    return {**row, **dict(zip(names, rounded_size(*(row[name] for name in names)), strict=True))}


def _first_place(value: float) -> int:
    """0 for units, 1 for tens, and so on."""
    return math.floor(math.log10(max(value, 1)))
