"""One variable's shares in each level of another, and a test that the two are unrelated."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop._common.notes import Notes, caution
from hiddenpop._common.size import Posterior
from hiddenpop._common.words import quoted
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design, Interval, design_of
from hiddenpop.design.estimators import Estimator
from hiddenpop.design.sandwich import Forest
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.subgroups import Where
from hiddenpop.design.variables import Breaks
from hiddenpop.errors import DataError
from hiddenpop.estimate.association import association, contrasts, fewest_expected
from hiddenpop.estimate.question import Question
from hiddenpop.estimate.result import Estimate, p_text
from hiddenpop.sample.sample import Sample

#: The degrees of freedom, and those times the number of people.
MOST_DF, MOST_VALUES = 200, 30_000_000
_FEWEST_EXPECTED = 5
_POOLED = caution(
    "pooled_association",
    "The test is of the sites together, where differences between sites can make an association. "
    "hp.regression compares people within each site.",
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Crosstab(Estimate):
    """The table of `proportion` with `by`, a column of `cases`, and a test of no association."""

    #: Pearson's χ², divided by the mean design effect.
    statistic: float
    df: int
    #: Fewer than `df` where the cells' design effects differ, or cells are sparse. The p-value
    #: takes `statistic` times `effective_df / df` as χ² on these.
    effective_df: float
    p_value: float

    def _title(self) -> str:
        return (
            f"{self._heading}\nTest of no association, allowing for the tree: "
            f"{self.statistic:.2f} on {self.df} df, {p_text(self.p_value)}"
        )

    def _contents(self) -> dict[str, object]:
        names = ("statistic", "df", "effective_df", "p_value")
        return {name: getattr(self, name) for name in names} | super()._contents()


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
        Rao and Scott (1984). Taking the design effects from the tree is hiddenpop's own.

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
    return crosstab_of(design, variable, by, where, breaks)


def crosstab_of(
    design: Design, variable: str, by: str, where: Where = None, breaks: Breaks = None
) -> Crosstab:
    name = design.records.column(variable, "variable").name
    other = design.records.column(by, "by").name
    if name == other:
        raise DataError(f"variable and by are both {quoted(name)}; name two different columns")
    question = Question("proportion", name, other, where, breaks)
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
    forest, weights = Forest(design.recruiter, cells.members), cells.weights[cells.members]
    test = association(forest, weights, first, second)
    # Everyone recruits within their own site, which is no sign of homophily.
    within = [c for n, c in ((name, first), (other, second)) if n != design.records.site_column]
    is_extreme = forest.is_extreme(test.reach, *(contrasts(codes, weights) for codes in within))
    table = question.tabulated(design, subgroups, found)
    *columns, n = table._frame.get_columns()
    taken = any(series.name == "cases" for series in columns)
    columns[0] = columns[0].alias("by_cases") if taken else columns[0]
    said = (*forest.notes([name] * is_extreme), *_of_sparse(first, second))
    if len(within) == 2 and np.ptp(design.site_of[cells.members]):
        said += (_POOLED,)
    parts = {field.name: getattr(table, field.name) for field in fields(table)}
    parts["_frame"] = pl.DataFrame([*columns, pl.Series("cases", table._counts, pl.Int64), n])
    parts["_notes"] = said + table._notes
    return Crosstab(
        **parts,
        statistic=test.statistic,
        df=test.df,
        effective_df=test.effective_df,
        p_value=test.p_value,
    )


def _levels(name: str, codes: Integers) -> Integers:
    """Numbered from 0, without the empty ones."""
    present, places = np.unique(codes, return_inverse=True)
    if len(present) < 2:
        raise DataError(
            f"everyone in the table has the same {quoted(name)}, so there is nothing to test. Use "
            "hp.proportion, or choose more people."
        )
    return np.asarray(places)


def _of_sparse(first: Integers, second: Integers) -> Notes:
    text = (
        f"Some cells are expected to hold under {_FEWEST_EXPECTED} people, so the test is rough. "
        "Merge rare categories."
    )
    return (caution("sparse_table", text),) * (fewest_expected(first, second) < _FEWEST_EXPECTED)
