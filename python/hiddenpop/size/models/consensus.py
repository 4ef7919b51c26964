"""Several estimates of one size, each with its own error and an unknown bias.

The log of estimate i is Normal(log N, τ² + sᵢ²), and τ is half-Cauchy. Given τ everything is
normal, so a quadrature over log τ gives the likelihood of N.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Notes
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop._common.tables import Column, Text, TypedTable
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.size.models.exact import CurveFit
from hiddenpop.size.prior import Panels, ResolvedPrior

_STEP = 0.15
#: Chebyshev's nodes, and the matrix that takes values there to coefficients.
_ANGLES = np.pi * (np.arange(7) + 0.5) / 7
_TO_COEFFICIENTS = np.cos(np.outer(_ANGLES, range(7))) * np.array([1, *[2] * 6]) / 7


class SourceEstimate(NamedTuple):
    name: Text
    estimate: float
    #: The 95% limits.
    lower: float
    upper: float
    confidence: float
    #: Whether the data, and not a prior, set the upper limit.
    bounded_above: bool

    @property
    def error(self) -> float:
        """Of the log. An exact size is still rounded to a whole person."""
        width = max(math.log(self.upper / self.lower), 1 / self.estimate)
        return width / 3.92 / self.confidence


@dataclass(frozen=True, eq=False, kw_only=True)
class ConsensusFit(CurveFit):
    method = "consensus"

    sources: Sequence[SourceEstimate]
    bias_scale: float
    at_least: int | None
    at_most: int | None
    #: What must be said wherever one of the sources is shown.
    doubts: Notes

    @property
    def is_bounded(self) -> bool:
        return any(source.bounded_above for source in self.sources)

    def with_prior(self, prior: ResolvedPrior) -> Self:
        whole = prior.posterior(self.panels)
        return replace(self, prior=prior, distribution=cut(whole, self.at_least, self.at_most))

    def finest(self) -> SizeDistribution:
        return cut(super().finest(), self.at_least, self.at_most)

    def table(self) -> TypedTable:
        sizes = [Column(name, "size") for name in ("estimate", "lower", "upper")]
        columns = [Column("source"), *sizes, Column("confidence", "number")]
        return TypedTable(columns, [s._asdict() | {"source": s.name} for s in self.sources])

    def figures(self) -> dict[str, object]:
        return {"sources": [s._asdict() | {"name": str(s.name)} for s in self.sources]}

    def settings(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("bias_scale", "at_least", "at_most")}


def cut(whole: SizeDistribution, at_least: int | None, at_most: int | None) -> SizeDistribution:
    if at_least is None and at_most is None:
        return whole
    least, most = at_least or 0, at_most or _core.size.MAX_SIZE
    edges = np.clip(whole.edges, least, most + 1)
    masses = whole.masses * np.diff(edges) / np.diff(whole.edges)
    if masses.sum() < 1e-6:
        raise DataError(Message("bad_consensus.ruled_out"))
    mode = min(max(whole.mode, least), most)
    return SizeDistribution(np.unique(edges), masses[np.diff(edges) > 0] / masses.sum(), mode)


def likelihood_of(sources: Sequence[SourceEstimate], bias_scale: float, people: int) -> Panels:
    """The panels are narrow around the weighted mean, and widen away from it."""
    # Sorted, so that the order of the sources cannot change a sum.
    logs, errors = np.array(sorted((math.log(s.estimate), s.error) for s in sources)).T
    biases, log_weights = _biases(logs, errors, bias_scale)
    precisions = 1 / (biases[:, None] ** 2 + errors**2)
    totals = precisions.sum(axis=1)
    means = (precisions * logs).sum(axis=1) / totals
    misfits = precisions * (logs - means[:, None]) ** 2
    log_weights = log_weights + (np.log(precisions) - misfits).sum(axis=1) / 2
    centre, width, end = means[0], totals[0] ** -0.5, math.log(_core.size.MAX_SIZE)
    spread = np.arange(-math.asinh(end / width), math.asinh(end / width), 2 * _STEP)
    unseen = np.exp(centre + width * np.sinh(spread)) - people
    inner = np.log1p(unseen[(unseen > 0) & (unseen < _core.size.MAX_SIZE)])
    edges = np.union1d(inner, np.linspace(0, end + 1e-6, 16))
    nodes = edges[:-1, None] + np.diff(edges)[:, None] * (1 + np.cos(_ANGLES)) / 2
    terms = log_weights - totals * (np.log(people + np.expm1(nodes))[..., None] - means) ** 2 / 2
    top = terms.max(axis=2)
    values = top + np.log(np.exp(np.maximum(terms - top[..., None], -50)).sum(axis=2))
    coefficients = np.einsum("ij,jk->ik", values, _TO_COEFFICIENTS).tolist()
    return list(zip(edges[:-1].tolist(), edges[1:].tolist(), coefficients, strict=True))


def _biases(logs: Floats, errors: Floats, bias_scale: float) -> tuple[Floats, Floats]:
    """Values of τ, and the logs of their prior weights. It is 0 if the estimates are all equal."""
    scale = bias_scale * float(np.std(logs, ddof=1)) if np.ptp(logs) > 1e-9 else 0
    if not scale:
        return np.zeros(1), np.zeros(1)
    least, most = min(scale, errors.min()) / 2000, 50 * max(scale, errors.min(), np.ptp(logs), 1)
    biases = np.exp(np.arange(math.log(least), math.log(most), _STEP))
    return biases, -np.log(biases / scale + scale / biases)
