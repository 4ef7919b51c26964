"""Runs a design: each variable's estimates and replicates, site by site and then pooled."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from hiddenpop import _core
from hiddenpop._common.arrays import Floats
from hiddenpop._common.progress import progress_line
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design, in_site
from hiddenpop.design.pooling import SiteFigures, as_cumulative, pooled, sites_needed
from hiddenpop.design.sizes import SIZE_DRAWS, AssumedSize
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.design.undefined import undefined
from hiddenpop.design.variables import Variable
from hiddenpop.errors import DataError, EstimationError, HiddenPopError
from hiddenpop.messages.message import Message

Outcome: TypeAlias = Cells | HiddenPopError
#: Each view is a set of sites, to be pooled apart from the rest. Where the run has one subgroup,
#: a view may also be that subgroup divided by site.
Views: TypeAlias = Sequence[Sequence[int] | Subgroups] | None

#: Replicates times cells. Each takes eight bytes.
MOST_FIGURES = 50_000_000


def run(
    design: Design, variables: Sequence[Variable], subgroups: Subgroups, views: Views = None
) -> list[Outcome]:
    """Each variable's cells, or why it has none. With `views`, each variable has an outcome for
    each view in turn, all from the same replicates.
    """
    if design.intervals is None or not any(site.size.ends for site in design.sites):
        return _run(design, variables, subgroups, views)
    middles = _run(replace(design, intervals=None), variables, subgroups, views)
    # The two ends share a bootstrap's replicates.
    half = design.intervals._replace(replicates=(design.intervals.replicates + 1) // 2)
    ends = []
    for end in (0, 1):
        sizes = [
            AssumedSize.exactly(s.size.ends[end]) if s.size.ends else s.size for s in design.sites
        ]
        at_end = replace(design.at_sizes(sizes), intervals=half)
        ends.append(_run(at_end, variables, subgroups, views))
    return [_spanning(*outcomes) for outcomes in zip(middles, *ends, strict=True)]


def _spanning(middle: Outcome, least: Outcome, greatest: Outcome) -> Outcome:
    if isinstance(middle, HiddenPopError):
        return middle
    if isinstance(least, HiddenPopError):
        return least
    if isinstance(greatest, HiddenPopError):
        return greatest
    return replace(
        greatest, estimate=middle.estimate, weights=middle.weights, ends=(least, greatest)
    )


def cells_of(design: Design, variable: Variable, subgroups: Subgroups) -> Cells:
    return cells_or_raise(run(design, [variable], subgroups)[0])


def cells_or_raise(outcome: Outcome) -> Cells:
    if isinstance(outcome, HiddenPopError):
        raise outcome
    return outcome


def point(design: Design, variable: Variable, subgroups: Subgroups | None = None) -> Cells:
    """One variable's cells without intervals."""
    everyone = subgroups or Subgroups(np.zeros(len(design.order), dtype=np.int64))
    return cells_of(replace(design, intervals=None), variable, everyone)


def _run(
    design: Design, variables: Sequence[Variable], subgroups: Subgroups, views: Views = None
) -> list[Outcome]:
    shown = [
        view if isinstance(view, Subgroups) else subgroups.in_sites(design, view)
        for view in views or [subgroups]
    ]
    needs = [sites_needed(design, chosen) for chosen in shown]
    is_pooled = any(need.is_pooled for need in needs)
    asked = [as_cumulative(v) if is_pooled and v.statistic == "quantile" else v for v in variables]
    _check_figures(design, asked, subgroups)
    numbers = sorted({number for need in needs for number in need.sites})
    parts = {number: _of_site(design, number, asked, subgroups) for number in numbers}
    return [
        pooled(design, variable, chosen, {n: parts[n][place] for n in need.sites}, sent.levels)
        for place, (variable, sent) in enumerate(zip(variables, asked, strict=True))
        for chosen, need in zip(shown, needs, strict=True)
    ]


def _check_figures(design: Design, variables: Sequence[Variable], subgroups: Subgroups) -> None:
    widths = (len(v.labels) if v.statistic == "proportion" else len(v.levels) for v in variables)
    cells = sum(max(width, 1) for width in widths) * len(subgroups.labels)
    replicates = design.bootstrap.replicates if design.bootstrap else 0
    if cells * replicates > MOST_FIGURES:
        raise DataError(
            Message(
                "no_bootstrap.too_large", cells=cells, replicates=replicates, limit=MOST_FIGURES
            )
        )


def _of_site(
    design: Design, number: int, variables: Sequence[Variable], subgroups: Subgroups
) -> list[SiteFigures | HiddenPopError]:
    site, bootstrap = design.sites[number], design.bootstrap
    if bootstrap is not None:
        bootstrap = bootstrap._replace(seed=bootstrap.seed ^ number << 40)
        if (site.people.recruiter < 0).all():
            unlinked = EstimationError(Message("no_bootstrap.no_recruits"))
            return [in_site(site.name or "", unlinked)] * len(variables)
    size, rows = _sizes_to_solve(design, site.size)
    site_variables = [variable.of_site(site.span) for variable in variables]
    progress = bootstrap.progress if bootstrap else False
    with progress_line(Message("progress.bootstrap"), progress) as report:
        estimates = _core.prevalence.estimate(
            site.people,
            site_variables,
            subgroups.of_site(site.span),
            design.method,
            size,
            bootstrap,
            report,
        )
    is_weighted = design.method.name != "unweighted" and math.isfinite(site.size.value)
    total = site.size if is_weighted else AssumedSize.exactly(len(site.people.order))
    parts: list[SiteFigures | HiddenPopError] = []
    for variable, figures in zip(site_variables, estimates, strict=True):
        if isinstance(figures, _core.prevalence.Undefined):
            error = undefined(design.method.kind, variable, figures)
            parts.append(error if site.name is None else in_site(site.name, error))
        else:
            parts.append(SiteFigures.of(figures, rows, len(subgroups.labels), total))
    return parts


def _sizes_to_solve(design: Design, size: AssumedSize) -> tuple[AssumedSize, Floats | None]:
    """One site's size as the core gets it, and the core's row for the estimate and each replicate.

    Under the tree model, every site has a replicate for each draw if any site's size is estimated.
    """
    if design.bootstrap:
        return size, None
    if not design.intervals or all(len(site.size.draws) == 1 for site in design.sites):
        return AssumedSize.exactly(size.value), None
    if len(size.draws) == 1:
        return size, np.zeros(1 + SIZE_DRAWS)
    thinned, positions = size.thinned()
    return thinned, np.append(0, 1 + positions)
