"""A study's page, and the figures in it."""

import json
import re
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from hiddenpop import plot
from hiddenpop._core import __version__
from hiddenpop.reporting import page
from hiddenpop.reporting.evidence import EvidenceView
from hiddenpop.reporting.figures import Figure, figure
from hiddenpop.reporting.grids import Grid
from hiddenpop.reporting.methods import Methods, methods
from hiddenpop.reporting.sizes import size_view
from hiddenpop.reporting.study_grids import StudyGrids
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.study.cautions import remarks
from hiddenpop.study.findings import Findings
from hiddenpop.study.results import StudyResults

#: The findings show this many cautions, and the rest are folded away.
_LEADING = 8
#: Larger forest plots cannot be read.
_MOST_EFFECTS = 40


class Page(NamedTuple):
    html: str
    #: By the name of the file that each becomes.
    figures: dict[str, Figure]
    methods: Methods


def study_page(results: StudyResults, found: Findings, settings: Mapping[str, Any]) -> Page:
    """`settings` are those that the outputs record."""
    privacy, analyses = found.settings.privacy, found.analyses
    size, drawn = size_view(results.size, png=True), {}
    if size is not None:
        drawn["size"] = size.figure
    if analyses.cascades:
        caption = "Each step with its interval. The line marks the target."
        drawn["cascade"] = figure(analyses.cascades[-1].plot, caption, 3.4, png=True)
    for number, table in enumerate(analyses.regressions.values(), 1):
        if (rows := table.to_frame().height) <= _MOST_EFFECTS:
            caption = "An interval that crosses the line shows no clear association."
            drawn[f"regression-{number}"] = figure(table.plot, caption, 1.4 + 0.35 * rows, png=True)
    by_site = []
    for number, site in enumerate(found.sites, 1):
        if isinstance(site.size, SizePosterior) and site.site is not None:
            by_site.append(figure(partial(plot.size, site.size), f"The size of {site.site}."))
            drawn[f"size-{_slug(number, site.site)}"] = by_site[-1]
    # A running estimate, and an estimate for each tree, show single people's answers.
    plotted = 0 if privacy.hide_under else 2
    sites = [
        EvidenceView(e, privacy.show_ids, privacy.forest, plotted, found.screened)
        for e in found.evidence
    ]
    for number, view in enumerate(sites, 1):
        checks = [view.survey, *view.variables, *filter(None, [view.size])]
        for place, shown in enumerate((f for check in checks for f in check.figures), 1):
            drawn[f"diagnostics-{_slug(number, view.site or '')}-{place}"] = shown
    text = _methods(found)
    html = page.render(
        "study.html",
        title=found.settings.title,
        subtitle=found.screened(f"{found.sample!r}.").rpartition(",")[0] + ".",
        size=size,
        site_sizes=found.sites,
        size_figures=by_site,
        grids=StudyGrids(found, results.tables),
        figures=drawn,
        cautions=found.cautions[:_LEADING],
        more_cautions=found.cautions[_LEADING:],
        sites=sites,
        methods=text,
        remarks=remarks(found.notes),
        version=__version__,
        inputs=Grid(("File", "SHA-256"), list(found.inputs.hashes.items())),
        settings=json.dumps(settings, ensure_ascii=False),
    )
    return Page(html, drawn, text)


def _slug(number: int, name: str) -> str:
    """A file's name that is safe, and different for each site."""
    return "-".join([str(number), *re.findall("[a-z0-9]+", name.lower())])[:40]


def _methods(found: Findings) -> Methods:
    analyses, fewest = found.analyses, found.settings.privacy.hide_under
    on_sizes, more = [], []
    for site in found.sites:
        where = f"In {site.site}, the" if site.site else "The"
        if site.sources and site.size is not site.by_degrees:
            on_sizes.append(
                f"{where} size is a random-effects consensus, on the log scale, of these "
                f"estimates: {'; '.join(site.sources)}."
            )
        elif isinstance(site.size, int):
            on_sizes.append(f"{where} population size was taken as known, at {site.size:,}.")
    if analyses.cascades:
        more.append("The steps of the care cascade share their replicates.")
    if analyses.regressions:
        errors = {model.errors for model in found.settings.regression}
        weighted = {"weighted" if m.weighted else "unweighted" for m in found.settings.regression}
        more.append(
            f"Associations were estimated by {' and '.join(sorted(weighted))} regression, with "
            f"sandwich standard errors clustered by {' or '.join(sorted(errors))}."
        )
    if analyses.trends:
        more.append("Trends are straight lines through the rounds, weighted by their precision.")
    if fewest:
        more.append(f"Counts under {fewest}, and figures that would reveal them, are not shown.")
    more.append("Reporting follows the STROBE-RDS checklist (White et al. 2015).")
    sizes = {site.site: site.by_degrees for site in found.sites if site.by_degrees}
    return methods(found.design, sizes, found.settings.seed, on_sizes=on_sizes, more=more)
