"""The recruitment forest, laid out for a figure."""

from typing import NamedTuple

import numpy as np

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.design.variables import grouped
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.people import Tree
from hiddenpop.sample.records import Records

MOST_IN_FOREST = 50_000
#: A figure has seven colours. Numbers are put in fewer classes than that.
_MOST_GROUPS, _MOST_CLASSES = 7, 5


class ForestLayout(NamedTuple):
    tree: Tree
    across: Floats
    variable: str | None
    #: Each person's index in `categories`, or −1 for no answer.
    group: Integers
    #: None stands for the rare categories together, or for everyone if there is no variable.
    categories: list[str | None]


def forest_layout(records: Records, variable: str | None) -> ForestLayout:
    tree, count = records.people.needed_tree(), len(records.people.degree)
    if count > MOST_IN_FOREST:
        raise DataError(Message("plot.too_many_people", count=count, limit=MOST_IN_FOREST))
    across = _across(tree, records.people.canonical_order)
    if variable is None:
        return ForestLayout(tree, across, None, np.zeros(count, dtype=np.int64), [None])
    groups = grouped(records, variable, np.arange(count))
    if groups.level and groups.level > _MOST_CLASSES:
        groups = groups.at_level(_MOST_CLASSES)
    kept = np.array(groups.display_order or range(len(groups.labels)))
    if len(kept) > _MOST_GROUPS:
        sizes = np.bincount(groups.group[groups.group >= 0])[kept]
        kept = kept[np.sort(np.argsort(-sizes, kind="stable")[: _MOST_GROUPS - 1])]
    categories: list[str | None] = [groups.labels[number] for number in kept]
    if len(kept) < len(groups.labels):
        categories.append(None)
    renumbered = np.full(len(groups.labels), len(kept))
    renumbered[kept] = np.arange(len(kept))
    group = np.where(groups.group < 0, -1, renumbered[groups.group])
    return ForestLayout(tree, across, variable, group, categories)


def _across(tree: Tree, order: Integers) -> Floats:
    """Gives each leaf one unit of width, and centres each person over their descendants."""
    by_wave = order[np.argsort(tree.wave[order], kind="stable")].tolist()
    recruiter, width = tree.recruiter.tolist(), (tree.recruits == 0).astype(np.float64).tolist()
    for row in reversed(by_wave):
        if recruiter[row] >= 0:
            width[recruiter[row]] += width[row]
    start, free = [0.0] * len(order), [0.0] * len(order)
    edge, gap = 0.0, len(order) / 150
    for row in by_wave:
        if recruiter[row] < 0:
            start[row], edge = edge, edge + width[row] + gap
        else:
            start[row] = free[recruiter[row]]
            free[recruiter[row]] += width[row]
        free[row] = start[row]
    return np.asarray(np.array(start) + np.array(width) / 2)
