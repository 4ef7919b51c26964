"""The report's tables as frames, for export."""

from collections.abc import Sequence

import polars as pl

from hiddenpop.prevalence.estimate import Estimate
from hiddenpop.reporting.results import Results
from hiddenpop.sample.sample import records_of


def tables(results: Results) -> dict[str, pl.DataFrame]:
    """By the name of the sheet that each becomes. Empty ones are left out."""
    issues = [
        {"kind": i.kind, "count": i.count, "message": i.message}
        for i in records_of(results.sample).issues
    ]
    general, *by_variable = results.diagnostics
    checks = [{"variable": None, **finding._asdict()} for finding in general._findings]
    for found in by_variable:
        own = found._findings[: -len(general._findings)]
        checks += [{"variable": found.variable, **finding._asdict()} for finding in own]
    priors = [{"prior_median": median, **fit._figures()} for median, fit in results.by_prior]
    found_tables = {
        "estimates": _stacked(results.overall[0]),
        "subgroups": _stacked(results.by_subgroup),
        "size": results.size.to_frame() if results.size else pl.DataFrame(),
        "data_checks": results.sample.issues if results.show_ids else pl.DataFrame(issues),
        "diagnostics": pl.DataFrame(checks, infer_schema_length=None),
        "estimators": results.by_estimator,
        "priors": pl.DataFrame(priors),
    }
    return {name: frame for name, frame in found_tables.items() if not frame.is_empty()}


def _stacked(estimates: Sequence[Estimate]) -> pl.DataFrame:
    rows = [row for estimate in estimates for row in estimate._frame.rows()]
    return pl.DataFrame(rows, estimates[0]._frame.schema, orient="row") if rows else pl.DataFrame()
