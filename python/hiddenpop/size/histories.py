"""Capture histories: which lists each person is on."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.frames import as_frame, column
from hiddenpop.sample.values import bad_cells, numbers, yes_or_no

MOST_LISTS, MOST_PEOPLE = 30, 10_000_000


@dataclass(frozen=True, eq=False)
class Histories:
    lists: tuple[str, ...]
    #: Each distinct history as bits, the first list lowest, and how many people have it.
    patterns: Integers
    counts: Integers

    @property
    def people(self) -> int:
        return int(self.counts.sum())

    @property
    def lengths(self) -> list[int]:
        return [int(self.counts @ (self.patterns >> bit & 1)) for bit in range(len(self.lists))]

    @property
    def recaptures(self) -> int:
        return sum(self.lengths) - self.people

    def settings(self) -> dict[str, object]:
        lengths = dict(zip(self.lists, self.lengths, strict=True))
        return {"lists": lengths, "recaptures": self.recaptures}


def histories_of(data: Any, lists: Sequence[str] | None, count: str | None) -> Histories:
    frame = as_frame(data)
    names = [name for name in frame.columns if name != count] if lists is None else lists
    if isinstance(names, str) or not 2 <= len(set(names)) == len(names) <= MOST_LISTS:
        raise DataError(Message("bad_lists.number", limit=MOST_LISTS))
    if frame.is_empty():
        raise DataError(Message("bad_lists.empty"))
    bits = sum(_on_list(column(frame, name, "lists")) << bit for bit, name in enumerate(names))
    weights = np.ones(frame.height) if count is None else _counts(column(frame, count, "count"))
    nowhere = np.flatnonzero(np.equal(bits, 0) & (weights > 0))
    if nowhere.size:
        raise DataError(Message("bad_lists.on_no_list", rows=nowhere))
    if weights.sum() > MOST_PEOPLE:
        raise DataError(Message("bad_lists.too_many", count=weights.sum(), limit=MOST_PEOPLE))
    patterns, places = np.unique(np.asarray(bits)[weights > 0], return_inverse=True)
    counts = np.bincount(places, weights[weights > 0]).astype(np.int64)
    histories = Histories(tuple(names), patterns, counts)
    if 0 in histories.lengths:
        raise DataError(Message("bad_lists.empty_list", column=names[histories.lengths.index(0)]))
    return histories


def _on_list(series: pl.Series) -> Integers:
    try:
        answers = yes_or_no(series)
    except DataError as error:
        raise DataError(Message("bad_lists.not_a_list", error=error.message)) from None
    if np.isnan(answers).any():
        raise bad_cells(series, np.flatnonzero(np.isnan(answers)), "bad_history.blank")
    return answers.astype(np.int64)


def _counts(series: pl.Series) -> Floats:
    remedy = Message("remedy.history_counts")
    counts = numbers(series, remedy)
    wrong = np.flatnonzero(~((counts >= 0) & (counts % 1 == 0)))
    if wrong.size:
        raise bad_cells(series, wrong, "bad_history.count", remedy=remedy)
    return counts
