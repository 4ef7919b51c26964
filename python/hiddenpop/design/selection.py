"""The answers that the option `category` names, as one category or as no and yes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hiddenpop._common.arrays import Integers
from hiddenpop._common.checks import with_suggestion
from hiddenpop.design.variables import YES_OR_NO, Breaks, Variable, position_of, variable_of
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.records import Records


class Selection(NamedTuple):
    #: Its chosen categories are merged into one.
    variable: Variable
    #: Of that category among the labels. It is past their end if nobody is in it.
    position: int
    #: The values named that nobody has, and the categories that there are.
    absent: list[object]
    offered: tuple[str, ...]

    def checked(self) -> "Selection":
        if self.absent:
            message = Message(
                "bad_variable.no_category",
                column=self.variable.name,
                category=self.absent[0],
                categories=self.offered,
            )
            raise DataError(with_suggestion(message, self.absent[0], self.offered))
        return self

    @property
    def yes_or_no(self) -> Variable:
        name, group = self.variable.name, self.variable.group
        answers = np.where(group < 0, -1, group == self.position)
        return replace(Variable.of_groups(name, answers, YES_OR_NO), notes=self.variable.notes)


def selection_of(
    records: Records, name: object, order: Integers, category: object, breaks: Breaks = None
) -> Selection:
    """In a column with several answers to a cell, it is whether any of those named was ticked."""
    wanted = list(category) if isinstance(category, list | tuple) else [category]
    if not wanted:
        raise DataError(Message("bad_variable.empty_category"))
    name = records.columns.get(name, "variable").name
    if (ticks := records.ticks(name)) and breaks is None:
        return _ticked(records, name, ticks, order, wanted)
    variable = variable_of(records, name, order, "proportion", breaks)
    chosen, absent = _positions(variable.labels, records, name, wanted)
    if len(chosen) > 1:
        return Selection(_merged(variable, chosen), chosen[0], absent, variable.labels)
    return Selection(variable, next(iter(chosen), len(variable.labels)), absent, variable.labels)


def _positions(
    labels: tuple[str, ...], records: Records, name: str, wanted: list[object]
) -> tuple[list[int], list[object]]:
    positions = [position_of(labels, records.words(name), value) for value in wanted]
    absent = [value for value, at in zip(wanted, positions, strict=True) if at is None]
    return sorted({at for at in positions if at is not None}), absent


def _merged(variable: Variable, chosen: list[int]) -> Variable:
    """The first of the chosen categories takes in the others."""
    in_order = variable.display_order or range(len(variable.labels))
    labels = list(variable.labels)
    labels[chosen[0]] = ", ".join(labels[at] for at in in_order if at in chosen)
    kept = [at for at in range(len(labels)) if at not in chosen[1:]]
    moved = [chosen[0] if at in chosen else kept.index(at) for at in range(len(labels))]
    group = np.array([*moved, -1])[variable.group]
    merged = Variable.of_groups(variable.name, group, tuple(labels[at] for at in kept))
    return replace(merged, notes=variable.notes)


def _ticked(
    records: Records, name: str, ticks: dict[str, str], order: Integers, wanted: list[object]
) -> Selection:
    answers = tuple(ticks)
    chosen, absent = _positions(answers, records, name, wanted)
    by_answer = [
        records.frame[column].cast(int).fill_null(-1).to_numpy() for column in ticks.values()
    ]
    is_ticked = np.any([by_answer[at] == 1 for at in chosen], axis=0)
    group = np.where(by_answer[0] < 0, -1, is_ticked)[order]
    labels = (YES_OR_NO[0], ", ".join(answers[at] for at in chosen))
    return Selection(Variable.of_groups(name, group, labels), 1, absent, answers)


def indicator(
    records: Records, what: object, order: Integers, role: str, category: object = None
) -> Variable:
    """No and yes, from a yes-or-no column, a condition, or a `category` of a column."""
    if category is not None:
        return selection_of(records, what, order, category).checked().yes_or_no
    truths, notes = records.answers(what, role)
    answers = np.nan_to_num(truths, nan=-1).astype(np.int64)[order]
    name = what if isinstance(what, str) else role
    return replace(Variable.of_groups(name, answers, YES_OR_NO), notes=notes)
