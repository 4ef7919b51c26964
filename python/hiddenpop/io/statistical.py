"""Stata, SPSS and SAS files, with their value labels, dates and declared missing codes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from hiddenpop._common.optional import require
from hiddenpop.io.column_types import whole_if_possible
from hiddenpop.io.damage import reading
from hiddenpop.io.table import Request, Table
from hiddenpop.sample.categories import number_label
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.missing import codes_of

PROGRAMS = {"dta": "Stata", "sav": "SPSS", "sas7bdat": "SAS"}


def read_statistical(path: Path, kind: str, request: Request) -> Table:
    pyreadstat = require("pyreadstat", f"Reading a {PROGRAMS[kind]} file")
    with reading(f"{PROGRAMS[kind]} file"):
        read = getattr(pyreadstat, f"read_{kind}")
        columns, meta = read(str(path), output_format="dict", encoding=request.encoding)
        labels = meta.variable_value_labels
        # SAS keeps its labels in a catalogue beside the data.
        if kind == "sas7bdat" and (catalogue := path.with_suffix(".sas7bcat")).is_file():
            formats = pyreadstat.read_sas7bcat(str(catalogue), output_format="dict")[1].value_labels
            labels = {name: formats.get(key) for name, key in meta.variable_to_label.items()}
        unlabelled, issues = request.named(list(columns)), []
        series, degree = [], request.named(list(columns), "degree")
        for name, values in columns.items():
            cells = [None if cell != cell or cell == "" else cell for cell in list(values)]
            labelled = None
            if request.value_labels and labels.get(name) and name not in unlabelled:
                labelled = _labelled(name, cells, labels[name])
            if labelled is None and meta.readstat_variable_types[name] == "float":
                labelled = pl.Series(name, cells, pl.Float32)
            series.append(
                _whole(pl.Series(name, cells, strict=False) if labelled is None else labelled)
            )
            if name in degree:
                issues.append(_labelled_degrees(cells, labels.get(name) or {}, request))
        return Table(pl.DataFrame(series), issues)


def _whole(series: pl.Series) -> pl.Series:
    return whole_if_possible(series) if series.dtype.is_float() else series


def _labelled_degrees(cells: list[Any], labels: Mapping[Any, str], request: Request) -> Issue:
    known = codes_of(request.options.get("missing", ())).numbers
    rows = [row for row, cell in enumerate(cells) if cell in labels and cell not in (0, *known)]
    message = "this degree has a label, so it may be a code. It is kept unless listed in `missing`."
    shown = [f"{cells[row]} = {labels[cells[row]]}" for row in rows]
    return Issue("degree_labelled", np.array(rows, dtype=np.int64), message, shown, serious=True)


def _labelled(name: str, cells: list[Any], labels: Mapping[Any, str]) -> pl.Series | None:
    """The labels in the order of their codes. None if no value in use has one."""
    codes = sorted(set(cells) - {None})
    if not any(code in labels for code in codes):
        return None
    texts = {
        code: labels.get(code) or (number_label(code) if isinstance(code, float) else str(code))
        for code in codes
    }
    order = pl.Enum(list(dict.fromkeys(texts.values())))
    return pl.Series(name, [texts.get(cell) for cell in cells], order)
