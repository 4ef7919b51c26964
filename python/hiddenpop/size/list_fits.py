"""The Bayesian capture-recapture models."""

from dataclasses import dataclass

from hiddenpop import _core
from hiddenpop._common.arrays import Floats
from hiddenpop._common.progress import progress_line
from hiddenpop.size.bounds import likelihood_from_draws
from hiddenpop.size.chains import Chains
from hiddenpop.size.distribution import SizeDistribution
from hiddenpop.size.exact import CurveFit, times
from hiddenpop.size.fit import Fit
from hiddenpop.size.histories import Histories
from hiddenpop.size.prior import ResolvedPrior

#: The sweeps for each draw kept, round by round, until the draws are enough.
_THINNING = (1, 1, 3, 9, 27)


@dataclass(frozen=True, eq=False, kw_only=True)
class HypergeometricFit(CurveFit):
    method = "hypergeometric"

    histories: Histories

    def settings(self) -> dict[str, object]:
        return self.histories.settings()


def hypergeometric_fit(histories: Histories, prior: ResolvedPrior) -> HypergeometricFit:
    panels = _core.size.hypergeometric(histories.people, histories.lengths)
    posterior = times(prior, panels)
    return HypergeometricFit(
        prior=prior, distribution=posterior, panels=panels, histories=histories
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class LatentClassFit(Fit):
    method = "latent_class"

    chains: Chains
    histories: Histories
    threads: int

    def log_likelihood(self, sizes: Floats) -> Floats:
        return likelihood_from_draws(self.distribution, self.prior, sizes)

    def with_prior(self, prior: ResolvedPrior) -> "LatentClassFit":
        return latent_class_fit(self.histories, prior, self.chains.seed, self.threads, None)

    def settings(self) -> dict[str, object]:
        return self.histories.settings()


def latent_class_fit(
    histories: Histories, prior: ResolvedPrior, seed: int, threads: int, progress: bool | None
) -> LatentClassFit:
    patterns = list(zip(histories.patterns.tolist(), histories.counts.tolist(), strict=True))
    with progress_line("Latent classes", progress) as report:
        arrays, checked = _core.size.latent_class(
            patterns, len(histories.lists), prior, _THINNING, seed, threads, report
        )
    chains = Chains(arrays, *checked, seed)
    return LatentClassFit(
        prior=prior,
        distribution=SizeDistribution.of_draws(arrays["size"]),
        chains=chains,
        notes=chains.cautions("The lists may say too little for this model; try a narrower prior."),
        histories=histories,
        threads=threads,
    )
