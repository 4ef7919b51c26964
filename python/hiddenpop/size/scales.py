"""Surveys that asked for degrees on different scales."""

from dataclasses import replace

import numpy as np

from hiddenpop._common.arrays import Floats, mid_ranks
from hiddenpop._common.notes import Notes, grave, remark
from hiddenpop.size.surveys import Ordered

#: Scales differ if typical degrees are this far apart, by more standard errors than chance gives.
_RATIO, _ERRORS = 1.25, 4.0


def on_one_scale(surveys: list[Ordered], match: bool) -> tuple[list[Ordered], Notes]:
    """Matches later surveys' degrees to the first's, or says where that seems needed."""
    first, *later = surveys
    if match and later:
        text = "The later surveys' degrees were matched to the first one's, quantile by quantile."
        matched = [replace(s, degree=_matched(s.degree, first.degree)) for s in later]
        return [first, *matched], (remark("degrees_matched", text),)
    notes = []
    for number, survey in enumerate(later, 2):
        a, b = (np.log(s.degree[s.degree > 0]) for s in (first, survey))
        gap, error = b.mean() - a.mean(), np.sqrt(a.var() / a.size + b.var() / b.size)
        if abs(gap) > max(np.log(_RATIO), _ERRORS * error) and min(a.size, b.size) >= 10:
            text = (
                f"Degrees in survey {number} are typically {np.exp(gap):.2g} times those in survey "
                "1, but the model takes them to be on one scale. If the question differed, use "
                "match_degrees=True."
            )
            notes.append(grave("scales_differ", text).warned())
    return surveys, tuple(notes)


def _matched(degree: Floats, reference: Floats) -> Floats:
    known = degree > 0
    middles = mid_ranks(degree[known]) / known.sum()
    matched = degree.copy()
    matched[known] = np.quantile(reference[reference > 0], middles, method="inverted_cdf")
    return matched
