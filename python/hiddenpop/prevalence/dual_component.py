"""Heckathorn's (2007) dual-component analysis of one variable, step by step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common.arrays import Floats
from hiddenpop._common.result import Result
from hiddenpop.prevalence import cautions
from hiddenpop.prevalence.aggregation import across_levels, cumulative
from hiddenpop.prevalence.analysis import Analysis
from hiddenpop.prevalence.cells import Cells
from hiddenpop.prevalence.classes import checked_breaks
from hiddenpop.prevalence.estimators import DualComponent
from hiddenpop.prevalence.undefined import undefined
from hiddenpop.prevalence.variables import is_continuous
from hiddenpop.prevalence.weights import groups_of, whole_sample
from hiddenpop.sample.sample import Sample, records_of

#: The check tries this many more classes, and this many fewer.
_REACH = 2


@dataclass(frozen=True, repr=False, eq=False)
class DualComponentAnalysis(Result):
    """The quantities of Heckathorn's tables, for each class and for each person."""

    variable: str
    #: In input order: `id`, `degree_component`, `recruitment_component`, `weight` and
    #: `adjusted_weight`. They are null for a person who did not answer.
    individuals: pl.DataFrame
    #: For a continuous variable: each `value`, and the `share` of the population at or below it.
    cumulative: pl.DataFrame | None
    #: For a continuous variable: the `mean` at each `level` (number of classes) near the one used,
    #: and the `largest_gap` from `cumulative`. Small gaps mean that the classes do not matter.
    aggregation_check: pl.DataFrame | None
    notes: tuple[str, ...]
    _classes: pl.DataFrame
    _settings: Mapping[str, object]

    def to_frame(self) -> pl.DataFrame:
        """A row for each class."""
        return self._classes.clone()

    def _title(self) -> str:
        return f"Dual-component analysis of {self.variable}"

    def _shown(self) -> pl.DataFrame:
        categories, *columns = self._classes.get_columns()
        rows = [[series.name, *series.to_list()] for series in columns]
        return pl.DataFrame(rows, schema=[" ", *categories.to_list()], orient="row")

    def _contents(self) -> dict[str, object]:
        return {
            "classes": self._classes,
            "cumulative": self.cumulative,
            "aggregation_check": self.aggregation_check,
            "settings": self._settings,
        }


def dual_component(
    sample: Sample,
    variable: str,
    *,
    breaks: Sequence[float] | None = None,
    degree_breaks: Sequence[float] | None = None,
) -> DualComponentAnalysis:
    """Splits each weight into its degree and recruitment components, and adjusts the degrees.

    `breaks` and `degree_breaks` are the lower ends of the second and later classes of the variable
    and of the degree. By default each has √(n / 12) classes of equal size.
    """
    analysis = whole_sample(sample, DualComponent(degree_breaks=degree_breaks))
    groups = groups_of(analysis, variable, breaks)
    _, plain, adjusted = _core.prevalence.markov(analysis.people, groups)
    for outcome in (plain, adjusted):
        if isinstance(outcome, tuple):
            raise undefined("the dual-component estimate", groups, outcome)
    share, equilibrium, degree, estimate = (np.asarray(values) for values in plain[2:])
    classes = {
        "category": groups.labels,
        "sample_share": share,
        "equilibrium": equilibrium,
        "mean_degree": degree[:-1],
        "estimate": estimate,
        "weight": estimate / share,
        "degree_component": estimate / equilibrium,
        "recruitment_component": equilibrium / share,
        "adjusted_degree": adjusted[0][:-1],
        "adjusted_estimate": adjusted[1],
    }
    cells = analysis.point(groups)
    curve = check = None
    if is_continuous(records_of(sample).frame[variable]):
        curve = pl.DataFrame(dict(zip(("value", "share"), cumulative(cells), strict=True)))
        check = across_levels(analysis, cells, _REACH)
    settings = {
        "variable": variable,
        "breaks": checked_breaks("breaks", breaks),
        "degree_breaks": analysis.people.degree_breaks,
    }
    notes = (*cautions.general(analysis), *cautions.of_variable(analysis, cells))
    individuals = _individuals(analysis, cells, equilibrium / share)
    return DualComponentAnalysis(
        variable, individuals, curve, check, notes, pl.DataFrame(classes), settings
    )


def _individuals(analysis: Analysis, adjusted: Cells, by_group: Floats) -> pl.DataFrame:
    groups = adjusted.variable
    plain = replace(analysis, method=replace(analysis.method, adjusted=False)).point(groups)
    recruitment = np.append(by_group, np.nan)[groups.group]

    def scaled(cells: Cells) -> Floats:
        return np.where(
            groups.group < 0, np.nan, cells.weights / cells.weights[cells.members].mean()
        )

    columns = {
        "degree_component": scaled(plain) / recruitment,
        "recruitment_component": recruitment,
        "weight": scaled(plain),
        "adjusted_weight": scaled(adjusted),
    }
    restored = {name: analysis.people.in_input_order(values) for name, values in columns.items()}
    return pl.DataFrame(
        {"id": records_of(analysis.sample).people.ids, **restored}, nan_to_null=True
    )
