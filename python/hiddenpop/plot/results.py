"""Draws the tables of estimates: proportions and means, the cascade, risk factors and a trend."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop.design.subgroups import names_in
from hiddenpop.errors import DataError
from hiddenpop.estimate.cascade import STAGES, Cascade
from hiddenpop.estimate.regression.regression import Regression
from hiddenpop.estimate.result import Estimate, view_of
from hiddenpop.estimate.trend import Trend
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.plot.style import BLUE, COLOURS, GREY, GRID, ORANGE, Chart, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ROWS, _MOST_SUBGROUPS = 120, 12
_HATCHES = ("", "//")


def draw_estimates(table: Estimate, reader: Reader, *, ax: Axes | None = None) -> Axes:
    frame, _, settings = view_of(table)
    rows, statistic = _rows(frame), settings["statistic"]
    chart = Chart(ax, reader, 1.1 + 0.26 * frame.height)
    ax, (estimate, lower, upper) = chart.ax, _numbers(frame, "estimate", "lower", "upper")
    ax.hlines(rows, lower, upper, BLUE, lw=1.8)
    ax.plot(estimate, rows, "o", color=BLUE, ms=5)
    by = frame.columns[: frame.columns.index("variable")]
    chart.rows([_estimate_label(chart, row, by) for row in frame.to_dicts()])
    ax.grid(axis="x", color=GRID)
    across = Message(f"plot.statistic.{statistic}")
    if statistic == "proportion":
        chart.percentages(ax.xaxis)
    if "compared" in settings:
        across = Message(f"plot.difference.{statistic}")
        ax.axvline(0, color=GREY, lw=1)
    elif statistic == "proportion":
        ax.set_xlim(0, min(ax.get_xlim()[1], 1.01))
    title = Message("plot.estimates")
    if settings["interval"]:
        title = Message("plot.estimates.intervals", level=percent(settings["level"]))
    return chart.finish(title, across)


def _estimate_label(chart: Chart, row: dict[str, Any], by: list[str]) -> str:
    label = chart.column(row["variable"])
    if row["category"] is not None:
        label += f": {chart.category(row['category'])}"
    subgroup = ", ".join(f"{chart.column(name)} = {chart.category(row[name])}" for name in by)
    return f"{subgroup} | {label}" if by else label


def draw_cascade(table: Cascade, reader: Reader, *, ax: Axes | None = None) -> Axes:
    frame, _, settings = view_of(table)
    count, by = frame.height // 6, frame.columns[: frame.columns.index("stage")]
    if count > _MOST_SUBGROUPS:
        raise DataError(Message("plot.too_many_subgroups", count=count, limit=_MOST_SUBGROUPS))
    chart = Chart(ax, reader)
    width = 0.8 / count
    middles = np.array([0, 1, 2, 3.5, 4.5, 5.5])
    ax = chart.ax
    figures = np.reshape(_numbers(frame, "estimate", "lower", "upper", "target"), (4, count, 6))
    entries: list[tuple[object, Message | str]] = []
    for number, (estimate, lower, upper, _) in enumerate(figures.swapaxes(0, 1)):
        across = middles - 0.4 + width * (number + 0.5)
        hatch, colour = divmod(number, _MOST_SUBGROUPS // 2)
        look: dict[str, Any] = {"color": COLOURS[colour], "hatch": _HATCHES[hatch]}
        bars = ax.bar(across, estimate, width, alpha=0.85, edgecolor="white", **look)
        subgroup = ", ".join(chart.category(frame[name][6 * number]) for name in by)
        entries.append((bars, subgroup if by else Message("plot.cascade.estimate")))
        ax.vlines(across, lower, upper, "black", lw=1.2)
        if count == 1:
            none = chart.text(Message("plot.cascade.none"))
            for x, proportion in zip(across, estimate, strict=True):
                text = none if np.isnan(proportion) else reader.language.percent(proportion, 0)
                ax.text(x, 1.02, text, ha="center", fontweight="bold")
    targets = ax.hlines(figures[3, 0], middles - 0.45, middles + 0.45, "black", "dashed", lw=1)
    chart.legend([*entries, (targets, Message("plot.cascade.target"))], beside=True)
    stages = [chart.text(Message(f"plot.stage.{stage}")) for stage in STAGES]
    bases = (Message("plot.cascade.conditional"), Message("plot.cascade.unconditional"))
    ax.set_xticks(middles, stages * 2, fontsize="small")
    ax.set_xticks(middles[[1, 4]] + 1e-3, map(chart.text, bases), minor=True)
    ax.tick_params(axis="x", which="minor", length=0, pad=22)
    ax.set(ylim=(0, 1.1), yticks=np.linspace(0, 1, 6), xlim=(-0.6, 6.1))
    chart.percentages(ax.yaxis)
    title = Message("plot.cascade")
    if settings["interval"]:
        title = Message("plot.cascade.intervals", level=percent(settings["level"]))
    return chart.finish(title, "", Message("plot.proportion_of_people"))


def draw_regression(table: Regression, reader: Reader, *, ax: Axes | None = None) -> Axes:
    frame, _, settings = view_of(table)
    # A level that a report hides has no p-value either, but it has no estimate.
    estimate, p_value = _numbers(frame, "estimate", "p_value")
    rows, is_reference = _rows(frame), np.isnan(p_value) & ~np.isnan(estimate)
    chart = Chart(ax, reader, 1.3 + 0.36 * frame.height)
    ax, entries = chart.ax, []
    for names, shift, colour, marker, label in (
        (("crude", "crude_lower", "crude_upper"), -0.16, GREY, "s", Message("plot.crude")),
        (("estimate", "lower", "upper"), 0.16, BLUE, "o", Message("plot.adjusted")),
    ):
        effect, lower, upper = (column[~is_reference] for column in _numbers(frame, *names))
        ax.hlines(rows[~is_reference] + shift, lower, upper, colour, lw=1.6)
        (dots,) = ax.plot(effect, rows[~is_reference] + shift, marker, color=colour, ms=4.5)
        entries.append((dots, label))
    terms = zip(frame["variable"], frame["category"], is_reference, strict=True)
    chart.rows([_effect_label(chart, *term) for term in terms])
    is_ratio = settings["measure"] != "difference"
    ax.axvline(1 if is_ratio else 0, color="black", lw=0.8)
    ax.set_xscale("log" if is_ratio else "linear")
    ax.grid(axis="x", color=GRID)
    chart.plain_numbers(ax.xaxis)
    chart.legend(entries, beside=True)
    title = _title(chart, settings["outcome"], settings["category"], settings["level"])
    return chart.finish(title, Message(f"plot.measure.{settings['measure']}"))


def _effect_label(chart: Chart, variable: str, category: str | None, is_reference: bool) -> Message:
    name = chart.column(variable)
    label = Message("plot.effect.of_number", name=name)
    if category is not None:
        label = Message("plot.effect", name=name, category=chart.category(category))
    return Message("plot.effect.reference", label=label) if is_reference else label


def draw_trend(
    table: Trend,
    line: tuple[Floats, Floats],
    reader: Reader,
    *,
    ax: Axes | None = None,
) -> Axes:
    chart, (frame, _, settings) = Chart(ax, reader), view_of(table)
    ax = chart.ax
    times, estimate, lower, upper = _numbers(frame, "time", "estimate", "lower", "upper")
    ax.vlines(times, lower, upper, BLUE, lw=1.8)
    (dots,) = ax.plot(times, estimate, "o", color=BLUE, clip_on=False)
    (dashes,) = ax.plot(*line, "--", color=ORANGE)
    ax.set_xticks(times, map(reader.language.year, times))
    ax.set_ylim(0, min(1.1 * upper.max(), 1))
    chart.percentages(ax.yaxis)
    chart.legend([(dots, Message("plot.round")), (dashes, Message("plot.trend"))], beside=True)
    title = _title(chart, settings["variable"], settings["category"], settings["level"])
    return chart.finish(title, Message("plot.time"), Message("plot.statistic.proportion"))


def _title(chart: Chart, variable: str, category: object, level: float) -> Message:
    subject = chart.column(variable)
    if category is not None:
        subject += f" = {', '.join(map(chart.category, names_in(category)))}"
    return Message("plot.with_intervals", subject=subject, level=percent(level))


def _rows(frame: pl.DataFrame) -> Floats:
    if frame.height > _MOST_ROWS:
        raise DataError(Message("plot.too_many_rows", count=frame.height, limit=_MOST_ROWS))
    return np.arange(float(frame.height))


def _numbers(frame: pl.DataFrame, *names: str) -> list[Floats]:
    return [frame[name].to_numpy() for name in names]
