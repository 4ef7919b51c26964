"""What the overlap between surveys can and cannot be trusted to show."""

import math

import numpy as np

from hiddenpop._common.words import people, warn
from hiddenpop.sample.likeness import along_chains, standardised
from hiddenpop.sample.sample import records_of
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


def overlap_notes(surveys: list[Ordered]) -> list[str]:
    if len(surveys) < 2:
        return []
    again = np.concatenate([survey.recaptured for survey in surveys[1:]])
    if not again.any():
        return [_NOBODY]
    if again.all():
        warn(_EVERYONE)
        return [_EVERYONE]
    notes = [_INDEPENDENT]
    if again.sum() < 10:
        notes.append(f"Only {people(int(again.sum()))} took part twice, so each answer matters.")
    for number, survey in enumerate(surveys[1:], 2):
        tree = records_of(survey.sample).people.tree if survey.sample else None
        if tree is not None and 0 < survey.recaptured.mean() < 1:
            flags = survey.recaptured[np.argsort(survey.rows)].astype(np.float64)
            (near, links), _ = along_chains(standardised(flags), tree.recruiter)
            if near * math.sqrt(links) > _CLEAR:
                notes.append(
                    f"In survey {number}, people who took part before recruited each other "
                    f"(correlation {near:.2f}), so here the interval is clearly too narrow."
                )
    return notes
