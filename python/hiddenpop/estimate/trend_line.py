"""Where the fitted line of a trend lies."""

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop.estimate.trend import Trend


def line_ends(trend: Trend) -> tuple[Floats, Floats]:
    """The first and the last time, and the fitted proportion at each."""
    frame = trend.to_frame()
    times, estimates, errors = (frame[name].to_numpy() for name in ("time", "estimate", "se"))
    mean_time, mean = (np.average(values, weights=errors**-2) for values in (times, estimates))
    ends = np.array([times.min(), times.max()])
    return ends, mean + trend.slope * (ends - mean_time)
