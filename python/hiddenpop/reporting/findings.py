"""The report's first sections: the estimates, and the cautions."""

from collections.abc import Mapping

import polars as pl

from hiddenpop._common.tables import cell
from hiddenpop._common.words import listed, quoted
from hiddenpop.prevalence.estimate import Estimate
from hiddenpop.reporting.markup import bullets, download, table, tag
from hiddenpop.reporting.results import Results
from hiddenpop.sample.sample import records_of

#: What a diagnostic's concern means, for naming several variables at once.
_CONCERNS = {
    "convergence": "The estimate may not have settled by the end of the survey for",
    "bottlenecks": "The seeds' trees disagree, which suggests a divided population, for",
    "recruitment_homophily": "Chains seldom cross between the groups of",
    "waves_to_equilibrium": "The choice of seeds may still show in",
    "differential_activity": "Groups differ in degree, so the weights matter greatly, for",
    "recruitment_effectiveness": "Some groups recruited far more than others for",
}


def shown(value: float | None, is_share: bool) -> str:
    return "–" if value is None else f"{value:.1%}" if is_share else cell(value)


def summary(results: Results) -> str:
    """The size and the gravest caution, before anything else."""
    size = results.size
    if size is None or size._fit.prior.known:
        return ""
    lower, upper = size.interval(results.options["level"])
    lead = (
        f"The population is estimated at {size.median:,} people "
        f"({100 * results.options['level']:g}% interval {lower:,} to {upper:,})."
    )
    warnings = size._fit.notes + size._bounds.notes
    verdict = bullets(warnings, "cautions") if warnings else ""
    return tag("p", lead, "lead") + verdict


def estimates(results: Results, tables: Mapping[str, pl.DataFrame]) -> str:
    parts = [summary(results)]
    for name, found in (("estimates", results.overall[0]), ("subgroups", results.by_subgroup)):
        for estimate in found:
            by = estimate._settings["by"]
            heading = f"{str(estimate._settings['statistic']).capitalize()}s"
            parts += [tag("h3", f"{heading} by {by}" if by else heading), _table(estimate)]
        parts += [download(name, tables[name])] if found else []
    if results.overall[0]:
        aside = (
            "Estimates are weighted, and describe the population; the sample's own counts are "
            "beside them. The design effect is the variance over that of a simple random sample."
        )
        parts.append(tag("p", aside, "aside"))
    return "".join(parts)


def _table(estimate: Estimate) -> str:
    settings = estimate._settings
    is_share, by = settings["statistic"] == "proportion", settings["by"]
    keys = {"variable": "Variable"} | ({estimate._frame.columns[0]: str(by)} if by else {})
    keys |= {"category": "Category"} if is_share else {}
    rows, last = [], None
    for row, count in zip(estimate._frame.to_dicts(), estimate._counts, strict=True):
        value, lower, upper = (shown(row[k], is_share) for k in ("estimate", "lower", "upper"))
        names = ["" if row[key] is None else row[key] for key in keys]
        names[0], last = "" if row["variable"] == last else names[0], row["variable"]
        effect = "–" if row["design_effect"] is None else f"{row['design_effect']:.1f}"
        people = f"{count:,} of {row['n']:,}" if is_share and row["n"] else cell(row["n"])
        rows.append([*names, value, "–" if lower == "–" else f"{lower} to {upper}", effect, people])
    level = f"{100 * settings['level']:g}% interval"
    header = [*keys.values(), "Estimate", level, "Design effect", "In the sample"]
    return table(header, rows, range(len(keys), len(header)))


def cautions(results: Results) -> list[str]:
    notes = list(results.overall[1])
    notes += [issue.summary() for issue in records_of(results.sample).issues if issue.serious]
    general, *by_variable = results.diagnostics
    for check, words in _CONCERNS.items():
        raised = [
            d.variable for d in by_variable for f in d._findings if f[0] == check and f.concern
        ]
        notes += (
            [f"{words} {listed([quoted(name) for name in raised], most=20)}."] if raised else []
        )
    notes += general.notes
    notes += (
        [f"Population size: {note}" for note in results.size._data_notes] if results.size else []
    )
    notes += [note for e in (*results.overall[0], *results.by_subgroup) for note in e.notes]
    return list(dict.fromkeys(notes))
