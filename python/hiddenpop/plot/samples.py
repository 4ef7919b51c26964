"""Draws a sample's diagnostics: its degrees, its forest, convergence and bottlenecks."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.optional import require
from hiddenpop.diagnostics.degrees import DegreeClasses, DegreeCounts, DegreeSeries
from hiddenpop.diagnostics.forest import ForestLayout
from hiddenpop.diagnostics.variable import VariableChecks
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.plot.style import (
    BLUE,
    COLOURS,
    DASHES,
    DENSE,
    GREY,
    MARKERS,
    ORANGE,
    Chart,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POINTS, _MOST_TREES = 20_000, 10


def draw_degrees(counts: DegreeCounts, reader: Reader, *, ax: Axes | None = None) -> Axes:
    chart, (degree, people) = Chart(ax, reader), counts
    ax, dots = chart.ax, []
    for number, chosen in enumerate((degree % 5 != 0, degree % 5 == 0)):
        colour = COLOURS[number]
        ax.vlines(degree[chosen], 0, people[chosen], colour, lw=1.2)
        dots += ax.plot(degree[chosen], people[chosen], MARKERS[number], color=colour, ms=4)
    is_wide = degree[-1] > 60
    ax.set(xscale="log" if is_wide else "linear", ylim=(0, None))
    chart.plain_numbers(ax.xaxis)
    chart.legend(
        [(dots[1], Message("plot.degrees.round")), (dots[0], Message("plot.degrees.other"))]
    )
    across = Message("plot.degree_log") if is_wide else Message("plot.degree")
    return chart.finish(Message("plot.degrees"), across, Message("plot.people"))


def draw_degree_classes(classes: DegreeClasses, reader: Reader, *, ax: Axes | None = None) -> Axes:
    chart, (starts, people) = Chart(ax, reader), classes
    labels = [
        Message("plot.degree_class", least=max(start, 1), most=end - 1)
        for start, end in pairwise(starts)
    ]
    labels.append(Message("plot.degree_class.last", least=max(starts[-1], 1)))
    chart.ax.bar(range(len(starts)), people, color=BLUE)
    chart.ax.set_xticks(range(len(starts)), map(chart.text, labels), fontsize="small")
    return chart.finish(Message("plot.degrees"), Message("plot.degree"), Message("plot.people"))


def draw_degree_trend(series: DegreeSeries, reader: Reader, *, ax: Axes | None = None) -> Axes:
    chart, degree = Chart(ax, reader), series.degree
    ax, step, dense = chart.ax, max(1, -(-len(degree) // _MOST_POINTS)), len(degree) > DENSE
    look: dict[str, Any] = {"alpha": 0.15 if dense else 0.45, "rasterized": dense}
    ax.plot(series.interview[::step], degree[::step], ".", color=BLUE, ms=5, mew=0, **look)
    (line,) = ax.plot(series.middles, series.means, "s-", color=ORANGE, ms=4)
    ax.set_yscale("log")
    drawn = np.append(degree, series.means)
    ax.set_ylim(top=drawn.max() * (drawn.max() / drawn.min() + 1) ** 0.2)
    chart.plain_numbers(ax.xaxis, ax.yaxis)
    chart.legend([(line, Message("plot.degree_trend.mean"))])
    across = Message("plot.interview") if series.has_times else Message("plot.row")
    return chart.finish(Message("plot.degree_trend"), across, Message("plot.degree_log"))


def draw_forest(layout: ForestLayout, reader: Reader, *, ax: Axes | None = None) -> Axes:
    chart, tree, variable = Chart(ax, reader, 4.2), layout.tree, layout.variable
    ax, points = chart.ax, np.column_stack((layout.across, tree.wave))
    recruits = np.flatnonzero(tree.recruiter >= 0)
    links = np.stack((points[tree.recruiter[recruits]], points[recruits]), axis=1)
    area, dense = float(np.clip(7000 / len(points), 2.5, 40)), len(points) > DENSE
    lines = require("matplotlib.collections").LineCollection
    ax.add_collection(lines(links, colors="#BBBBBB", lw=area**0.5 / 8, zorder=1, rasterized=dense))

    def dots(group: int, colour: str, marker: str) -> object:
        chosen = layout.group == group
        (x, y), areas = points[chosen].T, area * np.where(tree.is_seed[chosen], 2.5, 1)
        ax.scatter(x, y, areas, colour, marker=marker, lw=0, rasterized=dense)
        return ax.plot([], [], marker, color=colour)[0]

    entries: list[tuple[object, Message | str]] = []
    for number, category in enumerate(layout.categories):
        label: Message | str = Message("plot.forest.others")
        if variable is not None and category is not None:
            label = chart.category(category)
        entries.append((dots(number, COLOURS[number], MARKERS[number]), label))
    if (layout.group < 0).any():
        entries.append((dots(-1, GREY, "."), Message("plot.forest.no_answer")))
    title = Message("plot.forest")
    if variable is not None:
        title = Message("plot.forest.by", name=chart.column(variable))
        chart.legend(entries, beside=True)
    ax.invert_yaxis()
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    ax.set_xticks([])
    ax.spines["bottom"].set_visible(False)
    return chart.finish(title, "", Message("plot.forest.wave"))


def draw_convergence(checks: VariableChecks, reader: Reader, *, ax: Axes | None = None) -> Axes:
    chart = Chart(ax, reader)
    interviews, curves = _by_category(checks, checks.convergence, "interviews")
    ax, lines = chart.ax, {}
    for number, (category, values) in enumerate(curves.items()):
        ax.axhline(values[-1], color=COLOURS[number], lw=0.6, alpha=0.6)
        (lines[category],) = ax.plot(interviews, values, color=COLOURS[number], ls=DASHES[number])
    later = np.concatenate([values[len(values) // 25 :] for values in curves.values()])
    margin = 0.15 * np.ptp(later) + 0.02
    ax.set_ylim(later.min() - margin, later.max() + margin)
    chart.plain_numbers(ax.xaxis)
    title = Message("plot.convergence", name=chart.column(checks.variable))
    upward = _estimate_axis(chart, checks.variable, lines)
    return chart.finish(title, Message("plot.convergence.interviews"), upward)


def draw_bottlenecks(checks: VariableChecks, reader: Reader, *, ax: Axes | None = None) -> Axes:
    if checks.bottlenecks is None:
        raise DataError(Message("no_tree"))
    chart = Chart(ax, reader)
    sizes, by_tree = _by_category(checks, checks.bottlenecks, "n")
    _, running = _by_category(checks, checks.convergence, "interviews")
    ax, sizes, markers = chart.ax, sizes[:_MOST_TREES], {}
    for number, (category, values) in enumerate(by_tree.items()):
        colour, marker = COLOURS[number], MARKERS[number]
        ax.axhline(running[category][-1], color=colour, lw=0.8, ls=DASHES[number])
        areas = 12 + 110 * sizes / sizes.max()
        ax.scatter(range(len(sizes)), values[: len(sizes)], areas, colour, marker=marker, alpha=0.8)
        (markers[category],) = ax.plot([], [], marker, color=colour)
    ax.set_xticks(
        range(len(sizes)), [reader.language.number(n, 0) for n in sizes], fontsize="small"
    )
    title = Message("plot.bottlenecks", name=chart.column(checks.variable))
    upward = _estimate_axis(chart, checks.variable, markers)
    return chart.finish(title, Message("plot.bottlenecks.trees"), upward)


def _by_category(
    checks: VariableChecks, frame: pl.DataFrame, key: str
) -> tuple[Floats, dict[str | None, Floats]]:
    """Of two categories only the second is drawn, and of many only the largest."""
    categories = list(dict.fromkeys(frame["category"].to_list()))
    values = frame["estimate"].to_numpy().reshape(-1, len(categories))
    drawn = [len(categories) - 1]
    if len(categories) > 2:
        drawn = sorted(np.argsort(-checks.groups["n"].to_numpy())[: len(COLOURS)].tolist())
    return frame[key].to_numpy()[:: len(categories)], {categories[n]: values[:, n] for n in drawn}


def _estimate_axis(chart: Chart, variable: str, artists: dict[str | None, Any]) -> Message:
    """Gives the axis's label. Proportions also get percentages and a legend."""
    if None in artists:
        return Message("plot.estimated_mean")
    low, high = chart.ax.get_ylim()
    chart.ax.set_ylim(max(low, -0.03), min(high, 1.03))
    chart.percentages(chart.ax.yaxis)
    entries = [(artist, chart.category(name)) for name, artist in artists.items()]
    chart.legend(entries, beside=True)
    return Message("plot.estimated_proportion")
