"""The population size: what the data say, and what the prior does."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.errors import DataError
from hiddenpop.plot import style
from hiddenpop.size.estimate import SizeEstimate, headline
from hiddenpop.size.models.consensus import ConsensusFit
from hiddenpop.size.models.misreports import MisreportFit, Misreports
from hiddenpop.size.posterior import SizePosterior, fit_of, second_answer
from hiddenpop.size.prior import Prior
from hiddenpop.size.sensitivity import refits
from hiddenpop.size.sites import SiteSizes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXIS = "Population size (log scale)"


def size(fit: SizePosterior | SizeEstimate | SiteSizes, *, ax: Axes | None = None) -> Axes:
    """The prior, the likelihood and the posterior, each scaled to a height of 1.

    A likelihood that stays high on the right means that the data set no upper limit. The sizes of
    several sites, a consensus and a size without a prior are drawn as points with their intervals.

    Returns:
        The Matplotlib axes.

    Example:
        >>> prior = hp.priors.beta(median=1500)
        >>> fit = hp.population_size(hp.datasets.example(), prior=prior)
        >>> ax = hp.plot.size(fit)
    """
    if isinstance(fit, SiteSizes):
        rows = [SizeRow.of(site, size) for site, size in fit.items()]
        rows += [SizeRow.of("Total", fit.total, is_summary=True)] if fit.total else []
        return size_intervals(rows, f"Population size, with {100 * fit.level:g}% intervals", ax)
    if isinstance(fit, SizeEstimate):
        title = f"Population size, with its {100 * fit.level:g}% interval"
        return size_intervals([SizeRow.of(fit.to_frame()["method"][0], fit)], title, ax)
    if isinstance(fit, SizePosterior) and isinstance(joined := fit_of(fit), ConsensusFit):
        rows = [SizeRow(s.name, s.estimate, s.lower, s.upper) for s in joined.sources]
        rows.append(SizeRow("Consensus", fit.median, *fit.interval(0.95), is_summary=True))
        return size_intervals(rows, "Population size, with 95% intervals", ax)
    inner = fit_of(_estimated(fit))
    ax, prior = style.axes(ax), inner.prior.distribution
    other = second_answer(fit)
    low = max(
        inner.prior.people,
        min((other or fit).quantile(0.001), fit.quantile(0.001), prior.quantile(0.01)) / 1.5,
    )
    high = max(1.3 * fit.quantile(0.995), min(prior.quantile(0.9), 5 * fit.quantile(0.995)))
    edges = np.unique(np.geomspace(low, high + 2, 300).round())
    sizes, logs = edges[:-1], inner.log_likelihood(np.append(edges[:-1], 100 * high))
    posterior, (lower, upper) = _density(inner.as_prior(), edges), fit.interval(fit.level)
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
    labels = ["posterior", f"{100 * fit.level:g}% interval", "likelihood", "prior"]
    title = f"Population size: {headline(fit.median, lower, upper, fit.level)}"
    if other is not None:
        curve = _density(fit_of(other).distribution, edges)
        handles += ax.plot(sizes, curve, "-.", color=style.COLOURS[2], lw=1.8)
        labels = ["published model", *labels[1:], "allowing for\nmisreports"]
        second = headline(other.median, other.lower, other.upper, other.level)
        title += f", published model\nAllowing for misreported degrees: {second}"
    style.legend(ax, handles, labels, beside=True)
    return style.label(ax, title, _AXIS, "Relative height")


class SizeRow(NamedTuple):
    label: str
    estimate: float
    lower: float
    upper: float
    is_summary: bool = False

    @classmethod
    def of(cls, label: str, size: SizePosterior | SizeEstimate, is_summary: bool = False) -> Self:
        return cls(label, size.estimate, size.lower, size.upper, is_summary)


def size_intervals(rows: Sequence[SizeRow], title: str, ax: Axes | None) -> Axes:
    """A forest plot."""
    ax = style.axes(ax, 1.3 + 0.35 * len(rows))
    for place, row in enumerate(rows):
        colour, marker = (style.ORANGE, "D") if row.is_summary else (style.BLUE, "o")
        ax.hlines(place, row.lower, row.upper, colour, lw=1.8)
        ax.plot(row.estimate, place, marker, color=colour)
    ax.set_yticks(range(len(rows)), [style.literal(row.label) for row in rows])
    ax.set(xscale="log", ylim=(len(rows) - 0.5, -0.5))
    ax.grid(axis="x", color="#E5E5E5")
    style.plain_numbers(ax.xaxis)
    return style.label(ax, title, _AXIS)


def reliability(fit: SizePosterior, *, ax: Axes | None = None) -> Axes:
    """The size under the misreport model, if the degrees had each reliability from 0.2 to 1.

    The reliability is the share of the variance in the log of the reported degrees that is real.

    Returns:
        The Matplotlib axes.

    References:
        The model is hiddenpop's own, and unpublished.

    Example:
        >>> prior = hp.priors.beta(median=1500)
        >>> fit = hp.population_size(hp.datasets.example(), prior=prior, misreports=True)
        >>> ax = hp.plot.reliability(fit)
    """
    inner = fit_of(_estimated(fit))
    fit = fit if isinstance(inner, MisreportFit) else fit.with_misreports()
    values = np.linspace(0.2, 1, 17)
    fits = [fit.with_misreports(Misreports(reliability=value)) for value in values.tolist()]
    ax, (lower, upper) = style.axes(ax), np.array([(f.lower, f.upper) for f in fits]).T
    learnt = fit.to_dict()["reliability"]
    handles = [
        *ax.plot(values, [other.median for other in fits], color=style.BLUE, lw=2),
        ax.fill_between(values, lower, upper, color=style.BLUE, alpha=0.18, lw=0),
        *ax.plot(learnt["mean"], fit.median, "D", color=style.ORANGE),
    ]
    ax.hlines(fit.median, max(learnt["lower"], values[0]), learnt["upper"], style.ORANGE)
    ax.vlines(learnt["mean"], fit.lower, fit.upper, style.ORANGE)
    ax.set_yscale("log")
    style.plain_numbers(ax.yaxis)
    labels = ["median", f"{100 * fit.level:g}% interval", "this result"]
    style.legend(ax, handles, labels, beside=True)
    across = "Reliability of the reported degrees (1 is exact)"
    return style.label(ax, "How the size depends on reliability", across, _AXIS)


def _estimated(fit: SizePosterior) -> SizePosterior:
    if fit_of(style.expected(fit, SizePosterior, "hp.population_size")).prior.known:
        raise DataError("the size was given as known, so there is nothing to plot about it")
    return fit


def _density(distribution: SizeDistribution, edges: Floats) -> Floats:
    """For the log of the size, so that areas on the plot are probabilities."""
    density = np.diff(distribution.below(edges)) / np.diff(np.log(edges))
    return np.asarray(density / max(density.max(), 1e-300))


def prior_sensitivity(
    fit: SizePosterior, priors: Sequence[Prior] | None = None, *, ax: Axes | None = None
) -> Axes:
    """The estimate under other priors: by default, beta priors with lower and higher medians.

    Returns:
        The Matplotlib axes.

    Example:
        >>> prior = hp.priors.beta(median=1500)
        >>> fit = hp.population_size(hp.datasets.example(), prior=prior)
        >>> ax = hp.plot.prior_sensitivity(fit)
    """
    fits, own = refits(_estimated(fit), None if priors is None else list(priors)), fit
    ax = style.axes(ax, 1.4 + 0.35 * len(fits))
    rows = range(len(fits))
    lines = ax.hlines(
        rows, *zip(*((fit.lower, fit.upper) for _, fit in fits), strict=True), style.BLUE
    )  # type: ignore[call-arg]
    medians = ax.plot([fit.median for _, fit in fits], rows, "o", color=style.BLUE)
    stated = ax.plot([median for median, _ in fits], rows, "x", color=style.ORANGE)
    ax.set_yticks(rows, [f"{median:,}" + " (used)" * (fit is own) for median, fit in fits])
    ax.set(xscale="log", ylim=(len(fits) - 0.5, -0.5))
    style.plain_numbers(ax.xaxis)
    labels = ["posterior median", f"{100 * own.level:g}% interval", "prior median"]
    style.legend(ax, [*medians, lines, *stated], labels, beside=True)
    return style.label(ax, "Sensitivity to the prior", _AXIS, "Prior median")
