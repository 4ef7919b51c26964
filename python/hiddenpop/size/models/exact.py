"""The exact posterior: the likelihood by quadrature, and the prior last."""

from dataclasses import dataclass, replace
from typing import Self

from hiddenpop import _core
from hiddenpop._common.arrays import Floats
from hiddenpop._common.progress import progress_line
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.errors import EstimationError
from hiddenpop.messages.message import Message
from hiddenpop.size.degree_distribution import DegreeDistribution, averaged
from hiddenpop.size.models.fit import Fit
from hiddenpop.size.models.unit_sizes import UnitSizes
from hiddenpop.size.prior import Panels, ResolvedPrior

#: How many sizes `pmf` lists one by one.
_SINGLES = 1_000_000
#: The degree distribution is averaged over this many quantiles of the size.
_QUANTILES = 100


def likelihood_panels(data: UnitSizes, progress: bool | None) -> Panels:
    try:
        with progress_line(Message("progress.population_size"), progress) as report:
            return _core.size.likelihood(data, report)
    except EstimationError as error:
        raise EstimationError(Message("bad_size_model.not_exact", error=error.message)) from None


@dataclass(frozen=True, eq=False, kw_only=True)
class CurveFit(Fit):
    """A fit whose likelihood is known for every size, so that a new prior is nearly free."""

    panels: Panels

    def log_likelihood(self, sizes: Floats) -> Floats:
        return _core.size.log_likelihood(self.panels, sizes - self.prior.people)

    def with_prior(self, prior: ResolvedPrior) -> Self:
        return replace(self, prior=prior, distribution=prior.posterior(self.panels))

    def finest(self) -> SizeDistribution:
        return self.prior.posterior(self.panels, _SINGLES)


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactFit(CurveFit):
    method = "exact"

    data: UnitSizes

    def with_prior(self, prior: ResolvedPrior) -> Self:
        fit = replace(self, prior=prior, distribution=prior.posterior(self.panels), notes=())
        return fit.with_family_checked(self.data.model)

    def settings(self) -> dict[str, object]:
        return self.data.settings()

    def degree_distribution(self) -> DegreeDistribution:
        sizes = self.distribution.strata(_QUANTILES)
        return averaged(self.data, sizes.tolist(), self.settings())


def exact_fit(data: UnitSizes, prior: ResolvedPrior, progress: bool | None) -> ExactFit:
    panels = likelihood_panels(data, progress)
    fit = ExactFit(prior=prior, distribution=prior.posterior(panels), panels=panels, data=data)
    return fit.with_family_checked(data.model)
