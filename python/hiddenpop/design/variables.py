"""A column as a variable to estimate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.notes import Notes
from hiddenpop._common.words import listed, quoted
from hiddenpop.design.classes import (
    MOST_CATEGORIES,
    aggregation_level,
    checked_breaks,
    classify,
    even_breaks,
)
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import categories, key_of, number_label, spelling_key
from hiddenpop.sample.records import Records
from hiddenpop.sample.values import numbers

#: Numbers with no more distinct values than this are their own groups.
FEW_VALUES = 10
_LARGEST_VALUE = 1e100

Statistic: TypeAlias = Literal["proportion", "mean", "quantile", "cumulative"]
Breaks: TypeAlias = Sequence[float] | None
YES_OR_NO = ("no", "yes")


@dataclass(frozen=True, eq=False)
class Variable:
    """The arrays are in the respondents' order."""

    name: str
    statistic: Statistic
    #: The category or class, or −1 for no answer.
    group: Integers
    labels: tuple[str, ...]
    value: Floats
    #: The number of classes, where we chose them.
    level: int | None = None
    #: The quantiles wanted.
    levels: tuple[float, ...] = ()
    notes: Notes = ()
    #: The places of the labels in the order in which they are shown, if that is another.
    display_order: tuple[int, ...] = ()

    @classmethod
    def of_groups(cls, name: str, group: Integers, labels: tuple[str, ...]) -> "Variable":
        return cls(name, "proportion", group, labels, group.astype(np.float64))

    def of_site(self, span: slice) -> "Variable":
        """Classes that only serve the estimator are those that the site would have alone."""
        part = replace(self, group=self.group[span], value=self.value[span])
        is_own = self.level and self.statistic != "proportion" and len(part.group) < len(self.group)
        return part.at_level(aggregation_level(part.value)) if is_own else part

    def at_level(self, level: int) -> "Variable":
        """The same values in another number of classes."""
        group, labels = classify(self.value, even_breaks(self.value, level))
        return replace(self, group=group, labels=labels, level=level)


def categorical(series: pl.Series, order: Integers) -> Variable:
    found = categories(series)
    _check_answered(series, len(found.labels))
    if len(found.labels) > MOST_CATEGORIES:
        raise DataError(
            f"column {quoted(series.name)} has {len(found.labels):,} categories, past the limit of "
            f"{MOST_CATEGORIES}. Merge them; for numbers, give `breaks` or take the mean."
        )
    variable = Variable.of_groups(series.name, found.codes[order], found.labels)
    return replace(variable, notes=found.notes, display_order=found.display_order)


def numeric(series: pl.Series, order: Integers, breaks: Breaks) -> Variable:
    value = numbers(series, Message("remedy.numbers_or_proportion"))[order]
    known = ~np.isnan(value)
    levels, places = np.unique(value[known], return_inverse=True)
    _check_answered(series, len(levels))
    if np.abs(levels).max() > _LARGEST_VALUE:
        raise DataError(f"column {quoted(series.name)} has values past the limit of 1e100")
    if breaks is not None:
        return Variable(series.name, "mean", *classify(value, breaks), value)
    group = np.full(len(value), -1, dtype=np.int64)
    if len(levels) > FEW_VALUES:
        return Variable(series.name, "mean", group, (), value).at_level(aggregation_level(value))
    group[known] = places
    return Variable(series.name, "mean", group, tuple(map(number_label, levels.tolist())), value)


def variable_of(
    records: Records, name: object, order: Integers, statistic: Statistic, breaks: Breaks = None
) -> Variable:
    """A column, with a warning if some of its values seem to be codes for no answer."""
    if statistic == "proportion" and breaks is None:
        found = categorical(records.column(name, "variable"), order)
    else:
        found = numeric(records.numeric_column(name, "variable"), order, breaks)
    codes = tuple(note.warned() for note in records.column_notes(found.name))
    return replace(found, statistic=statistic, notes=codes + found.notes)


def is_continuous(records: Records, name: str) -> bool:
    """Whether a column holds more different numbers than make sense as categories."""
    if not records.is_numeric(name):
        return False
    values = records.numeric_column(name, "variable").cast(pl.Float64).to_numpy()
    return len(np.unique(values[~np.isnan(values)])) > FEW_VALUES


def grouped(records: Records, name: object, order: Integers, breaks: object = None) -> Variable:
    """Categories, or classes for a continuous variable."""
    is_classed = is_continuous(records, records.column(name, "variable").name)
    statistic: Statistic = "mean" if is_classed else "proportion"
    return variable_of(records, name, order, statistic, checked_breaks("breaks", breaks))


def chosen_category(variable: Variable, category: object) -> int:
    """The place of the category that a user names."""
    keys = [spelling_key(label) for label in variable.labels]
    if key_of(category) not in keys:
        known = listed([quoted(label) for label in variable.labels])
        raise DataError(f"column {quoted(variable.name)} has no {quoted(category)}, only {known}")
    return keys.index(key_of(category))


def indicator(
    records: Records, what: object, order: Integers, role: str, category: object = None
) -> Variable:
    """No and yes, from a yes-or-no column, a condition, or one `category` of a column."""
    if category is not None:
        found = variable_of(records, what, order, "proportion")
        answers = np.where(found.group < 0, -1, found.group == chosen_category(found, category))
        return replace(Variable.of_groups(found.name, answers, YES_OR_NO), notes=found.notes)
    answers = np.nan_to_num(records.yes_or_no(what, role), nan=-1).astype(np.int64)[order]
    read = records.columns_in(what, role)
    codes = tuple(note.warned() for name in read for note in records.column_notes(name))
    name = what if isinstance(what, str) else role
    return replace(Variable.of_groups(name, answers, YES_OR_NO), notes=codes)


def _check_answered(series: pl.Series, values: int) -> None:
    if not values:
        raise DataError(f"column {quoted(series.name)} is blank in every row; choose another")
