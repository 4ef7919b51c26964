"""The correlation of a variable along the recruitment chains."""

from typing import NamedTuple

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, Integers

#: The most steps over which correlation is added up.
_REACH = 3


class Lag(NamedTuple):
    correlation: float
    pairs: int


def standardised(values: Floats) -> Floats:
    """For values that differ. NaN is no answer."""
    answers = values[~np.isnan(values)]
    return np.asarray((values - answers.mean()) / answers.std())


def autocorrelations(scores: Floats, recruiter: Integers) -> list[Lag]:
    """With the recruiter, and with the recruiter's recruiter."""
    found = []
    for partner in (recruiter, np.where(recruiter >= 0, recruiter[np.maximum(recruiter, 0)], -1)):
        products = scores[partner >= 0] * scores[partner[partner >= 0]]
        products = products[~np.isnan(products)]
        found.append(Lag(float(products.sum()) / max(products.size, 1), products.size))
    return found


def lasting_correlation(members: Integers, values: Floats, recruiter: Integers) -> float:
    """The variance of the members' mean, over what it would be if only the recruiter mattered.

    A bootstrap steps from recruiter to recruit, so its correlation falls as a power of the first
    step's. A variable that follows a hidden group stays correlated for longer.
    """
    if len(members) < 2 or not np.ptp(values):
        return 1.0
    present, scores = np.zeros((2, len(recruiter)))
    present[members], scores[members] = 1, standardised(values)
    pairs, products = (
        _core.prevalence.lagged_products(recruiter, x, _REACH) for x in (present, scores)
    )
    first = min(max(products[0] / max(pairs[0], 1), 0), 1)
    expected = pairs * first ** np.arange(1, _REACH + 1)
    return 1 + max(float((products - expected)[1:].sum() / (len(members) + expected.sum())), 0)
