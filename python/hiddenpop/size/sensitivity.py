"""The same data under other priors, and under other reliabilities of the degrees."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hiddenpop.errors import DataError
from hiddenpop.size import priors
from hiddenpop.size.models.misreports import MisreportFit, Misreports, Reliability
from hiddenpop.size.posterior import SizePosterior, fit_of
from hiddenpop.size.prior import Prior

#: The other priors' medians have these multiples of the fit's own prior median number unseen.
_FACTORS = (0.25, 0.5, 2, 4)


class Refit(NamedTuple):
    prior_median: int
    size: SizePosterior


def refits(fit: SizePosterior, others: Iterable[Prior] | None = None) -> list[Refit]:
    """In rising order and with `fit` itself. A sampled fit runs again for each prior."""
    fits, prior = [fit], fit_of(fit).prior
    if others is None:
        unseen = max(prior.distribution.quantile(0.5) - prior.people, 4)
        for factor in _FACTORS:
            # A prior past the limit on sizes is left out.
            with suppress(DataError):
                fits.append(fit.with_prior(priors.beta(median=prior.people + factor * unseen)))
    else:
        fits += map(fit.with_prior, others)
    pairs = [Refit(fit_of(size).prior.distribution.quantile(0.5), size) for size in fits]
    return sorted(pairs, key=lambda pair: pair.prior_median)


class ReliabilityCurve(NamedTuple):
    #: The size at each fixed reliability.
    sizes: dict[float, SizePosterior]
    #: The misreport model's own size, and what it learnt of the reliability.
    size: SizePosterior
    reliability: Reliability


def reliability_curve(size: SizePosterior) -> ReliabilityCurve:
    fit = fit_of(size)
    if not isinstance(fit, MisreportFit):
        return reliability_curve(size.with_misreports())
    values = np.linspace(0.2, 1, 17).tolist()
    sizes = {value: size.with_misreports(Misreports(reliability=value)) for value in values}
    _, after_the_data = fit.reliability
    return ReliabilityCurve(sizes, size, after_the_data)
