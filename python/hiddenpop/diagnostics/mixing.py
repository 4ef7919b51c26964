"""How the groups of a variable mix, and how they differ in degree and in recruiting."""

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.design.variables import Variable
from hiddenpop.diagnostics.finding import Finding
from hiddenpop.errors import EstimationError
from hiddenpop.estimate.recruitment_matrix import RecruitmentMatrix
from hiddenpop.messages.message import Message

#: A ratio between groups is a concern past this.
_UNEQUAL = 1.5
#: Groups smaller than this are too noisy to raise a concern.
_FEWEST = 10
_NEAR_EQUILIBRIUM, _MOST_WAVES = 0.02, 200


def group_table(variable: Variable, degree: Floats, recruits: Integers | None) -> pl.DataFrame:
    """Mean degrees are weighted by 1 / degree, as in RDS-II."""

    def total(values: Floats) -> Floats:
        totals = np.bincount(variable.group + 1, values, len(variable.labels) + 1)
        return totals[1:].astype(np.float64)

    people, known = total(np.ones(len(degree))), total((~np.isnan(degree)).astype(float))
    inverses = total(np.nan_to_num(1 / degree))
    recruited = np.full(len(people), np.nan) if recruits is None else total(recruits.astype(float))
    with np.errstate(divide="ignore", invalid="ignore"):
        mean_degree = known / inverses
        others = (known.sum() - known) / (inverses.sum() - inverses)
    columns = {
        "category": variable.labels,
        "n": people.astype(np.int64),
        "mean_degree": mean_degree,
        "differential_activity": mean_degree / others,
        "recruits_each": recruited / people,
    }
    return pl.DataFrame(columns, nan_to_null=True)


def differential_activity(variable: str, groups: pl.DataFrame) -> Finding:
    ratios, large = groups["differential_activity"].to_numpy(), groups["n"].to_numpy() >= _FEWEST
    gaps = np.where(large, np.nan_to_num(np.abs(np.log(ratios))), 0)
    row = 1 if len(ratios) == 2 else int(gaps.argmax())
    category, ratio = groups["category"][row], groups["differential_activity"][row]
    if ratio is None:
        return Finding(Message("differential_activity.one_group", variable=variable))
    concern = bool(gaps.max() > np.log(_UNEQUAL))
    verdict = "differential_activity.unequal" if concern else "differential_activity.similar"
    message = Message(verdict, variable=variable, category=category, ratio=ratio)
    return Finding(message, ratio, concern)


def effectiveness(variable: str, groups: pl.DataFrame) -> Finding:
    rows = zip(groups["recruits_each"], groups["category"], groups["n"], strict=True)
    means = sorted((mean, label) for mean, label, n in rows if n >= _FEWEST)
    if len(means) < 2 or not means[-1][0]:
        return Finding(Message("recruitment_effectiveness.one_group", variable=variable))
    (low, worst), (high, best) = means[0], means[-1]
    concern = high > _UNEQUAL * low
    verdict = "recruitment_effectiveness.uneven" if concern else "recruitment_effectiveness.even"
    message = Message(verdict, variable=variable, best=best, high=high, worst=worst, low=low)
    return Finding(message, high / low if low else None, concern)


def recruitment_homophily(variable: str, matrix: RecruitmentMatrix) -> Finding:
    """Recruitments within a group, over the number that the matrix's margins would give."""
    counts = matrix.counts
    expected = counts.sum(axis=0) @ counts.sum(axis=1) / max(counts.sum(), 1)
    if not 0 < expected < counts.sum():
        return Finding(Message("recruitment_homophily.one_group", variable=variable))
    same = float(np.trace(counts))
    ratio = float(same / expected)
    concern = bool((same - expected) / (counts.sum() - expected) > 0.5)
    verdict = "recruitment_homophily.strong" if concern else "recruitment_homophily.weak"
    return Finding(Message(verdict, variable=variable, ratio=ratio), ratio, concern)


def equilibrium_findings(
    variable: str, matrix: RecruitmentMatrix, waves: Integers
) -> tuple[Finding, Finding]:
    """Population homophily, and the waves to equilibrium."""
    try:
        equilibrium, ties = matrix.equilibrium, matrix.smoothed
    except EstimationError:
        return (
            Finding(Message("population_homophily.unlinked", variable=variable)),
            Finding(Message("waves_to_equilibrium.unlinked", variable=variable), concern=True),
        )
    if len(equilibrium) < 2:
        return (
            Finding(Message("population_homophily.one_group", variable=variable)),
            Finding(Message("waves_to_equilibrium.one_group", variable=variable)),
        )
    ratio = float((1 - equilibrium @ equilibrium) / (1 - np.trace(ties) / ties.sum()))
    concern = ratio > 2
    verdict = "population_homophily.strong" if concern else "population_homophily.weak"
    homophily = Finding(Message(verdict, variable=variable, ratio=ratio), ratio, concern)
    return homophily, _waves(variable, matrix, waves)


def _waves(variable: str, matrix: RecruitmentMatrix, waves: Integers) -> Finding:
    reached = np.eye(len(matrix.equilibrium))
    for needed in range(1, _MOST_WAVES + 1):
        reached = reached @ matrix.transitions
        if np.abs(reached - matrix.equilibrium).max() < _NEAR_EQUILIBRIUM:
            past = float(np.mean(waves >= needed))
            concern = past < 0.5
            verdict = "waves_to_equilibrium.short" if concern else "waves_to_equilibrium.long"
            message = Message(verdict, variable=variable, count=needed, past=past)
            return Finding(message, float(needed), concern)
    message = Message("waves_to_equilibrium.never", variable=variable, waves=_MOST_WAVES)
    return Finding(message, concern=True)
