"""A regression's predictors as columns of numbers, and the checks that they can be fitted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hiddenpop._common import words
from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.words import listed, people, quoted
from hiddenpop.design.design import Design
from hiddenpop.design.subgroups import names_in
from hiddenpop.design.variables import Variable, chosen_category, variable_of
from hiddenpop.errors import DataError, EstimationError

#: People times terms. Each takes about a hundred bytes in all.
MOST_TERMS, MOST_VALUES = 200, 30_000_000
#: One person may not make more than this share of a predictor's variance.
_DECIDES = 0.9


@dataclass(frozen=True, eq=False)
class Predictor:
    """The arrays are for the people in the fit."""

    name: str
    #: A column for each level but the reference; or, for a number, its standard score.
    columns: Floats
    #: The levels that anyone has, in the order in which they are shown. A number has only None.
    levels: tuple[str | None, ...]
    #: Each person's place in `levels`.
    codes: Integers
    reference: int | None = None
    #: How many of a number's own units make one of its column's.
    unit: float = 1.0
    #: Whether it is a number with so few values that they may be codes.
    has_few_values: bool = False

    @property
    def terms(self) -> list[int]:
        """The level of each column."""
        return [place for place in range(len(self.levels)) if place != self.reference]

    def described(self, place: int) -> str:
        level = self.levels[place]
        return quoted(self.name) + ("" if level is None else f" = {quoted(level)}")


def read_predictors(
    design: Design, predictors: object, reference: object
) -> list[tuple[Variable, object]]:
    """Each variable, and the reference that was named for it. Naming one makes numbers levels."""
    records = design.records
    if not isinstance(reference, Mapping | None):
        raise DataError('reference must map predictors to levels, such as {"gender": "man"}')
    names = [records.column(name, "predictors").name for name in names_in(predictors)]
    if not names or len(set(names)) < len(names):
        raise DataError("predictors must name at least one column, and each only once")
    bases = {records.column(name, "reference").name: v for name, v in (reference or {}).items()}
    if strangers := [quoted(name) for name in bases if name not in names]:
        raise DataError(f"reference names {listed(strangers)}, which is not among the predictors")
    numbers = [records.is_numeric(name) and name not in bases for name in names]
    return [
        (
            variable_of(records, name, design.order, "mean" if is_number else "proportion"),
            bases.get(name),
        )
        for name, is_number in zip(names, numbers, strict=True)
    ]


def predictor_of(variable: Variable, reference: object, rows: Integers) -> Predictor:
    name, group = variable.name, variable.group[rows]
    if not np.ptp(variable.value[rows]):
        raise DataError(
            f"everyone in the regression has the same {quoted(name)}; leave that predictor out"
        )
    if variable.statistic == "mean" and variable.labels != ("0", "1"):
        values = variable.value[rows] - variable.value[rows].mean()
        unit = float(np.abs(values).max() * np.std(values / np.abs(values).max()))
        columns, is_few = values[:, None] / unit, variable.level is None
        return Predictor(name, columns, (None,), np.zeros_like(group), None, unit, is_few)
    counts = np.bincount(group, minlength=len(variable.labels))
    present = [place for place in variable.display_order or range(len(counts)) if counts[place]]
    base = present[0] if reference is None else chosen_category(variable, reference)
    if base not in present:
        raise DataError(
            f"nobody in the regression has the reference level {quoted(variable.labels[base])} of "
            f"{quoted(name)}; choose another"
        )
    places = np.zeros(len(counts), dtype=np.int64)
    places[present] = range(len(present))
    columns = np.equal.outer(group, [p for p in present if p != base]).astype(np.float64)
    levels = tuple(variable.labels[place] for place in present)
    return Predictor(name, columns, levels, places[group], present.index(base))


def check_size(variables: list[Variable], rows: Integers, sites: int) -> None:
    factors = (variable for variable in variables if variable.statistic == "proportion")
    terms = sites + len(variables) + sum(len(np.unique(v.group[rows])) - 2 for v in factors)
    if terms > MOST_TERMS or terms * len(rows) > MOST_VALUES:
        raise DataError(
            f"{terms:,} terms for {len(rows):,} people are past the limit of {MOST_TERMS} terms, "
            f"or of {MOST_VALUES:,} for terms times people. Use fewer predictors, or merge levels."
        )
    if len(rows) < 2 * max(terms, 1):
        raise DataError(
            f"the outcome and every predictor are known for {people(len(rows))}, which is too few. "
            "Use fewer predictors, or leave out those with many blanks."
        )


def _sameness(value: float, is_binary: bool) -> str:
    return ("no cases", "only cases")[int(value)] if is_binary else "only one value"


def check_outcome(name: str, outcome: Floats, is_binary: bool) -> None:
    if not np.ptp(outcome):
        raise DataError(
            f"the outcome {quoted(name)} has {_sameness(outcome[0], is_binary)} among the people "
            "in the regression. Check how it is coded, and who `where` chooses."
        )


def check_levels(names: list[str], codes: Integers, outcome: Floats, is_binary: bool) -> None:
    """A level whose outcome never varies would seem to be known without error."""
    lows, highs = np.full(len(names), np.inf), np.full(len(names), -np.inf)
    np.minimum.at(lows, codes, outcome)
    np.maximum.at(highs, codes, outcome)
    for place in np.flatnonzero(lows == highs)[:1].tolist():
        fault, count = _sameness(lows[place], is_binary), int(np.sum(codes == place))
        raise EstimationError(
            f"the outcome has {fault} for {names[place]} ({people(count)}), so "
            "no effect or error can be estimated there (separation). Merge that level with "
            "another, or leave its people out with `where`."
        )


def check_outlier(predictor: Predictor, table_rows: Integers) -> None:
    """A line would pass through such a person, whose error would then go unseen."""
    squares = predictor.columns[:, 0] ** 2
    if predictor.reference is None and squares.max() > _DECIDES * squares.sum():
        raise EstimationError(
            f"the value of {quoted(predictor.name)} in "
            f"{words.rows([int(table_rows[squares.argmax()])])} "
            "is so far from the rest that it alone would decide the effect. Correct it, list it in "
            "`missing`, or cut the column into classes."
        )


def check_independent(matrix: Floats, names: list[str]) -> None:
    triangle = np.asarray(np.linalg.qr(matrix / np.sqrt((matrix**2).sum(axis=0)), mode="r"))
    for place in np.flatnonzero(np.abs(triangle.diagonal()) < 1e-5)[:1].tolist():
        parts = np.linalg.solve(triangle[:place, :place], triangle[:place, place])
        others = [names[other] for other in np.flatnonzero(np.abs(parts) > 1e-4).tolist()]
        raise EstimationError(
            f"the predictors are collinear: {names[place]} follows from {listed(others)}, so their "
            "effects cannot be told apart. Leave one of them out."
        )
