"""A continuous variable's cumulative distribution, and how much its classes matter."""

from contextlib import suppress

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design
from hiddenpop.design.replicates import point
from hiddenpop.errors import EstimationError


def cumulative(cells: Cells) -> tuple[Floats, Floats]:
    """The distinct values, and the weighted proportion at or below each."""
    values, value_of = np.unique(cells.variable.value[cells.members], return_inverse=True)
    sums = np.cumsum(np.bincount(value_of, cells.weights[cells.members]))
    return values, sums / sums[-1]


def across_levels(design: Design, cells: Cells, reach: int) -> pl.DataFrame:
    """Heckathorn's check: the mean with more and fewer classes, and the largest gap in the
    cumulative distribution from that of `cells`. A level without an estimate has nulls.
    """
    values, proportions = cumulative(cells)
    chosen = cells.variable.level or len(cells.variable.labels)
    rows = []
    for level in range(max(chosen - reach, 1), chosen + reach + 1):
        mean = gap = None
        with suppress(EstimationError):
            other = cumulative(point(design, cells.variable.at_level(level), cells.subgroups))[1]
            mean = float(values @ np.diff(other, prepend=0))
            gap = float(abs(other - proportions).max())
        rows.append((level, mean, gap))
    schema = {"level": pl.Int64, "mean": pl.Float64, "largest_gap": pl.Float64}
    return pl.DataFrame(rows, schema=schema, orient="row")
