"""Small parts that the tables of a survey report share."""

import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop.estimate.rows import whole_numbers


def columns_of(figures: dict[str, Floats], counts: dict[str, Floats]) -> list[pl.Series]:
    """Columns of numbers and then of whole numbers, with nulls for NaN."""
    return [
        *(pl.Series(name, values, nan_to_null=True) for name, values in figures.items()),
        *(pl.Series(name, whole_numbers(values), pl.Int64) for name, values in counts.items()),
    ]


def settings_of(**options: object) -> dict[str, object]:
    """The options as they were given, with Polars expressions as text."""
    return {name: str(v) if isinstance(v, pl.Expr) else v for name, v in options.items()}


def p_text(p_value: float) -> str:
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.{2 if p_value < 0.01 else 3}g}"
