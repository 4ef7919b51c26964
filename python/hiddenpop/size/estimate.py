"""The `SizeEstimate` class."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.notes import Notes
from hiddenpop._common.result import Result
from hiddenpop.messages.message import Message
from hiddenpop.size.rounding import rounded_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def headline(estimate: float, lower: float, upper: float, level: float) -> Message:
    return Message(
        "size_with_interval", estimate=estimate, lower=lower, upper=upper, percent=100 * level
    )


def significant(value: float, digits: int) -> float:
    """Rounded to this many significant digits."""
    return float(f"{value:.{digits}g}")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SizeEstimate(Result):
    """A population size with a confidence interval, from a method that takes no prior."""

    estimate: float
    #: The level of `lower` and `upper`.
    level: float
    #: The seed of the bootstrap, if there was one.
    seed: int | None = None
    #: Whether the data, and not a prior, set the upper limit.
    bounded_above: bool = True
    _notes: Notes
    #: The limits at any level.
    _limits: Callable[[float], tuple[float, float]]
    #: How many people were seen.
    _people: int
    _settings: Mapping[str, object]

    @cached_property
    def _interval(self) -> tuple[float, float]:
        return self._limits(self.level)

    @property
    def lower(self) -> float:
        return self._interval[0]

    @property
    def upper(self) -> float:
        return self._interval[1]

    def interval(self, level: float | None = None) -> tuple[float, float]:
        """The limits at a level: by default, `lower` and `upper`."""
        return self._interval if level is None else self._limits(checks.level(level))

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draws the estimate with its interval."""
        from hiddenpop.plot import size

        return size(self, ax=ax)

    def to_frame(self) -> pl.DataFrame:
        """One row: `estimate`, `lower`, `upper`, `level`, `bounded_above`, `n` and `method`."""
        return pl.DataFrame([self._figures()])

    def _figures(self) -> dict[str, object]:
        figures = {n: float(getattr(self, n)) for n in ("estimate", "lower", "upper", "level")}
        method = self._settings["method"]
        return {**figures, "bounded_above": self.bounded_above, "n": self._people, "method": method}

    def _title(self) -> Message:
        figures = self.estimate, self.lower, self.upper
        if self._settings["method"] == "sum":
            figures = rounded_size(*figures)
        size = headline(*figures, self.level)
        return Message(f"size_by.{self._settings['method']}", size=size)

    def _shown(self) -> None:
        return None

    def _contents(self) -> dict[str, object]:
        return {**self._figures(), "settings": self._settings, "seed": self.seed}
