"""One column of a survey, counted once for all the guesses."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.errors import DataError
from hiddenpop.io.table import Table
from hiddenpop.sample.categories import number_label, spelling_key
from hiddenpop.sample.frames import is_plain
from hiddenpop.sample.labels import MARKERS
from hiddenpop.sample.source import ValueLabels
from hiddenpop.sample.values import as_floats, by_row, distinct, yes_or_no
from hiddenpop.sample.written_numbers import NO_VALUE, parse_number
from hiddenpop.study.init.names import Topic, suggests, words_of
from hiddenpop.study.init.no_answer_words import means_no_answer
from hiddenpop.study.settings import Privacy

#: A value that fewer people have is rare, and a draft never quotes it.
RARE = Privacy.hide_under
#: A column with more different words than this is no closed question.
_MOST_WORDS = 100
#: Of yes, no and no answer.
_MOST_SPELLINGS = 12


@dataclass(frozen=True, eq=False)
class Column:
    series: pl.Series
    #: Stata's or SPSS's variable label.
    title: str | None = None
    labelled: ValueLabels | None = None

    @cached_property
    def name(self) -> str:
        return self.series.name

    @cached_property
    def _words(self) -> list[str]:
        return [words_of(text) for text in (self.name, self.title) if text]

    def is_named(self, *topics: Topic) -> bool:
        """Whether its name or its title suggests any of these."""
        return any(suggests(words, topic) for words in self._words for topic in topics)

    @cached_property
    def is_metadata(self) -> bool:
        # Kobo starts its own columns with an underscore, but also a question such as `_1_age`.
        return self.is_named("metadata") or bool(re.match(r"_+[a-z]", self.name))

    @cached_property
    def _coded(self) -> tuple[Integers, list[str] | Floats]:
        if not self.series.dtype.is_numeric():
            return distinct(self.series)
        values = as_floats(self.series)
        levels = np.unique(values[np.isfinite(values)])
        return np.where(np.isfinite(values), np.searchsorted(levels, values), -1), levels

    @property
    def codes(self) -> Integers:
        """Each row's index in `texts` and `counts`, or −1 for a blank."""
        return self._coded[0]

    @cached_property
    def texts(self) -> list[str]:
        levels = self._coded[1]
        if isinstance(levels, list):
            return levels
        if self.series.dtype.is_integer():
            return [str(int(level)) for level in levels.tolist()]
        return list(map(number_label, levels.tolist()))

    @cached_property
    def counts(self) -> Integers:
        return np.bincount(self.codes[self.codes >= 0])

    @cached_property
    def groups(self) -> Integers:
        """As `codes`, but spellings that differ only in case or spaces have one."""
        if self.series.dtype.is_numeric():
            return self.codes
        first: dict[str, int] = {}
        merged = [first.setdefault(spelling_key(t), code) for code, t in enumerate(self.texts)]
        return np.array([*merged, -1])[self.codes]

    @cached_property
    def ids(self) -> set[str]:
        """Its values without case, zeros in front or `.0`, which may differ in copies of an id."""
        if self.series.dtype.is_numeric():
            return set(self.texts) - MARKERS
        return (
            {text.casefold().removesuffix(".0").lstrip("0") for text in self.texts} - MARKERS - {""}
        )

    @cached_property
    def numbers(self) -> Floats:
        """Each row's number, with NaN for a blank or for text."""
        if self.labelled is not None and self.labelled.numbers.dtype.is_numeric():
            return as_floats(self.labelled.numbers)
        levels = self._coded[1]
        if not isinstance(levels, list):
            return np.append(levels, np.nan)[self.codes]
        parsed = [parse_number(text) if text[-1].isdigit() else None for text in levels]
        return by_row([np.nan if number is None else number for number in parsed], self.codes)

    @cached_property
    def known_numbers(self) -> Floats:
        return self.numbers[np.isfinite(self.numbers)]

    @cached_property
    def words(self) -> dict[str, int]:
        """How many people have each text that is not a number."""
        if self.series.dtype.is_numeric():
            return {}
        pairs = zip(self.texts, self.counts.tolist(), strict=True)
        return {
            text: count
            for text, count in pairs
            if text not in NO_VALUE and (not text[-1].isdigit() or parse_number(text) is None)
        }

    @cached_property
    def no_answers(self) -> list[str]:
        """Its texts such as "Refused"."""
        return list(filter(means_no_answer, self.words)) if len(self.words) <= _MOST_WORDS else []

    @cached_property
    def answers(self) -> dict[str, int]:
        """How many people gave each answer."""
        pairs = zip(self.texts, self.counts.tolist(), strict=True)
        return {text: count for text, count in pairs if text not in self.no_answers}

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether its answers are numbers, but for a few slips. Labelled codes are not."""
        if self.labelled is not None:
            return self.labelled.partial
        if self.series.dtype.is_numeric():
            return True
        slips = sum(count for text, count in self.words.items() if text not in self.no_answers)
        return len(self.known_numbers) > 4 * slips

    @cached_property
    def is_yes_or_no(self) -> bool:
        return (
            len(self.counts) <= _MOST_SPELLINGS and meanings_of(*sorted(self.answers)) is not None
        )

    @cached_property
    def is_mostly_yes_or_no(self) -> bool:
        """Whether its two commonest answers are yes and no."""
        commonest = dict(Counter(self.answers).most_common(2))
        return meanings_of(*sorted(commonest)) is not None


def joint_groups(columns: Sequence[Column]) -> Integers:
    """A number for each row, which is the same where all these columns are."""
    keys = columns[0].groups + 1
    for column in columns[1:]:
        keys = keys * (len(column.counts) + 1) + column.groups + 1
    return keys


@lru_cache(maxsize=1000)
def meanings_of(*answers: str) -> tuple[float, ...] | None:
    """1 for each answer that means yes and 0 for no, if they all mean one or the other."""
    try:
        return tuple(yes_or_no(pl.Series(answers, dtype=pl.String)).tolist())
    except DataError:
        return None


def columns_of(table: Table) -> dict[str, Column]:
    """Those that hold plain values."""
    return {
        series.name: Column(series, table.titles.get(series.name), table.labelled.get(series.name))
        for series in table.frame.get_columns()
        if is_plain(series)
    }
