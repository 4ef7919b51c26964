"""The same data under lower and higher priors."""

from contextlib import suppress
from functools import lru_cache

from hiddenpop.errors import DataError
from hiddenpop.size import priors
from hiddenpop.size.posterior import SizePosterior, fit_of
from hiddenpop.size.prior import Prior

#: The other priors' medians have these multiples of the fit's own prior median number unseen.
_FACTORS = (0.25, 0.5, 2, 4)


def refits(
    fit: SizePosterior, others: list[Prior] | None = None
) -> list[tuple[int, SizePosterior]]:
    """Each prior's median and its posterior, in rising order and with `fit` itself."""
    if others is None:
        return _default_refits(fit)
    return _in_order([fit, *map(fit.with_prior, others)])


@lru_cache(maxsize=8)
def _default_refits(fit: SizePosterior) -> list[tuple[int, SizePosterior]]:
    """Kept, because a report asks twice, and a sampled fit runs again for each prior."""
    fits, prior = [fit], fit_of(fit).prior
    unseen = max(prior.distribution.quantile(0.5) - prior.people, 4)
    for factor in _FACTORS:
        # A prior past the limit on sizes is left out.
        with suppress(DataError):
            fits.append(fit.with_prior(priors.beta(median=prior.people + factor * unseen)))
    return _in_order(fits)


def _in_order(fits: list[SizePosterior]) -> list[tuple[int, SizePosterior]]:
    pairs = [(fit_of(fit).prior.distribution.quantile(0.5), fit) for fit in fits]
    return sorted(pairs, key=lambda pair: pair[0])
