"""A weight for each person, for use in other software."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop.design.visibilities import inferred_degrees
from hiddenpop.errors import DataError
from hiddenpop.prevalence.analysis import Analysis
from hiddenpop.prevalence.classes import checked_breaks
from hiddenpop.prevalence.estimators import BY_GROUP, TITLES, Estimator, method_of
from hiddenpop.prevalence.plan import without_interval
from hiddenpop.prevalence.respondents import respondents
from hiddenpop.prevalence.subgroups import Subgroups
from hiddenpop.prevalence.variables import Variable, grouped
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.posterior import SizePosterior


def whole_sample(
    sample: Sample, estimator: object, population_size: object = None, degree: Floats | None = None
) -> Analysis:
    """An analysis without subgroups or intervals."""
    everyone, method = records_of(sample).people, method_of(estimator)
    plan = without_interval(population_size, everyone)
    together = Subgroups(np.zeros(len(sample), dtype=np.int64))
    return Analysis(sample, respondents(everyone, method, degree), together, method, plan)


def groups_of(analysis: Analysis, name: str, breaks: object = None) -> Variable:
    series = records_of(analysis.sample).column(name, "variable")
    return grouped(series, analysis.people.order, checked_breaks("breaks", breaks))


def weights(
    sample: Sample,
    *,
    estimator: Estimator = "ss",
    variable: str | None = None,
    population_size: float | SizePosterior | None = None,
    breaks: Sequence[float] | None = None,
    visibility: SizePosterior | None = None,
) -> pl.Series:
    """Each person's weight, in input order. They sum to the number of people.

    RDS-I, dual-component and HCG weights belong to one `variable`. For the others it only says
    whose mean a missing degree takes. The other options are `proportion`'s.
    """
    degree = inferred_degrees(visibility, sample)
    analysis = whole_sample(sample, estimator, population_size, degree)
    if variable is not None:
        groups = groups_of(analysis, variable, breaks)
    elif analysis.method.name in BY_GROUP:
        raise DataError(
            f"{TITLES[analysis.method.name]} weights differ from one variable to another, so name "
            'one with `variable`. For weights that suit them all, use estimator="ss".'
        )
    else:
        same = analysis.subgroups.codes
        groups = Variable("", "proportion", same, ("all",), same.astype(float))
    found = analysis.point(groups).weights
    return pl.Series("weight", analysis.people.in_input_order(found / found.mean()))
