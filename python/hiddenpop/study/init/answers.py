"""The columns that have no role: which are indicators, and how their cells are to be read."""

import re
from collections.abc import Iterable, Set
from dataclasses import dataclass, field, replace

from hiddenpop.io.table import Table
from hiddenpop.messages.message import Message
from hiddenpop.sample.columns import Columns
from hiddenpop.study.init.column import RARE, Column
from hiddenpop.study.init.guess import Guess
from hiddenpop.study.init.indicators import indicator_of
from hiddenpop.study.init.missing_codes import numeric_codes
from hiddenpop.study.init.personal import reason_by_name
from hiddenpop.study.preparation.multiple import MOST_ANSWERS, likely_separator
from hiddenpop.study.settings import Indicator

_MOST_INDICATORS = 200
_PIECE = re.compile(r"[^\s,;|/+]+")


@dataclass
class Answers:
    """Each mapping is by column."""

    #: Each value is an `Indicator`.
    indicators: dict[str, Guess] = field(default_factory=dict)
    left_out: dict[str, Message] = field(default_factory=dict)
    #: What separates several ticked answers.
    separators: dict[str, str] = field(default_factory=dict)
    #: The numbers that are likely to mean no answer, and those that may.
    codes: dict[str, list[float]] = field(default_factory=dict)
    doubtful_codes: dict[str, list[float]] = field(default_factory=dict)
    #: The texts that mean no answer, in any of the indicators.
    no_answers: list[str] = field(default_factory=list)


def examined(table: Table, columns: Iterable[Column], ids: Set[str]) -> Answers:
    answers, titles = Answers(), set()
    for column in columns:
        name = column.name
        if reason := reason_by_name(column):
            answers.left_out[name] = reason
            continue
        if len(answers.indicators) == _MOST_INDICATORS:
            answers.left_out[name] = Message("left_out.too_many", most=_MOST_INDICATORS)
            continue
        separator = _separator(table, column)
        codes, doubtful = ([], []) if separator else numeric_codes(column)
        guess = Guess(Indicator(variable=name)) if separator else indicator_of(column, codes, ids)
        if isinstance(guess, Message):
            answers.left_out[name] = guess
            continue
        title = " ".join((column.title or name).split())
        if title != name:
            # Stata cuts long labels short, so two questions may have the same one.
            title = f"{title} ({name})" if title in titles else title
            guess = guess._replace(value=replace(guess.value, title=title))
        titles.add(title)
        answers.indicators[name] = guess
        if separator:
            answers.separators[name] = separator
        if codes:
            answers.codes[name] = codes
        if doubtful:
            answers.doubtful_codes[name] = doubtful
        answers.no_answers += [t for t in column.no_answers if t not in answers.no_answers]
    return answers


def _separator(table: Table, column: Column) -> str | None:
    """Most columns can be ruled out without a close look."""
    dtype = column.series.dtype
    if dtype.is_integer() or dtype.is_temporal() or column.labelled is not None:
        return None
    if column.counts.sum() < 2 * RARE or (dtype.is_float() and len(column.counts) > MOST_ANSWERS):
        return None
    pieces = _PIECE.findall(" ".join(column.answers))
    is_single = len(pieces) == len(column.answers) and not dtype.is_float()
    if is_single or len(set(pieces)) > 3 * MOST_ANSWERS:
        return None
    return likely_separator(Columns(table, {}), column.name)
