"""Groups that the seeds or the recruitment favoured, which bias the variables that follow them."""

import math
from typing import NamedTuple

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.words import silenced
from hiddenpop.design.autocorrelation import autocorrelations, standardised
from hiddenpop.design.variables import FEW_VALUES
from hiddenpop.errors import DataError
from hiddenpop.sample.categories import categories
from hiddenpop.sample.links import SEED
from hiddenpop.sample.records import Records
from hiddenpop.sample.values import is_text

#: A sign is clear past this many standard errors.
CLEAR = 3.0
#: Closer to 1, the recruitments say too little about the equilibrium.
_MOST_CORRELATION = 0.9


class UnfairGroup(NamedTuple):
    column: str
    #: Standardised membership, in input order, with 0 for no answer.
    scores: Floats
    #: From the sample's mean score to that of the equilibrium of who recruited whom.
    shift: float


def site_scores(values: Floats, site: Integers | None) -> Floats | None:
    """Standardised within the sites, unless all values are the same. NaN is no answer."""
    answered = ~np.isnan(values)
    if site is not None:
        # Sites that differ are no sign of correlation within them.
        sums, counts = (np.bincount(site, x) for x in (np.where(answered, values, 0), answered))
        values = values - (sums / np.maximum(counts, 1))[site]
    return standardised(values) if np.ptp(values[answered]) else None


def strongest_sign(scores: Floats, recruiter: Integers) -> tuple[str, float]:
    """Whether the "seeds" or people's "effort" in recruiting follow the scores more, and by how
    many standard errors.
    """
    known = ~np.isnan(scores)
    seeds = scores[(recruiter == SEED) & known]
    recruits = np.bincount(recruiter[recruiter >= 0], minlength=len(scores))[known]
    of_seeds = abs(seeds.sum()) / math.sqrt(max(seeds.size, 1))
    of_effort = abs(recruits @ scores[known]) / (recruits.std() * len(recruits) ** 0.5 or math.inf)
    return ("seeds", of_seeds) if of_seeds >= of_effort else ("effort", float(of_effort))


def unfair_groups(records: Records) -> list[UnfairGroup]:
    """Among all the columns that have a few categories, whether they were asked for or not."""
    tree, groups = records.people.tree, []
    if tree is None:
        return []
    recruits = np.flatnonzero(tree.recruiter >= 0)
    for column in records.frame.columns:
        for members in _memberships(records, column):
            scores = site_scores(members, records.people.site)
            if scores is None or strongest_sign(scores, tree.recruiter)[1] <= CLEAR:
                continue
            near, _ = autocorrelations(scores, tree.recruiter)
            if near.correlation * math.sqrt(near.pairs) > CLEAR:
                step = np.nanmean(scores[recruits] - scores[tree.recruiter[recruits]])
                memory = min(near.correlation, _MOST_CORRELATION)
                shift = float(step) * memory / (1 - memory)
                groups.append(UnfairGroup(column, np.nan_to_num(scores), shift))
    return groups


def _memberships(records: Records, column: str) -> list[Floats]:
    """1, 0 or NaN for each category of a column, or for one of two."""
    if column in (*records.identifying, records.degree_column, records.site_column):
        return []
    try:
        series = records.column(column, "variable")
    except DataError:
        return []
    is_countable = is_text(series) or series.dtype.is_numeric() or series.dtype == pl.Boolean
    # The first rows rule out most free text and measurements, which are slow to sort into kinds.
    if not is_countable or len(set(series.head(100).to_list())) > 2 * FEW_VALUES:
        return []
    with silenced():
        coded = categories(series)
    count = len(coded.labels)
    if not 2 <= count <= FEW_VALUES:
        return []
    codes = range(1 if count == 2 else count)
    return [np.where(coded.codes < 0, np.nan, coded.codes == code) for code in codes]
