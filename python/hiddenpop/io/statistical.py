"""Stata, SPSS and SAS files, with their value labels, dates and declared missing codes."""

import re
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from hiddenpop._common.optional import require
from hiddenpop.errors import DataError
from hiddenpop.io.damage import reading
from hiddenpop.io.decode import utf8_or_western, wrong_encoding
from hiddenpop.io.limits import check_cells
from hiddenpop.io.stored import DAY, Clock, Stored, stored_table
from hiddenpop.io.table import Request, Table
from hiddenpop.messages.message import Message
from hiddenpop.sample.issues import Issue, people_issue

PROGRAMS = {"dta": "Stata", "sav": "SPSS", "por": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}

_1960, _1582 = date(1960, 1, 1), date(1582, 10, 14)
#: For each program, its display formats without their widths, and what they make of a number.
_CLOCKS = {
    "Stata": {
        "%-?t?d.*": Clock("date", DAY, _1960),
        "%-?tc[hms:._!ap]+": Clock("time", 0.001),
        "%-?tc.*": Clock("datetime", 0.001, _1960),
    },
    "SPSS": {
        "[AEJS]?DATE|QYR|MOYR|WKYR": Clock("date", 1, _1582),
        "DATETIME|YMDHMS": Clock("datetime", 1, _1582),
        "[DM]?TIME": Clock("time", 1),
    },
    "SAS": {
        "DATE|(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQ)[BCDNPS]?|MONYY|YYMON|(WEEK|WORD)DAT[EX]|JULIAN"
        "|([BE]|IS)8601DA|NLDATE[A-Z]*|EURDF(DD|DE|MY)": Clock("date", DAY, _1960),
        "DATETIME|DATEAMPM|MDYAMPM|DTDATE|([BE]|IS)8601D[NTXZ]|NLDATM": Clock("datetime", 1, _1960),
        "TIME|TIMEAMPM|TOD|HHMM|MMSS|([BE]|IS)8601T[MZ]|NLTIME": Clock("time", 1),
    },
}
_TYPES = {"float": pl.Float32, "double": pl.Float64, "string": pl.String}
#: Read in this encoding, each byte is one character, so that no text can fail.
_BYTES = "ISO-8859-1"


def read_statistical(path: Path, kind: str, request: Request) -> Table:
    if kind == "por" and request.encoding:
        raise DataError(Message("bad_encoding.portable"))
    try:
        return stored_table(_columns(path, kind, request.encoding), request)
    except DataError as error:
        if kind == "por" or not _is_about_encoding(error.__cause__):
            raise
        if request.encoding:
            raise wrong_encoding(request.encoding) from error
    recoded = [_recoded(column) for column in _columns(path, kind, _BYTES)]
    table = stored_table([column for column, _ in recoded], request)
    table.issues += [issue for _, issues in recoded for issue in issues]
    return table


def _is_about_encoding(error: BaseException | None) -> bool:
    words = re.search("encoding|character set|byte sequence|convert string", str(error), re.I)
    return isinstance(error, UnicodeError) or bool(words)


def _columns(path: Path, kind: str, encoding: str | None) -> list[Stored]:
    program = PROGRAMS[kind]
    pyreadstat = require("pyreadstat")
    read = getattr(pyreadstat, f"read_{kind}")
    options = {"output_format": "dict", **({"encoding": encoding} if encoding else {})}
    with reading(program):
        meta = read(str(path), metadataonly=True, **options)[1]
        check_cells((meta.number_rows or 0) * meta.number_columns)
        columns, meta = read(str(path), disable_datetime_conversion=True, **options)
        labels = meta.variable_value_labels
        # SAS keeps its labels in a catalogue beside the data.
        if kind == "sas7bdat" and (catalogue := path.with_suffix(".sas7bcat")).is_file():
            formats = pyreadstat.read_sas7bcat(str(catalogue), **options)[1].value_labels
            labels = {name: formats.get(key) for name, key in meta.variable_to_label.items()}
        values = pl.DataFrame(
            [_series(n, cells, meta.readstat_variable_types[n]) for n, cells in columns.items()]
        )
    return [
        Stored(
            series,
            labels.get(name) or {},
            _clock(program, meta.original_variable_types.get(name)),
            meta.column_names_to_labels.get(name),
        )
        for name, series in zip(columns, values.get_columns(), strict=True)
    ]


def _series(name: str, values: Any, storage: str) -> pl.Series:
    cells = [None if cell != cell or cell == "" else cell for cell in list(values)]
    return pl.Series(name, cells, _TYPES.get(storage, pl.Int64))


def _clock(program: str, display: str | None) -> Clock | None:
    bare = (display or "").rstrip("0123456789.")
    return next((c for form, c in _CLOCKS[program].items() if re.fullmatch(form, bare, re.I)), None)


def _recoded(column: Stored) -> tuple[Stored, list[Issue]]:
    """Decodes text that was read as bytes, and says where it was not UTF-8."""

    def decoded(value: Any) -> Any:
        return utf8_or_western(value.encode(_BYTES))[0] if isinstance(value, str) else value

    def is_western(value: object) -> bool:
        return isinstance(value, str) and utf8_or_western(value.encode(_BYTES))[1]

    name, cells = decoded(column.values.name), column.values.to_list()
    rows = np.flatnonzero([is_western(c) or is_western(column.labels.get(c)) for c in cells])
    issue = people_issue("encoding.in_column", rows, serious=True, column=name)
    labels = {decoded(code): decoded(label) for code, label in column.labels.items()}
    values = pl.Series(name, list(map(decoded, cells)), column.values.dtype)
    return Stored(values, labels, column.clock, decoded(column.title)), [issue]
