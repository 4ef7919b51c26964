"""R's `.rds` and `.RData` files. They are only parsed, so no code in them is ever run."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from hiddenpop._common.optional import require
from hiddenpop.errors import DataError
from hiddenpop.io.choice import best_table, tables_named
from hiddenpop.io.damage import reading
from hiddenpop.io.decode import ASSUMED, utf8_or_western, wrong_encoding
from hiddenpop.io.header import unique_names
from hiddenpop.io.limits import check_cells
from hiddenpop.io.stored import DAY, Clock, Stored, stored_table
from hiddenpop.io.table import Request, Table
from hiddenpop.messages.message import Message
from hiddenpop.sample.frames import column as plain_column
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.text import blanked
from hiddenpop.sample.times import interview_times, utc_offsets

#: The attributes in which an `rds.data.frame` names its columns.
_ROLES = {
    "id": "id",
    "recruiter": "recruiter.id",
    "degree": "network.size.variable",
    "time": "time",
}
_CLOCKS = {"Date": Clock("date", DAY), "POSIXct": Clock("datetime", 1), "hms": Clock("time", 1)}
#: The flags by which R marks a text's encoding.
_LATIN1, _UTF8 = 4, 8


def read_r(data: bytes, request: Request) -> Table:
    parser = require("rdata.parser")
    reader, is_time_given = _FrameReader(request.encoding), "time" in request.options
    with reading("R"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        extension = ".rda" if data.startswith(b"RD") else ".rds"
        makers = _limited(parser)
        makers[b"deferred_string"] = partial(_numbers_as_text, makers[b"deferred_string"])
        parsed = parser.parse_data(data, altrep_constructor_dict=makers, extension=extension)
        frames = dict(reader.frames("", parsed.object))
        if not frames:
            raise DataError(Message("bad_file.no_data_frame"))
        stated = {
            name: reader.options(frames[name]) for name in tables_named(list(frames), request.sheet)
        }
        merits = {
            name: (
                bool(options),
                request.with_defaults(options).strength(reader.names(frames[name])),
            )
            for name, options in stated.items()
        }
        name = best_table(merits)
        request = request.with_defaults(stated[name])
        names, issues = unique_names(reader.names(frames[name]), request)
        columns = reader.columns(frames[name], names)
    table = stored_table(columns, request)
    if reader.assumed:
        issues.append(ASSUMED)
    options = stated[name]
    if "time" in options and not is_time_given and not _has_times(table, options["time"], request):
        issues.append(Issue(Message("time_unused", column=options.pop("time")), serious=True))
    return replace(table, issues=table.issues + issues + reader.issues, options=options)


def _has_times(table: Table, name: str, request: Request) -> bool:
    try:
        series = plain_column(table.frame, name, "time")
        times, _ = interview_times(series, request.options.get("date_format"))
    except DataError:
        return False
    return not np.isnan(times).any()


def _numbers_as_text(make: Any, state: Any) -> Any:
    """R stores `as.character(x)` as the numbers, and `rdata` would turn their NA into text."""
    info, cells = make(state)
    numbers = state.value[0].value
    for row in np.flatnonzero(np.ma.getmaskarray(numbers) | np.isnan(np.ma.getdata(numbers))):
        cells[row].value = None
    return info, cells


def _limited(parser: Any) -> dict[bytes, Any]:
    """R stores 1:n as three numbers, so a tiny file can describe more than memory holds."""
    makers, total = dict(parser.DEFAULT_ALTREP_MAP), 0.0

    def checked(make: Any) -> Any:
        def expand(state: Any) -> Any:
            nonlocal total
            check_cells(total := total + abs(state.value[0]))
            return make(state)

        return expand

    return makers | {kind: checked(makers[kind]) for kind in makers if kind.startswith(b"compact")}


def _resolved(node: Any) -> Any:
    return node.referenced_object or node


def _type(node: Any) -> str:
    return "NIL" if node is None else str(node.info.type.name)


class _FrameReader:
    """Takes data frames from the tree of R objects that `rdata` parses."""

    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding
        #: Whether some text of unknown encoding was taken for Windows-1252.
        self.assumed = False
        self.issues: list[Issue] = []

    def text(self, node: Any) -> str | None:
        if node.value is None:
            return None
        raw: bytes = node.value
        if self.encoding and not node.info.gp & (_LATIN1 | _UTF8):
            try:
                return raw.decode(self.encoding)
            except (UnicodeError, LookupError):
                raise wrong_encoding(self.encoding) from None
        if node.info.gp & _LATIN1:
            return raw.decode("cp1252", "replace")
        decoded, western = utf8_or_western(raw)
        self.assumed |= western
        return decoded

    def texts(self, node: Any) -> list[str]:
        return [self.text(cell) or "" for cell in node.value] if _type(node) == "STR" else []

    def pairs(self, node: Any) -> dict[str, Any]:
        """A list of named values, such as an object's attributes or a workspace."""
        by_name = {}
        while _type(node) == "LIST":
            if node.tag is not None:
                by_name[self.text(_resolved(node.tag).value) or ""] = _resolved(node.value[0])
            node = node.value[1]
        return by_name

    def attribute(self, node: Any, name: str) -> list[str]:
        return self.texts(self.pairs(node.attributes).get(name))

    def names(self, node: Any) -> list[str]:
        return self.attribute(node, "names")

    def frames(self, name: str, node: Any) -> Iterator[tuple[str, Any]]:
        """The data frames of a workspace or a list, by name."""
        if _type(node) == "VEC" and "data.frame" in self.attribute(node, "class"):
            yield name, node
        elif _type(node) == "VEC" and not self.attribute(node, "class"):
            keys = self.names(node) or [""] * len(node.value)
            for place, (key, item) in enumerate(zip(keys, node.value, strict=True), 1):
                yield from self.frames(f"{name}${key or place}".removeprefix("$"), item)
        for key, item in self.pairs(node).items():
            yield from self.frames(key, item)

    def options(self, frame: Any) -> dict[str, Any]:
        stated = {role: self.attribute(frame, key) for role, key in _ROLES.items()}
        return {
            role: name[0] for role, name in stated.items() if name and name[0] in self.names(frame)
        }

    def columns(self, frame: Any, names: list[str]) -> list[Stored]:
        rows = self.pairs(frame.attributes)["row.names"].value
        # R writes the row names 1 to n as NA and -n.
        height = abs(int(rows[1])) if len(rows) == 2 and np.ma.is_masked(rows) else len(rows)
        check_cells(height * len(names))
        stored = [self.column(name, node) for name, node in zip(names, frame.value, strict=True)]
        return [
            column
            if column and len(column.values) == height
            # A matrix or a list is kept as a column that nothing can use.
            else Stored(pl.Series(name, [], pl.List(pl.Null)).clear(height), {})
            for name, column in zip(names, stored, strict=True)
        ]

    def column(self, name: str, node: Any) -> Stored | None:
        attributes, classes = self.pairs(node.attributes), self.attribute(node, "class")
        values = self.values(name, node, classes)
        if values is None:
            return None
        if "factor" in classes:
            levels = [level or None for level in self.texts(attributes["levels"])]
            cells = [None if code is None else levels[code - 1] for code in values.to_list()]
            return Stored(
                pl.Series(name, cells, pl.Enum(list(dict.fromkeys(filter(None, levels))))), {}
            )
        # The package haven keeps a Stata or SPSS file's labels and missing codes in attributes.
        extra = {
            key: series.to_list()
            for key in ("labels", "na_values", "na_range")
            if (series := self.values(key, attributes.get(key), [])) is not None
        }
        labels = (
            dict(zip(extra["labels"], self.names(attributes["labels"]), strict=False))
            if "labels" in extra
            else {}
        )
        if extra.keys() - {"labels"}:
            codes, span = extra.get("na_values", []), extra.get("na_range")
            absent = [
                c in codes or bool(span and c is not None and span[0] <= c <= span[1])
                for c in values.to_list()
            ]
            values = blanked(values, np.array(absent, dtype=np.bool_))
        if "POSIXct" in classes and values.dtype.is_numeric():
            values = self.local_seconds(values, next(iter(self.attribute(node, "tzone")), ""))
        return Stored(values, labels, next((_CLOCKS[c] for c in classes if c in _CLOCKS), None))

    def local_seconds(self, values: pl.Series, zone: str) -> pl.Series:
        """R stores a time in UTC, and shows it in the column's zone or else the computer's."""
        seconds = values.cast(pl.Float64).to_numpy()
        if (offsets := utc_offsets(seconds, zone)) is not None:
            return pl.Series(values.name, seconds + offsets, nan_to_null=True)
        if zone:
            message = Message("time_zone.unknown", column=values.name, zone=zone)
        else:
            message = Message("time_zone.absent", column=values.name)
        self.issues.append(Issue(message, serious=bool(zone)))
        return values

    def values(self, name: str, node: Any, classes: list[str]) -> pl.Series | None:
        kind = _type(node)
        if kind == "STR":
            return pl.Series(name, [cell or None for cell in self.texts(node)], pl.String)
        if kind not in ("REAL", "INT", "LGL"):
            return None
        array, absent = np.array(np.ma.getdata(node.value)), np.ma.getmaskarray(node.value)
        if "integer64" in classes:
            array = array.view(np.int64)
            absent = array == np.iinfo(np.int64).min
        series = pl.Series(name, array, nan_to_null=True)
        return blanked(series.cast(pl.Int64) if kind == "INT" else series, absent)
