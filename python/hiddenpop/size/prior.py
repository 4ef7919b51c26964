"""A prior as the user states it, and as it stands once the number of people seen is known."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hiddenpop import _core
from hiddenpop._common.size import known_size
from hiddenpop._common.size_distribution import SizeDistribution
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message

#: A log likelihood as polynomial pieces in log(1 + the number unseen).
Panels: TypeAlias = list[tuple[float, float, list[float]]]


@dataclass(frozen=True, repr=False)
class Prior:
    """A prior on the population size. Make one with a function of `hp.priors`."""

    _family: str
    _stated: tuple[tuple[str, Any], ...]
    _table: SizeDistribution | None = field(default=None)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={_as_typed(value)}" for name, value in self._stated)
        return f"priors.{self._family}({arguments})"


def _as_typed(value: Any) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(_as_typed, value))})"
    return f"{value:.12g}"


class Beta(NamedTuple):
    alpha: float
    beta: float


class Inverse(NamedTuple):
    order: int


class Lognormal(NamedTuple):
    location: float
    scale: float


@dataclass(frozen=True, eq=False)
class ResolvedPrior:
    """What the core reads: a shape on the sizes from `people` to `max_size`."""

    stated: Prior
    shape: Beta | Inverse | Lognormal | SizeDistribution
    people: int
    max_size: int
    #: The size, if the prior allows no other.
    known: int | None = None

    @cached_property
    def distribution(self) -> SizeDistribution:
        return self.posterior(None)

    def posterior(self, likelihood: Panels | None, singles: int = 0) -> SizeDistribution:
        """The first `singles` sizes each get a block of their own."""
        blocks = _core.size.posterior_blocks(self, likelihood, singles)
        return SizeDistribution(blocks.edges, blocks.masses, blocks.mode)

    def settings(self) -> dict[str, object]:
        parameters = {} if isinstance(self.shape, SizeDistribution) else self.shape._asdict()
        return {"stated": repr(self.stated), **parameters, "max_size": self.max_size}

    def description(self) -> Message:
        stated = [
            Message(f"prior_value.{name}", value=value)
            for name, value in self.stated._stated
            if name != "max_size"
        ]
        return Message(f"size_prior.{self.stated._family}", stated=stated, max_size=self.max_size)


def resolve(prior: object, people: int) -> ResolvedPrior:
    if not isinstance(prior, Prior):
        raise DataError(Message("bad_prior.type", type=type(prior).__name__, example=10 * people))
    if prior._table is not None:
        return _from_table(prior, prior._table, people)
    stated = dict(prior._stated)
    if prior._family == "known":
        size = known_size(stated["size"], people)
        only = SizeDistribution(np.array([size, size + 1.0]), np.ones(1), size)
        return ResolvedPrior(prior, only, people, size, known=size)
    _check_above(stated, people)
    if prior._family == "lognormal":
        elicited = _core.size.lognormal_prior(people, **stated)
        return ResolvedPrior(prior, Lognormal(**elicited.parameters), people, elicited.max_size)
    max_size = stated.pop("max_size", None)
    if prior._family != "beta":
        return ResolvedPrior(prior, Inverse(stated.get("order", 0)), people, max_size)
    alpha = stated.pop("alpha", 1.0)
    ((name, value),) = stated.items()
    values = value if isinstance(value, tuple) else (value,)
    elicited = _core.size.beta_prior(people, alpha, name, values, max_size)
    return ResolvedPrior(prior, Beta(**elicited.parameters), people, elicited.max_size)


def _check_above(stated: Mapping[str, Any], people: int) -> None:
    for name in ("median", "mean", "mode", "quartiles", "max_size"):
        value = stated[name][0] if name == "quartiles" and name in stated else stated.get(name)
        if value is not None and value <= people:
            raise DataError(Message("bad_prior.below_sample", name=name, value=value, count=people))


def _from_table(prior: Prior, table: SizeDistribution, people: int) -> ResolvedPrior:
    most = int(table.edges[-1]) - 1
    if table.quantile(1 - 1e-6) < people:
        raise DataError(Message("bad_prior.earlier_fit", count=people))
    return ResolvedPrior(prior, table, people, most)
