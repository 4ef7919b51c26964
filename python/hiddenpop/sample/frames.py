"""A user's table as a Polars frame, and its columns by name."""

import unicodedata
from collections.abc import Mapping
from typing import Any

import polars as pl

from hiddenpop._common.checks import suggestion
from hiddenpop._common.fork import guarded
from hiddenpop._common.words import listed, quoted
from hiddenpop.errors import DataError
from hiddenpop.sample.pandas_frames import from_pandas
from hiddenpop.sample.source import Source


def as_source(data: Any) -> Source:
    """A table of our own, so that later changes to `data` do not reach it."""
    if isinstance(data, Source):
        return data
    if isinstance(data, pl.DataFrame):
        return Source(data.clone())
    try:
        if isinstance(data, pl.LazyFrame):
            return Source(guarded(data.collect))
        if type(data).__module__.partition(".")[0] == "pandas" and hasattr(data, "columns"):
            return from_pandas(data)
        if isinstance(data, Mapping):
            return Source(pl.DataFrame(data, strict=False))
        if hasattr(data, "__arrow_c_stream__"):
            return Source(guarded(lambda: pl.DataFrame(data)))
    except (
        pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
        TypeError,
        ValueError,
    ) as error:
        reason = str(error).partition("\n")[0]
        raise DataError(f"the data cannot be made into a table: {reason}") from error
    raise DataError(
        f"the data must be a Polars, pandas or Arrow table, not {type(data).__name__}. "
        "To open a file, use hp.read(path, ...)."
    )


def as_frame(data: Any) -> pl.DataFrame:
    return as_source(data).frame


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def found_name(columns: list[str], name: str) -> str | None:
    """The column of this name, or the only one that differs just in letter case or outer spaces."""
    if name in columns:
        return name
    wanted = _folded(name)
    alike = [other for other in columns if _folded(other) == wanted]
    return alike[0] if len(alike) == 1 else None


def real_name(columns: list[str], name: object, role: str) -> str:
    """The name, as the table writes it, of the column that the option `role` names."""
    if not isinstance(name, str):
        raise DataError(f"{role} must be the name of a column, not {quoted(name)}")
    if (found := found_name(columns, name)) is None:
        known = listed([quoted(other) for other in columns], most=12)
        raise DataError(
            f"there is no column {quoted(name)} for {role}.{suggestion(name, columns)} "
            f"The columns are {known}."
        )
    return found


def is_plain(series: pl.Series) -> bool:
    return not (series.dtype.is_nested() or series.dtype in (pl.Object, pl.Binary))


def column(frame: pl.DataFrame, name: object, role: str) -> pl.Series:
    """The column that the option `role` names."""
    series = frame.get_column(real_name(frame.columns, name, role))
    if not is_plain(series):
        raise DataError(
            f"column {quoted(series.name)} holds {series.dtype} values; {role} needs one number, "
            "date or piece of text in each row"
        )
    return series
