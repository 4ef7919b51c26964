"""The reported degrees, summarised for their figures. Missing degrees and zeros are left out."""

from typing import NamedTuple

import numpy as np

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.sample.records import Records


class DegreeCounts(NamedTuple):
    degree: Floats
    people: Integers


def degree_counts(records: Records) -> DegreeCounts:
    degree = records.people.degree
    return DegreeCounts(*np.unique(degree[degree > 0], return_counts=True))


class DegreeSeries(NamedTuple):
    #: From 1. Without interview times, it is the row.
    interview: Integers
    degree: Floats
    has_times: bool
    #: For up to 12 runs of interviews: the middle of each, and its geometric mean degree.
    middles: list[float]
    means: list[float]


def degree_series(records: Records) -> DegreeSeries:
    people = records.one_site().people
    degree = people.degree[people.interview_order]
    interview, degree = np.flatnonzero(degree > 0) + 1, degree[degree > 0]
    runs = np.array_split(np.arange(len(degree)), int(np.clip(len(degree) // 30, 1, 12)))
    middles = [interview[run].mean() for run in runs]
    means = [np.exp(np.log(degree[run]).mean()) for run in runs]
    return DegreeSeries(interview, degree, people.time is not None, middles, means)
