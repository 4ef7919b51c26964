"""What the replicates of "auto" miss: uneven recruiting, and correlation that lasts.

Each is a factor on the variance. The constants were fitted to simulated surveys, and
`benches/unfair.py` checks them on others.
"""

from typing import Any

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop.design.variables import Variable

#: The most steps over which correlation is added up.
_REACH = 6
#: The least and the most that uneven recruiting may multiply the variance by.
_EFFORT = (0.7, 6.0)


def widened(
    figures: Floats, variable: Variable, subgroup: Integers, recruiter: Integers, is_hcg: bool
) -> Floats:
    """Stretches one site's replicates about their mean. `figures` is as in `SiteFigures`."""
    if variable.statistic not in ("proportion", "mean") or len(figures) < 2:
        return figures
    answered, factors = variable.group >= 0, np.ones(figures.shape[1:])
    is_share = variable.statistic == "proportion"
    # Two categories mirror each other.
    columns = 1 if figures.shape[2] == 2 else figures.shape[2]
    outcomes: list[Any] = [
        variable.group == c if is_share else variable.value for c in range(columns)
    ]
    for code in np.unique(subgroup[answered & (subgroup >= 0)]).tolist():
        factors[code] = _lasting(outcomes, answered & (subgroup == code), recruiter)
    if is_hcg:
        sides = outcomes if is_share else [variable.value > np.median(variable.value[answered])]
        factors *= [_uneven(side, answered, recruiter) for side in sides]
    usable = ~np.isnan(figures[1:])
    centre = np.sum(figures[1:], axis=0, where=usable) / np.maximum(usable.sum(axis=0), 1)
    return np.concatenate((figures[:1], centre + (figures[1:] - centre) * np.sqrt(factors)))


def _lasting(outcomes: list[Floats], members: Flags, recruiter: Integers) -> list[float]:
    """The variance of the members' mean, over what it would be if only the recruiter mattered.

    A bootstrap steps from recruiter to recruit, so its correlation falls as a power of the first
    step's. A variable that follows a hidden group stays correlated for longer.
    """
    pairs = _core.prevalence.lagged_products(recruiter, members.astype(np.float64), _REACH)
    count = members.sum()
    factors: list[float] = []
    for values in outcomes:
        residuals = np.where(members, values - values[members].mean(), 0)
        variance = residuals @ residuals / count or np.inf
        products = _core.prevalence.lagged_products(recruiter, residuals, _REACH) / variance
        first = min(max(products[0] / max(pairs[0], 1), 0), 1)
        expected = pairs * first ** np.arange(1, _REACH + 1)
        factors.append(1 + max((products - expected)[1:].sum() / (count + expected.sum()), 0))
    return factors


def _uneven(side: Flags, answered: Flags, recruiter: Integers) -> float:
    """The variance of the log odds of two groups' equilibrium, over that with even recruiting.

    In a replicate every group recruits equally well. If one really recruited less, there are fewer
    recruitments that show how it mixes.
    """
    recruits = np.flatnonzero((recruiter >= 0) & answered & answered[recruiter])
    counts = np.bincount(2 * side[recruiter[recruits]] + side[recruits], minlength=4) + 0.5
    made, crossed = counts.reshape(2, 2).sum(axis=1), counts[1:3]
    leaving = crossed / made
    even = made.sum() * leaving.prod() / leaving.sum()
    return float(np.clip(((1 - leaving) / crossed).sum() / ((1 - leaving) / even).sum(), *_EFFORT))
