"""The columns that tell several surveys in one file apart."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations, islice
from typing import TypeAlias

import numpy as np

from hiddenpop.messages.message import Message
from hiddenpop.sample.people import Tree
from hiddenpop.study.init.column import RARE, Column, joint_groups
from hiddenpop.study.init.guess import MOST_ALTERNATIVES, TRIED, Alternative, Guess
from hiddenpop.study.init.ids import could_hold_ids, id_rank, repeats
from hiddenpop.study.init.slips import most_slips

#: The columns whose values, taken together, name a site.
SiteColumns: TypeAlias = tuple[Column, ...]

_MOST_SITES = 50
#: Of the columns that could be sites, this many are tried in pairs.
_PAIRED = 6


def site_value(site: Sequence[Column]) -> str | list[str]:
    return site[0].name if len(site) == 1 else [column.name for column in site]


def site_like(columns: Iterable[Column]) -> list[Column]:
    """Those that put everyone in a few large groups, and are no answers. The likeliest first."""
    candidates = []
    for column in columns:
        people, large = len(column.series), column.counts[column.counts >= RARE]
        are_few = 1 < len(large) <= min(_MOST_SITES, people / 10)
        is_complete = people - large.sum() <= most_slips(people)
        if are_few and is_complete and not column.series.dtype.is_temporal():
            candidates.append(column)
    return sorted((column for column in candidates if not _is_answer(column)), key=_rank)


def _is_answer(column: Column) -> bool:
    if column.is_named("of_the_tree", "staff", "personal") or column.is_metadata:
        return True
    if column.is_named("site"):
        return column.is_mostly_yes_or_no and not column.holds_numbers
    return column.is_mostly_yes_or_no or column.is_named("test_result")


def _rank(column: Column) -> tuple[bool, bool, bool]:
    """A site's name reads better than its code."""
    return not column.is_named("site"), not column.is_named("population"), column.holds_numbers


def sites_of_ids(columns: Sequence[Column], candidates: Sequence[Column]) -> list[SiteColumns]:
    """Those of the candidates, or pairs, within which often repeated ids or coupons are unique."""
    slips = most_slips(len(columns[0].series))
    named = [c for c in columns if c.is_named("person", "coupon") and _could_be_key(c)]
    keys = [c for c in named or filter(_could_be_key, columns) if repeats(c) > slips]
    # An id may have any name, so it is also looked for among the first columns.
    keys += [
        c for c in columns[:_PAIRED] if c not in keys and repeats(c) > slips and _could_be_key(c)
    ]
    keys.sort(key=lambda c: (id_rank(c), not c.is_named("coupon"), c.holds_numbers))
    sites: list[SiteColumns] = []
    for key in keys[:TRIED]:
        others = [column for column in candidates if column is not key]
        # A column cannot tell apart more copies of an id than it has values.
        copies = np.median(key.counts)
        enough = [column for column in others if len(column.counts) >= copies]
        alone = list(islice((column for column in enough if _separates([column], key)), 3))
        pairs = combinations([column for column in others[:_PAIRED] if column not in alone], 2)
        sites += [(column,) for column in alone]
        sites += islice((pair for pair in pairs if _separates(pair, key)), 3)
    return list(dict.fromkeys(sites))[:TRIED]


def _could_be_key(column: Column) -> bool:
    """An id occurs once in each site. If it is a number without a telling name, it has few gaps."""
    if len(column.counts) < 10 or np.median(column.counts) > _MOST_SITES:
        return False
    if not could_hold_ids(column) or column.is_named("recruiter"):
        return False
    if column.is_named("id", "coupon"):
        return True
    if np.mean(column.codes < 0) > 0.1 or column.counts.max() > 2 * np.median(column.counts) + 1:
        return False
    if not column.holds_numbers:
        return True
    low, high = np.quantile(column.known_numbers, [0.25, 0.75])
    return bool(high - low < len(column.counts))


def _separates(site: Sequence[Column], key: Column) -> bool:
    """Whether few repeats are left within sites, and far fewer than any column would leave."""
    sites = math.prod(int((column.counts >= RARE).sum()) for column in site)
    if sites > min(_MOST_SITES, len(key.series) / 10):
        return False
    by_chance = repeats(key) / sites
    return repeats(key, site) <= min(most_slips(len(key.series)), 2 + by_chance / 3)


def guessed_site(candidates: Sequence[Column], tree: Tree, known: SiteColumns) -> dict[str, Guess]:
    """The columns that no recruitment crosses. `known` are those that the ids need."""
    closed = [c for c in candidates if c not in known and _is_closed(c, tree)]
    seeds = int(tree.is_seed.sum())
    site = list(known)
    for column in closed:
        # A column with a value for each seed may only name the trees.
        is_coarse = _count([column]) <= seeds / 2 or column.is_named("site", "population")
        if is_coarse and _count([*site, column]) > _count(site):
            site = [c for c in site if _count([c, column]) > _count([column])] + [column]
    if not site:
        return {}
    reason = Message("guess.closed")
    if known:
        reason = Message("guess.site_of_ids")
    if len(site) > 1:
        reason = Message("guess.closed_together", count=_count(site))
    alternatives = []
    for column in (*site, *(c for c in (*known, *closed) if c not in site)):
        if [column] != site:
            why = Message("guess.other_site", count=_count([column]))
            alternatives.append(Alternative({"site": column.name}, why))
    return {"site": Guess(site_value(site), reason, tuple(alternatives[:MOST_ALTERNATIVES]))}


def _count(site: Sequence[Column]) -> int:
    """How many sites these columns make, apart from slips."""
    return int((np.unique(joint_groups(site), return_counts=True)[1] >= RARE).sum()) if site else 1


def _is_closed(column: Column, tree: Tree) -> bool:
    """Whether recruits share their recruiter's value, but for a slip in one person's cell."""
    recruits = np.flatnonzero(tree.recruiter >= 0)
    recruiters = tree.recruiter[recruits]
    is_crossing = column.groups[recruits] != column.groups[recruiters]
    crossings = int(is_crossing.sum())
    # By chance, few recruitments cross a column in which nearly everyone has the same value.
    proportions = column.counts / column.counts.sum()
    by_chance = len(recruits) * (1 - proportions @ proportions)
    if crossings > by_chance / 3:
        return False
    ends = np.concatenate([recruits[is_crossing], recruiters[is_crossing]])
    of_one_person = np.bincount(ends).max(initial=0)
    allowed = 0.02 * len(recruits) if column.is_named("site", "population") else 0
    return bool(crossings - of_one_person <= allowed)
