"""The test that two variables are unrelated, with errors that allow for the tree."""

from typing import NamedTuple

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.design.sandwich import TreeSandwich


class Association(NamedTuple):
    statistic: float
    df: int
    p_value: float
    #: Between the influences of a recruit and their recruiter.
    correlation: float


def association(
    recruiter: Integers, members: Integers, weights: Floats, first: Integers, second: Integers
) -> Association:
    """The last three have a value for each member, and the codes run from 0 without gaps."""
    weights = weights / weights.sum()
    a, b = (_contrasts(codes, weights) for codes in (first, second))
    df = a.shape[1] * b.shape[1]
    influences, expected = np.zeros((2, len(recruiter), df))
    influences[members] = np.einsum("i,ij,ik->ijk", weights, a, b).reshape(-1, df)
    expected[members] = 1
    totals = influences.sum(axis=0)
    covariance = TreeSandwich(recruiter, influences, expected).covariance(slice(None))
    statistic = covariance.statistic(totals)
    p_value = _core.prevalence.p_value(statistic, df, float(covariance.df[0]))
    return Association(statistic, df, p_value, covariance.correlation)


def _contrasts(codes: Integers, weights: Floats) -> Floats:
    shares = np.bincount(codes, weights)
    return np.asarray((np.eye(len(shares)) - shares)[codes, 1:])
