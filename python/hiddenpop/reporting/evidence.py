"""The report's middle sections: the data checks, the diagnostics and the sensitivity."""

from collections.abc import Mapping, Sequence
from functools import partial

import polars as pl

from hiddenpop import plot
from hiddenpop.diagnostics.diagnose import Diagnostics
from hiddenpop.diagnostics.finding import Finding
from hiddenpop.plot._forest import MOST_DRAWN
from hiddenpop.plot._size import sensitivity
from hiddenpop.reporting.figures import figure
from hiddenpop.reporting.findings import shown
from hiddenpop.reporting.markup import download, table, tag
from hiddenpop.reporting.results import Results
from hiddenpop.sample.sample import records_of

#: So many variables get plots: those with a concern first. All get their tables.
_PLOTTED = 4
_MOST_LISTED = 500
_ESTIMATORS = {
    "ss": "SS",
    "rds2": "RDS-II",
    "rds1": "RDS-I",
    "dual_component": "Dual",
    "teleport": "Teleport",
    "hcg": "HCG",
    "unweighted": "Raw",
}


def data_checks(results: Results, tables: Mapping[str, pl.DataFrame]) -> str:
    sample = results.sample
    if not records_of(sample).issues:
        return tag("p", "The checks of ids, links, degrees and dates found nothing amiss.")
    rows = [
        (issue.kind.replace("_", " ").capitalize(), f"{issue.count:,}", _sentence(issue.message))
        for issue in records_of(sample).issues
    ]
    serious = [place for place, issue in enumerate(records_of(sample).issues) if issue.serious]
    parts = [
        tag("p", "No row was dropped."),
        table(("Finding", "Cases", "What it is"), rows, [1], serious),
    ]
    if results.show_ids:
        people = [[cell or "" for cell in row] for row in sample.issues.head(_MOST_LISTED).rows()]
        parts += [tag("h3", "The people concerned"), table(("Finding", "Id", "Detail"), people)]
    else:
        parts.append(tag("p", "Ids and coupons are left out; hiddenpop check lists them.", "aside"))
    return "".join(parts) + download("data_checks", tables["data_checks"])


def _sentence(words: str) -> str:
    return words[0].upper() + words[1:]


def diagnostics(results: Results, tables: Mapping[str, pl.DataFrame], forest: bool) -> str:
    sample, (general, *by_variable) = results.sample, results.diagnostics
    parts = [tag("h3", "The survey"), _findings(general._findings)]
    if forest and records_of(sample).people.tree is not None and len(sample) <= MOST_DRAWN:
        draw = partial(plot.forest, sample, next(iter(results.estimated), None))
        parts.append(figure(draw, "Each point is a person, joined to their recruiter above.", 4))
    parts.append(figure(partial(plot.degrees, sample), "Spikes at round numbers show rounding."))
    caption = "Degrees fall when a survey reaches a large part of its population."
    parts.append(figure(partial(plot.degree_trend, sample), caption))
    plotted = sorted(by_variable, key=lambda found: not _has_drift(found))[:_PLOTTED]
    for found in by_variable:
        own = found._findings[: -len(general._findings)]
        parts += [tag("h3", f"Variable: {found.variable}"), _findings(own)]
        if found in plotted:
            caption = "The estimate should level off well before the last interview."
            parts.append(figure(partial(plot.convergence, found), caption, 2.6))
        if found in plotted and found.bottlenecks is not None:
            caption = "Large trees should agree with the whole sample; small ones vary by chance."
            parts.append(figure(partial(plot.bottlenecks, found), caption, 2.6))
    if len(by_variable) > _PLOTTED:
        aside = f"Plots are shown for {_PLOTTED} variables, those with a concern first."
        parts.append(tag("p", aside, "aside"))
    return "".join(parts) + download("diagnostics", tables["diagnostics"])


def _has_drift(found: Diagnostics) -> bool:
    return any(f.concern for f in found._findings if f.check in ("convergence", "bottlenecks"))


def _findings(findings: Sequence[Finding]) -> str:
    rows = [
        (f.check.replace("_", " ").capitalize(), "Concern" if f.concern else "", f.meaning)
        for f in findings
    ]
    flagged = [place for place, finding in enumerate(findings) if finding.concern]
    return table(("Check", "", "What it means here"), rows, flagged=flagged)


def sensitivity_section(results: Results, tables: Mapping[str, pl.DataFrame]) -> str:
    parts = []
    if "estimators" in tables:
        rows = [
            [
                variable,
                category or "mean",
                *(shown(value, category is not None) for value in values),
            ]
            for variable, category, *values in tables["estimators"].rows()
        ]
        header = [
            "Variable",
            "Category",
            *(_ESTIMATORS[n] for n in tables["estimators"].columns[2:]),
        ]
        aside = (
            "SS is successive sampling, Dual is dual-component, HCG is the homophily configuration "
            "graph, and Raw is unweighted. A dash means that an estimator does not exist here. "
            "Where the weighted ones differ by more than the interval, trust none of them far."
        )
        parts += [tag("h3", "To the estimator"), table(header, rows, range(2, len(header)))]
        parts += [tag("p", aside, "aside"), download("estimators", tables["estimators"])]
    if results.size is not None and results.by_prior:
        size = results.size
        rows = [
            [f"{prior:,}", f"{median:,}", f"{lower:,} to {upper:,}", "data" if bounded else "prior"]
            for prior, median, lower, upper, _, _, bounded, _ in tables["priors"].rows()
        ]
        header = ["Prior median", "Estimated size", "95% interval", "Upper limit set by"]
        caption = "Where the likelihood stays high to the right, the data set no upper limit."
        parts += [tag("h3", "To the prior on the size"), figure(size.plot, caption)]
        parts += [table(header, rows, range(4)), download("priors", tables["priors"])]
        caption = "The less the estimate follows the prior, the more the data say."
        parts.append(figure(partial(sensitivity, results.by_prior, size), caption))
        if "degrees" in size._fit.settings():
            caption = "The size rests on a model of the degrees, whose line should follow the bars."
            parts.append(figure(partial(plot.degree_fit, size), caption))
    if results.size is not None and results.size._fit.method == "visibility":
        caption = "Visibility smooths the reports, and draws in the extreme ones."
        parts.append(figure(partial(plot.visibility, results.size), caption))
    return "".join(parts)
