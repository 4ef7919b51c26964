"""Plots as images inside the page."""

import io
import threading
import warnings
from collections.abc import Callable
from typing import NamedTuple

from hiddenpop._common.optional import require
from hiddenpop.plot import style
from hiddenpop.reporting.page import data_address

#: Text stays text, so that the browser's fonts show any script; and the bytes repeat.
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "hiddenpop", "text.usetex": False}
#: Matplotlib's settings belong to the whole process.
_LOCK = threading.Lock()


class Figure(NamedTuple):
    caption: str
    svg: bytes
    png: bytes | None

    @property
    def address(self) -> str:
        return data_address("image/svg+xml", self.svg)


def figure(
    draw: Callable[..., object], caption: str, height: float = 3.0, *, png: bool = False
) -> Figure:
    """`draw` is given the axes as `ax`."""
    matplotlib = require("matplotlib")
    new_figure = require("matplotlib.figure").Figure
    image, bitmap = io.BytesIO(), io.BytesIO()
    with _LOCK, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        canvas = new_figure(figsize=(style.WIDTH, height))
        draw(ax=canvas.add_subplot())
        # Laid out once, and not again at each saving, a figure takes half the time.
        canvas.tight_layout(pad=0.4)
        canvas.set_layout_engine(None)
        canvas.savefig(image, format="svg", dpi=200, metadata={"Date": None, "Creator": None})
        if png:
            canvas.savefig(bitmap, format="png", dpi=200, metadata={"Software": None})
    return Figure(caption, image.getvalue(), bitmap.getvalue() or None)
