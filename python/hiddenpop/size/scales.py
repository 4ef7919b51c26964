"""Surveys that asked for degrees on different scales."""

from dataclasses import replace

import numpy as np

from hiddenpop._common.arrays import Floats, mid_ranks
from hiddenpop._common.notes import Notes, grave, remark
from hiddenpop.size.estimate import significant
from hiddenpop.size.surveys import Ordered

#: Scales differ if typical degrees are this far apart, by more standard errors than chance gives.
_RATIO, _ERRORS = 1.25, 4.0


def on_one_scale(surveys: list[Ordered], match: bool) -> tuple[list[Ordered], Notes]:
    """Matches later surveys' degrees to the first's, or says where that seems needed."""
    first, *later = surveys
    if match and later:
        matched = [replace(s, degree=_matched(s.degree, first.degree)) for s in later]
        return [first, *matched], (remark("degrees_matched"),)
    notes = []
    for number, survey in enumerate(later, 2):
        a, b = (np.log(s.degree[s.degree > 0]) for s in (first, survey))
        gap, error = b.mean() - a.mean(), np.sqrt(a.var() / a.size + b.var() / b.size)
        if abs(gap) > max(np.log(_RATIO), _ERRORS * error) and min(a.size, b.size) >= 10:
            ratio = significant(np.exp(gap), 2)
            notes.append(grave("scales_differ", survey=number, ratio=ratio).warned())
    return surveys, tuple(notes)


def _matched(degree: Floats, reference: Floats) -> Floats:
    known = degree > 0
    middles = mid_ranks(degree[known]) / known.sum()
    matched = degree.copy()
    matched[known] = np.quantile(reference[reference > 0], middles, method="inverted_cdf")
    return matched
