"""Cells gathered into an `Estimate`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.words import warn
from hiddenpop.errors import HiddenPopError
from hiddenpop.prevalence import cautions
from hiddenpop.prevalence.analysis import Analysis
from hiddenpop.prevalence.cells import Cells
from hiddenpop.prevalence.estimate import Estimate
from hiddenpop.prevalence.estimators import TITLES
from hiddenpop.prevalence.intervals import limits
from hiddenpop.sample.sample import records_of

FIGURES = ("estimate", "lower", "upper", "se", "design_effect")
_BOOTSTRAPS = {
    "auto": "calibrated bootstrap",
    "gile": "Gile's bootstrap",
    "salganik": "Salganik's bootstrap",
    "tree": "tree bootstrap",
    "neighbourhood": "neighbourhood bootstrap",
}


@dataclass(frozen=True, eq=False)
class Rows:
    """One variable's part of the table, subgroup by subgroup."""

    variable: str
    categories: Sequence[str | None]
    #: A row for each of `FIGURES`, then n, then the people in the category.
    numbers: Floats

    @classmethod
    def of(cls, cells: Cells, level: float) -> "Rows":
        blank = np.full(len(cells.estimate), np.nan)
        uncertainty = [blank] * 4
        if len(cells.replicates):
            uncertainty = [*limits(cells, level), cells.se, cells.design_effect]
        numbers = np.array([cells.estimate, *uncertainty, cells.n, cells.count])
        return cls(cells.variable.name, cells.categories, numbers)

    @classmethod
    def failed(cls, variable: str, subgroups: int) -> "Rows":
        return cls(variable, [None], np.full((len(FIGURES) + 2, subgroups), np.nan))


def frame_of(
    parts: Sequence[Rows], by: pl.Series | None
) -> tuple[pl.DataFrame, tuple[int | None, ...]]:
    """The table, and how many people are in each row's category."""
    groups = range(1 if by is None else len(by))
    keys = [(g, part.variable, c) for part in parts for g in groups for c in part.categories]
    subgroup, variable, category = zip(*keys, strict=True)
    *figures, n, count = np.concatenate([part.numbers for part in parts], axis=1)
    columns = [
        pl.Series("variable", variable, pl.String),
        pl.Series("category", category, pl.String),
        *(pl.Series(name, x, nan_to_null=True) for name, x in zip(FIGURES, figures, strict=True)),
        pl.Series("n", _whole(n), pl.Int64),
    ]
    if by is not None:
        clashes = by.name in ("variable", "category", *FIGURES, "n")
        columns.insert(0, by.gather(list(subgroup)).alias(f"by_{by.name}" if clashes else by.name))
    return pl.DataFrame(columns), _whole(count)


def _whole(values: Floats) -> tuple[int | None, ...]:
    return tuple(None if math.isnan(value) else int(value) for value in values.tolist())


def described(analysis: Analysis, level: float, *, with_size: bool = True) -> str:
    """The method in a few words."""
    plan, name = analysis.plan, analysis.method.name
    estimator = TITLES["rds2" if name == "ss" and math.isinf(plan.size) else name]
    size = "" if math.isinf(plan.size) or not with_size else f", population {plan.size:,}"
    interval = (
        f"; {100 * level:g}% intervals, {_BOOTSTRAPS[plan.interval]}" if plan.interval else ""
    )
    return estimator + size + interval


def settings_of(analysis: Analysis, level: float) -> dict[str, object]:
    plan = analysis.plan
    return analysis.method.settings() | {
        "population_size": plan.size,
        "population_size_uncertain": len(plan.sizes) > 1,
        "interval": plan.interval,
        "level": level,
        "replicates": plan.replicates,
    }


def estimate_of(
    analysis: Analysis,
    found: Mapping[str, Cells | HiddenPopError],
    level: float,
    options: Mapping[str, object],
) -> Estimate:
    """`options` are the settings that `analysis` does not hold."""
    errors = {name: str(item) for name, item in found.items() if not isinstance(item, Cells)}
    notes = [f"No estimate: {error}" for error in errors.values()]
    if notes:
        warn(" ".join(notes))
    notes += cautions.general(analysis)
    parts, failed = [], {}
    # Empty subgroups and failed replicates are NaN on purpose, and become nulls with a note.
    with np.errstate(divide="ignore", invalid="ignore"):
        for name, cells in found.items():
            if isinstance(cells, Cells):
                parts.append(Rows.of(cells, level))
                notes += cautions.of_variable(analysis, cells)
                failed[name] = cautions.failed_replicates(cells)
            else:
                parts.append(Rows.failed(name, len(analysis.subgroups.labels)))
    return Estimate(
        tuple(dict.fromkeys(notes)),
        analysis.plan.seed if analysis.plan.interval else None,
        *frame_of(parts, analysis.subgroups.values),
        f"{str(options['statistic']).capitalize()}s: {described(analysis, level)}",
        {**options, **settings_of(analysis, level)},
        errors,
        failed,
        (records_of(analysis.sample).source,),
    )
