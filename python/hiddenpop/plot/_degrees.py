"""The reported degrees."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hiddenpop.plot import style
from hiddenpop.sample.sample import Sample, records_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS = 20_000


def degrees(sample: Sample, *, ax: Axes | None = None) -> Axes:
    """How many people reported each degree, with the round numbers marked to show heaping.

    Returns:
        The Matplotlib axes.

    Example:
        >>> ax = hp.plot.degrees(hp.datasets.example())
    """
    degree = records_of(sample).people.degree
    values, counts = np.unique(degree[degree > 0], return_counts=True)
    ax = style.axes(ax)
    handles = []
    for place, chosen in enumerate((values % 5 != 0, values % 5 == 0)):
        colour = style.COLOURS[place]
        ax.vlines(values[chosen], 0, counts[chosen], colour, lw=1.2)
        handles += ax.plot(values[chosen], counts[chosen], style.MARKERS[place], color=colour, ms=4)
    wide = values[-1] > 60
    ax.set(xscale="log" if wide else "linear", ylim=(0, None))
    style.plain_numbers(ax.xaxis)
    style.legend(ax, handles[::-1], ["multiples of 5", "other degrees"])
    return style.label(ax, "Reported degrees", "Degree" + " (log scale)" * bool(wide), "People")


def degree_trend(sample: Sample, *, ax: Axes | None = None) -> Axes:
    """Degree against the order of interview. A fall is what carries information on the size.

    Returns:
        The Matplotlib axes.

    References:
        Handcock, Gile and Mar (2014).

    Example:
        >>> ax = hp.plot.degree_trend(hp.datasets.example())
    """
    everyone = records_of(sample).one_site().people
    degree = everyone.degree[everyone.interview_order]
    when, degree = np.flatnonzero(degree > 0) + 1, degree[degree > 0]
    ax, step = style.axes(ax), -(-len(when) // _MOST_POINTS)
    dense = len(when) > 1000
    fade = {"alpha": 0.15 if dense else 0.45, "rasterized": dense}
    ax.plot(when[::step], degree[::step], ".", color=style.BLUE, ms=5, mew=0, **fade)  # type: ignore[arg-type]
    parts = np.array_split(np.arange(len(when)), int(np.clip(len(when) // 30, 1, 12)))
    typical = [np.exp(np.log(degree[part]).mean()) for part in parts]
    line = ax.plot([when[part].mean() for part in parts], typical, "s-", color=style.ORANGE, ms=4)
    ax.set_yscale("log")
    ax.set_ylim(top=degree.max() * (degree.max() / degree.min() + 1) ** 0.2)
    for axis in (ax.xaxis, ax.yaxis):
        style.plain_numbers(axis)
    style.legend(ax, line, ["geometric mean"])
    order = "Row (no interview times)" if everyone.time is None else "Interview"
    return style.label(ax, "Degree over the survey", order, "Degree (log scale)")
