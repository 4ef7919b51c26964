"""A weight for each person, for use in other software."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.size import Posterior
from hiddenpop.design.design import Design, design_of
from hiddenpop.design.estimators import Estimator
from hiddenpop.design.replicates import point
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.variables import Breaks, Variable, grouped
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message, Option
from hiddenpop.sample.sample import Sample


def weights(
    sample: Sample,
    *,
    estimator: Estimator = "ss",
    variable: str | None = None,
    population_size: PopulationSize = None,
    breaks: Sequence[float] | None = None,
    visibility: Posterior | None = None,
) -> pl.Series:
    """Each person's weight, in input order. They sum to the number of people.

    RDS-I, dual-component and HCG weights belong to one `variable`. For the others it only says
    whose mean a missing degree takes. The other options are `proportion`'s.
    With sites, each site's weights sum to its proportion of the total population size.

    Returns:
        A Polars Series called `weight`.

    References:
        Gile (2011) for the default estimator.

    Example:
        >>> round(hp.weights(hp.datasets.example(), population_size=1000).sum())
        500
    """
    design = design_of(
        sample, estimator=estimator, population_size=population_size, visibility=visibility
    )
    return weights_of(design, variable, breaks)


def weights_of(design: Design, variable: str | None = None, breaks: Breaks = None) -> pl.Series:
    if variable is None:
        unscaled = _common_weights(design)
    else:
        unscaled = point(design, grouped(design.records, variable, design.order, breaks)).weights
    return pl.Series("weight", design.in_input_order(unscaled / unscaled.mean()))


def _common_weights(design: Design) -> Floats:
    """Weights that suit every variable, in the design's order."""
    if design.method.kind.by_group:
        raise DataError(
            Message(
                "bad_question.weights_differ", estimator=Option("estimator", design.method.name)
            )
        )
    everyone = Variable.of_groups("", np.zeros(len(design.order), dtype=np.int64), ("all",))
    return point(design, everyone).weights
