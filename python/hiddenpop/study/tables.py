"""A study's findings as tidy tables. A null `site` is all the sites together."""

from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl

from hiddenpop._common.notes import Severity
from hiddenpop.estimate.result import view_of
from hiddenpop.size.posterior import SizePosterior, second_answer
from hiddenpop.size.sites import SiteSizes
from hiddenpop.study import strobe
from hiddenpop.study.evidence import evidence_tables
from hiddenpop.study.findings import Findings
from hiddenpop.study.indicators import SCHEMA
from hiddenpop.study.strobe import Row

_SEVERITIES = {Severity.GRAVE: "serious", Severity.CAUTION: "caution"}
_SIZE = ("estimate", "lower", "upper", "level", "bounded_above", "method")


def tables_of(found: Findings) -> dict[str, pl.DataFrame]:
    """By the name of the sheet that each becomes. Only the indicators may be empty."""
    design, privacy = found.design, found.settings.privacy
    indicators = [
        found.labelled(row) | {"message": row.get("message") and found.screened(row["message"])}
        for result in found.indicators
        for row in result.rows
    ]
    checks = evidence_tables(found.evidence, privacy.show_ids)
    tables = {
        "size": _frame(_sizes(found)),
        "size_sources": _frame(_sources(found)),
        "indicators": pl.DataFrame(indicators, SCHEMA),
        "cascade": _frame(_cascade(found)),
        "regressions": _frame(
            {"model": title, "measure": view_of(table).settings["measure"], **found.labelled(row)}
            for title, table in found.analyses.regressions.items()
            for row in view_of(table).frame.to_dicts()
        ),
        "trends": _frame(_trends(found)),
        "cautions": _frame(
            {"severity": _SEVERITIES[note.severity], "code": note.code, "caution": note.text}
            for note in found.cautions
        ),
        "recruitment": _frame(strobe.recruitment(design, privacy.hide_under)),
        "seeds": _frame(strobe.seeds(design, privacy.hide_under)),
        "missing": _frame(strobe.missing_answers(design, found.indicators, privacy.hide_under)),
        "sensitivity": _frame(
            map(found.labelled, strobe.sensitivity(design, found.main, found.settings))
        ),
        **{name: _frame(_screened(found, r) for r in t.to_dicts()) for name, t in checks.items()},
    }
    return {name: frame for name, frame in tables.items() if len(frame) or name == "indicators"}


def _frame(rows: Iterable[Row]) -> pl.DataFrame:
    return pl.DataFrame(list(rows), infer_schema_length=None)


def _screened(found: Findings, row: Row) -> Row:
    """A row of the data checks or the diagnostics, without its small count."""
    count = "value" if row.get("check") == "impossible_degrees" else "count"
    is_small = 0 < (row.get(count) or 0) < found.settings.privacy.hide_under
    texts = {name: found.screened(row[name]) for name in ("meaning", "message") if name in row}
    return row | texts | ({count: None} if is_small else {})


def _figures(size: Any) -> Row:
    if isinstance(size, tuple):
        figures: Row = dict(zip(_SIZE, (*size, 0.95, True, "stated"), strict=True))
    else:
        figures = {name: size.to_frame()[name][0] for name in _SIZE}
    return figures | {name: round(figures[name]) for name in _SIZE[:3]}


def _sizes(found: Findings) -> Iterator[Row]:
    for site in found.sites:
        if isinstance(site.size, SizePosterior):
            shown = filter(None, (site.size, second_answer(site.size)))
            yield from ({"site": site.site, **_figures(size)} for size in shown)
        else:
            is_known = site.size != "unknown"
            figures = dict.fromkeys(_SIZE) | {"estimate": site.size if is_known else None}
            yield {"site": site.site, **figures, "method": "known" if is_known else "unknown"}
    if isinstance(found.size, SiteSizes) and found.size.total is not None:
        yield {"site": None, **_figures(found.size.total)}


def _sources(found: Findings) -> Iterator[Row]:
    for site in (site for site in found.sites if site.size is not site.by_degrees):
        for title, size in site.sources.items():
            yield {"site": site.site, "source": title, **_figures(size)}


def _cascade(found: Findings) -> Iterator[Row]:
    for table in found.analyses.cascades:
        frame = view_of(table).frame
        by = frame.columns[: frame.columns.index("stage")]
        for row in frame.to_dicts():
            sites = [str(row.pop(name)) for name in by]
            yield {"site": sites[0] if sites else None, **row}


def _trends(found: Findings) -> Iterator[Row]:
    for (title, site), line in found.analyses.trends.items():
        slope = {"slope": line.slope, "slope_lower": line.lower, "slope_upper": line.upper}
        for row in line.to_frame().to_dicts():
            if row["time"] == found.settings.data.year:
                # One figure has one interval in a report, whichever replicates gave it.
                rows = (row for result in found.main for row in result.rows if not row.get("by"))
                row |= next(r for r in rows if (r["indicator"], r.get("site")) == (title, site))
            shown = {name: row[name] for name in ("estimate", "lower", "upper", "cases", "n")}
            keys = {"indicator": title, "site": site, "year": row["time"]}
            yield keys | shown | slope | {"p_value": line.p_value}
