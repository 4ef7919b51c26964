"""Inferred visibilities in place of a sample's reported degrees."""

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop._common.size import Posterior
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.labels import look_up
from hiddenpop.sample.people import People


def inferred_degrees(fit: object, everyone: People) -> Floats | None:
    """The posterior means of the fit's survey that has these people's ids and degrees."""
    if fit is None:
        return None
    people = fit.visibilities if isinstance(fit, Posterior) else None
    if people is None:
        raise DataError(Message("bad_visibility.not_a_fit"))
    survey, ids = people["survey"].to_numpy(), people["id"].to_list()
    for number in range(1, survey[-1] + 1):
        rows = np.flatnonzero(survey == number)
        matches = look_up(everyone.ids, ids[rows[0] : rows[-1] + 1])
        reported = people["degree"].to_numpy()[rows[matches]]
        if (matches >= 0).all() and np.array_equal(reported, everyone.degree, equal_nan=True):
            return np.asarray(people["visibility"].to_numpy()[rows[matches]])
    raise DataError(Message("bad_visibility.other_sample"))
