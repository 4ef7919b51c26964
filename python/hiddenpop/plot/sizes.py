"""Draws a population size, what it depends on, and how well its model fits."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.plot.style import BLUE, COLOURS, DENSE, GREY, GRID, ORANGE, Chart, literal, percent
from hiddenpop.size.models.chains import Chains
from hiddenpop.size.pictures import DegreeBands, SizeCurves, SizeIntervals, VisibilityPoints
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.sensitivity import Refit, ReliabilityCurve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE_AXIS = Message("plot.size.axis")
_MOST_STEPS = 1500


def draw_size(
    picture: SizeIntervals | SizeCurves, reader: Reader, *, ax: Axes | None = None
) -> Axes:
    if isinstance(picture, SizeCurves):
        return _curves(picture, Chart(ax, reader))
    chart, rows = Chart(ax, reader, height=1.3 + 0.35 * len(picture.rows)), picture.rows
    for number, row in enumerate(rows):
        colour, marker = (ORANGE, "D") if row.is_summary else (BLUE, "o")
        if row.is_predicted:
            colour = GREY
        chart.ax.hlines(number, row.lower, row.upper, colour, lw=1.8)
        face = "white" if row.is_predicted else colour
        chart.ax.plot(row.estimate, number, marker, color=colour, mfc=face)
    chart.rows([literal(row.label) if isinstance(row.label, str) else row.label for row in rows])
    chart.ax.set_xscale("log")
    chart.ax.grid(axis="x", color=GRID)
    chart.plain_numbers(chart.ax.xaxis)
    title = Message("plot.size.intervals", count=len(rows), level=percent(picture.level))
    if picture.left_out:
        title = Message("plot.size.largest_areas", title=title, count=picture.left_out)
    if any(row.is_predicted for row in rows):
        (filled,) = chart.ax.plot([], [], "o-", color=BLUE)
        (hollow,) = chart.ax.plot([], [], "o-", color=GREY, mfc="white")
        entries = [
            (filled, Message("plot.size.surveyed")),
            (hollow, Message("plot.size.predicted")),
        ]
        chart.legend(entries, beside=True)
    return chart.finish(title, _SIZE_AXIS)


def _curves(curves: SizeCurves, chart: Chart) -> Axes:
    ax, size, sizes, posterior = chart.ax, curves.size, curves.sizes, curves.posterior
    inside = ((sizes >= size.lower) & (sizes <= size.upper)).tolist()
    (line,) = ax.plot(sizes, posterior, color=BLUE, lw=2, zorder=3)
    band = ax.fill_between(sizes, posterior, where=inside, color=BLUE, alpha=0.18, lw=0)
    (likelihood,) = ax.plot(sizes, curves.likelihood, "--", color=ORANGE, lw=1.8)
    (prior,) = ax.plot(sizes, curves.prior, ":", color=GREY, lw=1.8)
    ax.vlines(size.median, 0, np.interp(size.median, sizes, posterior), BLUE, lw=1)
    ax.set(xscale="log", xlim=(curves.least, sizes[-1]), ylim=(0, 1.05))
    chart.plain_numbers(ax.xaxis)
    entries: list[tuple[object, Message]] = [
        (line, Message("plot.size.published" if curves.misreports else "plot.size.posterior")),
        (band, _interval(size)),
        (likelihood, Message("plot.size.likelihood")),
        (prior, Message("plot.size.prior")),
    ]
    title = Message("plot.size", size=_headline(size))
    if curves.misreports:
        other, density = curves.misreports
        (line,) = ax.plot(sizes, density, "-.", color=COLOURS[2], lw=1.8)
        entries.append((line, Message("plot.size.misreports")))
        title = Message("plot.size.two_models", size=_headline(size), other=_headline(other))
    chart.legend(entries, beside=True)
    return chart.finish(title, _SIZE_AXIS, Message("plot.size.height"))


def _interval(size: SizePosterior) -> Message:
    return Message("plot.interval", level=percent(size.level))


def _headline(size: SizePosterior) -> Message:
    median, lower, upper, level = size.median, size.lower, size.upper, percent(size.level)
    return Message("plot.size.headline", median=median, lower=lower, upper=upper, level=level)


def draw_reliability(curve: ReliabilityCurve, reader: Reader, *, ax: Axes | None = None) -> Axes:
    chart, size, learnt = Chart(ax, reader), curve.size, curve.reliability
    ax, values = chart.ax, list(curve.sizes)
    median, lower, upper = np.array([(s.median, s.lower, s.upper) for s in curve.sizes.values()]).T
    entries = [
        (ax.plot(values, median, color=BLUE, lw=2)[0], Message("plot.reliability.median")),
        (ax.fill_between(values, lower, upper, color=BLUE, alpha=0.18, lw=0), _interval(size)),
        (ax.plot(learnt.mean, size.median, "D", color=ORANGE)[0], Message("plot.this_result")),
    ]
    ax.hlines(size.median, max(learnt.lower, values[0]), learnt.upper, ORANGE)
    ax.vlines(learnt.mean, size.lower, size.upper, ORANGE)
    ax.set_yscale("log")
    chart.plain_numbers(ax.yaxis)
    chart.legend(entries, beside=True)
    return chart.finish(Message("plot.reliability"), Message("plot.reliability.axis"), _SIZE_AXIS)


def draw_prior_sensitivity(
    refits: Sequence[Refit],
    used: SizePosterior,
    reader: Reader,
    *,
    ax: Axes | None = None,
) -> Axes:
    chart = Chart(ax, reader, height=1.4 + 0.35 * len(refits))
    ax, rows = chart.ax, range(len(refits))
    prior, median, lower, upper = np.array([(m, s.median, s.lower, s.upper) for m, s in refits]).T
    intervals = ax.hlines(rows, lower, upper, BLUE)
    entries = [
        (ax.plot(median, rows, "o", color=BLUE)[0], Message("plot.priors.posterior")),
        (intervals, _interval(used)),
        (ax.plot(prior, rows, "x", color=ORANGE)[0], Message("plot.priors.prior")),
    ]
    labels = [
        Message("plot.priors.used", median=m) if size is used else reader.language.number(m)
        for m, size in refits
    ]
    chart.rows(labels)
    ax.set_xscale("log")
    chart.plain_numbers(ax.xaxis)
    chart.legend(entries, beside=True)
    return chart.finish(Message("plot.priors"), _SIZE_AXIS, Message("plot.priors.axis"))


def draw_degree_fit(bands: DegreeBands, reader: Reader, *, ax: Axes | None = None) -> Axes:
    chart, x = Chart(ax, reader), bands.middles
    ax = chart.ax
    entries = [
        (ax.bar(x, bands.sample, 0.9 * bands.width, color="#C8C8C8"), Message("plot.fit.sample")),
        (ax.plot(x, bands.fitted, color=BLUE, lw=2)[0], Message("plot.fit.model")),
        (ax.plot(x, bands.population, "--", color=ORANGE)[0], Message("plot.fit.population")),
    ]
    chart.percentages(ax.yaxis)
    chart.legend(entries)
    across = Message("plot.fit.visibility") if bands.of_visibility else Message("plot.degree")
    if bands.width > 1:
        across = Message("plot.fit.in_bands", label=across, width=bands.width)
    if bands.cap is not None:
        across = Message("plot.fit.capped", label=across, cap=bands.cap)
    return chart.finish(Message("plot.fit"), across, Message("plot.proportion_of_people"))


def draw_visibility(points: VisibilityPoints, reader: Reader, *, ax: Axes | None = None) -> Axes:
    chart, (degree, visibility, used, optimism) = Chart(ax, reader), points
    ax, dense = chart.ax, len(degree) > DENSE
    (dots,) = ax.plot(degree[used], visibility[used], "o", color=BLUE, ms=4, mew=0, alpha=0.4)
    dots.set_rasterized(dense)
    reports = np.geomspace(degree[used].min(), degree[used].max())
    (line,) = ax.plot(reports, reports / optimism, ":", color=GREY)
    entries = [(dots, Message("plot.visibility.person")), (line, Message("plot.visibility.report"))]
    if not used.all():
        edge = np.full((~used).sum(), reports[0] / 1.4)
        (crosses,) = ax.plot(edge, visibility[~used], "x", color=ORANGE, ms=4)
        entries.append((crosses, Message("plot.visibility.no_report")))
    ax.set(xscale="log", ylim=(0, 1.15 * visibility.max()))
    chart.plain_numbers(ax.xaxis)
    chart.legend(entries)
    across, upward = Message("plot.visibility.degree"), Message("plot.visibility.axis")
    return chart.finish(Message("plot.visibility"), across, upward)


def draw_traces(chains: Chains, parameter: str, reader: Reader, *, ax: Axes | None = None) -> Axes:
    chart, draws = Chart(ax, reader), chains.arrays[parameter]
    ax, steps = chart.ax, np.arange(0, draws.shape[1], -(-draws.shape[1] // _MOST_STEPS))
    entries = []
    for number, chain in enumerate(draws):
        colour = COLOURS[number % len(COLOURS)]
        ax.plot(steps, chain[steps], color=colour, lw=0.5, alpha=0.7)
        entries.append((ax.plot([], [], color=colour)[0], Message("plot.chain", number=number)))
    if len(draws) <= len(COLOURS):
        chart.legend(entries, beside=True)
    title = Message("plot.traces")
    upward: Message | str = parameter.replace("_", " ").capitalize()
    if parameter == "size":
        title, upward = Message("plot.traces.of_size", ess=chains.ess, rhat=chains.rhat), _SIZE_AXIS
        ax.set_yscale("log")
    chart.plain_numbers(ax.xaxis, ax.yaxis)
    return chart.finish(title, Message("plot.traces.draw"), upward)
