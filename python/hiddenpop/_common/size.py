"""The little that an estimated size must offer to the estimators that use it."""

from abc import abstractmethod

import polars as pl

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.notes import Notes
from hiddenpop._common.result import Result
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message

#: A 95% likelihood interval holds the sizes within this of the highest log likelihood.
LIKELIHOOD_DROP = 1.96**2 / 2


class Posterior(Result):
    """The base of `hp.SizePosterior`."""

    @property
    @abstractmethod
    def _distribution(self) -> SizeDistribution: ...

    @property
    @abstractmethod
    def _doubts(self) -> Notes:
        """What must be said wherever this size is shown."""

    @property
    @abstractmethod
    def visibilities(self) -> pl.DataFrame | None: ...


def distribution_of(size: Posterior) -> SizeDistribution:
    return size._distribution


def doubts_of(size: Posterior) -> Notes:
    return size._doubts


def known_size(value: object, people: int) -> int:
    size = round(checks.number("population_size", value, most=_core.size.MAX_SIZE))
    if size < people:
        raise DataError(Message("size_below_sample", size=size, count=people))
    return size
