"""The columns of a study's tables, and the rows of its sizes. A null `site` is all the sites."""

from collections.abc import Iterable, Iterator
from typing import Any

import polars as pl

from hiddenpop._common.tables import Column, ColumnKind, Row, TypedTable
from hiddenpop.design.estimators import ESTIMATORS
from hiddenpop.messages.message import Message
from hiddenpop.size.posterior import SizePosterior, second_answer
from hiddenpop.size.sites import SiteSizes, second_answers
from hiddenpop.study.request import Request
from hiddenpop.study.sizes import SizeSource

_LIMITS = ("estimate", "lower", "upper")


def _of_kind(kind: ColumnKind, *names: str) -> list[Column]:
    return [Column(name, kind, Message(f"heading.{name}")) for name in names]


_SITE = Column("site", label=Message("heading.site"), blank=Message("all_sites"))
_SIZE = [
    *_of_kind("size", *_LIMITS),
    *_of_kind("number", "level"),
    *_of_kind("text", "bounded_above", "method"),
]
_COUNTS = _of_kind("people", "cases", "n")

#: In the order of the workbook's sheets. Columns may be added, but none removed or renamed.
COLUMNS = {
    "size": [_SITE, *_SIZE],
    "size_sources": [_SITE, *_of_kind("text", "source"), *_SIZE],
    "indicators": [
        *_of_kind("number", "number"),
        *_of_kind("text", "section", "indicator", "variable", "statistic", "denominator"),
        _SITE,
        *_of_kind("text", "by", "subgroup", "category"),
        *_of_kind("estimate", *_LIMITS, "se"),
        *_of_kind("ratio", "design_effect"),
        *_COUNTS,
        *_of_kind("text", "estimator", "status", "message"),
    ],
    "cascade": [
        _SITE,
        *_of_kind("text", "stage", "basis"),
        *_of_kind("proportion", *_LIMITS),
        *_COUNTS,
        *_of_kind("proportion", "target"),
        *_of_kind("size", "people", "people_lower", "people_upper"),
    ],
    "regressions": [
        *_of_kind("text", "model", "measure", "variable", "category"),
        *_of_kind("people", "n", "cases"),
        *_of_kind("estimate", "crude", "crude_lower", "crude_upper", *_LIMITS),
        *_of_kind("p_value", "p_value"),
    ],
    "trends": [
        *_of_kind("text", "indicator"),
        _SITE,
        *_of_kind("year", "year"),
        *_of_kind("proportion", *_LIMITS),
        *_COUNTS,
        *_of_kind("proportion", "slope", "slope_lower", "slope_upper"),
        *_of_kind("p_value", "p_value"),
        *_of_kind("number", "number"),
    ],
    "cautions": _of_kind("text", "severity", "code", "caution"),
    "recruitment": [
        _SITE,
        *_of_kind("people", "people", "seeds"),
        *_of_kind("number", "waves"),
        *_of_kind("people", "coupons_issued", "coupons_at_most", "coupons_returned"),
        *_of_kind("people", "recruiters", "unknown_recruiter"),
    ],
    "seeds": [
        _SITE,
        *_of_kind("number", "seed"),
        *_of_kind("people", "recruits"),
        *_of_kind("number", "waves"),
    ],
    "missing": [*_of_kind("text", "indicator"), _SITE, *_of_kind("people", "missing")],
    "sensitivity": [
        *_of_kind("text", "indicator", "variable"),
        _SITE,
        *_of_kind("text", "category"),
        *_of_kind("estimate", *dict.fromkeys(("auto", *ESTIMATORS)), "second_degree"),
    ],
    "data_checks": [
        *_of_kind("text", "kind"),
        *_of_kind("people", "count"),
        *_of_kind("text", "message"),
        _SITE,
    ],
    "people_concerned": [*_of_kind("text", "kind", "id", "message"), _SITE],
    "diagnostics": [
        *_of_kind("text", "variable", "check"),
        *_of_kind("number", "value"),
        *_of_kind("text", "concern", "meaning"),
        _SITE,
    ],
    "priors": [
        *_of_kind("size", "prior_median", "median", "lower", "upper", "mean", "mode"),
        *_of_kind("text", "bounded_above"),
        *_of_kind("people", "n"),
        *_of_kind("number", "level"),
        _SITE,
    ],
}


def table_of(name: str, given: Iterable[Row]) -> TypedTable:
    """With the columns that its rows have. The indicators have all theirs, each of a fixed type."""
    rows = list(given)
    if name == "indicators":
        types = {"text": pl.String(), "estimate": pl.Float64(), "ratio": pl.Float64()}
        columns = [c._replace(dtype=types.get(c.kind, pl.Int64())) for c in COLUMNS[name]]
    else:
        columns = [c for c in COLUMNS[name] if any(c.name in row for row in rows)]
    # A last column for the site is there only if there are sites.
    if columns[-1:] == [_SITE] and not any(row["site"] for row in rows):
        columns.pop()
    return TypedTable(columns, rows)


def size_rows(request: Request) -> Iterator[Row]:
    """A published model's size is followed by the one that allows for misreports."""
    for site in request.sites:
        if isinstance(site.size, SizePosterior):
            yield _size_row(site.site, site.size)
            if (second := second_answer(site.size)) is not None:
                yield _size_row(site.site, second)
        else:
            known = None if isinstance(site.size, str) else site.size
            row = {column.name: None for column in _SIZE} | {"site": site.site, "estimate": known}
            yield row | {"method": "unknown" if known is None else "known"}
    if isinstance(request.size, SiteSizes) and request.size.total is not None:
        others = second_answers(request.size)
        second_total = _size_row(None, others.total) if others and others.total else None
        yield _size_row(None, request.size.total) | {"second_total": second_total}


def source_rows(request: Request) -> Iterator[Row]:
    for site in request.sites:
        if site.size is not site.by_degrees:
            for title, size in site.sources.items():
                yield _size_row(site.site, size) | {"source": title}


def _size_row(site: str | None, size: SizeSource) -> dict[str, Any]:
    row: dict[str, Any]
    if isinstance(size, tuple):
        row = dict(zip((c.name for c in _SIZE), (*size, 0.95, True, "stated"), strict=True))
    else:
        row = size.to_frame().row(0, named=True)
    return row | {name: round(row[name]) for name in _LIMITS} | {"site": site}
