"""Which cells of a table to hide, so that no small count can be read or worked out."""

from collections.abc import Sequence

import numpy as np

from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop.design.design import Design
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.design.variables import Variable


def hidden_cells(
    design: Design,
    variable: Variable,
    category: int | None,
    tables: list[Subgroups],
    views: Sequence[Sequence[int]],
    fewest: int,
) -> list[Flags]:
    """For each table, by view and subgroup: whether to hide n, and then each category's figures.

    The first table is of everyone. A mean, or one `category` alone, has one mark after n's.
    """
    group = variable.group
    if category is not None:
        group = np.where(group < 0, -1, group == category)
    elif variable.statistic != "proportion":
        # The mean of two values reveals how many people have each. Other means need only n.
        values = np.unique(variable.value[group >= 0])
        group = np.where(group < 0, -1, (variable.value == values[-1]) & (len(values) == 2))
    width = 2 if category is not None else group.max() + 1
    total, *parts = (_counts(design, group, width, table, views) for table in tables)
    # All the tables have the first as their total, so they must hide the same cells of it.
    shared, marks = small_counts(total, fewest), []
    while parts:
        marks = [
            small_counts(np.concatenate((total, part), axis=1), fewest, shared) for part in parts
        ]
        before, shared = shared, np.logical_or.reduce([mark[:, :1] for mark in marks])
        if np.array_equal(before, shared):
            break
    found = [mark[-len(views) :] for mark in (shared, *(mark[:, 1:] for mark in marks))]
    if category is None and variable.statistic == "proportion":
        return found
    return [np.stack((mark[..., 0], mark.any(axis=-1)), axis=-1) for mark in found]


def _counts(
    design: Design, group: Integers, width: int, table: Subgroups, views: Sequence[Sequence[int]]
) -> Floats:
    """By view, subgroup and category, with the total first among the views and the categories."""
    kept, shape = (group >= 0) & (table.codes >= 0), (len(design.sites), len(table.labels), width)
    by_site = np.zeros(shape)
    np.add.at(by_site, (design.site_of[kept], table.codes[kept], group[kept]), 1)
    counts = np.array([by_site[list(numbers)].sum(axis=0) for numbers in views])
    counts = np.concatenate((counts.sum(axis=-1, keepdims=True), counts), axis=-1)
    # Where nobody answered there is nothing to hide, and a pool that is not shown reveals nothing.
    counts[counts[..., 0] == 0] = np.nan
    return counts if len(views[0]) > 1 else np.concatenate((counts[:1] * np.nan, counts))


def small_counts(counts: Floats, fewest: int, totals: Flags | None = None) -> Flags:
    """Which counts to hide in a table whose first entry on each axis is the total of the rest.

    NaN marks a cell that is not shown. Beside the counts under `fewest`, it hides enough others
    that no hidden count follows from a total by subtraction. `totals` marks what is hidden
    already in the first entry of the second axis.
    """
    hidden, row_totals = counts < fewest, np.broadcast_to(counts[..., :1], counts.shape)
    if totals is not None:
        hidden[:, :1] |= totals
    while hidden.any():
        before = hidden.copy()
        for axis in range(counts.ndim):
            lines, marks = np.moveaxis(counts, axis, -1), np.moveaxis(hidden, axis, -1)
            # Choosing by the last axis's total hides one whole row, and not parts of several.
            costs = lines if axis == counts.ndim - 1 else np.moveaxis(row_totals, axis, -1)
            for index in map(tuple, np.argwhere(marks.any(axis=-1))):
                _protect(lines[index], costs[index], marks[index], fewest)
        if np.array_equal(before, hidden):
            break
    return hidden


def _protect(line: Floats, cost: Floats, hidden: Flags, fewest: int) -> None:
    """Hides the cheapest other count while the hidden ones could be told from the total."""
    if np.isnan(line[0]) or np.isnan(line[1:]).all():
        return
    while hidden.sum() == 1 or (not hidden[0] and line[hidden].sum() < fewest):
        shown = np.where(hidden | np.isnan(line), np.inf, cost)
        hidden[1 + shown[1:].argmin() if np.isfinite(shown[1:]).any() else 0] = True
