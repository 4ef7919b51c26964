"""The recruitment forest."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.optional import require
from hiddenpop.design.variables import grouped
from hiddenpop.errors import DataError
from hiddenpop.plot import style
from hiddenpop.plot.style import MOST_DRAWN
from hiddenpop.sample.people import Tree
from hiddenpop.sample.sample import Sample, records_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def forest(sample: Sample, variable: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Who recruited whom, wave by wave from the seeds at the top, coloured by a variable.

    Returns:
        The Matplotlib axes.

    Example:
        >>> ax = hp.plot.forest(hp.datasets.example(), "hiv")
    """
    tree, count = records_of(sample).people.needed_tree(), len(sample)
    if count > MOST_DRAWN:
        raise DataError(f"{count:,} people are past the limit of {MOST_DRAWN:,} for a forest")
    group, labels = _colouring(sample, variable)
    ax = style.axes(ax, 4.2)
    x, y = _across(tree, records_of(sample).people.canonical_order), tree.wave
    recruits = np.flatnonzero(tree.recruiter >= 0)
    points = np.column_stack((x, y))
    segments = np.stack((points[tree.recruiter[recruits]], points[recruits]), axis=1)
    area, dense = float(np.clip(7000 / count, 2.5, 40)), count > 1000
    lines = require("matplotlib.collections").LineCollection
    ax.add_collection(
        lines(segments, colors="#BBBBBB", lw=area**0.5 / 8, zorder=1, rasterized=dense)
    )
    handles = []
    for place in range(len(labels)):
        chosen = group == place
        colour = style.COLOURS[place] if labels[place] != _NO_ANSWER else style.GREY
        marker = style.MARKERS[place] if labels[place] != _NO_ANSWER else "."
        sizes = area * np.where(tree.is_seed[chosen], 2.5, 1)
        ax.scatter(x[chosen], y[chosen], sizes, colour, marker=marker, lw=0, rasterized=dense)
        handles += ax.plot([], [], marker, color=colour)
    if variable is not None:
        style.legend(ax, handles, [style.literal(text) for text in labels], beside=True)
    ax.invert_yaxis()
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set_xticks([])
    ax.spines["bottom"].set_visible(False)
    title = "Recruitment" + ("" if variable is None else f" by {style.literal(variable)}")
    return style.label(ax, title, "", "Wave (seeds at 0)")


_NO_ANSWER = "(no answer)"


def _colouring(sample: Sample, variable: str | None) -> tuple[Integers, list[str]]:
    """Rare categories share the last colour."""
    if variable is None:
        return np.zeros(len(sample), dtype=np.int64), ["everyone"]
    groups = grouped(records_of(sample), variable, np.arange(len(sample)))
    if groups.level and groups.level > len(style.COLOURS) - 2:
        groups = groups.at_level(len(style.COLOURS) - 2)
    shown = groups.display_order or range(len(groups.labels))
    group, labels = (
        np.append(np.argsort(shown), -1)[groups.group],
        [groups.labels[g] for g in shown],
    )
    if len(labels) > len(style.COLOURS):
        counts = np.bincount(group[group >= 0])
        kept = np.sort(np.argsort(-counts, kind="stable")[: len(style.COLOURS) - 1])
        places = np.full(len(labels) + 1, len(kept))
        places[kept], places[-1] = np.arange(len(kept)), -1
        group, labels = places[group], [*(labels[place] for place in kept), "(others)"]
    return np.where(group < 0, len(labels), group), labels + [_NO_ANSWER] * bool((group < 0).any())


def _across(tree: Tree, order: Integers) -> Floats:
    """Gives each leaf one unit of width, and centres each person over their descendants."""
    by_wave = order[np.argsort(tree.wave[order], kind="stable")].tolist()
    recruiter, width = tree.recruiter.tolist(), (tree.recruits == 0).astype(np.float64).tolist()
    for row in reversed(by_wave):
        if recruiter[row] >= 0:
            width[recruiter[row]] += width[row]
    start, free = [0.0] * len(order), [0.0] * len(order)
    edge, gap = 0.0, len(order) / 150
    for row in by_wave:
        if recruiter[row] < 0:
            start[row], edge = edge, edge + width[row] + gap
        else:
            start[row] = free[recruiter[row]]
            free[recruiter[row]] += width[row]
        free[row] = start[row]
    return np.asarray(np.array(start) + np.array(width) / 2)
