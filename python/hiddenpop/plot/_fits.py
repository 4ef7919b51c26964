"""How well a size model fits, and how well its sampler mixed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from hiddenpop._common import checks
from hiddenpop.errors import DataError
from hiddenpop.plot import style
from hiddenpop.size.degree_distribution import DegreeDistribution
from hiddenpop.size.posterior import SizePosterior, fit_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS, _MOST_STEPS = 25, 1500


def degree_fit(fit: SizePosterior | DegreeDistribution, *, ax: Axes | None = None) -> Axes:
    """The sample's degrees beside what the model expects of them, and the population's.

    Returns:
        The Matplotlib axes.

    Example:
        >>> prior = hp.priors.beta(median=1500)
        >>> fit = hp.population_size(hp.datasets.example(), prior=prior)
        >>> ax = hp.plot.degree_fit(fit)
    """
    if not isinstance(fit, DegreeDistribution):
        fit = style.expected(fit, SizePosterior, "hp.population_size").degree_distribution
    table = fit.to_frame()
    seen, fitted = (table[name].to_numpy() for name in ("sample_share", "fitted_share"))
    last = min(int(np.flatnonzero(seen > 0).max(initial=0) * 1.1) + 2, len(seen))
    width = -(-last // _MOST_BARS)
    starts = np.arange(0, last, width)
    middles = starts + (width + 1) / 2
    observed, expected, population = (
        np.add.reduceat(shares[: starts[-1] + width], starts)
        for shares in (seen, fitted, fit.probabilities)
    )
    ax = style.axes(ax)
    handles = [
        ax.bar(middles, observed, 0.9 * width, color="#C8C8C8"),
        *ax.plot(middles, expected, color=style.BLUE, lw=2),
        *ax.plot(middles, population, "--", color=style.ORANGE),
    ]
    style.percentages(ax.yaxis)
    style.legend(ax, handles, ["sample", "model of the sample", "population"])
    across = (
        "Scaled report, or visibility" if "visibility" in fit.to_dict()["settings"] else "Degree"
    )
    across += f", in bands of {width}" * (width > 1)
    across += f" (capped at {last:,})" * (last == len(seen))
    return style.label(ax, "Fit of the degree model", across, "Share of people")


def visibility(fit: SizePosterior, *, ax: Axes | None = None) -> Axes:
    """Each person's inferred visibility against the degree that they reported.

    Returns:
        The Matplotlib axes.

    References:
        McLaughlin and others (2024).

    Example:
        >>> prior = hp.priors.beta(median=1500)
        >>> fit = hp.population_size(hp.datasets.example(), prior=prior, visibility=True)
        >>> ax = hp.plot.visibility(fit)
    """
    people = style.expected(fit, SizePosterior, "hp.population_size").visibilities
    if people is None:
        raise DataError("this plot needs a fit made with visibility=True")
    degree, inferred = people["degree"].to_numpy(), people["visibility"].to_numpy()
    used = ~np.isnan(people["p_value"].to_numpy())
    ax, dense = style.axes(ax), len(degree) > 1000
    handles = ax.plot(degree[used], inferred[used], "o", ms=4, mew=0, alpha=0.4, rasterized=dense)
    handles[0].set_color(style.BLUE)
    reports = np.geomspace(degree[used].min(), degree[used].max())
    optimism: Any = fit_of(fit).settings()["optimism"]
    handles += ax.plot(reports, reports / optimism, ":", color=style.GREY)
    labels = ["a person", "the report at face value"]
    if not used.all():
        edge = np.full((~used).sum(), reports[0] / 1.4)
        handles += ax.plot(edge, inferred[~used], "x", color=style.ORANGE, ms=4)
        labels.append("no usable report")
    ax.set(xscale="log", ylim=(0, 1.15 * inferred.max()))
    style.plain_numbers(ax.xaxis)
    style.legend(ax, handles, labels)
    return style.label(ax, "Visibility and report", "Reported degree (log scale)", "Visibility")


def traces(fit: SizePosterior, parameter: str = "size", *, ax: Axes | None = None) -> Axes:
    """Each chain's draws of one column of `fit.draws`. The chains should overlap, with no drift.

    Returns:
        The Matplotlib axes.

    References:
        Vehtari and others (2021), for R-hat and the effective draws.

    Example:
        >>> prior = hp.priors.beta(median=1500)
        >>> fit = hp.population_size(hp.datasets.example(), prior=prior, visibility=True)
        >>> ax = hp.plot.traces(fit)
    """
    chains = fit_of(style.expected(fit, SizePosterior, "hp.population_size")).chains
    if chains is None:
        raise DataError("this posterior is exact, so it has no chains to plot")
    draws = chains.arrays[checks.choice("parameter", parameter, tuple(chains.arrays))]
    ax, steps = style.axes(ax), np.arange(0, draws.shape[1], -(-draws.shape[1] // _MOST_STEPS))
    handles = []
    for place, chain in enumerate(draws):
        colour = style.COLOURS[place % len(style.COLOURS)]
        ax.plot(steps, chain[steps], color=colour, lw=0.5, alpha=0.7)
        handles += ax.plot([], [], color=colour)
    if len(draws) <= len(style.COLOURS):
        style.legend(ax, handles, [f"chain {place}" for place in range(len(draws))], beside=True)
    title, what = "Chains", parameter.replace("_", " ").capitalize()
    if parameter == "size":
        title += f": {chains.ess:,.0f} effective draws, R-hat {chains.rhat:.3f}"
        what = "Population size (log scale)"
        ax.set_yscale("log")
    for axis in (ax.xaxis, ax.yaxis):
        style.plain_numbers(axis)
    return style.label(ax, title, "Draw", what)
