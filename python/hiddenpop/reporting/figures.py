"""Plots as images inside the page."""

import io
import re
import threading
import warnings
from collections.abc import Callable

from hiddenpop._common.optional import require
from hiddenpop._common.tables import Text
from hiddenpop.plot import style
from hiddenpop.reporting.document import Picture

#: Text stays text, so that the browser's fonts show any script; and the bytes repeat.
_SETTINGS = {"svg.fonttype": "none", "svg.hashsalt": "hiddenpop", "text.usetex": False}
#: Matplotlib's settings belong to the whole process.
_LOCK = threading.Lock()


def picture(
    name: str, caption: Text, draw: Callable[..., object], height: float = 3.0, *, png: bool = False
) -> Picture:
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
    return Picture(name, caption, image.getvalue(), bitmap.getvalue() or None)


def site_slug(number: int, site: str | None) -> str:
    """A part of a file's name that is safe, and different for each site."""
    return "-".join([str(number), *re.findall("[a-z0-9]+", (site or "").lower())])[:40]
