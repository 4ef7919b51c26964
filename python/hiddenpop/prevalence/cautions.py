"""The notes that come with an estimate."""

import math
from collections.abc import Iterator

import numpy as np

from hiddenpop._common.words import counted, listed, people, quoted
from hiddenpop.prevalence.aggregation import across_levels
from hiddenpop.prevalence.analysis import Analysis
from hiddenpop.prevalence.cells import Cells
from hiddenpop.prevalence.estimators import BY_GROUP
from hiddenpop.prevalence.shortfalls import shortfalls
from hiddenpop.sample.sample import records_of

#: Malmros and Rocha (2016) advise their estimator past this share of seeds.
MANY_SEEDS = 0.05
#: Neighbouring numbers of classes should move the cumulative distribution by less than this.
_STEADY = 0.02
_LIMITS = {
    "ss": "successive sampling is its own limit, RDS-II",
    "hcg": "HCG is its own limit, RDS-I",
}


def general(analysis: Analysis) -> Iterator[str]:
    sample, name, plan = analysis.sample, analysis.method.name, analysis.plan
    if math.isinf(plan.size) and name in _LIMITS:
        yield (
            f"Without a population size, {_LIMITS[name]}. That suits a sample of under about a "
            "fifth of the population; otherwise give population_size."
        )
    if len(plan.sizes) > 1:
        yield f"The estimate takes a population of {plan.size:,}; the interval allows for others."
    tree = records_of(sample).people.tree
    if plan.interval and (tree is None or not tree.recruits.any()):
        yield (
            "No recruitment links are known, so the interval takes people to be drawn one by one. "
            "If people recruited others like themselves, it is too narrow."
        )
    if sample.n_seeds > MANY_SEEDS * len(sample) and name not in ("teleport", "unweighted"):
        yield (
            f"Seeds are {sample.n_seeds / len(sample):.0%} of the sample. If they were chosen "
            'without regard to their degree, estimator="teleport" allows for that.'
        )
    if (unknown := int(np.isnan(analysis.people.degree).sum())) and name != "unweighted":
        yield f"{people(unknown)} with a missing or zero degree took their group's harmonic mean."
    yield from analysis.subgroups.notes


def of_variable(analysis: Analysis, cells: Cells) -> Iterator[str]:
    variable, name = cells.variable, quoted(cells.variable.name)
    yield from variable.notes
    if blank := int(((variable.group < 0) & (cells.subgroups.codes >= 0)).sum()):
        yield f"{name} is missing for {people(blank)}: kept in the tree, left out of its figures."
    empty = np.flatnonzero(cells.n[:: len(cells.categories)] == 0).tolist()
    if empty:
        labels = listed([quoted(cells.subgroups.labels[place]) for place in empty])
        yield f"{name} has no estimate in {labels}, where nobody answered."
    if analysis.plan.interval:
        if variable.statistic == "mean" and not cells.varies[cells.n > 0].all():
            yield (
                f"Where everyone has the same {name}, its mean has no interval. For a yes-or-no "
                "column, a proportion has one."
            )
        yield from shortfalls(analysis, cells)
    failed = failed_replicates(cells)
    if failed:
        lacking = " Where most failed, there is no interval." * bool(_lacks_interval(cells))
        yield (
            f"For {name}, the estimate did not exist in up to {counted(failed, 'replicate')} of "
            f"{len(cells.replicates):,}. "
            f"The interval uses the rest, and may be too narrow.{lacking}"
        )
    if variable.level and analysis.method.name in BY_GROUP:
        gaps = across_levels(analysis, cells, 1)["largest_gap"].to_list()
        if None in gaps or max(gaps) > _STEADY:
            yield (
                f"{name} was cut into {len(variable.labels)} classes, and one more or fewer moves "
                "its distribution by over 2 points or leaves no estimate. Try other `breaks`."
            )


def failed_replicates(cells: Cells) -> int:
    return int((len(cells.replicates) - cells.usable[cells.n > 0]).max())


def _lacks_interval(cells: Cells) -> bool:
    return bool(np.isnan(cells.se[cells.n > 0]).any())
