"""One call's work: from a sample and its options to each variable's cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common.progress import progress_line
from hiddenpop._common.words import quoted
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.prevalence.cells import Cells
from hiddenpop.prevalence.estimators import TITLES, Method
from hiddenpop.prevalence.plan import Plan
from hiddenpop.prevalence.respondents import Respondents
from hiddenpop.prevalence.subgroups import Subgroups
from hiddenpop.prevalence.undefined import undefined
from hiddenpop.prevalence.variables import Variable, categorical, numeric
from hiddenpop.sample.sample import Sample, records_of

#: Replicates times cells. Each takes eight bytes.
MOST_FIGURES = 50_000_000


@dataclass(frozen=True, eq=False)
class Analysis:
    sample: Sample
    people: Respondents
    subgroups: Subgroups
    method: Method
    plan: Plan

    def run(
        self, variables: Sequence[Variable], progress: bool | None = False
    ) -> list[Cells | HiddenPopError]:
        """Each variable's cells, or why it has none."""
        widths = (
            len(v.labels) if v.statistic == "proportion" else len(v.levels) for v in variables
        )
        cells = sum(max(width, 1) for width in widths) * len(self.subgroups.labels)
        if cells * self.plan.replicates > MOST_FIGURES:
            raise DataError(
                f"{cells:,} cells times {self.plan.replicates:,} replicates is past the limit of "
                f"{MOST_FIGURES:,}. Ask for fewer variables, subgroups or replicates at a time."
            )
        with progress_line("Bootstrap", progress) as report:
            points, table = _core.prevalence.estimate(
                self.people, variables, self.subgroups, self.method, self.plan, report
            )
        table = table.reshape(self.plan.replicates, len(table) // max(self.plan.replicates, 1))
        found: list[Cells | HiddenPopError] = []
        start, fraction = 0, len(self.sample) / self.plan.size
        calibrated = self.plan.interval == "auto"
        for variable, point in zip(variables, points, strict=True):
            if isinstance(point, tuple):
                found.append(undefined(f"the {TITLES[self.method.name]} estimate", variable, point))
                continue
            weights, figures = point
            answered = fraction * float(np.mean(variable.group[self.subgroups.codes >= 0] >= 0))
            end = start + len(figures)
            own = table[:, start:end] if len(table) else np.empty((0, len(figures)))
            found.append(
                Cells(
                    variable,
                    self.subgroups,
                    weights,
                    self.people.recruiter,
                    figures,
                    own,
                    answered,
                    calibrated,
                )
            )
            start = end
        return found

    def point(self, variable: Variable) -> Cells:
        """One variable's cells without replicates."""
        (cells,) = replace(self, plan=Plan(size=self.plan.size, sizes=())).run([variable])
        if isinstance(cells, HiddenPopError):
            raise cells
        return cells

    def columns(
        self,
        names: Any,
        statistic: str,
        levels: tuple[float, ...],
        breaks: Sequence[float] | None,
        progress: bool | None,
    ) -> dict[str, Cells | HiddenPopError]:
        """A column that cannot be estimated gets its error, unless none of them can be."""
        read = categorical if statistic == "proportion" else numeric
        found: dict[str, Any] = {}
        for series in self._series(names):
            try:
                variable = read(series, self.people.order, breaks)
                found[series.name] = replace(variable, statistic=statistic, levels=levels)
            except DataError as error:
                found[series.name] = error
        variables = [item for item in found.values() if isinstance(item, Variable)]
        for variable, cells in zip(variables, self.run(variables, progress), strict=True):
            found[variable.name] = cells if isinstance(cells, HiddenPopError) else _nonempty(cells)
        if all(isinstance(item, HiddenPopError) for item in found.values()):
            raise next(iter(found.values()))
        return found

    def _series(self, names: Any) -> list[pl.Series]:
        several = isinstance(names, Iterable) and not isinstance(names, str)
        found = [
            records_of(self.sample).column(n, "variable") for n in (names if several else [names])
        ]
        if not found:
            raise DataError("variable is an empty list; name at least one column")
        return list({series.name: series for series in found}.values())


def _nonempty(cells: Cells) -> Cells | DataError:
    if cells.members.size:
        return cells
    return DataError(
        f"the subgroup is empty: nobody in it has a value of {quoted(cells.variable.name)}"
    )
