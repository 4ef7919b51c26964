"""What the overlap between surveys can and cannot be trusted to show."""

import math

import numpy as np

from hiddenpop._common.notes import Notes, caution, distinct_notes, grave
from hiddenpop.design.autocorrelation import autocorrelations, standardised
from hiddenpop.size.surveys import Ordered

#: Recaptures cluster if their correlation along the chains is this many standard errors above 0.
_CLEAR = 3.0


def overlap_notes(surveys: list[Ordered]) -> Notes:
    """What holds for every model."""
    if len(surveys) < 2:
        return ()
    again = np.concatenate([survey.recaptured for survey in surveys[1:]])
    if not again.any():
        return (grave("no_recaptures.surveys"),)
    if again.all():
        return (grave("all_recaptured.surveys").warned(),)
    return (caution("few_recaptures.surveys", count=again.sum()),) if again.sum() < 10 else ()


def independence_notes(surveys: list[Ordered]) -> Notes:
    """For the published models, which take each recapture to be independent."""
    notes = []
    for number, survey in enumerate(surveys[1:], 2):
        if 0 < survey.recaptured.mean() < 1:
            notes.append(caution("independent_surveys"))
            scores = standardised(survey.recaptured.astype(np.float64))
            lag = autocorrelations(scores, survey.recruiter)[0]
            if lag.correlation * math.sqrt(lag.pairs) > _CLEAR:
                notes.append(
                    caution("clustered_recaptures", survey=number, correlation=lag.correlation)
                )
    return distinct_notes(notes)
