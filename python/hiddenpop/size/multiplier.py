"""The service or unique-object multiplier: a known count over its proportion of the population."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.notes import caution
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import INTERVALS, Design, Interval, design_of, one_population
from hiddenpop.design.estimators import Estimator
from hiddenpop.design.intervals import limits, normal_critical
from hiddenpop.design.replicates import cells_of, point
from hiddenpop.design.respondents import in_rows
from hiddenpop.design.selection import indicator
from hiddenpop.design.sizes import AssumedSize
from hiddenpop.design.subgroups import subgroups_of
from hiddenpop.design.variables import Variable
from hiddenpop.errors import DataError, EstimationError
from hiddenpop.estimate import notes
from hiddenpop.estimate.method_used import settings_used
from hiddenpop.messages.message import Message
from hiddenpop.sample.sample import Sample
from hiddenpop.sample.skip_notes import uncounted_skips
from hiddenpop.size.estimate import SizeEstimate


def multiplier(
    sample: Sample,
    variable: str,
    *,
    count: int,
    count_se: float = 0,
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
        count_se: The standard error of `count`, if the records are uncertain.
        category: The value of `variable` that means yes, or a list of them, unless that is plain.

    The other options are `proportion`'s. Weights that depend on the size are solved with it.

    Returns:
        A `SizeEstimate`.

    References:
        The multiplier method, with the weights of Gile (2011) by default.

    Example:
        >>> size = hp.multiplier(hp.datasets.example(), "hiv", count=200, seed=1)
        >>> size.lower < 1000 < size.upper
        True
    """
    checks.choice("interval", interval, tuple(INTERVALS))
    design = design_of(
        sample,
        estimator=estimator,
        interval=interval,
        level=level,
        replicates=replicates,
        seed=seed,
        threads=threads,
    )
    return multiplier_of(design, variable, count=count, count_se=count_se, category=category)


def multiplier_of(
    design: Design, variable: str, *, count: int, count_se: float = 0, category: object = None
) -> SizeEstimate:
    """For a design of one site, with intervals. Any size that the design has is ignored."""
    one_population(design)
    count = checks.whole("count", count, least=1, most=_core.size.MAX_SIZE)
    count_se = checks.number("count_se", count_se, least=0, most=count)
    try:
        counted = indicator(design.records, variable, design.order, "variable", category)
    except DataError as error:
        if category is not None or error.message.id != "not_yes_or_no":
            raise
        raise DataError(Message("bad_multiplier.not_yes_or_no", error=error.message)) from None
    equation = _Equation(design, counted, count, count_se)
    size = equation.solved(1)
    design = design.at_sizes([AssumedSize.exactly(min(size, _core.size.MAX_SIZE))])
    everyone = subgroups_of(design)
    cells = cells_of(design, counted, everyone)
    equation = replace(equation, cells=cells)
    # An interval that does not exist is an error now, and not when it is first read.
    equation.stretches(design.level)
    settings = {"method": "multiplier", "variable": variable, "count": count, "count_se": count_se}
    settings |= {"share": cells.estimate[-1], **settings_used(design, [cells])}
    answers = in_rows(counted.group, design.order)
    asked = np.ones(len(answers), dtype=np.bool_)
    skips = uncounted_skips(design.records, variable, counted.name, answers, asked)
    return SizeEstimate(
        estimate=size,
        level=design.level,
        seed=design.seed,
        _notes=(
            *skips,
            *notes.of_cells(design, everyone, [cells]),
            caution("multiplier_independence"),
        ),
        _limits=equation.limits,
        _people=len(design.order),
        _settings=settings,
    )


@dataclass(frozen=True, eq=False)
class _Equation:
    design: Design
    counted: Variable
    count: int
    count_se: float
    #: The proportion, at the size that solves the equation.
    cells: Cells | None = None

    def solved(self, stretch: float) -> float:
        """The size at which `count` is the weighted number of cases, times `stretch`."""
        cases, name = int(np.sum(self.counted.group == 1)), self.counted.name
        if not cases:
            raise EstimationError(Message("bad_multiplier.no_cases", variable=name))
        if cases > self.count:
            raise DataError(
                Message(
                    "bad_multiplier.above_count", cases=cases, variable=name, recorded=self.count
                )
            )

        def excess(size: float) -> float:
            proportion = point(
                self.design.at_sizes([AssumedSize.exactly(size)]), self.counted
            ).estimate[-1]
            most = math.inf if self.count_se else 1
            return math.log(size * min(proportion * stretch, most) / self.count)

        least = len(self.design.order) + (0 if self.count_se else self.count - cases)
        return _root(excess, least)

    def stretches(self, level: float) -> list[float]:
        """The proportion's upper and lower limit over its value, widened by the count's error."""
        assert self.cells is not None
        with np.errstate(divide="ignore", invalid="ignore"):
            low, high = (float(e[-1] / self.cells.estimate[-1]) for e in limits(self.cells, level))
        if not low > 0:
            raise EstimationError(Message("bad_multiplier.few_replicates"))
        error = normal_critical(level) * self.count_se / self.count
        return [
            math.exp(side * math.hypot(math.log(end), error))
            for side, end in ((1, high), (-1, low))
        ]

    def limits(self, level: float) -> tuple[float, float]:
        lower, upper = map(self.solved, self.stretches(level))
        return lower, upper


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
    raise EstimationError(Message("bad_multiplier.unsettled"))
