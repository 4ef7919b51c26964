"""A pandas frame as a Polars one. It goes through NumPy, and so needs no PyArrow."""

from collections import Counter
from typing import Any

import numpy as np
import polars as pl

from hiddenpop.messages.message import Message
from hiddenpop.sample.source import SourceTable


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
        except (pl.exceptions.PolarsError, TypeError, ValueError, OverflowError):
            columns[name] = pl.Series(name, values.tolist(), pl.Object)
        if getattr(values.dtype, "ordered", False) and columns[name].dtype == pl.String:
            levels[name] = list(dict.fromkeys(map(str, values.dtype.categories.tolist())))
    return SourceTable(pl.DataFrame(list(columns.values())), levels=levels, unusable=unusable)


def _series(name: str, values: Any) -> pl.Series:
    if isinstance(values.dtype, np.dtype) and values.dtype != object:
        array = values.to_numpy()
        if array.dtype.kind in "mM" and np.datetime_data(array.dtype)[0] == "s":
            array = array.astype(f"{array.dtype.kind}8[us]")
        return pl.Series(name, array.copy(), nan_to_null=True)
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
