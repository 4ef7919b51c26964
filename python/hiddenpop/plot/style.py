"""The look that the plots share. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from hiddenpop._common.optional import require
from hiddenpop._common.tables import printable
from hiddenpop.errors import DataError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

_T = TypeVar("_T")

#: Okabe and Ito's colours, which colour-blind readers can tell apart. Shapes and dashes vary too.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, ORANGE, GREY = COLOURS[0], COLOURS[1], "#777777"
MARKERS = "o^sDvPX"
DASHES = ("-", "--", "-.", ":", (0, (5, 1)), (0, (3, 1, 1, 1, 1, 1)), (0, (1, 3)))
WIDTH, HEIGHT = 6.8, 3.6
_LONGEST_LABEL = 36
MOST_DRAWN = 50_000


def axes(ax: Axes | None, height: float = HEIGHT) -> Axes:
    if ax is None:
        pyplot = require("matplotlib.pyplot")
        ax = pyplot.subplots(figsize=(WIDTH, height), layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def expected(value: object, kind: type[_T], source: str) -> _T:
    if not isinstance(value, kind):
        raise DataError(f"this plot takes the result of {source}, not {type(value).__name__}")
    return value


def literal(text: object) -> str:
    """A user's text, shortened, with no dollar sign left to start a formula."""
    shown = printable(str(text))
    if len(shown) > _LONGEST_LABEL:
        shown = f"{shown[: _LONGEST_LABEL - 13]}…{shown[-12:]}"
    return shown.replace("$", r"\$")


def label(ax: Axes, title: str, x: str, y: str = "") -> Axes:
    ax.set_title(title, loc="left", fontsize="medium", fontweight="bold")
    ax.set(xlabel=x, ylabel=y)
    return ax


def legend(
    ax: Axes, handles: Sequence[Any], labels: Sequence[str], *, beside: bool = False
) -> None:
    """Labels are set afterwards, because Matplotlib hides those that start with an underscore."""
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1, 1)} if beside else {}
    box = ax.legend(handles, ["x"] * len(labels), frameon=False, fontsize="small", **place)
    for text, words in zip(box.get_texts(), labels, strict=True):
        text.set_text(words)


def plain_numbers(axis: Axis) -> None:
    """Writes 10,000 and not 10⁴, at 1, 2 and 5 times each power of ten where there is room."""
    ticker = require("matplotlib.ticker")
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
    if axis.get_scale() == "log":
        low, high = axis.get_view_interval()
        steps = (1,) if high > 300 * low else (1, 2, 5) if high > 6 * low else None
        axis.set_major_locator(ticker.LogLocator(subs=steps) if steps else ticker.MaxNLocator(6))
        axis.set_minor_locator(ticker.NullLocator())


def percentages(axis: Axis) -> None:
    axis.set_major_formatter(lambda share, _: f"{100 * share:.10g}%")
