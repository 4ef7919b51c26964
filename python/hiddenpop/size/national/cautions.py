"""Where a national size leans on more than its sites can show."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hiddenpop._common.arrays import Flags, Floats
from hiddenpop._common.notes import Note, caution, grave
from hiddenpop.size.national.areas import Areas
from hiddenpop.size.national.model import TAU_SCALE
from hiddenpop.size.national.surveyed import SurveyedSize

#: An area is unlike every site if its reference population is beyond theirs by this factor, or its
#: predictors are this many times as far from the sites' mean as those of the furthest site.
_POPULATION_FACTOR, _DISTANCE_FACTOR = 3, 2
#: The sites were picked for their size if a random choice would miss the small areas this seldom.
_BY_CHANCE = 0.02
#: Real areas differ by more than this τ.
_LEAST_TAU = 0.02


def unlike_in_population(population: Floats, is_surveyed: Flags) -> Flags:
    least, most = population[is_surveyed].min(), population[is_surveyed].max()
    sites, no_smaller = int(is_surveyed.sum()), int((population >= least).sum())
    chance = math.comb(no_smaller, sites) / math.comb(len(population), sites)
    if chance >= _BY_CHANCE:
        least /= _POPULATION_FACTOR
    return np.asarray((population < least) | (population > most * _POPULATION_FACTOR))


def unlike_in_predictors(design: Floats, is_surveyed: Flags) -> Flags:
    """By Mahalanobis's distance, which also finds a combination of values that no site has."""
    distances = np.sqrt((design[:, 1:] ** 2).sum(axis=1))
    return np.asarray(distances > _DISTANCE_FACTOR * distances[is_surveyed].max())


def of_unlike_areas(areas: Areas, in_population: Flags, in_predictors: Flags) -> Iterator[Note]:
    def described(is_unlike: Flags) -> dict[str, object]:
        largest_first = np.argsort(-areas.population, kind="stable")
        return {
            "areas": [areas.names[at] for at in largest_first if is_unlike[at]],
            "count": int(is_unlike.sum()),
            "part": float(areas.population[is_unlike].sum() / areas.population.sum()),
        }

    if in_population.any():
        yield grave("unlike_sites.population", **described(in_population))
    if in_predictors.any():
        columns = areas.predictor_columns
        yield grave("unlike_sites.predictors", columns=columns, **described(in_predictors))


def of_total_row(areas: Areas, is_surveyed: Flags) -> Iterator[Note]:
    """A census table often ends with a row for the whole country."""
    largest = int(np.argmax(areas.population))
    is_sum = math.isclose(2 * areas.population[largest], areas.population.sum(), rel_tol=0.001)
    if is_sum and not is_surveyed[largest]:
        yield grave("area_is_total", area=areas.names[largest])


def of_sites(sizes: Sequence[SurveyedSize], population: Floats) -> Iterator[Note]:
    if unbounded := [size.site for size in sizes if not size.bounded_above]:
        yield grave("national_from_prior", sites=unbounded)
    pairs = zip(sizes, population, strict=True)
    if capped := [size.site for size, most in pairs if np.quantile(size.draws, 0.975) > most]:
        yield grave("site_capped", sites=capped)


def of_spread(tau: Floats) -> Iterator[Note]:
    if np.median(tau) < _LEAST_TAU:
        yield caution("site_spread.none")
    elif np.median(tau) > 1.5 * TAU_SCALE:
        yield caution("site_spread.wide")
