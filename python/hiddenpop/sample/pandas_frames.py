"""Tables of pandas and Arrow as Polars frames. pandas goes through NumPy, and needs no PyArrow."""

from collections import Counter
from contextlib import suppress
from typing import Any

import numpy as np
import polars as pl

from hiddenpop.messages.message import Message
from hiddenpop.sample.source import SourceTable

UNCONVERTIBLE = (
    pl.exceptions.PolarsError,
    pl.exceptions.PanicException,
    TypeError,
    ValueError,
    OverflowError,
)


def in_known_units(values: Any) -> Any:
    """Polars takes NumPy's dates and durations in only a few of their units."""
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "mM":
        return values
    unit = np.datetime_data(values.dtype)[0]
    if unit in ("ms", "us", "ns"):
        return values
    if values.dtype.kind == "M" and unit in ("Y", "M", "W", "D"):
        return values.astype("M8[D]")
    return values.astype(f"{values.dtype.kind}8[us]")


def from_arrow(data: Any) -> pl.DataFrame:
    """A column of a type that Polars lacks stops only the analyses that use it."""
    try:
        return pl.DataFrame(data)
    except UNCONVERTIBLE:
        # A stream can be read only once.
        if not hasattr(data, "column_names"):
            raise
    return pl.DataFrame([_arrow_column(data, place) for place in range(data.num_columns)])


def _arrow_column(data: Any, place: int) -> pl.Series:
    with suppress(*UNCONVERTIBLE):
        return pl.DataFrame(data.select([place])).to_series()
    return pl.Series(data.column_names[place], list(data.column(place)), pl.Object)


def from_pandas(data: Any) -> SourceTable:
    """A column that cannot be converted stops only the analyses that use it."""
    columns: dict[str, pl.Series] = {}
    levels, unusable, counts = {}, {}, Counter(map(str, data.columns))
    for place, (key, values) in enumerate(data.items(), 1):
        name = str(key)
        if name in columns:
            unusable[name] = Message("bad_column.repeated", column=name)
            while name in columns or name in counts:
                name += f"_{place}"
        try:
            columns[name] = _series(name, values)
        except UNCONVERTIBLE:
            columns[name] = pl.Series(name, values.tolist(), pl.Object)
        if getattr(values.dtype, "ordered", False) and columns[name].dtype == pl.String:
            levels[name] = list(dict.fromkeys(map(str, values.dtype.categories.tolist())))
    return SourceTable(pl.DataFrame(list(columns.values())), levels=levels, unusable=unusable)


def _series(name: str, values: Any) -> pl.Series:
    if isinstance(values.dtype, np.dtype) and values.dtype != object:
        return pl.Series(name, in_known_units(values.to_numpy()).copy(), nan_to_null=True)
    cells = values.astype(object).where(values.notna(), None).tolist()
    kinds = set(map(type, cells)) - {type(None)}
    names = {kind.__name__ for kind in kinds}
    if names == {"Interval"}:
        classes = values.astype("category").dtype.categories.tolist()
        return _as_text(name, cells).cast(pl.Enum(list(dict.fromkeys(map(str, classes)))))
    if names == {"Period"} or (str in kinds and len(kinds) > 1):
        return _as_text(name, cells)
    series = pl.Series(name, cells, strict=False)
    # Polars makes a null of what does not fit the type, such as a whole number of 40 digits.
    return series if series.null_count() == values.isna().sum() else _as_text(name, cells)


def _as_text(name: str, cells: list[object]) -> pl.Series:
    return pl.Series(name, [None if cell is None else str(cell) for cell in cells], pl.String)
