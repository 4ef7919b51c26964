"""The Gibbs sampler of Handcock, Gile and Mar (2014)."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.arrays import Floats
from hiddenpop._common.progress import progress_line
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.errors import DataError, EstimationError
from hiddenpop.messages.message import Message
from hiddenpop.size.bounds import likelihood_from_draws
from hiddenpop.size.degree_distribution import DegreeDistribution, averaged
from hiddenpop.size.models.chains import Chains
from hiddenpop.size.models.exact import likelihood_panels
from hiddenpop.size.models.fit import Fit
from hiddenpop.size.models.unit_sizes import UnitSizes
from hiddenpop.size.prior import Panels, ResolvedPrior

MOST_DRAWS = 10_000_000


@dataclass(frozen=True, kw_only=True)
class Gibbs:
    """The published sampler, for `population_size(sampler=...)`.

    It approximates the posterior that the default computes exactly, and is far slower.

    Args:
        draws: The draws kept from each chain.
        warmup: The sweeps that each chain discards first.
        chains: The number of chains, which run in parallel.
        thin: The sweeps for each draw kept.
        unseen: How the degrees of the people not interviewed are drawn: `"rejection"`, one by one
            as published, or `"multinomial"`, which has the same law and does not slow as N grows.
    """

    draws: int = 150_000
    warmup: int = 10_000
    chains: int = 4
    thin: int = 1
    unseen: Literal["multinomial", "rejection"] = "multinomial"

    def __post_init__(self) -> None:
        limits = {"draws": (8, MOST_DRAWS), "warmup": (0, 1e9), "chains": (1, 64), "thin": (1, 1e6)}
        checks.whole_fields(self, limits)
        checks.choice("unseen", self.unseen, ("multinomial", "rejection"))
        if self.draws * self.chains > MOST_DRAWS:
            raise DataError(Message("bad_size_model.too_many_draws", limit=MOST_DRAWS))


@dataclass(frozen=True, eq=False, kw_only=True)
class GibbsFit(Fit):
    method = "gibbs"

    chains: Chains
    data: UnitSizes
    sampler: Gibbs
    threads: int
    #: The mean proportion of the population with each unit size.
    population: Floats

    @cached_property
    def _panels(self) -> Panels | None:
        with suppress(EstimationError):
            return likelihood_panels(self.data, False)
        return None

    def log_likelihood(self, sizes: Floats) -> Floats:
        if self._panels is None:
            return likelihood_from_draws(self.distribution, self.prior, sizes)
        return _core.size.log_likelihood(self._panels, sizes - self.prior.people)

    def with_prior(self, prior: ResolvedPrior) -> "GibbsFit":
        return gibbs_fit(self.data, prior, self.sampler, self.chains.seed, self.threads, None)

    def settings(self) -> dict[str, object]:
        return {**self.data.settings(), "sampler": self.sampler}

    def degree_distribution(self) -> DegreeDistribution:
        sizes = self.distribution.strata(20)
        fitted = averaged(self.data, sizes.tolist(), self.settings())
        return replace(fitted, probabilities=self.population)


def gibbs_fit(
    data: UnitSizes,
    prior: ResolvedPrior,
    sampler: Gibbs,
    seed: int,
    threads: int,
    progress: bool | None,
) -> GibbsFit:
    with progress_line(Message("progress.gibbs"), progress) as report:
        draws = _core.size.gibbs(data, prior, sampler, seed, threads, report)
    arrays = draws.arrays
    population = arrays.pop("population").mean(axis=0)
    chains = Chains(arrays, draws.rhat, draws.ess, draws.mcse, seed)
    return GibbsFit(
        prior=prior,
        distribution=SizeDistribution.of_draws(arrays["size"]),
        chains=chains,
        notes=chains.cautions(Message("remedy.more_draws")),
        data=data,
        sampler=sampler,
        threads=threads,
        population=population,
    ).with_family_checked(data.model)
