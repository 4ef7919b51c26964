"""What the overlap between surveys can and cannot be trusted to show."""

import math

import numpy as np

from hiddenpop._common.notes import Notes, caution, distinct_notes, grave
from hiddenpop._common.words import people
from hiddenpop.design.autocorrelation import autocorrelations, standardised
from hiddenpop.size.surveys import Ordered

_NOBODY = "Nobody took part twice, so the overlap says only that the population is large."
_EVERYONE = (
    "Everyone in the later surveys had taken part before, which implies that almost the whole "
    "population was interviewed. Check the column, and that the surveys began from different seeds."
)
_INDEPENDENT = (
    "The surveys are taken to be independent. Real ones follow the same ties, so the interval is "
    "somewhat too narrow; and if the population is divided, starting them in the same part "
    "understates the size."
)
#: Recaptures cluster if their correlation along the chains is this many standard errors above 0.
_CLEAR = 3.0


def overlap_notes(surveys: list[Ordered]) -> Notes:
    """What holds for every model."""
    if len(surveys) < 2:
        return ()
    again = np.concatenate([survey.recaptured for survey in surveys[1:]])
    if not again.any():
        return (grave("no_recaptures", _NOBODY),)
    if again.all():
        return (grave("all_recaptured", _EVERYONE).warned(),)
    few = f"Only {people(int(again.sum()))} took part twice, so each answer matters."
    return (caution("few_recaptures", few),) * bool(again.sum() < 10)


def independence_notes(surveys: list[Ordered]) -> Notes:
    """For the published models, which take each recapture to be independent."""
    notes = []
    for number, survey in enumerate(surveys[1:], 2):
        if 0 < survey.recaptured.mean() < 1:
            notes.append(caution("independent_surveys", _INDEPENDENT))
            scores = standardised(survey.recaptured.astype(np.float64))
            lag = autocorrelations(scores, survey.recruiter)[0]
            if lag.correlation * math.sqrt(lag.pairs) > _CLEAR:
                text = (
                    f"In survey {number}, people who took part before recruited each other "
                    f"(correlation {lag.correlation:.2f}), so here the interval is clearly too "
                    "narrow. misreports=True allows for that."
                )
                notes.append(caution("clustered_recaptures", text))
    return distinct_notes(notes)
