"""The tables of a survey report: the cascade, risk factors and a trend."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop.errors import DataError
from hiddenpop.estimate.cascade import STAGES, Cascade
from hiddenpop.estimate.regression.regression import Regression
from hiddenpop.estimate.result import view_of
from hiddenpop.estimate.trend import Trend
from hiddenpop.plot import style
from hiddenpop.plot._estimates import MOST_ROWS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_SUBGROUPS = 12
_HATCHES = ("", "//")


def _numbers(frame: pl.DataFrame, *names: str) -> list[Floats]:
    return [frame[name].to_numpy() for name in names]


def cascade(table: Cascade, *, ax: Axes | None = None) -> Axes:
    """A bar for each step and subgroup, with its interval and its target.

    Returns:
        The Matplotlib axes.

    Example:
        >>> steps = {"aware": "age > 25", "treated": "age > 28", "suppressed": "age > 30"}
        >>> ax = hp.plot.cascade(hp.cascade(hp.datasets.example(), positive="hiv", **steps))
    """
    frame, _, settings = view_of(style.expected(table, Cascade, "hp.cascade"))
    count = frame.height // 6
    if count > _MOST_SUBGROUPS:
        raise DataError(f"{count} subgroups are past the limit of {_MOST_SUBGROUPS} for this plot")
    ax, width = style.axes(ax), 0.8 / count
    figures = np.reshape(_numbers(frame, "estimate", "lower", "upper", "target"), (4, count, 6))
    middles, by = np.array([0, 1, 2, 3.5, 4.5, 5.5]), frame.columns[: frame.columns.index("stage")]
    handles: list[object] = []
    for place, (estimate, lower, upper, _) in enumerate(figures.swapaxes(0, 1)):
        at, (turn, colour) = (
            middles - 0.4 + width * (place + 0.5),
            divmod(place, _MOST_SUBGROUPS // 2),
        )
        look = {"color": style.COLOURS[colour], "hatch": _HATCHES[turn], "edgecolor": "white"}
        handles.append(ax.bar(at, estimate, width, alpha=0.85, **look))  # type: ignore[arg-type]
        ax.vlines(at, lower, upper, "black", lw=1.2)
        if count == 1:
            for x, share in zip(at, estimate, strict=True):
                text = "none" if np.isnan(share) else f"{share:.0%}"
                ax.text(x, 1.02, text, ha="center", fontweight="bold")
    targets = ax.hlines(figures[3, 0], middles - 0.45, middles + 0.45, "black", "dashed", lw=1)
    labels = [", ".join(style.literal(frame[name][6 * g]) for name in by) for g in range(count)]
    style.legend(
        ax, [*handles, targets], [*(labels if by else ["estimate"]), "target"], beside=True
    )
    bases = ("Of the step before", "Of all who are positive")
    ax.set_xticks(middles, [stage.capitalize() for stage in STAGES] * 2, fontsize="small")
    ax.set_xticks(middles[[1, 4]] + 1e-3, bases, minor=True)
    ax.tick_params(axis="x", which="minor", length=0, pad=22)
    ax.set(ylim=(0, 1.1), yticks=np.linspace(0, 1, 6), xlim=(-0.6, 6.1))
    style.percentages(ax.yaxis)
    intervals = f", with {100 * settings['level']:g}% intervals" if settings["interval"] else ""
    return style.label(ax, f"Care cascade{intervals}", "", "Share of people")


def regression(table: Regression, *, ax: Axes | None = None) -> Axes:
    """A forest plot of the crude and adjusted effects.

    Returns:
        The Matplotlib axes.

    Example:
        >>> ax = hp.plot.regression(hp.regression(hp.datasets.example(), "hiv", ["gender", "age"]))
    """
    frame, _, settings = view_of(style.expected(table, Regression, "hp.regression"))
    if frame.height > MOST_ROWS:
        raise DataError(f"{frame.height:,} rows are past the limit of {MOST_ROWS} for this plot")
    ax, rows = style.axes(ax, 1.3 + 0.36 * frame.height), np.arange(frame.height)
    is_reference = np.isnan(frame["p_value"].to_numpy())
    handles = []
    for names, shift, colour, marker in (
        (("crude", "crude_lower", "crude_upper"), -0.16, style.GREY, "s"),
        (("estimate", "lower", "upper"), 0.16, style.BLUE, "o"),
    ):
        value, lower, upper = (column[~is_reference] for column in _numbers(frame, *names))
        ax.hlines(rows[~is_reference] + shift, lower, upper, colour, lw=1.6)
        handles += ax.plot(value, rows[~is_reference] + shift, marker, color=colour, ms=4.5)
    labels = [
        f"{style.literal(name)}: {'rise of 1' if level is None else style.literal(level)}"
        + " (reference)" * bool(is_base)
        for name, level, is_base in zip(
            frame["variable"], frame["category"], is_reference, strict=True
        )
    ]
    ax.set_yticks(rows, labels)
    is_ratio = settings["measure"] != "difference"
    ax.axvline(int(is_ratio), color="black", lw=0.8)
    ax.set(xscale="log" if is_ratio else "linear", ylim=(frame.height - 0.5, -0.5))
    ax.grid(axis="x", color="#E5E5E5")
    style.plain_numbers(ax.xaxis)
    style.legend(ax, handles, ["crude", "adjusted"], beside=True)
    across = settings["measure"].replace("_", " ").capitalize() + " (log scale)" * is_ratio
    title = _title(settings["outcome"], settings["category"], settings["level"])
    return style.label(ax, title, across)


def trend(table: Trend, *, ax: Axes | None = None) -> Axes:
    """Each round's share with its interval, and the fitted line.

    Returns:
        The Matplotlib axes.

    Example:
        >>> rounds = [hp.datasets.example(), hp.datasets.field_survey()]
        >>> ax = hp.plot.trend(hp.trend(rounds, "hiv", times=[2021, 2024]))
    """
    frame, _, settings = view_of(style.expected(table, Trend, "hp.trend"))
    times, shares, lower, upper, errors = _numbers(
        frame, "time", "estimate", "lower", "upper", "se"
    )
    ax, ends = style.axes(ax), np.array([times.min(), times.max()])
    time, share = (np.average(x, weights=errors**-2) for x in (times, shares))
    ax.vlines(times, lower, upper, style.BLUE, lw=1.8)
    handles = [
        *ax.plot(times, shares, "o", color=style.BLUE, clip_on=False),
        *ax.plot(ends, share + table.slope * (ends - time), "--", color=style.ORANGE),
    ]
    ax.set_xticks(times, [f"{time:.10g}" for time in times])
    ax.set_ylim(0, min(1.1 * upper.max(), 1))
    style.percentages(ax.yaxis)
    style.legend(ax, handles, ["round", "trend"], beside=True)
    title = _title(settings["variable"], settings["category"], settings["level"])
    return style.label(ax, title, "Time", "Share of the population")


def _title(variable: object, category: object, level: float) -> str:
    which = "" if category is None else f" = {style.literal(category)}"
    return f"{style.literal(variable)}{which}, with {100 * level:g}% intervals"
