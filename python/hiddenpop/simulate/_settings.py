"""The simulator's settings, checked, as the core reads them."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hiddenpop._common.arrays import Flags

Seeding: TypeAlias = Literal["degree", "random", "hubs", "with_trait", "without_trait"]


class Ties(NamedTuple):
    """Person `i` knows `neighbours[starts[i]:starts[i + 1]]`."""

    starts: NDArray[np.uint32]
    neighbours: NDArray[np.uint32]
    has_trait: Flags


class TwoGroups(NamedTuple):
    size: int
    mean_degree: float
    prevalence: float
    homophily: float
    differential_activity: float
    degree_spread: float
    second_prevalence: float
    second_homophily: float

    @property
    def with_second(self) -> int:
        return round(self.second_prevalence * self.size)

    @property
    def with_trait(self) -> int:
        return round(self.prevalence * self.size)


class Nesting(NamedTuple):
    """Each list has an item for each level of communities, the widest first."""

    communities: list[int]
    ties_inside: list[float]
    trait_clustering: list[float]


class Configuration(NamedTuple):
    size: int
    degrees: str
    components: int
    prevalence: float
    swap: float

    @property
    def with_trait(self) -> int:
        return round(self.prevalence * self.size)


class Protocol(NamedTuple):
    size: int
    seeds: int
    seeding: str
    coupons: int
    uptake: list[float]
    wait: float
    by_wave: bool
    reseed: bool
    noise: float
    heaping: float
    outliers: float
