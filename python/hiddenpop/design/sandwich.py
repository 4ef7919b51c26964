"""Errors that allow for the recruitment tree, from each person's influence on the estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.notes import Notes, caution, grave

# These were fitted to simulated surveys, and `benches/tables.py` checks them on others.
#: Below each correlation between a recruit's influence and their recruiter's, the sandwich takes
#: the pairs of people who are at most this many steps apart.
_REACHES = ((0.05, 1), (0.1, 2), (0.25, 4), (np.inf, 6))
#: A variable that is this correlated with the recruiter's stays so beyond the longest reach.
_EXTREME = 0.75


class Covariance(NamedTuple):
    matrix: Floats
    #: How well each variance is known, as degrees of freedom.
    df: Floats
    #: The most steps between two people whose correlation it allows for, if it is by tree.
    reach: int = 0


@dataclass(frozen=True, eq=False)
class Forest:
    """The people who have a part in some estimates. Every array of values has a row for each."""

    #: For everyone, since the others still link these people.
    recruiter: Integers
    members: Integers

    def sandwich(self, influences: Floats, expected: Floats) -> Covariance:
        """`expected` is in proportion to the variance that each influence should have."""
        reach = self.reach(influences)
        matrix = _core.prevalence.tree_sandwich(self.recruiter, self._spread(influences), reach)
        shares = expected / expected.sum(axis=0)
        # Satterthwaite's degrees of freedom, for a sum of products over the pairs within reach.
        noise = (shares**2).sum(axis=0) + self.products(shares, reach).diagonal()
        return Covariance(matrix.reshape(len(noise), -1), np.maximum(1 / noise, 1), reach)

    def products(self, values: Floats, reach: int) -> Floats:
        """Σ zᵢ zⱼᵀ over the ordered pairs of different people within reach."""
        sums = _core.prevalence.nearby_products(self.recruiter, self._spread(values), reach)
        return sums.reshape(values.shape[1], -1)

    def reach(self, influences: Floats) -> int:
        correlation = self._correlations(influences).sum()
        return next(reach for most, reach in _REACHES if correlation < most)

    def is_extreme(self, reach: int, *variables: Floats) -> bool:
        """Whether a test's errors may be too small, given its centred variables."""
        return reach > 1 and any(self._correlations(x).max() > _EXTREME for x in variables)

    def _correlations(self, values: Floats) -> Floats:
        """Between recruits and their recruiters, in directions that are uncorrelated."""
        if values.shape[1] == 1:
            return self.products(values, 1).ravel() / float(np.sum(values**2)) * self._people_a_link
        scores = whitened(values, np.ones(len(values)))
        return np.asarray(np.linalg.eigvalsh(self.products(scores, 1)) * self._people_a_link)

    @cached_property
    def _people_a_link(self) -> float:
        count = len(self.members)
        return count / max(float(self.products(np.ones((count, 1)), 1)[0, 0]), 1)

    def _spread(self, values: Floats) -> Floats:
        if len(values) == len(self.recruiter):
            return values
        everyone = np.zeros((len(self.recruiter), values.shape[1]))
        everyone[self.members] = values
        return everyone

    def notes(self, extreme: Sequence[str]) -> Notes:
        """Where the errors fall short. `extreme` names the variables whose tests do."""
        if (self.recruiter < 0).all():
            return (grave("no_links.test"),)
        return (caution("extreme_homophily", columns=extreme),) if extreme else ()


def whitened(values: Floats, weights: Floats) -> Floats:
    """Combinations of the columns whose weighted sums of products are the identity."""
    sums, directions = np.linalg.eigh(np.einsum("ij,ik->jk", values * weights[:, None], values))
    kept = sums > 1e-12 * sums[-1]
    return np.asarray(np.einsum("ij,jk->ik", values, directions[:, kept] / np.sqrt(sums[kept])))


def cluster_sandwich(clusters: Integers, influences: Floats) -> Covariance:
    """The usual one, with G / (G − 1) for G clusters, which are numbered from 0."""
    sums = np.column_stack([np.bincount(clusters, column) for column in influences.T])
    matrix = np.einsum("ij,ik->jk", sums, sums) * len(sums) / max(len(sums) - 1, 1)
    return Covariance(matrix, np.full(len(matrix), len(sums) - 1.0))


def clusters_of(forest: Forest, errors: str) -> Integers:
    """By `"recruiter"`, where each seed is alone, or by `"seed"`."""
    recruiter, count = forest.recruiter, len(forest.recruiter)
    if errors == "recruiter":
        # A seed's key differs from that of their recruits.
        keys = np.where(recruiter >= 0, recruiter, np.arange(count) + count)
    else:
        keys = np.where(recruiter >= 0, recruiter, np.arange(count))
        # Each pass doubles the steps up the tree, until everyone has reached their seed.
        for _ in range(count.bit_length()):
            keys = keys[keys]
    return np.asarray(np.unique(keys[forest.members], return_inverse=True)[1])
