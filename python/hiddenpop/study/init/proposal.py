"""What `init` proposes for a survey: its columns' roles, its missing codes and its indicators."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from hiddenpop._common.words import silenced
from hiddenpop.design.variables import is_continuous
from hiddenpop.errors import DataError
from hiddenpop.io.read import read, undescribed_table
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import categories
from hiddenpop.sample.records import Records
from hiddenpop.sample.sample import records_of
from hiddenpop.sample.values import yes_or_no
from hiddenpop.study.init.column import Column, columns_of
from hiddenpop.study.init.guesses import Guess, guessed_roles, is_named
from hiddenpop.study.init.personal import reason_by_answers, reason_by_name, reason_by_numbers
from hiddenpop.study.inputs import LINKS, OF_THE_FILE
from hiddenpop.study.privacy import identifies
from hiddenpop.study.settings import Indicator

_MOST_INDICATORS = 200


@dataclass(frozen=True)
class Proposal:
    #: The keys of `[data]`, and the codes for no answer by column.
    data: dict[str, Guess]
    missing: dict[str, Guess]
    sites: list[str]
    indicators: list[Indicator]
    #: The columns that are not proposed, each with the reason.
    left_out: dict[str, Message]


def propose(source: Path, given: Mapping[str, object]) -> Proposal:
    """`given` are the options of `hp.read` that the user stated."""
    of_file = {name: value for name, value in given.items() if name in OF_THE_FILE}
    with silenced():
        table = undescribed_table(source, **of_file)
        frame, stated = table.frame, table.options
        overruled = LINKS if LINKS & given.keys() else ()
        stated = {k: v for k, v in stated.items() if v is not None and k not in overruled}
        stated |= {name: value for name, value in given.items() if name not in of_file}
        listed = stated.pop("missing", None) or {}
        data = guessed_roles(frame, stated) | {k: Guess(v) for k, v in of_file.items()}
        options = {name: guess.value for name, guess in data.items()}
        listed = dict(listed) if isinstance(listed, Mapping) else {options["degree"]: listed}
        guessed = _negative_codes(frame[options["degree"]]) if options["degree"] in frame else {}
        records = records_of(read(source, **options, missing=guessed | listed))
        proposed, left_out = _variables(records, columns_of(table), options.get("time"))
        for column in (records.degree_column, *proposed):
            if codes := records.likely_codes(column):
                guessed[column] = [*guessed.get(column, ()), *codes]
        indicators = [Indicator(variable=n, category=_yes_in(records, n)) for n in proposed]
    missing = {column: Guess(codes) for column, codes in listed.items()}
    for column, codes in guessed.items():
        missing.setdefault(column, Guess(codes, Message("guess.codes")))
    return Proposal(data, missing, list(records.sites), indicators, left_out)


def _negative_codes(degree: pl.Series) -> dict[str, list[float]]:
    values = degree.to_numpy() if degree.dtype.is_numeric() else np.empty(0)
    codes = np.unique(values[values < 0]).tolist()
    return {degree.name: codes} if 0 < len(codes) < 5 else {}


def _variables(
    records: Records, columns: Mapping[str, Column], time: str | None
) -> tuple[list[str], dict[str, Message]]:
    taken = {*records.identifying, records.degree_column, time, records.site_column}
    proposed: list[str] = []
    left_out = {}
    for name in (name for name in records.frame.columns if name not in taken):
        if reason := _reason_against(records, name, columns.get(name)):
            left_out[name] = reason
        elif len(proposed) < _MOST_INDICATORS:
            proposed.append(name)
        else:
            left_out[name] = Message("left_out.too_many", most=_MOST_INDICATORS)
    return proposed, left_out


def _reason_against(records: Records, name: str, column: Column | None) -> Message | None:
    personal = Message("left_out.personal")
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_\d]+", " ", name).casefold()
    try:
        series = records.column(name, "variable")
    except DataError:
        return Message("left_out.unreadable")
    if column is None or series.dtype.is_temporal():
        return Message("left_out.dates")
    answers = categories(series)
    if len(answers.labels) < 2:
        return Message("left_out.constant")
    if re.fullmatch(r" *(waves?|weights?|seed) *", words):
        return Message("left_out.of_the_survey")
    if reason := reason_by_name(column):
        return reason
    if not is_continuous(records, name):
        are_dates = all(re.match(r"\d{1,4}([-/.])\d\d?\1\d\d", label) for label in answers.labels)
        return personal if are_dates or identifies(records, name) else reason_by_answers(column)
    values = column.known_numbers
    is_serial = len(np.unique(values)) == len(values) and len(values) > np.ptp(values) / 2
    if is_named(name, "birth") or is_named(name, "coupon") or is_serial:
        return personal
    return reason_by_numbers(column)


def _is_yes_or_no(series: pl.Series) -> bool:
    try:
        yes_or_no(series)
    except DataError:
        return False
    return True


def _yes_in(records: Records, name: str) -> str | None:
    """The answer that means yes, if it is a yes-or-no column."""
    series = records.column(name, "variable")
    if not _is_yes_or_no(series):
        return None
    answers = categories(series)
    yes = np.unique(answers.codes[yes_or_no(series) == 1])
    return answers.labels[yes[0]] if len(yes) == 1 else None
