"""The `Visibility` class."""

from dataclasses import dataclass
from typing import Literal

from hiddenpop._common import checks
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message

_MOST_ITERATIONS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class Visibility:
    """The settings of the visibility model, for `population_size(visibility=...)`.

    Args:
        optimism: Reports are divided by this. By default, their mean over 8, and at least 1.
            `"sampled"` estimates it, with a prior centred on that default. That is slower, and can
            have several modes; the result says so if its chains disagree.
        precision: Fixes ν, the rate at which a report's probability falls away from the truth. At
            30 or more reports are exact. By default it is estimated.
        precision_df: The degrees of freedom of ν's prior, a scaled inverse χ².
        precision_scale: The scale of that prior.
        outliers: The proportion of reports that have nothing to do with the truth.
        recruits: Whether the number of people whom each person recruited is evidence too.
        chains: The number of chains, which run in parallel.
        effective_draws: The sampler runs until it has this many of N, and R-hat is below 1.01.
        max_iterations: The most that each chain may run after its warm-up, before it warns.
    """

    optimism: float | Literal["sampled"] | None = None
    precision: float | None = None
    precision_df: float = 5
    precision_scale: float = 0.3
    outliers: float = 0.01
    recruits: bool = True
    chains: int = 4
    effective_draws: int = 1000
    max_iterations: int = 100_000

    def __post_init__(self) -> None:
        if isinstance(self.optimism, str):
            checks.choice("optimism", self.optimism, ("sampled",))
        elif self.optimism is not None:
            checks.number("optimism", self.optimism, least=1e-6, most=1e9)
        for name in ("precision", "precision_df", "precision_scale"):
            if getattr(self, name) is not None or name != "precision":
                checks.number(name, getattr(self, name), least=1e-6, most=1e9)
        checks.number("outliers", self.outliers, least=0, most=0.5)
        checks.flag("recruits", self.recruits)
        counts = {"chains": (1, 64), "effective_draws": (10, 1e6), "max_iterations": (20, 1e9)}
        checks.whole_fields(self, counts)
        if self.chains * self.max_iterations > _MOST_ITERATIONS:
            raise DataError(Message("bad_size_model.too_many_iterations", limit=_MOST_ITERATIONS))
