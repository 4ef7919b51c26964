"""Signs in the data of the settings in which simulated intervals fall short."""

import math
from collections.abc import Iterator

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop._common.words import quoted
from hiddenpop.design.autocorrelation import autocorrelations, standardised
from hiddenpop.prevalence.analysis import Analysis
from hiddenpop.prevalence.cells import Cells
from hiddenpop.sample.links import SEED

FEW_CASES = 10
#: A sign counts past this many standard errors.
_CLEAR = 3.0


def shortfalls(analysis: Analysis, cells: Cells) -> Iterator[str]:
    variable, name = cells.variable, quoted(cells.variable.name)
    is_share = variable.statistic == "proportion"
    if ((cells.count if is_share else cells.n / 3)[cells.n > 0] < FEW_CASES).any():
        who = f"under {FEW_CASES} cases" if is_share else f"under {3 * FEW_CASES} people"
        yield f"Some figures for {name} rest on {who}, so their intervals are rough."
    scores = _scores(cells)
    if scores is None:
        return
    recruiter, known = cells.recruiter, ~np.isnan(scores)
    if math.isinf(analysis.plan.size) and analysis.method.name != "unweighted":
        shift = np.average(scores[known], weights=cells.weights[known])
        if abs(shift) * math.sqrt(known.sum()) > _CLEAR:
            yield (
                f"The weights move {name} a long way. If the sample is over a fifth of the "
                "population, they move it too far and the interval misses: give population_size."
            )
    (near, links), (far, pairs) = autocorrelations(scores, recruiter)
    if near * math.sqrt(links) < _CLEAR:
        return
    if (far - near**2) * math.sqrt(pairs) > _CLEAR and analysis.plan.interval != "tree":
        yield (
            f"Likeness in {name} runs further along the chains than this bootstrap assumes, so "
            'its interval may be too narrow. Compare interval="tree".'
        )
    if analysis.method.name not in ("ss", "rds2"):
        return
    seeds = scores[(recruiter == SEED) & known]
    recruits = np.bincount(recruiter[recruiter >= 0], minlength=len(scores))[known]
    remedy = (
        'and people recruited their own kind, which biases the estimate. Compare estimator="hcg".'
    )
    if abs(seeds.sum()) > _CLEAR * math.sqrt(seeds.size):
        yield f"The seeds differ from the rest in {name}, {remedy}"
    if abs(np.sum(recruits * scores[known])) > _CLEAR * recruits.std() * math.sqrt(known.sum()) > 0:
        yield f"How much people recruited depends on {name}, {remedy}"


def _scores(cells: Cells) -> Floats | None:
    """The standardised values, or membership of the largest category. NaN is no answer."""
    group, values = cells.variable.group, cells.variable.value
    if cells.variable.statistic == "proportion":
        values = np.equal(group, np.bincount(group + 1)[1:].argmax()).astype(np.float64)
    return (
        standardised(np.where(group >= 0, values, np.nan)) if np.ptp(values[group >= 0]) else None
    )
