"""Inferred visibilities in place of a sample's reported degrees."""

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop.errors import DataError
from hiddenpop.sample.labels import look_up
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.posterior import SizePosterior


def inferred_degrees(fit: object, sample: Sample) -> Floats | None:
    """The posterior means of the fit's survey that has this sample's ids and degrees."""
    if fit is None:
        return None
    people = fit.visibilities if isinstance(fit, SizePosterior) else None
    if people is None:
        raise DataError("visibility must be a result of hp.population_size(..., visibility=True)")
    survey, ids = people["survey"].to_numpy(), people["id"].to_list()
    for number in range(1, survey[-1] + 1):
        rows = np.flatnonzero(survey == number)
        places = look_up(records_of(sample).people.ids, ids[rows[0] : rows[-1] + 1])
        reported = people["degree"].to_numpy()[rows[places]]
        if (places >= 0).all() and np.array_equal(
            reported, records_of(sample).people.degree, equal_nan=True
        ):
            return np.asarray(people["visibility"].to_numpy()[rows[places]])
    raise DataError(
        "the visibility fit is of another sample: none of its surveys has these ids with these "
        "degrees. Fit it to this sample."
    )
