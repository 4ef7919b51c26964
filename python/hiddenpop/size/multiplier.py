"""The service or unique-object multiplier: a known count over the share that it makes."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.words import listed, people, quoted
from hiddenpop.errors import DataError, EstimationError, HiddenPopError
from hiddenpop.prevalence import cautions
from hiddenpop.prevalence.estimators import Estimator
from hiddenpop.prevalence.intervals import limits
from hiddenpop.prevalence.plan import INTERVALS, Interval, Plan, plan_of
from hiddenpop.prevalence.table import settings_of
from hiddenpop.prevalence.variables import Variable, categorical
from hiddenpop.prevalence.weights import whole_sample
from hiddenpop.sample.categories import categories, key_of, spelling_key
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.sample.values import yes_or_no
from hiddenpop.size.estimate import SizeEstimate

_INDEPENDENCE = (
    "This takes being counted and being recruited to be unrelated. If the survey found the "
    "people counted more easily than others, it understates the size."
)


def multiplier(
    sample: Sample,
    variable: str,
    *,
    count: int,
    category: object = None,
    estimator: Estimator = "ss",
    interval: Interval = "auto",
    level: float = 0.95,
    replicates: int = 1000,
    seed: int | None = None,
    threads: int | None = None,
) -> SizeEstimate:
    """The size at which the people who say that they were counted number `count`.

    Args:
        sample: The survey.
        variable: The column that says who used the service, or was given the object.
        count: How many members of the population did, by the records.
        category: The value of `variable` that means yes, unless that is plain.

    The other options are `proportion`'s. Weights that depend on the size are solved with it.
    """
    analysis = whole_sample(sample, estimator)
    count = checks.whole("count", count, least=1, most=_core.size.MAX_SIZE)
    checks.choice("interval", interval, INTERVALS)
    answers = _answers(records_of(sample).column(variable, "variable"), category)
    counted = categorical(answers, analysis.people.order, None)
    cases = int(np.sum(answers.to_numpy() == 1))
    _check_cases(cases, count, counted)

    def size_at(stretch: float) -> float:
        """Where `count` is the weighted number of cases, times `stretch`."""

        def excess(size: float) -> float:
            cells = replace(analysis, plan=Plan(size=size, sizes=())).point(counted)
            return math.log(size * min(cells.estimate[-1] * stretch, 1) / count)

        return _root(excess, len(sample) + count - cases)

    size = size_at(1)
    plan = plan_of(
        records_of(sample).people,
        min(size, _core.size.MAX_SIZE),
        interval,
        replicates,
        seed,
        threads,
    )
    analysis = replace(analysis, plan=plan)
    (cells,) = analysis.run([counted], None)
    if isinstance(cells, HiddenPopError):
        raise cells
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = (
            float(end[-1] / cells.estimate[-1]) for end in limits(cells, checks.level(level))
        )
        notes = (*cautions.general(analysis), *cautions.of_variable(analysis, cells), _INDEPENDENCE)
    if not low > 0:
        raise EstimationError('too few replicates have an estimate; use estimator="ss"')
    settings = {"method": "multiplier", "variable": variable, "count": count}
    settings |= {"share": cells.estimate[-1], **settings_of(analysis, level)}
    return SizeEstimate(
        size, size_at(high), size_at(low), level, notes, plan.seed, "multiplier", settings
    )


def _answers(series: pl.Series, category: object) -> pl.Series:
    """1 for the people counted, 0 for the others, and null for no answer."""
    if category is None:
        try:
            return pl.Series(series.name, yes_or_no(series), nan_to_null=True)
        except DataError as error:
            raise DataError(f"{error} Or name the value that means yes with `category`.") from None
    found = categories(series)
    keys = [spelling_key(label) for label in found.labels]
    if key_of(category) not in keys:
        known = listed([quoted(label) for label in found.labels])
        raise DataError(f"column {quoted(series.name)} has no {quoted(category)}, only {known}")
    chosen = found.codes == keys.index(key_of(category))
    return pl.Series(series.name, np.where(found.codes < 0, np.nan, chosen), nan_to_null=True)


def _check_cases(cases: int, count: int, variable: Variable) -> None:
    if not cases:
        raise EstimationError(
            f"nobody says yes to {quoted(variable.name)}, so the size has no limit"
        )
    if cases > count:
        raise DataError(
            f"{people(cases)} say yes to {quoted(variable.name)}, but the count is {count:,}. "
            "Check that the question and the records cover the same service and period."
        )


def _root(excess: Callable[[float], float], least: float) -> float:
    """Where a rising function, nearly straight in the log of the size, is 0; or `least`."""
    size, value, slope = least, excess(least), 1.0
    for _ in range(100):
        if abs(value) < 1e-9 or (size == least and value > 0):
            return size
        further = max(size * math.exp(min(-value / slope, 10)), least)
        new_value = excess(further)
        slope = min(max((new_value - value) / math.log(further / size), 0.05), 5)
        size, value = further, new_value
    raise EstimationError('the size and its weights did not settle; use estimator="rds2"')
