"""Who recruited whom, between the groups of one variable."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, Integers, read_only
from hiddenpop._common.result import Result
from hiddenpop.errors import EstimationError
from hiddenpop.prevalence.classes import checked_breaks
from hiddenpop.prevalence.respondents import Respondents
from hiddenpop.prevalence.undefined import undefined
from hiddenpop.prevalence.variables import Variable
from hiddenpop.prevalence.weights import groups_of, whole_sample
from hiddenpop.sample.sample import Sample, records_of


@dataclass(frozen=True, repr=False, eq=False)
class RecruitmentMatrix(Result):
    """Each matrix has a row for the recruiter's category and a column for the recruit's.

    If recruitment does not link all the categories, `equilibrium`, `adjusted` and `smoothed` do
    not exist, and raise an `EstimationError` that names the categories at fault.
    """

    variable: str
    categories: tuple[str, ...]
    counts: Integers
    #: Each row of `counts` as shares. A category that recruited nobody has zeros.
    transitions: Floats
    notes: tuple[str, ...]
    #: The equilibrium, adjusted and smoothed arrays, or why there are none.
    _derived: tuple[Floats, Floats, Floats] | str
    _breaks: tuple[float, ...] | None

    def _part(self, place: int) -> Floats:
        if isinstance(self._derived, str):
            raise EstimationError(self._derived)
        return self._derived[place].copy()

    @property
    def equilibrium(self) -> Floats:
        """The shares that the sample would reach if its chains went on for ever."""
        return self._part(0)

    @property
    def adjusted(self) -> Floats:
        """The counts if every category had recruited equally well (demographic adjustment)."""
        return self._part(1)

    @property
    def smoothed(self) -> Floats:
        """`adjusted`, with the two directions between each pair of categories averaged."""
        return self._part(2)

    def to_frame(self) -> pl.DataFrame:
        """A row a cell: `recruiter`, `recruit`, `count`, `transition`, `adjusted`, `smoothed`."""
        blank = np.full(self.counts.shape, np.nan)
        adjusted, smoothed = (blank, blank) if isinstance(self._derived, str) else self._derived[1:]
        cells = {
            "recruiter": [name for name in self.categories for _ in self.categories],
            "recruit": list(self.categories) * len(self.categories),
            "count": self.counts.flatten(),
            "transition": self.transitions.flatten(),
            "adjusted": adjusted.flatten(),
            "smoothed": smoothed.flatten(),
        }
        return pl.DataFrame(cells, nan_to_null=True)

    def _title(self) -> str:
        return f"Recruitments by {self.variable}"

    def _shown(self) -> pl.DataFrame:
        columns = zip(self.categories, self.counts.T.tolist(), strict=True)
        return pl.DataFrame({"from": self.categories} | {f"to {name}": c for name, c in columns})

    def _contents(self) -> dict[str, object]:
        return {
            "categories": self.categories,
            "cells": self.to_frame(),
            "equilibrium": None if isinstance(self._derived, str) else self.equilibrium,
            "settings": {"variable": self.variable, "breaks": self._breaks},
        }


def recruitment_matrix(
    sample: Sample, variable: str, *, breaks: Sequence[float] | None = None
) -> RecruitmentMatrix:
    """Counts the recruitments between categories, where both people answered.

    `breaks` are the lower ends of a numeric variable's second and later classes. Without them, one
    with over 10 values is cut into √(n / 12) classes of equal size.
    """
    records_of(sample).people.needed_tree("A recruitment matrix")
    analysis = whole_sample(sample, "rds1")
    groups = groups_of(analysis, variable, breaks)
    return matrix_of(analysis.people, groups, checked_breaks("breaks", breaks))


def matrix_of(
    people: Respondents, groups: Variable, breaks: tuple[float, ...] | None
) -> RecruitmentMatrix:
    # The matrix needs no degrees, so missing ones must not stop it.
    observed, plain, _ = _core.prevalence.markov(
        replace(people, degree=np.ones(len(people.order))), groups
    )
    shape, notes = (len(groups.labels),) * 2, groups.notes
    counts, transitions = (np.reshape(cells, shape) for cells in observed)
    derived: tuple[Floats, Floats, Floats] | str
    if isinstance(plain, tuple):
        derived = str(undefined("an equilibrium", groups, plain))
        notes += (derived[0].upper() + derived[1:],)
    else:
        derived = (plain[3], plain[0].reshape(shape), plain[1].reshape(shape))
    matrices = read_only(counts.astype(np.int64)), read_only(transitions)
    return RecruitmentMatrix(groups.name, groups.labels, *matrices, notes, derived, breaks)
