"""The model for people's unit sizes: their degrees, as far as they drive recruitment."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

import numpy as np

from hiddenpop._common import checks
from hiddenpop._common.arrays import Floats

FAMILIES = ("cmp", "negbin", "poisson_lognormal", "waring", "yule")
LARGEST_CAP = 10_000
#: Equal degrees have no spread, but the prior on the spread needs a scale.
_LEAST_SD = 0.5


@dataclass(frozen=True)
class DegreeModel:
    """The distribution of degrees in the population, and the prior on its mean and spread.

    Args:
        family: `"cmp"` (Conway-Maxwell-Poisson), `"negbin"` or `"poisson_lognormal"`.
        cap: Larger degrees count as this. By default, twice the 95th percentile and at least 25.
        mean: The prior's guess at the mean degree. By default, the sample's, weighted by 1/degree.
        sd: The prior's guess at the standard deviation, with the same default.
        df_mean: How many people's worth of evidence `mean` carries.
        df_sd: How many people's worth of evidence `sd` carries.
    """

    family: Literal["cmp", "negbin", "poisson_lognormal", "waring", "yule"] = "cmp"
    _: KW_ONLY
    cap: int | None = None
    mean: float | None = None
    sd: float | None = None
    df_mean: float = 1
    df_sd: float = 5

    def __post_init__(self) -> None:
        checks.choice("family", self.family, FAMILIES)
        if self.cap is not None:
            checks.whole_fields(self, {"cap": (3, LARGEST_CAP)})
        if self.mean is not None:
            checks.number("the mean degree", self.mean, least=1, most=self.cap or LARGEST_CAP)
        if self.sd is not None:
            checks.number("the degrees' sd", self.sd, least=0.1, most=LARGEST_CAP)
        checks.number("df_mean", self.df_mean, least=0.01, most=1e6)
        checks.number("df_sd", self.df_sd, least=0.01, most=1e6)


def default_cap(sizes: Floats) -> int:
    """In a tiny sample the 95th percentile would follow one absurd report, so that is left out."""
    high = min(np.quantile(sizes, 0.95), np.partition(sizes, -2)[-2])
    return int(min(max(25, np.ceil(2 * high)), LARGEST_CAP))


def completed(model: DegreeModel, cap: int, capped: Floats) -> DegreeModel:
    """The model with its defaults filled in from the capped sizes of the distinct people."""
    harmonic = min(max(1 / float(np.mean(1 / capped)), 1), cap)
    spread = float(np.sqrt(max(harmonic * (capped.mean() - harmonic), _LEAST_SD**2)))
    return replace(model, cap=cap, mean=model.mean or harmonic, sd=model.sd or spread)
