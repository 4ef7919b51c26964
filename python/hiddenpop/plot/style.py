"""The look that the plots share. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from hiddenpop._common.optional import require
from hiddenpop._common.scripts import EMBED, END_EMBED, LEFT_TO_RIGHT_MARK, embedded
from hiddenpop._common.tables import printable
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.plot.fonts import choose_fonts

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

#: Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes and dashes vary too.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, ORANGE, GREY, GRID = COLOURS[0], COLOURS[1], "#777777", "#E5E5E5"
MARKERS = "o^sDvPX"
DASHES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)))
WIDTH, HEIGHT = 6.8, 3.6
#: With more points than this, a figure holds them as an image.
DENSE = 1000
_LONGEST_LABEL = 36


class Chart:
    """Axes, with all that puts words and numbers on them for one reader."""

    def __init__(self, ax: Axes | None, reader: Reader, height: float = HEIGHT) -> None:
        if ax is None:
            pyplot = require("matplotlib.pyplot")
            ax = pyplot.subplots(figsize=(WIDTH, height), layout="constrained")[1]
        ax.spines[["top", "right"]].set_visible(False)
        self.ax: Axes = ax
        self.reader = reader

    def column(self, name: str) -> str:
        return literal(self.reader.titles.get(name, name))

    def category(self, value: object) -> str:
        return literal(self.reader.name(str(value)))

    def text(self, label: Message | str) -> str:
        """A user's text, alone or in a message, must have been through `literal`."""
        return label if isinstance(label, str) else self.reader.say(label)

    def legend(self, entries: Sequence[tuple[Any, Message | str]], *, beside: bool = False) -> None:
        """Each entry is an artist and its label."""
        where: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if beside else {}
        artists, labels = zip(*entries, strict=True)
        # Labels are set afterwards, because Matplotlib hides those that start with an underscore.
        box = self.ax.legend(artists, ["x"] * len(labels), frameon=False, fontsize="small", **where)
        for text, label in zip(box.get_texts(), labels, strict=True):
            text.set_text(self.text(label))

    def rows(self, labels: Sequence[Message | str]) -> None:
        """A row for each label, from the top down."""
        self.ax.set_yticks(range(len(labels)), [self.text(label) for label in labels])
        self.ax.set_ylim(len(labels) - 0.5, -0.5)

    def plain_numbers(self, *axes: Axis) -> None:
        """Writes 10,000 and not 10⁴, at 1, 2 and 5 times each power of ten where there is room."""
        ticker = require("matplotlib.ticker")
        for axis in axes:
            axis.set_major_formatter(self._plain_tick)
            if axis.get_scale() == "log":
                low, high = axis.get_view_interval()
                locator = ticker.MaxNLocator(6)
                if high > 6 * low:
                    locator = ticker.LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5))
                axis.set_major_locator(locator)
                axis.set_minor_locator(ticker.NullLocator())

    def percentages(self, axis: Axis) -> None:
        axis.set_major_formatter(lambda proportion, _: self.text(percent(proportion)))

    def finish(self, title: Message | str, x: Message | str, y: Message | str = "") -> Axes:
        self.ax.set_title(self.text(title), loc="left", fontsize="medium", fontweight="bold")
        self.ax.set(xlabel=self.text(x), ylabel=self.text(y))
        for axis in (self.ax.xaxis, self.ax.yaxis):
            if isinstance(axis.get_major_formatter(), require("matplotlib.ticker").ScalarFormatter):
                axis.set_major_formatter(partial(self._aligned_tick, axis))
        choose_fonts(self.ax)
        return self.ax

    def _plain_tick(self, value: float, _: float) -> str:
        return _with_minus(self.reader.language.exact(float(f"{value:.10g}")))

    def _aligned_tick(self, axis: Axis, value: float, position: float) -> str:
        """With as many decimals as the other ticks of its axis."""
        ticks = np.asarray(axis.get_majorticklocs())
        for decimals in range(7):
            if np.allclose(ticks, ticks.round(decimals), rtol=0, atol=1e-4 * np.ptp(ticks)):
                # Adding 0 turns −0 into 0.
                rounded = round(value, decimals) + 0.0
                if abs(rounded) < 1e10:
                    return _with_minus(self.reader.language.number(rounded, decimals))
        return self._plain_tick(value, position)


def _with_minus(number: str) -> str:
    return str(require("matplotlib.ticker").Formatter.fix_minus(number))


def percent(proportion: float) -> Message:
    """With only the decimals that it needs, as in 95% and 97.5%."""
    return Message("plot.percent", percent=float(f"{100 * proportion:.10g}"))


def literal(text: object) -> str:
    """A user's text, shortened, with no dollar sign left to start a formula."""
    label = printable(str(text))
    if len(label) > _LONGEST_LABEL:
        label = f"{label[: _LONGEST_LABEL - 13]}…{label[-12:]}"
    return embedded(label).replace("$", r"\$")


def plain_text(label: str) -> str:
    """A label without what `literal` added for Matplotlib."""
    marks = dict.fromkeys(map(ord, (EMBED, END_EMBED, LEFT_TO_RIGHT_MARK)))
    return label.translate(marks).replace(r"\$", "$")
