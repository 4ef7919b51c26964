"""Finds skip patterns: a question that is blank where another question has certain answers."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop.sample.frames import is_plain
from hiddenpop.sample.records import Records
from hiddenpop.sample.values import as_floats, distinct, is_text

Answer: TypeAlias = bool | float | str

#: A column with more answers than this is no filter question, unless it is a number that can be 0.
MOST_ANSWERS = 12
_FEWEST_SKIPPED = 3
#: This proportion of the skipped may have answered, and this proportion of the others may be blank.
_STRAYS = 0.15
#: The most filter questions, one inside another, that are looked for.
_DEEPEST = 3


class Skip(NamedTuple):
    """The people who gave one of these `answers` to the filter question `column` were not asked."""

    column: str
    answers: tuple[Answer, ...]
    people: Flags


@dataclass(frozen=True, eq=False)
class _Filters:
    """Every answer of every column that could be a filter question."""

    names: list[str]
    #: For each answer, the position of its column in `names`.
    column: Integers
    #: None stands for all the numbers but 0.
    answers: list[Answer | None]
    #: For each answer, a bit for each person.
    bits: NDArray[np.uint64]

    @cached_property
    def can_skip(self) -> Flags:
        return np.array([answer is not None for answer in self.answers])

    def counts(self, people: Flags) -> Integers:
        """How many of these people gave each answer."""
        return np.asarray(np.bitwise_count(self.bits & _packed(people)).sum(1, dtype=np.int64))

    def totals(self, counts: Integers) -> Floats:
        """By column."""
        return np.bincount(self.column, counts, len(self.names)).astype(np.float64)


def _packed(people: Flags) -> NDArray[np.uint64]:
    return np.packbits(np.append(people, np.zeros(-len(people) % 64, np.bool_))).view(np.uint64)


def skips_behind(
    records: Records, read: tuple[str, ...], is_blank: Flags, among: Flags
) -> list[Skip]:
    """What explains the blanks, `among` some people, of a variable made from the columns `read`."""
    # A code for no answer may mark the skipped, or it may be the refusal of someone who was asked.
    skips = _nested_skips(records, read, is_blank, among)
    if not skips and len(read) == 1 and read[0] in records.columns.missing:
        is_coded = is_blank & records.frame[read[0]].is_not_null().to_numpy()
        if is_coded.any():
            skips = _nested_skips(records, read, is_blank, among & ~is_coded)
    return skips


def _nested_skips(
    records: Records, read: tuple[str, ...], is_blank: Flags, among: Flags
) -> list[Skip]:
    skips: list[Skip] = []
    origins = records.columns.source.with_origins(read)
    while len(skips) < _DEEPEST and np.sum(is_blank & among) >= _FEWEST_SKIPPED:
        skip = _best_skip(records.remembered(_filters), origins, is_blank, among)
        if skip is None:
            break
        skips.append(skip)
        among = among & ~skip.people
    return skips


def _best_skip(filters: _Filters, read: set[str], is_blank: Flags, among: Flags) -> Skip | None:
    """People who did not answer a filter question count neither for it nor against it."""
    if not filters.names:
        return None
    blanks, answers = filters.counts(is_blank & among), filters.counts(~is_blank & among)
    is_skipping = (blanks > answers) & filters.can_skip
    skipped = filters.totals(np.where(is_skipping, blanks, 0))
    stray_answers = filters.totals(np.where(is_skipping, answers, 0))
    stray_blanks = filters.totals(blanks) - skipped
    asked = filters.totals(answers) - stray_answers
    evidence = (
        _surprise(skipped + stray_blanks, asked + stray_answers)
        - _surprise(skipped, stray_answers)
        - _surprise(stray_blanks, asked)
    )
    # Among many columns, and many ways to divide their answers, some would fit by chance.
    divisions = filters.totals((blanks + answers > 0).astype(np.int64))
    fits = evidence > math.log(len(filters.names)) + divisions * math.log(2) + 4
    fits &= (skipped >= _FEWEST_SKIPPED) & (skipped >= stray_blanks)
    fits &= stray_answers <= _STRAYS * (skipped + stray_answers)
    fits &= stray_blanks <= _STRAYS * (asked + stray_blanks)
    fits[[filters.names.index(name) for name in read if name in filters.names]] = False
    if not fits.any():
        return None
    best = int(np.where(fits, evidence, -np.inf).argmax())
    chosen = np.flatnonzero(is_skipping & (filters.column == best))
    people = np.unpackbits(
        np.bitwise_or.reduce(filters.bits[chosen]).view(np.uint8), count=len(among)
    )
    given = (filters.answers[position] for position in chosen)
    return Skip(filters.names[best], tuple(a for a in given if a is not None), people == 1)


def _surprise(first: Floats, second: Floats) -> Floats:
    """Minus the log likelihood of two counts, at their own proportions."""
    both, first, second = (n * np.log(np.maximum(n, 1)) for n in (first + second, first, second))
    return np.asarray(both - first - second)


def _filters(records: Records) -> _Filters:
    source = records.columns.source
    left_out = {*records.identifying, *records.roles["site"], records.site_column}
    left_out |= {*source.unusable, *source.derived, *source.ticks}
    names: list[str] = []
    columns: list[int] = []
    answers: list[Answer | None] = []
    bits: list[NDArray[np.uint64]] = []
    for name in records.frame.columns:
        if name in left_out or not is_plain(records.frame[name]):
            continue
        people = _by_answer(answers_of(records, name))
        if len(people) > 1:
            columns += [len(names)] * len(people)
            names.append(name)
            answers += people
            bits += map(_packed, people.values())
    return _Filters(names, np.array(columns, dtype=np.int64), answers, np.array(bits))


def answers_of(records: Records, name: str) -> pl.Series:
    """The column as a condition would compare it."""
    return records.columns.get(name, "variable", numbers=records.columns.holds_numbers(name))


def people_by_answer(series: pl.Series) -> dict[Answer, Flags]:
    """Nothing for a column of dates, or of many different answers."""
    if series.dtype.is_numeric():
        values = as_floats(series)
        levels = np.unique(values[np.isfinite(values)]).tolist()
        return {} if len(levels) > MOST_ANSWERS else {level: values == level for level in levels}
    if not (is_text(series) or series.dtype == pl.Boolean):
        return {}
    codes, texts = distinct(series)
    if len(texts) > MOST_ANSWERS:
        return {}
    answers: list[Answer] = [text if is_text(series) else text == "true" for text in texts]
    return {answer: codes == code for code, answer in enumerate(answers)}


def _by_answer(series: pl.Series) -> dict[Answer | None, Flags]:
    few = people_by_answer(series)
    if few or not series.dtype.is_numeric():
        return dict(few.items())
    values = as_floats(series)
    return {0: values == 0, None: np.abs(values) > 0} if (values == 0).any() else {}
