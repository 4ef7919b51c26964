"""How the groups of a variable mix, and how they differ in degree and in recruiting."""

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.words import counted, quoted
from hiddenpop.diagnostics.finding import Finding
from hiddenpop.errors import EstimationError
from hiddenpop.estimate.recruitment_matrix import RecruitmentMatrix

#: A ratio between groups is a concern past this.
_UNEQUAL = 1.5
#: Groups smaller than this are too noisy to raise a concern.
_FEWEST = 10
_NEAR_EQUILIBRIUM, _MOST_WAVES = 0.02, 200


def group_table(
    labels: tuple[str, ...], group: Integers, degree: Floats, recruits: Integers | None
) -> pl.DataFrame:
    """Mean degrees are weighted by 1 / degree, as in RDS-II."""

    def total(values: Floats) -> Floats:
        return np.bincount(group + 1, values, len(labels) + 1)[1:].astype(np.float64)

    people, known = total(np.ones(len(group))), total(~np.isnan(degree) * 1.0)
    inverses = total(np.nan_to_num(1 / degree))
    with np.errstate(divide="ignore", invalid="ignore"):
        mean_degree = known / inverses
        others = (known.sum() - known) / (inverses.sum() - inverses)
    columns = {
        "category": labels,
        "n": people.astype(np.int64),
        "mean_degree": mean_degree,
        "differential_activity": mean_degree / others,
        "recruits_each": people * np.nan
        if recruits is None
        else total(recruits.astype(float)) / people,
    }
    return pl.DataFrame(columns, nan_to_null=True)


def differential_activity(groups: pl.DataFrame) -> Finding:
    ratios, large = groups["differential_activity"].to_numpy(), groups["n"].to_numpy() >= _FEWEST
    gaps = np.nan_to_num(np.abs(np.log(ratios))) * large
    place = 1 if len(ratios) == 2 else int(gaps.argmax())
    label, ratio = groups["category"][place], groups["differential_activity"][place]
    if ratio is None:
        return Finding("differential_activity", None, False, "There are no two groups to compare.")
    concern = bool(gaps.max() > np.log(_UNEQUAL))
    verdict = "The weights change this variable's estimate only moderately."
    if concern:
        verdict = (
            "Groups differ in degree, so the estimate leans on the degrees and the population size."
        )
    meaning = (
        f"People in {quoted(label)} know {ratio:.2f} times as many others as the rest. {verdict}"
    )
    return Finding("differential_activity", ratio, concern, meaning)


def effectiveness(groups: pl.DataFrame) -> Finding:
    rows = zip(groups["recruits_each"], groups["category"], groups["n"], strict=True)
    means = sorted((mean, label) for mean, label, n in rows if n >= _FEWEST)
    if len(means) < 2 or not means[-1][0]:
        meaning = "There are no two large groups whose recruiting can be compared."
        return Finding("recruitment_effectiveness", None, False, meaning)
    (low, worst), (high, best) = means[0], means[-1]
    concern = high > _UNEQUAL * low
    verdict = (
        'With homophily, that biases the sample. Only estimator="auto" and HCG allow for it.'
        if concern
        else "That is even enough."
    )
    meaning = (
        f"People in {quoted(best)} recruited {high:.2f} others each, and those in {quoted(worst)} "
        f"{low:.2f}. {verdict}"
    )
    return Finding("recruitment_effectiveness", high / low if low else None, concern, meaning)


def recruitment_homophily(matrix: RecruitmentMatrix) -> Finding:
    """Recruitments within a group, over the number that the matrix's margins would give."""
    counts = matrix.counts
    expected = counts.sum(axis=0) @ counts.sum(axis=1) / max(counts.sum(), 1)
    if not 0 < expected < counts.sum():
        return Finding("recruitment_homophily", None, False, "Too few groups recruit to show it.")
    same = float(np.trace(counts))
    concern = bool((same - expected) / (counts.sum() - expected) > 0.5)
    verdict = (
        "Chains stay within groups, which makes the estimate unsteady."
        if concern
        else "Chains cross between groups."
    )
    meaning = (
        f"People recruited their own group {same / expected:.2f} times as often as by chance. "
    )
    meaning += verdict
    return Finding("recruitment_homophily", float(same / expected), concern, meaning)


def equilibrium_findings(matrix: RecruitmentMatrix, waves: Integers) -> list[Finding]:
    """Population homophily, and the waves to equilibrium."""
    checks = ("population_homophily", "waves_to_equilibrium")
    try:
        shares, ties = matrix.equilibrium, matrix.smoothed
    except EstimationError:
        meaning = (
            "Recruitment does not link all the groups in both directions, so this does not exist."
        )
        return [Finding(check, None, check == checks[1], meaning) for check in checks]
    if len(shares) < 2:
        return [Finding(check, None, False, "Everyone is in one group.") for check in checks]
    ratio = float((1 - shares @ shares) / (1 - np.trace(ties) / ties.sum()))
    verdict = (
        "The groups keep apart, which widens the interval." if ratio > 2 else "1 is random mixing."
    )
    meaning = f"Chance would give {ratio:.2f} times the ties that there seem to be between groups. "
    meaning += verdict
    return [Finding(checks[0], ratio, ratio > 2, meaning), _waves(matrix, shares, waves)]


def _waves(matrix: RecruitmentMatrix, shares: Floats, waves: Integers) -> Finding:
    reached = np.eye(len(shares))
    for needed in range(1, _MOST_WAVES + 1):
        reached = reached @ matrix.transitions
        if np.abs(reached - shares).max() < _NEAR_EQUILIBRIUM:
            past = float(np.mean(waves >= needed))
            meaning = (
                f"From the worst choice of seeds, chains need {counted(needed, 'wave')} to come "
                f"within 2 points of equilibrium, and {past:.0%} of the sample is that far out. "
            )
            meaning += (
                "The seeds may still show." if past < 0.5 else "The seeds are mostly forgotten."
            )
            return Finding("waves_to_equilibrium", float(needed), past < 0.5, meaning)
    meaning = f"Chains would need over {_MOST_WAVES} waves to forget their seeds."
    return Finding("waves_to_equilibrium", None, True, meaning)
