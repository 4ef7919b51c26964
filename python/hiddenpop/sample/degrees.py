"""Reported network sizes."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop._common.words import quoted
from hiddenpop.errors import DataError
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.source import ValueLabels
from hiddenpop.sample.values import bad_cells, numbers

LARGEST_DEGREE = 1e12
#: Degrees are heaped past this `heaped_share`, which is twice what chance gives.
HEAPED = 0.4

_REMEDY = "Correct it, or list it in `missing` if it means that there was no answer."
_LONG_CODES = [777, 888, 997, 998, 999, 7777, 8888, 9997, 9998, 9999, 88888, 99999, 999999]
#: These are real answers too, so they are suspected only far above the median.
_SHORT_CODES = [77, 88, 97, 98, 99]


def degrees(series: pl.Series) -> Floats:
    """Degrees of 0 or at least 1, with NaN for no answer."""
    if series.dtype == pl.Boolean:
        raise DataError(f"column {quoted(series.name)} holds true and false, not network sizes")
    found = numbers(series, _REMEDY)
    for wrong, problem in (
        (found < 0, "a negative degree"),
        ((found > 0) & (found < 1), "a degree between 0 and 1"),
        (found > LARGEST_DEGREE, f"a degree past the limit of {LARGEST_DEGREE:,.0f}"),
    ):
        if wrong.any():
            raise bad_cells(series, np.flatnonzero(wrong), problem, _REMEDY)
    if not (found > 0).any():
        raise DataError(
            f"column {quoted(series.name)} has no degree above 0 in any row. Name the column that "
            "says how many members of the population each person knows."
        )
    return found


def heaped_share(degree: Floats) -> float | None:
    """The share of the degrees of 3 or more that are multiples of 5, if there are enough."""
    roundable = degree[degree >= 3]
    return float(np.mean(roundable % 5 == 0)) if len(roundable) >= 20 else None


def degree_issues(degree: Floats, ties: Integers, labelled: ValueLabels | None) -> list[Issue]:
    """`ties` counts each person's recruits and recruiter."""
    far_out = degree > 5 * np.nanmedian(degree)
    likely_code = np.isin(degree, _LONG_CODES) | (np.isin(degree, _SHORT_CODES) & far_out)
    filled = "The person is kept, and each estimate says what degree it used."
    code = 'this degree looks like a code for "no answer". It is kept unless listed in `missing`.'
    below = "the degree is below the number of ties that the recruitment tree shows."

    def issue(kind: str, found: Flags, message: str, *, serious: bool = False) -> Issue:
        where = np.flatnonzero(found)
        values = degree[where]
        shown = values.astype(np.int64).tolist() if (values >= 1).all() else None
        return Issue(kind, where, message, shown, serious)

    return [
        issue("degree_missing", np.isnan(degree), f"the degree is missing. {filled}"),
        issue("degree_zero", degree == 0, f"the degree is 0. {filled}"),
        issue("degree_likely_code", likely_code, code, serious=True),
        issue("degree_below_ties", (degree > 0) & (degree < ties), below),
        _labelled_degrees(degree, {} if labelled is None else labelled.labels),
    ]


def _labelled_degrees(degree: Floats, labels: Mapping[float, str]) -> Issue:
    told = {code: f"{code} = {label}" for code, label in labels.items() if code}
    rows = np.flatnonzero(np.isin(degree, list(told)))
    message = "this degree has a label, so it may be a code. It is kept unless listed in `missing`."
    shown = [told[code] for code in degree[rows].tolist()]
    return Issue("degree_labelled", rows, message, shown, serious=True)
