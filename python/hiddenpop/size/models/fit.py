"""What a `SizePosterior` needs from the method that made it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Notes
from hiddenpop._common.size_distribution import SizeDistribution, smoothed
from hiddenpop.errors import EstimationError
from hiddenpop.messages.message import Message
from hiddenpop.size.degree_distribution import DegreeDistribution, warn_of_misfit
from hiddenpop.size.models.chains import Chains
from hiddenpop.size.models.degree_model import FALLING_FAMILIES, DegreeModel
from hiddenpop.size.prior import ResolvedPrior


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(ABC):
    #: The method's name, as `to_dict` gives it.
    method: ClassVar[str]

    prior: ResolvedPrior
    distribution: SizeDistribution
    chains: Chains | None = None
    #: The method's own cautions, which a new prior replaces.
    notes: Notes = ()

    @abstractmethod
    def log_likelihood(self, sizes: Floats) -> Floats:
        """Up to a constant."""

    @abstractmethod
    def with_prior(self, prior: ResolvedPrior) -> "Fit": ...

    @abstractmethod
    def settings(self) -> dict[str, object]: ...

    def remarks(self) -> Notes:
        """Notes that take work, which is put off until they are read."""
        return ()

    def figures(self) -> dict[str, object]:
        """What `to_dict` gives for this method alone."""
        return {}

    def finest(self) -> SizeDistribution:
        """The distribution in the narrowest blocks that the method can give."""
        return self.distribution

    def degree_distribution(self) -> DegreeDistribution:
        raise EstimationError(Message("size_lacks.degrees"))

    def with_family_checked(self, model: DegreeModel) -> Self:
        """The same fit, which first says so if its family cannot follow the degrees."""
        if model.family not in FALLING_FAMILIES:
            return self
        return replace(self, notes=warn_of_misfit(self.degree_distribution()) + self.notes)

    def visibilities(self) -> pl.DataFrame | None:
        return None

    def as_prior(self) -> SizeDistribution:
        """The posterior without the gaps between draws, which would rule those sizes out."""
        if self.chains is None:
            return self.distribution
        draws = self.chains.arrays["size"]
        grid, density = smoothed(draws)
        edges = np.unique(np.round([draws.min(), *grid, draws.max() + 1]))
        masses = np.interp((edges[:-1] + edges[1:] - 1) / 2, grid, density) * np.diff(edges)
        return SizeDistribution(edges, masses / masses.sum(), self.distribution.mode)


@dataclass(frozen=True, eq=False, kw_only=True)
class KnownFit(Fit):
    """A size that was stated, and that no data bear on."""

    method = "known"

    def log_likelihood(self, sizes: Floats) -> Floats:
        return np.zeros(len(sizes))

    def with_prior(self, prior: ResolvedPrior) -> "KnownFit":
        return KnownFit(prior=prior, distribution=prior.distribution)

    def settings(self) -> dict[str, object]:
        return {}
