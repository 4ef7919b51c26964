"""The reported degrees, summarised for their figures. Missing degrees and zeros are left out."""

from typing import NamedTuple

import numpy as np

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.sample.records import Records

_CLASS_STARTS = (3, 5, 10, 15, 20, 30, 50, 100, 200, 500)


class DegreeCounts(NamedTuple):
    degree: Floats
    people: Integers


def degree_counts(records: Records) -> DegreeCounts:
    degree = records.people.degree
    return DegreeCounts(*np.unique(degree[degree > 0], return_counts=True))


class DegreeClasses(NamedTuple):
    #: The least degree of each class. The last class has no upper limit.
    starts: list[int]
    people: list[int]


def degree_classes(records: Records, fewest: int) -> DegreeClasses:
    """A class with under `fewest` people joins its neighbour."""
    degree, starts = records.people.degree, [0]
    degree = degree[degree > 0]
    for start in _CLASS_STARTS:
        below = np.sum((degree >= starts[-1]) & (degree < start))
        if min(below, np.sum(degree >= start)) >= fewest:
            starts.append(start)
    return DegreeClasses(starts, np.histogram(degree, [*starts, np.inf])[0].tolist())


class DegreeSeries(NamedTuple):
    #: From 1. Without interview times, it is the row.
    interview: Integers
    degree: Floats
    has_times: bool
    #: For up to 12 runs of interviews: the middle of each, and its geometric mean degree.
    middles: list[float]
    means: list[float]


def degree_series(records: Records, fewest: int = 0) -> DegreeSeries:
    """With `fewest`, it has no person's own degree, and no run of fewer people."""
    people = records.one_site().people
    degree = people.degree[people.interview_order]
    interview, degree = np.flatnonzero(degree > 0) + 1, degree[degree > 0]
    count = int(np.clip(len(degree) // max(30, fewest), 1, 12))
    runs = np.array_split(np.arange(len(degree)), count)
    middles = [interview[run].mean() for run in runs]
    means = [np.exp(np.log(degree[run]).mean()) for run in runs]
    if fewest:
        interview, degree, means = interview[:0], degree[:0], np.round(means, 1).tolist()
    return DegreeSeries(interview, degree, people.time is not None, middles, means)
