"""The options that proportions, means, quantiles and comparisons share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from hiddenpop._common import checks
from hiddenpop.design.visibilities import inferred_degrees
from hiddenpop.errors import HiddenPopError
from hiddenpop.prevalence.analysis import Analysis
from hiddenpop.prevalence.cells import Cells
from hiddenpop.prevalence.classes import checked_breaks
from hiddenpop.prevalence.estimate import Estimate
from hiddenpop.prevalence.estimators import method_of
from hiddenpop.prevalence.plan import plan_of
from hiddenpop.prevalence.respondents import respondents
from hiddenpop.prevalence.subgroups import subgroups
from hiddenpop.prevalence.table import estimate_of
from hiddenpop.sample.sample import Sample, records_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Options:
    """As the user gave them."""

    sample: Sample
    variable: Any
    statistic: str
    levels: tuple[float, ...] = ()
    estimator: object
    population_size: object
    by: str | None
    where: pl.Expr | None
    breaks: Sequence[float] | None
    visibility: object
    interval: object
    level: float
    replicates: int
    seed: int | None
    threads: int | None
    progress: bool | None

    def run(self) -> tuple[Analysis, dict[str, Cells | HiddenPopError]]:
        sample, method = self.sample, method_of(self.estimator)
        checks.level(self.level)
        breaks = checked_breaks("breaks", self.breaks)
        everyone = records_of(sample).people
        plan = plan_of(
            everyone, self.population_size, self.interval, self.replicates, self.seed, self.threads
        )
        people = respondents(everyone, method, inferred_degrees(self.visibility, sample))
        chosen = subgroups(records_of(sample).frame, people.order, self.by, self.where)
        analysis = Analysis(sample, people, chosen, method, plan)
        found = analysis.columns(self.variable, self.statistic, self.levels, breaks, self.progress)
        return analysis, found

    def recorded(self) -> dict[str, object]:
        return {
            "statistic": self.statistic,
            "by": self.by,
            "where": None if self.where is None else str(self.where),
            "breaks": checked_breaks("breaks", self.breaks),
            "visibility": self.visibility is not None,
        }

    def estimate(self) -> Estimate:
        return estimate_of(*self.run(), self.level, self.recorded())
