"""One variable's figures: a cell for each subgroup and category, with what its interval needs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.design.variables import Variable
from hiddenpop.errors import HiddenPopError
from hiddenpop.sample.categories import number_label


@dataclass(frozen=True, eq=False)
class Cells:
    variable: Variable
    subgroups: Subgroups
    #: For each respondent.
    weights: Floats
    recruiter: Integers
    #: For each cell. NaN where nobody in the subgroup answered.
    estimate: Floats
    #: A row for each replicate. NaN where the estimate does not exist.
    replicates: Floats
    #: For each subgroup, the share of its population that was interviewed and answered.
    fraction: Floats
    #: For each subgroup, how many people those who answered stand for, and the same by replicate.
    population: Floats
    population_replicates: Floats
    #: Whether the interval is "auto".
    calibrated: bool
    #: The same figures under other assumptions. The interval spans theirs too.
    alternatives: tuple["Cells", ...] = ()
    #: Whether the interval is theirs alone, as these replicates are borrowed from one of them.
    only_spans: bool = False
    #: The sites in which "auto" used successive sampling, and those that have no estimate.
    fell_back: tuple[str | None, ...] = ()
    failures: tuple[HiddenPopError, ...] = ()

    def derived(self, variable: Variable, figures: Callable[[Floats], Floats]) -> "Cells":
        """Other figures from the same replicates. `figures` maps rows of cells to new rows."""
        return replace(
            self,
            variable=variable,
            estimate=figures(self.estimate[None])[0],
            replicates=figures(self.replicates),
            alternatives=tuple(other.derived(variable, figures) for other in self.alternatives),
        )

    @property
    def categories(self) -> tuple[str | None, ...]:
        if self.variable.statistic == "proportion":
            return self.variable.labels
        return tuple(map(number_label, self.variable.levels)) or (None,)

    @cached_property
    def members(self) -> Integers:
        """The respondents who answered and are in a subgroup."""
        return np.flatnonzero((self.variable.group >= 0) & (self.subgroups.codes >= 0))

    def total(self, values: Floats | None = None) -> Floats:
        """For each cell, the sum over its subgroup of a value for each member, or of ones."""
        sums = np.bincount(self.subgroups.codes[self.members], values, len(self.subgroups.labels))
        return np.repeat(sums.astype(np.float64), len(self.categories))

    @cached_property
    def n(self) -> Floats:
        return self.total()

    @cached_property
    def count(self) -> Floats:
        """How many people are in each cell's category."""
        if self.variable.statistic != "proportion":
            return self.n
        cell = self.subgroups.codes * len(self.categories) + self.variable.group
        return np.bincount(cell[self.members], minlength=len(self.estimate)).astype(np.float64)

    @cached_property
    def kish(self) -> Floats:
        """The size of an equally weighted sample that is as precise (Kish 1965)."""
        weights = self.weights[self.members] / self.weights.max()
        return self.total(weights) ** 2 / self.total(weights**2)

    @cached_property
    def usable(self) -> Integers:
        """How many replicates have each cell."""
        return np.asarray((~np.isnan(self.replicates)).sum(axis=0))

    @cached_property
    def centre(self) -> Floats:
        return np.asarray(np.nansum(self.replicates, axis=0) / self.usable)

    @cached_property
    def se(self) -> Floats:
        """NaN unless the estimate exists in a quarter of the replicates."""
        squares = np.nansum((self.replicates - self.centre) ** 2, axis=0)
        enough = (self.usable >= max(len(self.replicates) / 4, 2)) & ~np.isnan(self.estimate)
        if self.variable.statistic == "mean":
            enough &= self.varies
        return np.where(enough, np.sqrt(squares / (self.usable - 1)), np.nan)

    def answers(self, cell: int) -> tuple[Integers, Floats]:
        """The members of a cell's subgroup, and their values: for a share, 1 or 0."""
        subgroup, category = divmod(cell, len(self.categories))
        members = self.members[self.subgroups.codes[self.members] == subgroup]
        if self.variable.statistic == "proportion":
            return members, np.equal(self.variable.group[members], category).astype(np.float64)
        return members, self.variable.value[members]

    @property
    def unsampled(self) -> Floats:
        """For each cell, the finite-population correction."""
        return np.repeat(1 - self.fraction, len(self.categories))

    @cached_property
    def variance(self) -> Floats:
        """The variance between people, which a quantile does not have."""
        if self.variable.statistic == "proportion":
            return self.estimate * (1 - self.estimate)
        if self.variable.statistic == "quantile":
            return np.full(len(self.estimate), np.nan)
        weights = self.weights[self.members]
        return self.total(weights * self.residuals**2) / self.total(weights)

    @cached_property
    def varies(self) -> Flags:
        """For a mean, whether the answers in each subgroup differ by more than rounding."""
        return np.asarray(self.variance > (1e-12 * self.estimate) ** 2)

    @cached_property
    def residuals(self) -> Floats:
        """For a mean, each member's distance from their subgroup's."""
        return self.variable.value[self.members] - self.estimate[self.subgroups.codes[self.members]]

    @property
    def design_effect(self) -> Floats:
        """The variance over that of a simple random sample of n, drawn without replacement."""
        simple = self.variance / self.n * self.unsampled
        return np.where(simple > 0, self.se**2 / simple, np.nan)
