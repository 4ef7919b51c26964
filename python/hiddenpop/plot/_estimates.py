"""Estimates: with their intervals, over the interviews, and by seed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop.diagnostics.diagnose import Diagnostics, diagnose
from hiddenpop.errors import DataError
from hiddenpop.estimate.result import Estimate, view_of
from hiddenpop.plot import style
from hiddenpop.sample.sample import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_ROWS = 120
_TREES_SHOWN = 10


def estimates(estimate: Estimate, *, ax: Axes | None = None) -> Axes:
    """Each row of a result of `proportion`, `mean`, `quantile` or `compare`, with its interval.

    Returns:
        The Matplotlib axes.

    Example:
        >>> ax = hp.plot.estimates(hp.proportion(hp.datasets.example(), "hiv"))
    """
    frame, _, settings = view_of(style.expected(estimate, Estimate, "hp.proportion or hp.mean"))
    if frame.height > MOST_ROWS:
        raise DataError(f"{frame.height:,} rows are past the limit of {MOST_ROWS} for this plot")
    ax = style.axes(ax, 1.1 + 0.26 * frame.height)
    value, lower, upper = (frame[name].to_numpy() for name in ("estimate", "lower", "upper"))
    rows = np.arange(frame.height)
    ax.hlines(rows, lower, upper, style.BLUE, lw=1.8)
    ax.plot(value, rows, "o", color=style.BLUE, ms=5)
    ax.set_yticks(
        rows,
        [
            _row_label(row, frame.columns[: frame.columns.index("variable")])
            for row in frame.to_dicts()
        ],
    )
    ax.set_ylim(frame.height - 0.5, -0.5)
    ax.grid(axis="x", color="#E5E5E5")
    what = str(settings["statistic"]).capitalize()
    if settings["statistic"] == "proportion":
        what = "Share of the population"
        style.percentages(ax.xaxis)
    if "compared" in settings:
        what = f"Difference in {what.lower()}"
        ax.axvline(0, color=style.GREY, lw=1)
    elif settings["statistic"] == "proportion":
        ax.set_xlim(0, min(ax.get_xlim()[1], 1.01))
    intervals = f" with {100 * settings['level']:g}% intervals" if settings["interval"] else ""
    return style.label(ax, f"Estimates{intervals}", what)


def _row_label(row: dict[str, object], by: list[str]) -> str:
    text = ": ".join(style.literal(row[k]) for k in ("variable", "category") if row[k] is not None)
    subgroup = ", ".join(f"{style.literal(name)} = {style.literal(row[name])}" for name in by)
    return f"{subgroup} | {text}" if by else text


def convergence(
    sample: Sample | Diagnostics, variable: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """The estimate as the interviews add up. It should level off well before the end.

    Returns:
        The Matplotlib axes.

    References:
        Gile, Johnston and Salganik (2015).

    Example:
        >>> ax = hp.plot.convergence(hp.datasets.example(), "hiv")
    """
    found = _diagnosed(sample, variable)
    ax = style.axes(ax)
    interviews, curves = _by_category(found.convergence, "interviews", found)
    handles = []
    for place, values in enumerate(curves.values()):
        colour = style.COLOURS[place]
        ax.axhline(values[-1], color=colour, lw=0.6, alpha=0.6)
        handles += ax.plot(interviews, values, color=colour, ls=style.DASHES[place])
    later = np.concatenate([values[len(values) // 25 :] for values in curves.values()])
    margin = 0.15 * np.ptp(later) + 0.02
    ax.set_ylim(later.min() - margin, later.max() + margin)
    style.plain_numbers(ax.xaxis)
    return _finish(ax, found, handles, list(curves), "Convergence", "Interviews so far")


def bottlenecks(
    sample: Sample | Diagnostics, variable: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """The estimate within each seed's tree. Large trees far apart suggest a divided population.

    Returns:
        The Matplotlib axes.

    References:
        Gile, Johnston and Salganik (2015).

    Example:
        >>> ax = hp.plot.bottlenecks(hp.datasets.example(), "hiv")
    """
    found = _diagnosed(sample, variable)
    ax = style.axes(ax)
    sizes, curves = _by_category(found.bottlenecks, "n", found)
    overall, sizes = _by_category(found.convergence, "interviews", found)[1], sizes[:_TREES_SHOWN]
    handles = []
    for place, (category, values) in enumerate(curves.items()):
        colour, marker = style.COLOURS[place], style.MARKERS[place]
        ax.axhline(overall[category][-1], color=colour, lw=0.8, ls=style.DASHES[place])
        areas = 12 + 110 * sizes / sizes.max()
        ax.scatter(range(len(sizes)), values[: len(sizes)], areas, colour, marker=marker, alpha=0.8)
        handles += ax.plot([], [], marker, color=colour)
    ax.set_xticks(range(len(sizes)), [f"{size:,.0f}" for size in sizes], fontsize="small")
    across = "People in each of the largest trees (lines: the whole sample)"
    return _finish(ax, found, handles, list(curves), "Bottlenecks", across)


def _diagnosed(sample: Sample | Diagnostics, variable: str | None) -> Diagnostics:
    found = sample if isinstance(sample, Diagnostics) else diagnose(sample, variable)
    if found.variable is None:
        raise DataError("this plot needs a variable")
    if len(found.sites) > 1:
        raise DataError("this plot shows one site; give it one of sample.sites")
    return next(iter(found.sites.values()), found)


def _by_category(
    frame: pl.DataFrame | None, key: str, found: Diagnostics
) -> tuple[Floats, dict[str | None, Floats]]:
    """Of two categories only the second is shown, and of many only the largest."""
    if frame is None or found.groups is None:
        raise DataError("this plot needs to know who recruited whom; give the sample `recruiter`")
    categories = list(dict.fromkeys(frame["category"].to_list()))
    values = frame["estimate"].to_numpy().reshape(-1, len(categories))
    shown = [len(categories) - 1]
    if len(categories) > 2:
        shown = sorted(np.argsort(-found.groups["n"].to_numpy())[: len(style.COLOURS)].tolist())
    return frame[key].to_numpy()[:: len(categories)], {
        categories[at]: values[:, at] for at in shown
    }


def _finish(
    ax: Axes,
    found: Diagnostics,
    handles: Sequence[object],
    labels: list[str | None],
    title: str,
    x: str,
) -> Axes:
    what = "Estimated mean"
    if labels != [None]:
        what = "Estimated share"
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, -0.03), min(high, 1.03))
        style.percentages(ax.yaxis)
        style.legend(ax, handles, [style.literal(text) for text in labels], beside=True)
    return style.label(ax, f"{title}: {style.literal(found.variable)}", x, what)
