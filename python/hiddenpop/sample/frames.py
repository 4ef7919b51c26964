"""A user's table as a Polars frame, and its columns by name."""

import unicodedata
from collections.abc import Mapping
from typing import Any

import polars as pl

from hiddenpop._common.checks import suggestion
from hiddenpop._common.fork import guarded
from hiddenpop._common.words import listed, quoted
from hiddenpop.errors import DataError
from hiddenpop.sample.source import Source


def as_source(data: Any) -> Source:
    return data if isinstance(data, Source) else Source(as_frame(data))


def as_frame(data: Any) -> pl.DataFrame:
    """A frame of our own, so that later changes to `data` do not reach it."""
    if isinstance(data, pl.DataFrame):
        return data.clone()
    try:
        if isinstance(data, pl.LazyFrame):
            return guarded(data.collect)
        if type(data).__module__.partition(".")[0] == "pandas" and hasattr(data, "columns"):
            return pl.DataFrame([_from_pandas(str(name), values) for name, values in data.items()])
        if isinstance(data, Mapping):
            return pl.DataFrame(data, strict=False)
        if hasattr(data, "__arrow_c_stream__"):
            return guarded(lambda: pl.DataFrame(data))
    except (pl.exceptions.PolarsError, TypeError, ValueError) as error:
        raise DataError(f"the data cannot be made into a table: {error}") from error
    raise DataError(
        f"the data must be a Polars, pandas or Arrow table, not {type(data).__name__}. "
        "To open a file, use hp.read(path, ...)."
    )


def _from_pandas(name: str, values: Any) -> pl.Series:
    """Goes through NumPy, which needs no PyArrow and takes columns that mix numbers and text."""
    array = values.to_numpy()
    if getattr(values.dtype, "numpy_dtype", values.dtype) is values.dtype and array.dtype != object:
        return pl.Series(name, array.copy(), nan_to_null=True)
    cells = values.astype(object).where(values.notna(), None).tolist()
    kinds = set(map(type, cells)) - {type(None)}
    if str in kinds and len(kinds) > 1:
        cells = [None if cell is None else str(cell) for cell in cells]
    return pl.Series(name, cells, strict=False)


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
