"""Errors that allow for the recruitment tree, from each person's influence on the estimates."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.notes import Notes, caution, grave
from hiddenpop._common.words import listed, quoted

#: The sandwich adds up pairs of people who are at most this many steps apart, by the correlation
#: between a recruit's influence and their recruiter's. They were fitted to simulated surveys, and
#: `benches/tables.py` checks them on others.
_REACHES = ((0.15, 2), (0.25, 4), (np.inf, 6))
#: Past this correlation, even the longest reach leaves some out.
_TOO_STRONG = 0.45


class Covariance(NamedTuple):
    matrix: Floats
    #: How well each variance is known, as degrees of freedom.
    df: Floats
    #: Between the influences of a recruit and their recruiter, on average over the estimates.
    correlation: float = 0.0

    def statistic(self, estimates: Floats) -> float:
        """Wald's, for the null that all the estimates are 0."""
        scales = np.sqrt(self.matrix.diagonal())
        scores, correlations = estimates / scales, self.matrix / np.outer(scales, scales)
        return float(scores @ np.linalg.pinv(correlations, 1e-10, hermitian=True) @ scores)


@dataclass(frozen=True, eq=False)
class TreeSandwich:
    recruiter: Integers
    #: A row for each person, which is 0 for those who have no part in the estimates.
    influences: Floats
    #: The same shape: in proportion to the variance that each influence is expected to have.
    expected: Floats
    _by_reach: dict[int, Floats] = field(default_factory=dict)

    def at_reach(self, reach: int) -> Floats:
        if reach not in self._by_reach:
            found = _core.prevalence.tree_sandwich(self.recruiter, self.influences, reach)
            self._by_reach[reach] = found.reshape(self.influences.shape[1], -1)
        return self._by_reach[reach]

    def covariance(self, terms: slice) -> Covariance:
        """Of some of the estimates. It reaches further if their influences are more correlated."""
        correlation = self._correlation(self.influences[:, terms])
        reach = next(reach for most, reach in _REACHES if correlation < most)
        df = np.array([self._df(column, reach) for column in self.expected[:, terms].T])
        return Covariance(self.at_reach(reach)[terms, terms], df, correlation)

    def _correlation(self, influences: Floats) -> float:
        linked = np.flatnonzero(self.recruiter >= 0)
        recruits, recruiters = influences[linked], influences[self.recruiter[linked]]
        present = np.count_nonzero(influences, axis=1) > 0
        pairs = np.count_nonzero(present[linked] & present[self.recruiter[linked]])
        variances = (influences**2).sum(axis=0) / present.sum()
        return float(np.mean((recruits * recruiters).sum(axis=0) / variances) / max(pairs, 1))

    def _df(self, variances: Floats, reach: int) -> float:
        """Satterthwaite's, for a sum of products over the pairs within reach."""
        shares = variances / variances.sum()
        pairs = _core.prevalence.lagged_products(self.recruiter, shares, reach).sum()
        return max(1 / float(np.sum(shares**2) + pairs), 1.0)


@dataclass(frozen=True, eq=False)
class ClusterSandwich:
    """The usual one, with G / (G − 1) for G clusters."""

    #: A row for each cluster: the sum of its people's influences.
    sums: Floats

    @classmethod
    def of(cls, clusters: Integers, influences: Floats) -> "ClusterSandwich":
        places = np.unique(clusters, return_inverse=True)[1]
        return cls(np.column_stack([np.bincount(places, column) for column in influences.T]))

    def covariance(self, terms: slice) -> Covariance:
        sums, count = self.sums[:, terms], len(self.sums)
        matrix = np.einsum("ij,ik->jk", sums, sums) * count / max(count - 1, 1)
        return Covariance(matrix, np.full(len(matrix), count - 1.0))


def clusters_of(recruiter: Integers, errors: str) -> Integers:
    """By `"recruiter"`, where each seed is alone, or by `"seed"`."""
    own = np.arange(len(recruiter))
    if errors == "recruiter":
        return np.where(recruiter >= 0, recruiter, len(own) + own)
    roots = np.where(recruiter >= 0, recruiter, own)
    for _ in range(len(own).bit_length()):
        roots = roots[roots]
    return roots


def tree_notes(recruiter: Integers, correlations: dict[str, float]) -> Notes:
    """Where the tree sandwich falls short. `correlations` has that of each variable tested."""
    if (recruiter < 0).all():
        text = (
            "No recruitment links are known, so the errors take people to be drawn one by one. If "
            "people recruited others like themselves, the p-values are too small."
        )
        return (grave("no_links", text),)
    strong = [quoted(name) for name, value in correlations.items() if value > _TOO_STRONG]
    text = (
        f"Recruits are very like their recruiters both in the outcome and in {listed(strong)}. The "
        "errors cannot fully allow for that, so take a p-value above 0.01 as weak evidence."
    )
    return (caution("extreme_homophily", text),) * bool(strong)
