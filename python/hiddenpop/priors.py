"""Priors on the population size N. Each starts at n, the number of people interviewed."""

from hiddenpop.size.prior import Prior
from hiddenpop.size.priors import beta, flat, from_posterior, inverse, known, lognormal

__all__ = ["Prior", "beta", "flat", "from_posterior", "inverse", "known", "lognormal"]
