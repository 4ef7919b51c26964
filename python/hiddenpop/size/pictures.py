"""The numbers in the figures of a size and of its model."""

from typing import Any, NamedTuple

import numpy as np

from hiddenpop._common.arrays import Flags, Floats
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.size.degree_distribution import DegreeDistribution
from hiddenpop.size.estimate import SizeEstimate
from hiddenpop.size.models.consensus import ConsensusFit
from hiddenpop.size.national.result import NationalSize
from hiddenpop.size.posterior import SizePosterior, fit_of, second_answer
from hiddenpop.size.sites import SiteSizes

_MOST_BANDS, _MOST_AREAS = 25, 25


class SizeRow(NamedTuple):
    #: A str is the user's name for a site or a source.
    label: str | Message
    estimate: float
    lower: float
    upper: float
    is_summary: bool = False
    #: Whether it is an area without a survey.
    is_predicted: bool = False


class SizeIntervals(NamedTuple):
    rows: list[SizeRow]
    level: float
    #: How many small areas of a national size have no row.
    left_out: int = 0


class SizeCurves(NamedTuple):
    """Each curve has a height of 1."""

    size: SizePosterior
    #: The least size to show, and the sizes at which the curves are given.
    least: float
    sizes: Floats
    posterior: Floats
    likelihood: Floats
    prior: Floats
    #: Beside a published model: the misreport model's size, and its posterior.
    misreports: tuple[SizePosterior, Floats] | None


def size_picture(size: SizePosterior | SizeEstimate | SiteSizes) -> SizeIntervals | SizeCurves:
    if isinstance(size, NationalSize):
        return _largest_areas(size)
    if isinstance(size, SiteSizes):
        rows = [SizeRow(name, site.estimate, site.lower, site.upper) for name, site in size.items()]
        if total := size.total:
            label = Message("plot.size.total")
            rows.append(SizeRow(label, total.estimate, *total.interval(), is_summary=True))
        return SizeIntervals(rows, size.level)
    if isinstance(size, SizeEstimate):
        label = Message(f"plot.method.{size.to_frame()['method'][0]}")
        return SizeIntervals([SizeRow(label, size.estimate, *size.interval())], size.level)
    fit = fit_of(size)
    if isinstance(fit, ConsensusFit):
        rows = [SizeRow(s.name, s.estimate, s.lower, s.upper) for s in fit.sources]
        label = Message("plot.size.consensus")
        rows.append(SizeRow(label, size.median, *size.interval(0.95), is_summary=True))
        return SizeIntervals(rows, 0.95)
    return _curves(estimated(size))


def _largest_areas(size: NationalSize) -> SizeIntervals:
    areas = sorted(size.areas.to_dicts(), key=lambda area: -area["estimate"])
    rows = [
        SizeRow(a["area"], a["estimate"], a["lower"], a["upper"], is_predicted=not a["surveyed"])
        for a in areas[:_MOST_AREAS]
    ]
    label = Message("plot.size.national")
    total = SizeRow(label, size.median, size.lower, size.upper, is_summary=True)
    return SizeIntervals([*rows, total], size.level, len(areas) - len(rows))


def estimated(size: SizePosterior) -> SizePosterior:
    if fit_of(size).prior.known:
        raise DataError(Message("plot.known_size"))
    return size


def _curves(size: SizePosterior) -> SizeCurves:
    fit, other = fit_of(size), second_answer(size)
    prior = fit.prior.distribution
    lowest = min((other or size).quantile(0.001), size.quantile(0.001), prior.quantile(0.01))
    least = max(fit.prior.people, lowest / 1.5)
    most = max(1.3 * size.quantile(0.995), min(prior.quantile(0.9), 5 * size.quantile(0.995)))
    edges = np.unique(np.geomspace(least, most + 2, 300).round())
    # A likelihood that is still rising at the right is scaled by its height far beyond.
    logs = fit.log_likelihood(np.append(edges[:-1], 100 * most))
    posterior, likelihood = _density(fit.as_prior(), edges), np.exp(logs - logs.max())[:-1]
    second = None if other is None else (other, _density(fit_of(other).distribution, edges))
    return SizeCurves(
        size, least, edges[:-1], posterior, likelihood, _density(prior, edges), second
    )


def _density(distribution: SizeDistribution, edges: Floats) -> Floats:
    """For the log of the size, so that areas on the plot are probabilities."""
    density = np.diff(distribution.below(edges)) / np.diff(np.log(edges))
    return np.asarray(density / max(density.max(), 1e-300))


class DegreeBands(NamedTuple):
    """The proportion of people in each band of degrees."""

    middles: Floats
    width: int
    sample: Floats
    fitted: Floats
    population: Floats
    #: The model's largest degree, if the bands reach it.
    cap: int | None
    of_visibility: bool


def degree_bands(fit: SizePosterior | DegreeDistribution) -> DegreeBands:
    distribution = fit if isinstance(fit, DegreeDistribution) else fit.degree_distribution
    table = distribution.to_frame()
    columns = [table[name].to_numpy() for name in ("sample_share", "fitted_share", "probability")]
    last = min(int(np.flatnonzero(columns[0] > 0).max(initial=0) * 1.1) + 2, table.height)
    width = -(-last // _MOST_BANDS)
    starts = np.arange(0, last, width)
    sample, fitted, population = (np.add.reduceat(c[: starts[-1] + width], starts) for c in columns)
    middles = starts.astype(np.float64) + (width + 1) / 2
    cap = last if last == table.height else None
    of_visibility = "visibility" in distribution.to_dict()["settings"]
    return DegreeBands(middles, width, sample, fitted, population, cap, of_visibility)


class VisibilityPoints(NamedTuple):
    degree: Floats
    visibility: Floats
    #: Whether the model could use each person's report.
    used: Flags
    #: A report over its visibility, at face value.
    optimism: float


def visibility_points(size: SizePosterior) -> VisibilityPoints:
    people = size.visibilities
    if people is None:
        raise DataError(Message("plot.no_visibility"))
    degree, visibility, p_value = (
        people[n].to_numpy() for n in ("degree", "visibility", "p_value")
    )
    optimism: Any = fit_of(size).settings()["optimism"]
    return VisibilityPoints(degree, visibility, ~np.isnan(p_value), optimism)
