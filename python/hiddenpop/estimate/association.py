"""The test that two variables are unrelated: Pearson's, corrected as by Rao and Scott (1984).

The design effects come from the tree. Each person's own variance is the one that the null implies,
because an observed one is near 0 in an empty cell, and would find an association there.
"""

import math
from typing import NamedTuple

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.design.sandwich import Forest, whitened


class Association(NamedTuple):
    #: Divided by the mean design effect, so that it is about `df` under the null.
    statistic: float
    df: int
    #: Fewer than `df` where the design effects differ or cells are sparse, for the p-value.
    effective_df: float
    p_value: float
    reach: int


def association(forest: Forest, weights: Floats, first: Integers, second: Integers) -> Association:
    """The arrays have a value for each member, and the codes run from 0 without gaps."""
    shares = weights**2 / np.sum(weights**2)
    a, b = (whitened(contrasts(codes, weights), shares) for codes in (first, second))
    # Were people drawn one by one, these columns' sums would be independent, with variance 1.
    influences = np.einsum("i,ij,ik->ijk", np.sqrt(shares), a, b).reshape(len(shares), -1)
    df, reach = influences.shape[1], forest.reach(influences)
    excess = forest.products(influences, reach)
    effect = 1 + max(float(excess.trace()), 0) / df
    # The variance of the design effects, less what chance alone would show.
    chance = (df + 2) * (df - 1) * forest.products(shares[:, None], reach)[0, 0]
    spread = max(float(np.sum(excess**2) - excess.trace() ** 2 / df - chance), 0) / df
    # Two rare levels give χ² a longer tail too.
    spread += _rarity(a, shares) * _rarity(b, shares) * float(np.sum(shares**2)) / (2 * df)
    totals = influences.sum(axis=0)
    statistic = float(np.sum(totals**2)) / effect
    if fewest_expected(first, second) < 1:
        # There the result must stand without any one person.
        statistic = min(statistic, float(((totals - influences) ** 2).sum(axis=1).min()) / effect)
    effective = df / (1 + spread / effect**2)
    p_value = _core.prevalence.p_value(statistic * effective / df, effective, math.inf)
    return Association(statistic, df, effective, p_value, reach)


def fewest_expected(first: Integers, second: Integers) -> float:
    """How many people the emptiest cell would hold if the variables were unrelated."""
    return float(np.bincount(first).min() * np.bincount(second).min() / len(first))


def _rarity(scores: Floats, shares: Floats) -> float:
    """Σ 1/p over the levels, less its value where they are all equally common."""
    return max(float(np.sum(shares * (scores**2).sum(axis=1) ** 2)) - scores.shape[1] ** 2, 0)


def contrasts(codes: Integers, weights: Floats) -> Floats:
    """An indicator of each level but the first, centred at its weighted mean."""
    shares = np.bincount(codes, weights) / weights.sum()
    return np.asarray((np.eye(len(shares)) - shares)[codes, 1:])
