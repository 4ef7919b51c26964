"""The surveys given to a size estimate, each in the order of its interviews."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeAlias

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop._common.notes import Notes, distinct_notes
from hiddenpop._common.words import people, quoted, rows
from hiddenpop.design.interviews import Interviews, interviews_of
from hiddenpop.errors import DataError
from hiddenpop.sample.degrees import degrees
from hiddenpop.sample.frames import column
from hiddenpop.sample.links import ORPHAN
from hiddenpop.sample.records import Records
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.sample.values import yes_or_no
from hiddenpop.size.order import order_notes

#: A `Sample`, or degrees in the order observed.
Survey: TypeAlias = Sample | Iterable[float | None]
#: A column's name, or for each later survey a name or the answers themselves.
Recaptured: TypeAlias = str | Sequence[str | Iterable[object]]

MOST_PEOPLE = 1_000_000
MOST_SURVEYS = 50


@dataclass(frozen=True, eq=False)
class Ordered(Interviews):
    """One survey. Every array is in the order of the interviews."""

    #: None for plain degrees.
    records: Records | None
    rows: Integers
    ties: Integers

    @classmethod
    def of_degrees(cls, degree: Floats, ties: Integers | None = None) -> Self:
        none = np.zeros(len(degree), dtype=np.int64)
        rows, ties = np.arange(len(degree)), none if ties is None else ties
        return cls(degree, none + ORPHAN, none.astype(np.bool_), None, rows, ties)

    @property
    def has_tree(self) -> bool:
        return bool((self.recruiter >= 0).any())


def ordered_surveys(data: Any, recaptured: Recaptured | None) -> tuple[list[Ordered], Notes]:
    """The surveys, and notes on their order."""
    surveys = [_ordered(survey) for survey in split_surveys(data)]
    total = sum(len(survey.rows) for survey in surveys)
    if total > MOST_PEOPLE:
        raise DataError(f"{total:,} interviews are past the limit of {MOST_PEOPLE:,} for a size")
    notes = distinct_notes(n for s in surveys if s.records for n in order_notes(s.records.people))
    if len(surveys) > 1:
        surveys = _with_recaptures(surveys, recaptured)
    elif recaptured is not None:
        raise DataError("`recaptured` is for two or more surveys; give a list of them")
    if distinct_people(surveys) < 2:
        raise DataError("a population size needs at least 2 people")
    return surveys, notes


def distinct_people(surveys: Sequence[Ordered]) -> int:
    return sum(int((~survey.recaptured).sum()) for survey in surveys)


def combined_list(surveys: Sequence[Ordered]) -> Ordered:
    """The distinct people as one survey, in the order in which they were first seen."""
    degree = np.concatenate([survey.degree[~survey.recaptured] for survey in surveys])
    ties = np.concatenate([survey.ties[~survey.recaptured] for survey in surveys])
    return Ordered.of_degrees(degree, ties)


def split_surveys(data: Any) -> list[Any]:
    if isinstance(data, Sample):
        return [data]
    if not isinstance(data, Iterable) or isinstance(data, str | dict) or hasattr(data, "columns"):
        raise DataError(
            "expected a Sample, a list of them, or degrees in the order observed, not "
            f"{type(data).__name__}. Make a Sample with hp.Sample(data, degree=...)."
        )
    if isinstance(data, pl.Series) or (isinstance(data, np.ndarray) and data.ndim == 1):
        return [data]
    items = list(data)
    if not (items and isinstance(items[0], Sample | Iterable)) or isinstance(items[0], str):
        return [items]
    if len(items) > MOST_SURVEYS:
        raise DataError(f"{len(items):,} surveys are past the limit of {MOST_SURVEYS}")
    return items


def _series(name: str, values: Any) -> pl.Series:
    if not isinstance(values, Iterable) or isinstance(values, str) or hasattr(values, "columns"):
        raise DataError(f"expected a sequence of values for {name}, not {type(values).__name__}")
    if not isinstance(values, pl.Series | np.ndarray) or values.dtype == object:
        values = list(values)
        if any(isinstance(value, Sample | list | tuple) for value in values):
            raise DataError(f"{name} mixes single values and whole surveys")
    return column(pl.Series(name, values, strict=False).to_frame(), name, name)


def _ordered(survey: Any) -> Ordered:
    if isinstance(survey, Sample):
        records = records_of(survey).one_site()
        order, seen = records.people.interview_order, interviews_of(records.people)
        ties = records.people.ties[order]
        return Ordered(seen.degree, seen.recruiter, seen.recaptured, records, order, ties)
    series = _series("degree", survey)
    if series.is_empty():
        raise DataError("there are no degrees; a population size needs at least 2 people")
    return Ordered.of_degrees(degrees(series))


def _with_recaptures(surveys: list[Ordered], recaptured: Recaptured | None) -> list[Ordered]:
    later = len(surveys) - 1
    sources = [recaptured] * later if isinstance(recaptured, str) else recaptured
    if not isinstance(sources, Sequence) or len(sources) != later:
        raise DataError(
            "with several surveys, `recaptured` must name the column that says whether a person "
            "took part in an earlier one, or give a name or the answers for each later survey"
        )
    done = surveys[:1]
    for number, (survey, source) in enumerate(zip(surveys[1:], sources, strict=True), 2):
        try:
            flags = _answers(survey, source)
        except DataError as error:
            raise DataError(f"in survey {number}, {error}") from None
        if flags.sum() > distinct_people(done):
            raise DataError(
                f"in survey {number}, {people(int(flags.sum()))} took part before, but the earlier "
                f"surveys had only {distinct_people(done):,}. Check the order of the surveys, and "
                "that yes means having taken part before."
            )
        done.append(replace(survey, recaptured=flags[survey.rows]))
    return done


def _answers(survey: Ordered, source: object) -> Flags:
    if not isinstance(source, str):
        series = _series("recaptured", source)
    elif survey.records is None:
        raise DataError("plain degrees have no columns; give `recaptured` as a list of answers")
    else:
        series = survey.records.column(source, "recaptured")
    if len(series) != len(survey.rows):
        raise DataError(f"`recaptured` has {len(series):,} answers for {people(len(survey.rows))}")
    answers = yes_or_no(series)
    if np.isnan(answers).any():
        raise DataError(
            f"column {quoted(series.name)} is blank in {rows(np.flatnonzero(np.isnan(answers)))}. "
            "Each answer moves the estimate, so none is guessed. Fill them in; if they are "
            "unknown, try both no and yes, and report the range."
        )
    return np.equal(answers, 1)
