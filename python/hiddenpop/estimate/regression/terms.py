"""A regression's predictors as columns of numbers, and the checks that they can be fitted."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.design.classes import checked_breaks
from hiddenpop.design.design import Design
from hiddenpop.design.subgroups import names_in
from hiddenpop.design.variables import Breaks, Statistic, Variable, chosen_category, variable_of
from hiddenpop.errors import DataError, EstimationError
from hiddenpop.estimate.result import subject
from hiddenpop.messages.message import Message
from hiddenpop.sample.records import Records

#: The most terms, and the most for people times terms. Each value takes about 100 bytes.
MOST_TERMS, MOST_VALUES = 200, 30_000_000
#: One person may not make more than this proportion of a predictor's variance.
_DECIDES = 0.9


@dataclass(frozen=True, eq=False)
class Predictor:
    """The arrays are for the people in the fit."""

    name: str
    #: A column for each level but the reference; or, for a number, its standard score.
    columns: Floats
    #: The levels that anyone has, in the order in which they are shown. A number has only None.
    levels: tuple[str | None, ...]
    #: Each person's index in `levels`.
    codes: Integers
    reference: int | None = None
    #: How many of a number's own units make one of its column's.
    unit: float = 1.0
    #: Whether it is a number with so few values that they may be codes.
    has_few_values: bool = False

    @property
    def terms(self) -> list[int]:
        """The level of each column."""
        return [level for level in range(len(self.levels)) if level != self.reference]

    def described(self, level: int) -> Message:
        return subject(self.name, self.levels[level])


def read_predictors(
    design: Design, predictors: object, reference: object, breaks: object
) -> list[tuple[Variable, object]]:
    """Each variable, and the reference that was named for it. Naming one makes numbers levels."""
    records = design.records
    if not isinstance(reference, Mapping | None):
        raise DataError(Message("bad_reference.not_a_mapping"))
    names = [records.column(name, "predictors").name for name in names_in(predictors)]
    if not names or len(set(names)) < len(names):
        raise DataError(Message("bad_predictors.list"))
    bases = {records.column(name, "reference").name: v for name, v in (reference or {}).items()}
    if unknown := [name for name in bases if name not in names]:
        raise DataError(Message("bad_reference.not_a_predictor", columns=unknown))
    ends = breaks_by_predictor(records, names, breaks)
    variables = []
    for name in names:
        is_line = records.is_numeric(name) and name not in bases and name not in ends
        statistic: Statistic = "mean" if is_line else "proportion"
        variable = variable_of(records, name, design.order, statistic, ends.get(name))
        variables.append((variable, bases.get(name)))
    return variables


def breaks_by_predictor(records: Records, names: list[str], breaks: object) -> dict[str, Breaks]:
    if not isinstance(breaks, Mapping | None):
        raise DataError(Message("bad_predictors.breaks_not_a_mapping"))
    ends: dict[str, Breaks] = {
        records.column(name, "breaks").name: checked_breaks("breaks", given)
        for name, given in (breaks or {}).items()
        if given is not None
    }
    if unknown := [name for name in ends if name not in names]:
        raise DataError(Message("bad_predictors.breaks_of_others", columns=unknown))
    return ends


def predictor_of(variable: Variable, reference: object, rows: Integers) -> Predictor:
    name, group = variable.name, variable.group[rows]
    if not np.ptp(variable.value[rows]):
        raise DataError(Message("bad_predictors.constant", predictor=name))
    if variable.statistic == "mean" and variable.labels != ("0", "1"):
        values = variable.value[rows] - variable.value[rows].mean()
        unit = float(np.abs(values).max() * np.std(values / np.abs(values).max()))
        columns, is_few = values[:, None] / unit, variable.level is None
        return Predictor(name, columns, (None,), np.zeros_like(group), None, unit, is_few)
    counts = np.bincount(group, minlength=len(variable.labels))
    present = [level for level in variable.display_order or range(len(counts)) if counts[level]]
    base = present[0] if reference is None else chosen_category(variable, reference)
    if base not in present:
        raise DataError(Message("bad_reference.empty", level=variable.labels[base], predictor=name))
    level_of = np.zeros(len(counts), dtype=np.int64)
    level_of[present] = range(len(present))
    columns = np.equal.outer(group, [p for p in present if p != base]).astype(np.float64)
    levels = tuple(variable.labels[level] for level in present)
    return Predictor(name, columns, levels, level_of[group], present.index(base))


def check_size(variables: list[Variable], rows: Integers, sites: int) -> None:
    factors = (variable for variable in variables if variable.statistic == "proportion")
    terms = sites + len(variables) + sum(len(np.unique(v.group[rows])) - 2 for v in factors)
    if terms > MOST_TERMS or terms * len(rows) > MOST_VALUES:
        raise DataError(
            Message(
                "bad_predictors.too_many",
                terms=terms,
                count=len(rows),
                limit=MOST_TERMS,
                most_values=MOST_VALUES,
            )
        )
    if len(rows) < 2 * max(terms, 1):
        raise DataError(Message("bad_predictors.few_people", count=len(rows)))


def _sameness(value: float, is_binary: bool) -> str:
    """The end of the id of the message on an outcome that always has this value."""
    if not is_binary:
        return "one_value"
    return "only_cases" if value else "no_cases"


def check_outcome(name: str, outcome: Floats, is_binary: bool) -> None:
    if not np.ptp(outcome):
        raise DataError(
            Message(f"constant_outcome.{_sameness(outcome[0], is_binary)}", outcome=name)
        )


def check_levels(names: list[Message], codes: Integers, outcome: Floats, is_binary: bool) -> None:
    """A level whose outcome never varies would seem to be known without error."""
    lows, highs = np.full(len(names), np.inf), np.full(len(names), -np.inf)
    np.minimum.at(lows, codes, outcome)
    np.maximum.at(highs, codes, outcome)
    for level in np.flatnonzero(lows == highs)[:1].tolist():
        fault, count = _sameness(lows[level], is_binary), int(np.sum(codes == level))
        raise EstimationError(
            Message(f"constant_in_level.{fault}", level=names[level], count=count)
        )


def check_outlier(predictor: Predictor, table_rows: Integers) -> None:
    """A line would pass through such a person, whose error would then go unseen."""
    squares = predictor.columns[:, 0] ** 2
    if predictor.reference is None and squares.max() > _DECIDES * squares.sum():
        raise EstimationError(
            Message(
                "bad_predictors.outlier",
                predictor=predictor.name,
                rows=table_rows[squares.argmax()],
            )
        )


def check_independent(matrix: Floats, names: list[Message]) -> None:
    triangle = np.asarray(np.linalg.qr(matrix / np.sqrt((matrix**2).sum(axis=0)), mode="r"))
    for term in np.flatnonzero(np.abs(triangle.diagonal()) < 1e-5)[:1].tolist():
        parts = np.linalg.solve(triangle[:term, :term], triangle[:term, term])
        others = [names[other] for other in np.flatnonzero(np.abs(parts) > 1e-4).tolist()]
        raise EstimationError(Message("bad_predictors.collinear", term=names[term], others=others))
