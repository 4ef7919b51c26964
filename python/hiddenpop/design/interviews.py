"""A survey in the order of its interviews, which is what says how large its population is."""

from dataclasses import dataclass

import numpy as np

from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop.sample.links import ORPHAN
from hiddenpop.sample.people import People


@dataclass(frozen=True, eq=False)
class Interviews:
    #: NaN is no answer.
    degree: Floats
    #: The recruiter's position in this order, or `SEED` or `ORPHAN`.
    recruiter: Integers
    #: Whether each person took part in an earlier survey.
    recaptured: Flags


def interviews_of(people: People) -> Interviews:
    order = people.interview_order
    fresh = np.zeros(len(order), dtype=np.bool_)
    return Interviews(people.degree[order], recruiters_in(people, order), fresh)


def recruiters_in(people: People, order: Integers) -> Integers:
    """For the rows in this order, each recruiter's index in it. With no tree, all are orphans."""
    if people.tree is None:
        return np.full(len(order), ORPHAN)
    position = np.empty(len(order), dtype=np.int64)
    position[order] = np.arange(len(order))
    rows = people.tree.recruiter[order]
    return np.where(rows >= 0, position[np.maximum(rows, 0)], rows)
