"""The population size: what the data say, and what the prior does."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.errors import DataError
from hiddenpop.plot import _style as style
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.prior import Prior
from hiddenpop.size.sensitivity import refits

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXIS = "Population size (log scale)"


def size(fit: SizePosterior, *, ax: Axes | None = None) -> Axes:
    """The prior, the likelihood and the posterior, each scaled to a height of 1.

    A likelihood that stays high on the right means that the data set no upper limit.
    """
    inner = _estimated(fit)._fit
    ax, prior = style.axes(ax), inner.prior.distribution
    low = max(inner.prior.people, min(fit.quantile(0.001), prior.quantile(0.01)) / 1.5)
    high = max(1.3 * fit.quantile(0.995), min(prior.quantile(0.9), 5 * fit.quantile(0.995)))
    edges = np.unique(np.geomspace(low, high + 2, 300).round())
    sizes, logs = edges[:-1], inner.log_likelihood(np.append(edges[:-1], 100 * high))
    posterior, (lower, upper) = _density(inner.as_prior(), edges), fit.interval()
    inside = ((sizes >= lower) & (sizes <= upper)).tolist()
    handles: list[object] = [
        *ax.plot(sizes, posterior, color=style.BLUE, lw=2, zorder=3),
        ax.fill_between(sizes, posterior, where=inside, color=style.BLUE, alpha=0.18, lw=0),
        *ax.plot(sizes, np.exp(logs - logs.max())[:-1], "--", color=style.ORANGE, lw=1.8),
        *ax.plot(sizes, _density(prior, edges), ":", color=style.GREY, lw=1.8),
    ]
    ax.vlines(fit.median, 0, np.interp(fit.median, sizes, posterior), style.BLUE, lw=1)
    ax.set(xscale="log", xlim=(low, sizes[-1]), ylim=(0, 1.05))
    style.plain_numbers(ax.xaxis)
    style.legend(ax, handles, ["posterior", "95% interval", "likelihood", "prior"], beside=True)
    return style.label(ax, fit._title(), _AXIS, "Relative height")


def _estimated(fit: SizePosterior) -> SizePosterior:
    if style.expected(fit, SizePosterior, "hp.population_size")._fit.prior.known:
        raise DataError("the size was given as known, so there is nothing to plot about it")
    return fit


def _density(distribution: SizeDistribution, edges: Floats) -> Floats:
    """For the log of the size, so that areas on the plot are probabilities."""
    density = np.diff(distribution.below(edges)) / np.diff(np.log(edges))
    return np.asarray(density / max(density.max(), 1e-300))


def prior_sensitivity(
    fit: SizePosterior, priors: Sequence[Prior] | None = None, *, ax: Axes | None = None
) -> Axes:
    """The estimate under other priors: by default, beta priors with lower and higher medians."""
    return sensitivity(refits(_estimated(fit), None if priors is None else list(priors)), fit, ax)


def sensitivity(fits: list[tuple[int, SizePosterior]], own: SizePosterior, ax: Axes | None) -> Axes:
    ax = style.axes(ax, 1.4 + 0.35 * len(fits))
    rows = range(len(fits))
    lines = ax.hlines(rows, *zip(*(fit.interval() for _, fit in fits), strict=True), style.BLUE)  # type: ignore[call-arg]
    medians = ax.plot([fit.median for _, fit in fits], rows, "o", color=style.BLUE)
    stated = ax.plot([median for median, _ in fits], rows, "x", color=style.ORANGE)
    ax.set_yticks(rows, [f"{median:,}" + " (used)" * (fit is own) for median, fit in fits])
    ax.set(xscale="log", ylim=(len(fits) - 0.5, -0.5))
    style.plain_numbers(ax.xaxis)
    labels = ["posterior median", "95% interval", "prior median"]
    style.legend(ax, [*medians, lines, *stated], labels, beside=True)
    return style.label(ax, "Sensitivity to the prior", _AXIS, "Prior median")
