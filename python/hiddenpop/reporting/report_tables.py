"""The pipeline's tables in the shapes of `Report.tables`, which follow those of `hp.proportion`."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hiddenpop._common.tables import Column, Row, TypedTable, grouped_rows
from hiddenpop.design.estimators import ESTIMATORS
from hiddenpop.design.subgroups import subgroups_of
from hiddenpop.estimate.rows import FIGURES
from hiddenpop.messages.message import Message
from hiddenpop.size.posterior import SizePosterior, second_answer
from hiddenpop.study.findings import Findings
from hiddenpop.study.results import published_tables

_KEYS = [Column("variable", dtype=pl.String()), Column("category", dtype=pl.String())]
_FIGURES = [
    *(Column(name, "estimate", dtype=pl.Float64()) for name in FIGURES[:-1]),
    Column("design_effect", "ratio", dtype=pl.Float64()),
    Column("n", "people", dtype=pl.Int64()),
]
_ESTIMATORS = [Column(name, "estimate", dtype=pl.Float64()) for name in ESTIMATORS]


def report_tables(findings: Findings, by: list[str]) -> dict[str, TypedTable]:
    """By the name of the sheet that each becomes. Empty ones are left out."""
    design, published = findings.request.design, published_tables(findings)
    site = [design.records.site_column] if design.records.site_column else []
    site = site if len(design.sites) > 1 else []
    # Without every site's size there is no pooled figure, and each table is by site.
    apart = [] if np.isfinite(design.size) else site
    rows = findings.tables["indicators"].rows
    everyone = [row for row in rows if row.get("by") is None]
    in_subgroups = [row for row in rows if row.get("by") is not None]
    tables = {"estimates": _by_subgroup(findings, everyone, apart, [], _FIGURES)}
    if site and not apart:
        estimated = [row for row in everyone if "index" in row]
        tables["sites"] = _by_subgroup(findings, estimated, site, [], _FIGURES)
    if by:
        tables["subgroups"] = _by_subgroup(findings, in_subgroups, apart, by, _FIGURES)
    if (size := findings.request.size) is not None:
        tables["size"] = TypedTable.of(size.to_frame())
        if isinstance(size, SizePosterior) and second_answer(size) is not None:
            tables["size"] = tables["size"].with_rows(findings.tables["size"].rows)
    tables |= {
        name: published[name] for name in ("data_checks", "diagnostics") if name in published
    }
    compared = findings.tables["sensitivity"].rows
    tables["estimators"] = _by_subgroup(findings, compared, apart, [], _ESTIMATORS)
    tables["priors"] = findings.tables["priors"]
    return {
        name: TypedTable([c._replace(label=None, blank=None) for c in table.columns], table.rows)
        for name, table in tables.items()
        if table.rows
    }


def _by_subgroup(
    findings: Findings, rows: Sequence[Row], site: list[str], by: list[str], figures: list[Column]
) -> TypedTable:
    """A column for the `site`, if it is given, and for each of `by`. Proportions come first."""
    design = findings.request.design
    whole, within = subgroups_of(design, site + by), subgroups_of(design, by).codes
    taken = [column.name for column in (*_KEYS, *_FIGURES)]
    values = {f"by_{s.name}" if s.name in taken else s.name: s for s in whole.values}
    groups = []
    for code in range(len(whole.labels)):
        # The name of a group of too few people is a value of their cells.
        if np.sum(whole.codes == code) < findings.request.settings.privacy.hide_under:
            continue
        member = int(np.argmax(whole.codes == code))
        is_pooled = len(design.sites) > 1 and not site
        name = None if is_pooled else design.sites[design.site_of[member]].name
        groups.append((name, within[member], {key: s[code] for key, s in values.items()}))
    names, lines = [column.name for column in (*_KEYS, *figures)], []
    variables = grouped_rows(rows, "number").values()
    for of_variable in sorted(variables, key=lambda rows: rows[0].get("statistic") == "mean"):
        cells: dict[tuple[str | None, int], list[Row]] = {}
        estimated = [row for row in of_variable if "index" in row]
        # The categories whose names are left out come last.
        estimated.sort(key=lambda row: (isinstance(row["category"], Message), row["index"]))
        for row in estimated:
            cells.setdefault((row["site"], row["index"].subgroup), []).append(row)
        failed: list[Row] = [{"variable": of_variable[0]["variable"]}]
        for name, subgroup, keys in groups:
            for row in cells.get((name, subgroup), failed):
                lines.append({key: row.get(key) for key in (*names, "kind")} | keys)
    columns = [Column(key, dtype=series.dtype) for key, series in values.items()]
    return TypedTable([*columns, *_KEYS, *figures], lines)
