"""The options for communities within communities, and the columns that name them."""

import math
from collections.abc import Iterable

import numpy as np
import polars as pl

from hiddenpop._common import checks
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.simulate._settings import Nesting, TwoGroups

TIES_INSIDE = 0.8
#: At 1 each community would have all cases or none, which few prevalences allow.
_MOST_CLUSTERING = 0.99


def checked_nesting(
    population: TwoGroups, communities: object, ties_inside: object, trait_clustering: object
) -> Nesting:
    parts = [checks.whole("communities", count, least=2) for count in _listed(communities)]
    inside = _proportions("ties_inside", ties_inside, most=1)
    clustering = _proportions("trait_clustering", trait_clustering, most=_MOST_CLUSTERING)
    if not parts:
        if inside != [TIES_INSIDE] or clustering != [0]:
            raise DataError(Message("bad_communities.missing"))
        return Nesting([], [], [])
    if 2 * math.prod(parts) > population.size:
        raise DataError(Message("bad_communities.too_many", size=population.size))
    if min(population.homophily, population.second_homophily) < 1:
        raise DataError(Message("bad_communities.homophily"))
    return Nesting(
        parts,
        _for_each_level("ties_inside", inside, len(parts)),
        _for_each_level("trait_clustering", clustering, len(parts)),
    )


def _listed(value: object) -> list[object]:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(value)
    return [value]


def _proportions(name: str, values: object, most: float) -> list[float]:
    return [checks.number(name, value, least=0, most=most) for value in _listed(values)]


def _for_each_level(name: str, values: list[float], levels: int) -> list[float]:
    if len(values) == 1:
        return values * levels
    if len(values) != levels:
        raise DataError(Message("bad_communities.levels", name=name, count=levels))
    return values


def community_columns(size: int, nesting: Nesting) -> list[pl.Series]:
    """Each level's communities, numbered from 1. The parts of one have consecutive numbers."""
    columns = []
    # The core deals people out to the communities in turn.
    turn, community = np.arange(size), np.zeros(size, dtype=np.int64)
    for level, parts in enumerate(nesting.communities, start=1):
        turn, part = np.divmod(turn, parts)
        community = community * parts + part
        columns.append(pl.Series(f"community_{level}", community + 1))
    return columns
