"""The Bayesian capture-recapture models."""

from dataclasses import dataclass

from hiddenpop import _core
from hiddenpop._common.arrays import Floats
from hiddenpop._common.progress import progress_line
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.messages.message import Message
from hiddenpop.size.bounds import likelihood_from_draws
from hiddenpop.size.histories import Histories
from hiddenpop.size.models.chains import Chains
from hiddenpop.size.models.exact import CurveFit
from hiddenpop.size.models.fit import Fit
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
    panels = _core.size.hypergeometric(histories)
    posterior = prior.posterior(panels)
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
    with progress_line(Message("progress.latent_classes"), progress) as report:
        draws = _core.size.latent_class(histories, prior, _THINNING, seed, threads, report)
    chains = Chains(draws.arrays, draws.rhat, draws.ess, draws.mcse, seed)
    return LatentClassFit(
        prior=prior,
        distribution=SizeDistribution.of_draws(chains.arrays["size"]),
        chains=chains,
        notes=chains.cautions(Message("remedy.narrower_prior")),
        histories=histories,
        threads=threads,
    )
