"""The same data under lower and higher priors."""

from contextlib import suppress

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
    fits, prior = [fit], fit_of(fit).prior
    if others is not None:
        fits += [fit.with_prior(other) for other in others]
    else:
        unseen = max(prior.distribution.quantile(0.5) - prior.people, 4)
        for factor in _FACTORS:
            # A prior past the limit on sizes is left out.
            with suppress(DataError):
                fits.append(fit.with_prior(priors.beta(median=prior.people + factor * unseen)))
    pairs = [(fit_of(other).prior.distribution.quantile(0.5), other) for other in fits]
    return sorted(pairs, key=lambda pair: pair[0])
