"""The table of a country's areas, checked column by column."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from hiddenpop import _core
from hiddenpop._common.arrays import Floats
from hiddenpop._common.checks import with_suggestion
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import key_of, number_label
from hiddenpop.sample.frames import column
from hiddenpop.sample.values import as_floats, as_text, bad_cells, numbers, yes_or_no

MOST_AREAS, MOST_SITES, MOST_PREDICTORS = 10_000, 1000, 20
#: Earlier predictors must leave this fraction of a predictor's spread unexplained.
_LEAST_UNEXPLAINED = 1e-4
#: Arabic and Persian keyboards give different codes to yeh and kaf, which print alike.
_SAME_LETTERS = str.maketrans("\u064a\u0643", "\u06cc\u06a9")


@dataclass(frozen=True, eq=False)
class Areas:
    """In the order of their names, so that the order of the rows cannot change a draw."""

    area_column: str
    population_column: str
    predictor_columns: tuple[str, ...]
    names: list[str]
    population: Floats
    #: A row for each area, and a column for each predictor.
    predictors: Floats

    @classmethod
    def of(cls, names: pl.Series, population: pl.Series, predictors: list[pl.Series]) -> "Areas":
        """From the columns that the three functions below give."""
        if len(predictors) > MOST_PREDICTORS:
            raise DataError(Message("bad_areas.many_predictors", limit=MOST_PREDICTORS))
        texts = names.to_list()
        order = sorted(range(len(texts)), key=lambda row: key_of(texts[row]))
        values = np.column_stack([series.to_numpy() for series in (population, *predictors)])[order]
        columns = tuple(series.name for series in predictors)
        in_order = [texts[row] for row in order]
        return cls(names.name, population.name, columns, in_order, values[:, 0], values[:, 1:])

    def positions(self, sites: Sequence[str]) -> list[int]:
        """Where each site is among the areas."""
        by_key = {key_of(name): position for position, name in enumerate(self.names)}
        if absent := [site for site in sites if key_of(site) not in by_key]:
            message = Message(
                "bad_areas.no_row", column=self.area_column, sites=absent, count=len(absent)
            )
            raise DataError(with_suggestion(message, absent[0], self.names))
        if repeats := _repeats(sites):
            raise DataError(Message("bad_sites.repeated", sites=[sites[at] for at in repeats]))
        return [by_key[key_of(site)] for site in sites]

    def design_matrix(self, surveyed: list[int]) -> Floats:
        """A constant and the predictors for every area, as orthogonal columns over the sites.

        Each column has a mean square of 1 there. With flat priors, that changes no prediction.
        """
        count, needed = len(surveyed), len(self.predictor_columns) + 3
        if count < needed:
            id = "bad_sites.few_for_predictors" if self.predictor_columns else "bad_sites.few"
            raise DataError(Message(id, count=count, needed=needed))
        if count > MOST_SITES:
            raise DataError(Message("bad_sites.many", limit=MOST_SITES))
        columns = [np.ones(len(self.names))]
        for number, name in enumerate(self.predictor_columns):
            values = self.predictors[:, number]
            if np.ptp(values[surveyed]) <= 1e-12 * np.abs(values).max():
                raise DataError(Message("bad_areas.constant", column=name))
            values = (values - values[surveyed].mean()) / np.ptp(values[surveyed])
            spread = values[surveyed].std()
            for earlier in columns:
                values = values - earlier * np.mean((earlier * values)[surveyed])
            if values[surveyed].std() < _LEAST_UNEXPLAINED * spread:
                others = self.predictor_columns[:number]
                raise DataError(Message("bad_areas.collinear", column=name, others=others))
            columns.append(values / values[surveyed].std())
        return np.column_stack(columns)


def check_height(frame: pl.DataFrame) -> None:
    if frame.height > MOST_AREAS:
        raise DataError(Message("bad_areas.many", count=frame.height, limit=MOST_AREAS))


def area_names(frame: pl.DataFrame, name: object) -> pl.Series:
    series = column(frame, name, "area")
    if series.dtype.is_float():
        names = ["" if math.isnan(v) else number_label(v) for v in as_floats(series).tolist()]
    else:
        names = [(text or "").strip() for text in as_text(series)]
    if blank := [row for row, text in enumerate(names) if not text]:
        raise DataError(Message("bad_areas.blank_name", column=series.name, rows=blank))
    if repeats := _repeats(names):
        raise bad_cells(series, np.array(repeats), "bad_areas.repeated")
    return pl.Series(series.name, names, pl.String)


def reference_populations(frame: pl.DataFrame, name: object) -> pl.Series:
    series = column(frame, name, "population")
    values = _complete(series, numbers(series, Message("remedy.reference_population")))
    if (values <= 0).any():
        raise bad_cells(series, np.flatnonzero(values <= 0), "bad_areas.not_positive")
    if values.sum() > _core.size.MAX_SIZE:
        limit = _core.size.MAX_SIZE
        raise DataError(Message("bad_areas.huge_population", column=series.name, limit=limit))
    return pl.Series(series.name, values)


def predictor_values(frame: pl.DataFrame, name: object) -> pl.Series:
    """Numbers, or yes and no as 1 and 0."""
    series = column(frame, name, "predictors")
    try:
        values = yes_or_no(series)
    except DataError:
        if isinstance(series.dtype, pl.Categorical | pl.Enum):
            raise bad_cells(series, np.arange(len(series)), "bad_areas.categories") from None
        values = numbers(series, Message("remedy.area_predictor"))
    return pl.Series(series.name, _complete(series, values))


def _complete(series: pl.Series, values: Floats) -> Floats:
    if (blank := np.flatnonzero(np.isnan(values))).size:
        raise DataError(Message("bad_areas.blank_value", column=series.name, rows=blank))
    return values


def _repeats(names: Iterable[str]) -> list[int]:
    """The positions of those that have the same name as another."""
    keys = [key_of(name).translate(_SAME_LETTERS) for name in names]
    counts = Counter(keys)
    return [position for position, key in enumerate(keys) if counts[key] > 1]
