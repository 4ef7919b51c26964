"""The national model: log(N / P) = xᵀβ + u, where u is Normal(0, τ²).

A site's log(N / P) is observed as y with an error s, the mean and the standard deviation over its
own draws. β is flat and τ is half-normal. Given τ, let W hold the precisions 1 / (τ² + s²). Then β
is Normal(A y, (XᵀWX)⁻¹), where A = (XᵀWX)⁻¹XᵀW, and integrating it out leaves τ on a grid.

β is drawn as A (θ + τ z), where θ is the sites' own draw and z is standard normal. That has the
mean and the variance above. It also ties the predictions to the sites: where a draw makes the sites
large, it makes the other areas large too.

No sum over draws goes through BLAS, whose results can depend on the number of threads.
"""

from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hiddenpop._common.arrays import Floats, read_only

DRAWS = 4000
TAU_SCALE = 0.5
#: Equal steps of log τ.
_TAUS = np.geomspace(1e-4, 10, 240)
#: This many areas are drawn at a time, so that their draws stay in the cache.
_BATCH = 8
#: Past this many areas, only every second joint draw is used, to save time.
_MANY_AREAS = 300
#: The areas take their own variation from a pool of this many normal numbers.
_POOL = 2**17
_MIDDLES = (np.arange(DRAWS) + 0.5) / DRAWS


class JointDraws(NamedTuple):
    """A draw is one position in the last axis of each."""

    #: The sum of the sites' own sizes.
    surveyed: Floats
    tau: Floats
    #: A row for each column of the design matrix.
    beta: Floats

    def thinned_for(self, areas: int) -> "JointDraws":
        return JointDraws(*(part[..., ::2] for part in self)) if areas > _MANY_AREAS else self


class Predictions(NamedTuple):
    #: The sum of these areas, in each draw.
    total: Floats
    #: A row for each area, with the quantiles that were asked for.
    quantiles: Floats


@cache
def normal_scores() -> Floats:
    """Equally likely values that stand for the standard normal distribution, in rising order."""
    return read_only(np.array(list(map(NormalDist().inv_cdf, _MIDDLES.tolist()))))


def joint_draws(
    sizes: Floats, population: Floats, design: Floats, rng: np.random.Generator
) -> JointDraws:
    """Each argument has a row for each site. A row of `sizes` has its `DRAWS` sizes."""
    sizes = rng.permuted(sizes, axis=1)
    logs = np.log(sizes / population[:, None])
    # An exact size is still rounded to a whole person.
    variances = logs.var(axis=1) + 1 / (12 * sizes.mean(axis=1) ** 2)
    probabilities, to_beta = _on_grid(logs.mean(axis=1), variances, design)
    nodes = np.searchsorted(np.cumsum(probabilities), _MIDDLES)
    tau = _TAUS[nodes]
    noisy = logs + tau * rng.permuted(np.tile(normal_scores(), (len(sizes), 1)), axis=1)
    beta = [np.einsum("ds,sd->d", weights[nodes], noisy) for weights in to_beta.swapaxes(0, 1)]
    return JointDraws(sizes.sum(axis=0), tau, np.array(beta))


def _on_grid(logs: Floats, variances: Floats, design: Floats) -> tuple[Floats, Floats]:
    """For each τ, its posterior probability and the matrix A."""
    precisions = 1 / (_TAUS[:, None] ** 2 + variances)
    weighted = design.T * precisions[:, None, :]
    information = np.einsum("tis,sj->tij", weighted, design)
    to_beta = np.einsum("tij,tjs->tis", np.linalg.inv(information), weighted)
    fitted = np.einsum("si,ti->ts", design, np.einsum("tis,s->ti", to_beta, logs))
    fits = (np.log(precisions) - precisions * (logs - fitted) ** 2).sum(axis=1)
    log_likelihood = (fits - np.linalg.slogdet(information).logabsdet) / 2
    # A step of the grid is as wide as its τ.
    log_posterior = log_likelihood - (_TAUS / TAU_SCALE) ** 2 / 2 + np.log(_TAUS)
    probabilities = np.exp(log_posterior - log_posterior.max())
    return probabilities / probabilities.sum(), to_beta


def predictions(
    draws: JointDraws, population: Floats, design: Floats, levels: Floats, rng: np.random.Generator
) -> Predictions:
    """For areas without a survey, which all share each draw of β and τ.

    Each area reads one pool of random numbers from a start of its own. So within a draw the areas
    are independent, at a small part of the cost. Single precision halves the time again, and its
    rounding is far below the error of the draws.
    """
    tau, beta = draws.tau.astype(np.float32), draws.beta.astype(np.float32)
    count = len(tau)
    ranks = (levels * (count - 1)).round().astype(np.int64)
    total, quantiles = np.zeros(count), np.empty((len(population), len(levels)))
    noise = sliding_window_view(rng.standard_normal(_POOL + count, dtype=np.float32), count)
    starts = rng.choice(_POOL, len(population), replace=False)
    for first in range(0, len(population), _BATCH):
        batch = slice(first, first + _BATCH)
        logs = noise[starts[batch]]
        logs *= tau
        logs += np.einsum("ai,id->ad", design[batch].astype(np.float32), beta)
        # No area has more of these people than its whole reference population.
        proportions = np.exp(logs.clip(-np.inf, 0, out=logs), out=logs)
        total += np.einsum("a,ad->d", population[batch].astype(np.float32), proportions)
        proportions.sort(axis=1)
        quantiles[batch] = population[batch, None] * proportions[:, ranks]
    return Predictions(total, quantiles)
