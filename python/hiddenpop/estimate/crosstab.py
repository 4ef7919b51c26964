"""One variable's shares in each level of another, and a test that the two are unrelated."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop._common.notes import Note, caution
from hiddenpop._common.size import Posterior
from hiddenpop._common.words import quoted
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design, Interval, design_of
from hiddenpop.design.estimators import Estimator
from hiddenpop.design.sandwich import tree_notes
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.subgroups import Where
from hiddenpop.errors import DataError
from hiddenpop.estimate.association import association
from hiddenpop.estimate.parts import p_text
from hiddenpop.estimate.question import Question
from hiddenpop.estimate.result import Estimate
from hiddenpop.sample.sample import Sample

#: The degrees of freedom, and those times the number of people.
MOST_DF, MOST_VALUES = 200, 30_000_000
_FEWEST_EXPECTED = 5


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Crosstab(Estimate):
    """The table of `proportion` with `by`, a column of `cases`, and a test of no association."""

    statistic: float
    df: int
    p_value: float

    def _title(self) -> str:
        return (
            f"{self._heading}\nTest of no association, allowing for the tree: "
            f"{self.statistic:.2f} on {self.df} df, {p_text(self.p_value)}"
        )

    def _contents(self) -> dict[str, object]:
        test = {"statistic": self.statistic, "df": self.df, "p_value": self.p_value}
        return test | super()._contents()


def crosstab(
    sample: Sample,
    variable: str,
    *,
    by: str,
    estimator: Estimator = "ss",
    population_size: PopulationSize = None,
    where: Where = None,
    breaks: Sequence[float] | None = None,
    visibility: Posterior | None = None,
    interval: Interval = "auto",
    level: float = 0.95,
    replicates: int = 1000,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Crosstab:
    """The shares of `variable` in each level of `by`, and a test that they are the same in all.

    Args:
        sample: The survey.
        variable: The column whose shares are wanted.
        by: The column that divides the people.

    The other options are `proportion`'s. The test uses the weights, but not the bootstrap.

    Returns:
        A `Crosstab`, with a row for each cell, and `statistic`, `df` and `p_value`.

    References:
        The test is hiddenpop's own: a score test with errors that allow for the tree.

    Example:
        >>> hp.crosstab(hp.datasets.example(), "hiv", by="gender", population_size=1000).df
        1
    """
    design = design_of(
        sample,
        estimator=estimator,
        population_size=population_size,
        visibility=visibility,
        interval=interval,
        level=level,
        replicates=replicates,
        seed=seed,
        threads=threads,
        progress=progress,
    )
    name, other = (
        design.records.column(variable, "variable").name,
        design.records.column(by, "by").name,
    )
    if name == other:
        raise DataError(f"variable and by are both {quoted(name)}; name two different columns")
    question = Question("proportion", name, other, where, breaks, (), visibility is not None)
    subgroups, found = question.answer(design)
    cells = found[name]
    assert isinstance(cells, Cells)
    if cells.failures:
        raise cells.failures[0]
    first = _levels(name, cells.variable.group[cells.members])
    second = _levels(other, subgroups.codes[cells.members])
    if (df := int(first.max() * second.max())) > min(MOST_DF, MOST_VALUES // len(design.order)):
        raise DataError(
            f"the table has {df:,} degrees of freedom, past the limit of {MOST_DF}, or of "
            f"{MOST_VALUES:,} for those times the people. Merge categories."
        )
    test = association(design.recruiter, cells.members, cells.weights[cells.members], first, second)
    table = question.tabulated(design, subgroups, found)
    *columns, n = table._frame.get_columns()
    taken = any(series.name == "cases" for series in columns)
    columns[0] = columns[0].alias("by_cases") if taken else columns[0]
    said = (
        *tree_notes(design.recruiter, {other: test.correlation}),
        *_notes(design, cells, other, first, second),
    )
    parts = {field.name: getattr(table, field.name) for field in fields(table)}
    parts["_frame"] = pl.DataFrame([*columns, pl.Series("cases", table._counts, pl.Int64), n])
    parts["_notes"] = said + table._notes
    return Crosstab(**parts, statistic=test.statistic, df=test.df, p_value=test.p_value)


def _levels(name: str, codes: Integers) -> Integers:
    """Numbered from 0, without the empty ones."""
    present, places = np.unique(codes, return_inverse=True)
    if len(present) < 2:
        raise DataError(
            f"everyone in the table has the same {quoted(name)}, so there is nothing to test. Use "
            "hp.proportion, or choose more people."
        )
    return np.asarray(places)


def _notes(
    design: Design, cells: Cells, by: str, first: Integers, second: Integers
) -> Iterator[Note]:
    if np.bincount(first).min() * np.bincount(second).min() < _FEWEST_EXPECTED * len(first):
        yield caution(
            "sparse_table",
            f"Some cells are expected to hold under {_FEWEST_EXPECTED} people, so the test is "
            "rough and may miss an association. Merge rare categories.",
        )
    if np.ptp(design.site_of[cells.members]) and design.records.site_column not in (
        by,
        cells.variable.name,
    ):
        yield caution(
            "pooled_association",
            "The test is of the sites together, where differences between sites can make an "
            "association. hp.regression compares people within each site.",
        )
