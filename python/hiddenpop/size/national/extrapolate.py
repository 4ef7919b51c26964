"""`hp.extrapolate`: from the surveyed sites to the whole country."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import caution, remark
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.design.subgroups import names_in
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import number_label
from hiddenpop.sample.frames import as_frame
from hiddenpop.size import priors
from hiddenpop.size.consensus import Stated
from hiddenpop.size.national import cautions
from hiddenpop.size.national.areas import (
    Areas,
    area_names,
    check_height,
    predictor_values,
    reference_populations,
)
from hiddenpop.size.national.model import TAU_SCALE, joint_draws, predictions
from hiddenpop.size.national.result import NationalFit, NationalSize
from hiddenpop.size.national.surveyed import SurveyedSize, surveyed_size
from hiddenpop.size.prior import resolve
from hiddenpop.size.rounding import SIZE_COLUMNS
from hiddenpop.size.sites import SiteSizes


def extrapolate(
    sites: Mapping[Any, Stated | float],
    areas: object,
    *,
    area: str,
    population: str,
    predictors: str | Sequence[str] = (),
    level: float = 0.95,
    seed: int | None = None,
) -> NationalSize:
    """A national size: the surveyed sites' own sizes, plus predictions for the other areas.

    It assumes that the sites are typical of the areas with the same predictors.

    Args:
        sites: A `SiteSizes`, or each site's size by its name: a size from hiddenpop,
            `(estimate, lower, upper)` with a 95% interval, or a known number. It needs three sites,
            and one more for each predictor.
        areas: A table with a row for each area, surveyed or not. It may have 10,000 rows.
        area: The column of the areas' names, which include the sites' names.
        population: The column of the reference populations, such as all adult women.
        predictors: Columns of numbers, or of yes and no, that may explain why the hidden population
            is a larger proportion of some areas.
        level: The level of the intervals.
        seed: The same seed gives the same result. Without one, the result records a new one.

    Returns:
        A `SizePosterior` for the total. It also has `areas`, with a row for each, and
        `extrapolated`, the proportion of the total that is in areas without a survey.

    References:
        A random-effects regression of the log of the proportion. The model is hiddenpop's own.

    Example:
        >>> areas = {"name": ["A", "B", "C", "D"], "women": [90_000, 50_000, 70_000, 60_000]}
        >>> sites = {"A": (2000, 1400, 2900), "B": (800, 500, 1300), "C": 1500}
        >>> total = hp.extrapolate(sites, areas, area="name", population="women", seed=1)
        >>> round(total.median, -3), total.areas["surveyed"].to_list()
        (6000, [True, True, True, False])
    """
    if not isinstance(sites, Mapping):
        raise DataError(Message("bad_sites.type", type=type(sites).__name__))
    frame = as_frame(areas)
    check_height(frame)
    table = Areas.of(
        area_names(frame, area),
        reference_populations(frame, population),
        [predictor_values(frame, name) for name in names_in(predictors or ())],
    )
    unsized = list(sites.errors) if isinstance(sites, SiteSizes) else []
    return national_size(sites, unsized, table, checks.level(level), checks.seed(seed))


def national_size(
    sites: Mapping[Any, object], unsized: Sequence[str], areas: Areas, level: float, seed: int
) -> NationalSize:
    """The `unsized` sites were surveyed but have no size, so they are predicted."""
    names = [number_label(name) if isinstance(name, float) else str(name) for name in sites]
    positions = areas.positions([*names, *unsized])[: len(names)]
    surveyed, given = sorted(positions), list(sites.values())
    design, population = areas.design_matrix(surveyed), areas.population
    sizes = [surveyed_size(names[at], given[at], level) for at in np.argsort(positions)]
    for size, position in zip(sizes, surveyed, strict=True):
        check_size(size.site, size.figures[0], areas, position)
    is_surveyed = np.isin(np.arange(len(population)), surveyed)

    rng, levels = np.random.default_rng(seed), np.array([1, 1 - level, 1 + level]) / 2
    site_draws = np.minimum([size.draws for size in sizes], population[surveyed, None])
    draws = joint_draws(site_draws, population[surveyed], design[surveyed], rng)
    draws = draws.thinned_for(len(population))
    others = predictions(draws, population[~is_surveyed], design[~is_surveyed], levels, rng)
    total = draws.surveyed + others.total
    extrapolated = float(np.median(others.total / total))

    figures = np.empty((len(population), len(levels)))
    figures[surveyed] = np.minimum([size.figures for size in sizes], population[surveyed, None])
    figures[~is_surveyed] = others.quantiles
    in_population = cautions.unlike_in_population(population, is_surveyed)
    in_predictors = cautions.unlike_in_predictors(design, is_surveyed)
    notes = [
        *cautions.of_total_row(areas, is_surveyed),
        *cautions.of_unlike_areas(areas, in_population, in_predictors),
        *cautions.of_sites(sizes, population[surveyed]),
    ]
    if unsized:
        notes.append(caution("site_predicted", sites=unsized, count=len(unsized)))
    if not is_surveyed.all():
        notes += [*cautions.of_spread(draws.tau), remark("extrapolated", part=extrapolated)]
    columns = {"area": areas.names, "surveyed": is_surveyed, "population": population}
    columns |= dict(zip(SIZE_COLUMNS, figures.round().astype(np.int64).T, strict=True))
    return NationalSize(
        _fit=NationalFit(
            prior=resolve(priors.flat(max_size=_core.size.MAX_SIZE), _people(sizes)),
            distribution=_distribution(total),
            notes=tuple(notes),
            options=_options(areas, len(total)),
        ),
        _data_notes=tuple(note for size in sizes for note in size.doubts),
        level=level,
        extrapolated=extrapolated,
        _areas=pl.DataFrame(columns | {"unlike_sites": in_population | in_predictors}),
        _seed=seed,
        _is_bounded=all(size.bounded_above for size in sizes),
    )


def check_size(site: str, size: float, areas: Areas, position: int) -> None:
    population, column = areas.population[position], areas.population_column
    if size > population:
        raise DataError(
            Message("bad_sites.too_large", site=site, size=size, most=population, column=column)
        )


def _people(sizes: Sequence[SurveyedSize]) -> int:
    return max(1, sum(size.people for size in sizes))


def _distribution(total: Floats) -> SizeDistribution:
    """Each draw stands for the sizes up to the next, so that none in between is ruled out."""
    draws, tenth = np.sort(total.round()), len(total) // 10
    sizes, counts = np.unique(draws, return_counts=True)
    # The middle of the fifth of the draws that lie closest together.
    mode = int(draws[tenth + np.argmin(draws[2 * tenth :] - draws[: -2 * tenth])])
    return SizeDistribution(np.append(sizes, sizes[-1] + 1), counts / len(total), mode)


def _options(areas: Areas, draws: int) -> dict[str, object]:
    return {
        "area": areas.area_column,
        "population": areas.population_column,
        "predictors": areas.predictor_columns,
        "tau_scale": TAU_SCALE,
        "draws": draws,
    }
