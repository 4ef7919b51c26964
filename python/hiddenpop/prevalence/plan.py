"""The population size and the bootstrap of one call."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from hiddenpop._common import checks
from hiddenpop._common.size import known_size
from hiddenpop.errors import DataError, EstimationError
from hiddenpop.sample.people import People
from hiddenpop.size.estimate import SizeEstimate
from hiddenpop.size.posterior import SizePosterior

Interval: TypeAlias = Literal["auto", "gile", "salganik", "tree", "neighbourhood"] | None

INTERVALS = ("auto", "gile", "salganik", "tree", "neighbourhood")
FEWEST_REPLICATES, MOST_REPLICATES = 10, 1_000_000
#: A posterior is stood for by this many of its quantiles, which the replicates take in turn.
_STRATA = 100


@dataclass(frozen=True, kw_only=True)
class Plan:
    #: Infinite where it is not given.
    size: float
    sizes: tuple[float, ...]
    interval: str | None = None
    replicates: int = 0
    seed: int = 0
    threads: int = 1

    @property
    def scheme(self) -> str | None:
        return "gile" if self.interval == "auto" else self.interval


def without_interval(population_size: object, people: People) -> Plan:
    if population_size is None:
        return Plan(size=math.inf, sizes=(math.inf,))
    if isinstance(population_size, SizePosterior):
        population_size = population_size.median
    elif isinstance(population_size, SizeEstimate):
        raise DataError("population_size takes a number or a SizePosterior; give its `.estimate`")
    size = known_size(population_size, len(people.ids))
    return Plan(size=size, sizes=(size,))


def plan_of(
    people: People,
    population_size: object,
    interval: object,
    replicates: object,
    seed: object,
    threads: object,
) -> Plan:
    point = without_interval(population_size, people)
    count = checks.whole("replicates", replicates, least=FEWEST_REPLICATES, most=MOST_REPLICATES)
    seed, threads = checks.seed(seed), checks.threads(threads)
    if interval is None:
        return point
    interval = checks.choice("interval", interval, INTERVALS)
    if interval != "auto":
        tree = people.needed_tree(f"The {interval} bootstrap")
        if not tree.recruits.any():
            raise EstimationError(
                f"nobody in this sample was recruited by another, so the {interval} bootstrap has "
                'nothing to resample. Check the recruiters, or use interval="auto".'
            )
    sizes = point.sizes
    if isinstance(population_size, SizePosterior):
        # A posterior from other data may allow sizes that this sample rules out.
        posterior, strata = population_size._fit.distribution, min(count, _STRATA)
        ruled_out = posterior.below(np.array([float(len(people.ids))]))
        levels = ruled_out + (1 - ruled_out) * (np.arange(strata) + 0.5) / strata
        sizes = tuple(posterior.quantiles(levels).tolist())
    return Plan(
        size=point.size,
        sizes=sizes,
        interval=interval,
        replicates=count,
        seed=seed,
        threads=threads,
    )
