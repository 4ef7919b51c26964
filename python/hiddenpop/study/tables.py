"""The columns of a study's tables, and the rows of its sizes. A null `site` is all the sites."""

from collections.abc import Iterable, Iterator
from typing import Any, cast

import polars as pl

from hiddenpop._common.tables import Column, ColumnKind, Row, TypedTable
from hiddenpop.design.estimators import ESTIMATORS
from hiddenpop.messages.message import Message
from hiddenpop.size.posterior import SizePosterior, second_answer
from hiddenpop.size.sites import SiteSizes, second_answers
from hiddenpop.study.request import Request
from hiddenpop.study.sizes import SizeSource

_SIZE_FIGURES = ("estimate", "lower", "upper", "level", "bounded_above", "method")
_SIZE = "estimate:size lower:size upper:size level:number bounded_above method"
_ESTIMATE = "estimate:estimate lower:estimate upper:estimate"
_PROPORTION = "estimate:proportion lower:proportion upper:proportion cases:people n:people"
_ESTIMATORS = " ".join(f"{name}:estimate" for name in dict.fromkeys(("auto", *ESTIMATORS)))

#: Each column is `name:kind`, or a name alone for text. The tables are in the order of the
#: workbook's sheets. Columns may be added, but none removed or renamed.
COLUMNS = {
    "size": f"site {_SIZE}",
    "size_sources": f"site source {_SIZE}",
    "national": """area surveyed population:size estimate:size lower:size upper:size level:number
        unlike_sites extrapolated:proportion""",
    "indicators": f"""number:number section indicator variable statistic denominator site by
        subgroup category {_ESTIMATE} se:estimate design_effect:ratio cases:people n:people
        estimator status message people:size people_lower:size people_upper:size""",
    "cascade": f"""site stage basis {_PROPORTION} target:proportion people:size people_lower:size
        people_upper:size""",
    "regressions": f"""model measure variable category n:people cases:people crude:estimate
        crude_lower:estimate crude_upper:estimate {_ESTIMATE} p_value:p_value""",
    "trends": f"""indicator site year:year {_PROPORTION} slope:proportion slope_lower:proportion
        slope_upper:proportion p_value:p_value number:number""",
    "cautions": "severity code caution",
    "flow": "file step meaning people:people",
    "columns": "role meaning variable",
    "definitions": "file kind variable definition",
    "recruitment": """site people:people seeds:people waves:number coupons_issued:people
        coupons_at_most:people coupons_returned:people recruiters:people
        unknown_recruiter:people""",
    "seeds": "site seed:number recruits:people waves:number",
    "missing": "indicator site missing:people",
    "sensitivity": f"indicator variable site category {_ESTIMATORS} second_degree:estimate",
    "data_checks": "kind count:people message site",
    "people_concerned": "kind id message site",
    "diagnostics": "variable check value:number concern meaning site",
    "priors": """prior_median:size median:size lower:size upper:size mean:size mode:size
        bounded_above n:people level:number site""",
}


def _column(written: str) -> Column:
    name, _, kind = written.partition(":")
    blank = {"site": Message("all_sites"), "area": Message("all_areas")}.get(name)
    return Column(name, cast(ColumnKind, kind or "text"), Message(f"heading.{name}"), blank)


def table_of(name: str, given: Iterable[Row]) -> TypedTable:
    """With the columns that its rows have. The indicators have all theirs, each of a fixed type."""
    rows, columns = list(given), list(map(_column, COLUMNS[name].split()))
    if name == "indicators":
        types = {"text": pl.String(), "estimate": pl.Float64(), "ratio": pl.Float64()}
        return TypedTable([c._replace(dtype=types.get(c.kind, pl.Int64())) for c in columns], rows)
    # A last column for the site is there only if there are sites.
    if columns[-1].name == "site" and not any(row["site"] for row in rows):
        columns.pop()
    return TypedTable([c for c in columns if any(c.name in row for row in rows)], rows)


def size_rows(request: Request) -> Iterator[Row]:
    """A published model's size is followed by the one that allows for misreports."""
    for site in request.sites:
        if isinstance(site.size, SizePosterior):
            yield _size_row(site.site, site.size)
            if (second := second_answer(site.size)) is not None:
                yield _size_row(site.site, second)
        else:
            known = None if isinstance(site.size, str) else site.size
            row = dict.fromkeys(_SIZE_FIGURES) | {"site": site.site, "estimate": known}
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
        row = dict(zip(_SIZE_FIGURES, (*size, 0.95, True, "stated"), strict=True))
    else:
        row = size.to_frame().row(0, named=True)
    return row | {name: round(row[name]) for name in _SIZE_FIGURES[:3]} | {"site": site}
