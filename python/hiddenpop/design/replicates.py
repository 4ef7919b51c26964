"""Runs a design: each variable's estimates and replicates, site by site and then pooled."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from hiddenpop import _core
from hiddenpop._common.progress import progress_line
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design, in_site
from hiddenpop.design.pooling import SiteFigures, as_cumulative, pooled, sites_needed
from hiddenpop.design.sizes import AssumedSize
from hiddenpop.design.subgroups import Subgroups
from hiddenpop.design.undefined import undefined
from hiddenpop.design.variables import Variable
from hiddenpop.design.widening import widened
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
    if design.bootstrap is None or not any(site.size.ends for site in design.sites):
        return _with_alternatives(design, variables, subgroups, views)
    middles = _run(replace(design, bootstrap=None), variables, subgroups, views)
    # The two ends share the replicates.
    half = design.bootstrap._replace(replicates=(design.bootstrap.replicates + 1) // 2)
    ends = []
    for end in (0, 1):
        sizes = [
            AssumedSize.exactly(s.size.ends[end]) if s.size.ends else s.size for s in design.sites
        ]
        at_end = replace(design.at_sizes(sizes), bootstrap=half)
        ends.append(_with_alternatives(at_end, variables, subgroups, views))
    found: list[Outcome] = []
    for middle, *others in zip(middles, *ends, strict=True):
        spanned = tuple(other for other in others if isinstance(other, Cells))
        if isinstance(middle, HiddenPopError) or len(spanned) < len(others):
            found.append(next(c for c in (middle, *others) if isinstance(c, HiddenPopError)))
            continue
        # The standard error is that of the largest population, which is the more cautious.
        own = replace(spanned[-1], estimate=middle.estimate, weights=middle.weights)
        found.append(replace(own, alternatives=spanned, only_spans=True))
    return found


def cells_of(design: Design, variable: Variable, subgroups: Subgroups) -> Cells:
    return cells_or_raise(run(design, [variable], subgroups)[0])


def cells_or_raise(outcome: Outcome) -> Cells:
    if isinstance(outcome, HiddenPopError):
        raise outcome
    return outcome


def point(design: Design, variable: Variable, subgroups: Subgroups | None = None) -> Cells:
    """One variable's cells without replicates."""
    everyone = subgroups or Subgroups(np.zeros(len(design.order), dtype=np.int64))
    return cells_of(replace(design, bootstrap=None), variable, everyone)


def _with_alternatives(
    design: Design, variables: Sequence[Variable], subgroups: Subgroups, views: Views
) -> list[Outcome]:
    found = _run(design, variables, subgroups, views)
    for other_design, share in _other_designs(design):
        others = _run(replace(other_design, bootstrap=None), variables, subgroups, views)
        for place, other in enumerate(others):
            if isinstance(cells := found[place], Cells) and isinstance(other, Cells):
                estimate = cells.estimate + share * (other.estimate - cells.estimate)
                moved = replace(cells, estimate=estimate, alternatives=())
                found[place] = replace(cells, alternatives=(*cells.alternatives, moved))
    return found


def _other_designs(design: Design) -> Iterator[tuple[Design, float]]:
    """The interval also spans its own, moved a share of the way to these designs' estimates."""
    if design.bootstrap is None:
        return
    if design.method.name == "auto":
        yield replace(design, method=replace(design.method, name="ss")), 0.25
    sizes = [site.size for site in design.sites]
    if design.bootstrap.interval == "auto" and any(len(size.draws) > 1 for size in sizes):
        # The posterior of a size has a long upper tail, which a standard error does not show.
        larger = [sorted(size.draws)[3 * len(size.draws) // 4] for size in sizes]
        yield design.at_sizes([AssumedSize.exactly(size) for size in larger]), 1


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
        if bootstrap.interval != "auto" and (site.people.recruiter < 0).all():
            unlinked = EstimationError(Message("no_bootstrap.no_recruits"))
            return [in_site(site.name or "", unlinked)] * len(variables)
    own = [variable.of_site(site.span) for variable in variables]
    with progress_line(
        Message("progress.bootstrap"), bootstrap.progress if bootstrap else False
    ) as report:
        found = _core.prevalence.estimate(
            site.people,
            own,
            subgroups.of_site(site.span),
            design.method,
            site.size,
            bootstrap,
            report,
        )
    is_weighted = design.method.name != "unweighted" and math.isfinite(site.size.value)
    size = site.size if is_weighted else AssumedSize.exactly(len(site.people.order))
    parts: list[SiteFigures | HiddenPopError] = []
    for variable, figures in zip(own, found, strict=True):
        if isinstance(figures, _core.prevalence.Undefined):
            error = undefined(design.method.kind, variable, figures)
            parts.append(error if site.name is None else in_site(site.name, error))
            continue
        part = SiteFigures.of(figures, len(subgroups.labels), size)
        if design.method.name == "auto":
            codes, recruiter = subgroups.codes[site.span], site.people.recruiter
            wider = widened(part.figures, variable, codes, recruiter, not part.fell_back)
            part = part._replace(figures=wider)
        parts.append(part)
    return parts
