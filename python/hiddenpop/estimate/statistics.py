"""Proportions, means and quantiles."""

from collections.abc import Iterable, Sequence

from hiddenpop._common import checks
from hiddenpop._common.size import Posterior
from hiddenpop.design.design import Interval, design_of
from hiddenpop.design.estimators import Estimator
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.subgroups import By, Where
from hiddenpop.errors import DataError
from hiddenpop.estimate.question import Question
from hiddenpop.estimate.result import Estimate
from hiddenpop.messages.message import Message
from hiddenpop.sample.sample import Sample


def proportion(
    sample: Sample,
    variable: str | Sequence[str],
    *,
    estimator: Estimator = "ss",
    population_size: PopulationSize = None,
    by: By = None,
    where: Where = None,
    breaks: Sequence[float] | None = None,
    visibility: Posterior | None = None,
    interval: Interval = "auto",
    level: float = 0.95,
    replicates: int = 1000,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Estimate:
    """The proportion of the population in each category of one variable, or of several.

    Args:
        sample: The survey.
        variable: A column, or a list. In a list, one that has no estimate gets a null row.
        estimator: `"auto"`, which also corrects for unfair seeds and recruitment; `"ss"`, `"rds2"`,
            `"rds1"`, `"dual_component"`, `"teleport"`, `"hcg"` or `"unweighted"`; or
            `hp.RDS1(...)`, `hp.DualComponent(...)` or `hp.HCG(...)`.
        population_size: A number; a `SizePosterior`, whose uncertainty enters the interval; or
            `"unknown"`, for an interval that allows for every size that the survey cannot rule
            out. With sites, a mapping from each site to one of these.
        by: A column whose values are subgroups, or a list. The site's column gives each site.
        where: A condition that chooses the people of interest: SQL text such as `"age < 25"`, or a
            Polars expression. With `by` or `where`, the tree and the weights stay those of the
            whole sample.
        breaks: For a numeric variable, the lower ends of its second and later classes.
        visibility: A visibility fit, whose inferred visibilities replace the reported degrees.
        interval: `"auto"`, from a model of the recruitment tree; a published bootstrap, which is
            `"gile"`, `"salganik"`, `"tree"` or `"neighbourhood"`; or None.
        level: The interval's confidence level.
        replicates: The number of replicates, for a bootstrap.
        seed: For a bootstrap. Without one, the result records the seed that it drew.
        threads: The most threads to use. It never changes the result.
        progress: Whether to show progress. By default, slow calls do in a terminal or notebook.

    Returns:
        An `Estimate`, with a row for each subgroup, variable and category.

    References:
        Gile (2011) for the default estimator; Fellows (2019) for HCG. The estimator `"auto"` and
        the interval `"auto"` are hiddenpop's own.

    Example:
        >>> hiv = hp.proportion(hp.datasets.example(), "hiv", population_size=1000, seed=1)
        >>> hiv.to_frame()["estimate"].round(2).to_list()
        [0.8, 0.2]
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
    return Question("proportion", variable, by, where, breaks).estimate(design)


def mean(
    sample: Sample,
    variable: str | Sequence[str],
    *,
    estimator: Estimator = "ss",
    population_size: PopulationSize = None,
    by: By = None,
    where: Where = None,
    breaks: Sequence[float] | None = None,
    visibility: Posterior | None = None,
    interval: Interval = "auto",
    level: float = 0.95,
    replicates: int = 1000,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Estimate:
    """The population's mean of one variable, or of several.

    The options are `proportion`'s. `breaks` sets the classes within which a bootstrap, and the
    estimators that use the recruitment matrix, follow who recruited whom.

    Returns:
        An `Estimate`, with a row for each subgroup and variable.

    References:
        Gile (2011) for the default estimator; Heckathorn (2007) for the classes.

    Example:
        >>> age = hp.mean(hp.datasets.example(), "age", population_size=1000, seed=1)
        >>> round(age.to_frame()["estimate"][0])
        34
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
    return Question("mean", variable, by, where, breaks).estimate(design)


def quantile(
    sample: Sample,
    variable: str | Sequence[str],
    q: float | Sequence[float],
    *,
    estimator: Estimator = "ss",
    population_size: PopulationSize = None,
    by: By = None,
    where: Where = None,
    breaks: Sequence[float] | None = None,
    visibility: Posterior | None = None,
    interval: Interval = "auto",
    level: float = 0.95,
    replicates: int = 1000,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Estimate:
    """The least value at or below which a proportion `q` of the population lies.

    `q` may be a list, and stands in the result's `category`. The options are `proportion`'s.

    Returns:
        An `Estimate`, with a row for each subgroup, variable and quantile.

    References:
        Gile (2011) for the default estimator; Woodruff (1952) for the default interval.

    Example:
        >>> median = hp.quantile(hp.datasets.example(), "age", 0.5, population_size=1000, seed=1)
        >>> median.to_frame()["estimate"].to_list()
        [33.0]
    """
    wanted = q if isinstance(q, Iterable) and not isinstance(q, str) else [q]
    levels = tuple(checks.number("q", value, least=0, most=1) for value in wanted)
    if not levels:
        raise DataError(Message("bad_question.no_quantiles"))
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
    return Question("quantile", variable, by, where, breaks, levels).estimate(design)
