"""Intervals from the replicates.

A bootstrap's standard error is right on average, but is smallest just when the estimate has missed
the rare cases or the long tail. So `"auto"` lengthens the interval on that side.
"""

from statistics import NormalDist

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, mid_ranks
from hiddenpop.design.autocorrelation import autocorrelations, standardised
from hiddenpop.design.cells import Cells

# These were fitted to simulated surveys, and `benches/coverage.py` checks them on others.
#: With x cases, the variance toward one half is multiplied by 1 + this / (x + 1).
_UNSEEN_CLUMPS = 3.0
#: A sample's kurtosis understates a long-tailed population's by about this factor.
_UNSEEN_TAILS = 2.0
#: Strong correlation shows in the classes themselves, so they never miss more than this.
_MOST_LOST = 0.25


def limits(cells: Cells, level: float) -> tuple[Floats, Floats]:
    lower, upper = _own_limits(cells, level)
    if cells.only_spans:
        lower = upper = np.where(np.isnan(lower), np.nan, cells.estimate)
    for other in cells.alternatives:
        low, high = limits(other, level)
        lower, upper = np.where(low < lower, low, lower), np.where(high > upper, high, upper)
    return lower, upper


def _own_limits(cells: Cells, level: float) -> tuple[Floats, Floats]:
    if cells.variable.statistic == "proportion":
        return _of_share(cells, level)
    if cells.variable.statistic == "mean":
        return _of_mean(cells, level)
    return _percentiles(cells, level)


def normal_critical(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)


def _of_share(cells: Cells, level: float) -> tuple[Floats, Floats]:
    """Wilson's (1927) score interval, at the effective sample size that the replicates show."""
    share, cases = cells.estimate, np.minimum(cells.count, cells.n - cells.count)
    outward = np.nan_to_num(cells.se**2 / (cells.centre * (1 - cells.centre)), posinf=0)
    outward[np.isnan(cells.se)] = np.nan
    # Replicates cannot show cases that the sample lacks, so the weights alone set a floor.
    inward = np.maximum(outward, cells.unsampled / cells.kish / (cases + 1))
    if cells.calibrated:
        inward *= 1 + _UNSEEN_CLUMPS / (cases + 1)
    # A score interval needs no t, and one person must still get an interval.
    square = normal_critical(level) ** 2

    def limit(per_person: Floats, side: int) -> Floats:
        pull = square * per_person
        half = np.sqrt(np.maximum(pull * share * (1 - share), 0) + pull**2 / 4)
        return np.asarray((share + pull / 2 + side * half) / (1 + pull))

    is_rare = cells.count <= cells.n / 2
    lower = limit(np.where(is_rare, outward, inward), -1)
    upper = limit(np.where(is_rare, inward, outward), 1)
    return np.clip(lower, 0, share), np.clip(upper, share, 1)


def _of_mean(cells: Cells, level: float) -> tuple[Floats, Floats]:
    """A t interval. Calibrated, it lets the variance grow with the mean as the skewness implies,
    and takes Satterthwaite's degrees of freedom from the kurtosis.
    """
    df, skewness, error = cells.n - 1, np.zeros(len(cells.n)), cells.se
    if cells.calibrated:
        scores = cells.weights[cells.members] * cells.residuals
        scores /= np.abs(scores).max()
        second, third, fourth = (cells.total(scores**power) for power in (2, 3, 4))
        skewness = np.nan_to_num(third / second**1.5)
        noise = _UNSEEN_TAILS * (fourth / second**2 - 1 / cells.n) / 2 + 1 / cells.usable
        df = np.fmin(df, np.maximum(1 / noise, 2))
        error = error * np.sqrt(1 + _lost_correlation(cells))
    critical = _core.prevalence.critical_values(level, df)
    shift = normal_critical(level) ** 2 * skewness / 2
    half = np.hypot(critical, shift)
    return cells.estimate + (shift - half) * error, cells.estimate + (shift + half) * error


def _lost_correlation(cells: Cells) -> float:
    """The share of the variance that a continuous variable's classes miss, from the correlation
    with the recruiter, and with that person's recruiter beyond what one step explains.
    """
    if cells.variable.level is None:
        return 0.0
    known = cells.variable.group >= 0
    ranks = np.full(len(known), np.nan)
    ranks[known] = mid_ranks(cells.variable.value[known])
    (near, _), (far, _) = autocorrelations(standardised(ranks), cells.recruiter)
    return min(max(near + far - near**2, 0), _MOST_LOST)


def _percentiles(cells: Cells, level: float) -> tuple[Floats, Floats]:
    ordered = np.sort(cells.replicates, axis=0)
    tail = np.floor((1 - level) / 2 * cells.usable).astype(np.int64)
    columns = np.arange(ordered.shape[1])
    lower, upper = ordered[tail, columns], ordered[cells.usable - 1 - tail, columns]
    known = np.where(np.isnan(cells.se) | (cells.n < 2), np.nan, cells.estimate)
    return np.minimum(lower, known), np.maximum(upper, known)
