"""A table on its way to becoming a `Sample`, with what its cells alone do not say."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop.messages.message import Message
from hiddenpop.sample.issues import Issue


@dataclass(frozen=True, eq=False)
class ValueLabels:
    """The numbers of a column that has value labels."""

    numbers: pl.Series
    labels: Mapping[float, str]
    #: Whether the column shows some of them as numbers, for want of a label.
    partial: bool


@dataclass(eq=False)
class SourceTable:
    frame: pl.DataFrame
    #: What the reader noticed.
    issues: list[Issue] = field(default_factory=list)
    labelled: dict[str, ValueLabels] = field(default_factory=dict)
    #: For a column of text that was an ordered category, its levels.
    levels: dict[str, list[str]] = field(default_factory=dict)
    #: For a column that could not be read, the error that its use raises.
    unusable: dict[str, Message] = field(default_factory=dict)
    #: For a column that a file held as text, its cells before they were trimmed and typed.
    written: dict[str, pl.Series] = field(default_factory=dict)
    path: Path | None = None

    def part(self, rows: Integers) -> Self:
        """These rows alone, which must be in rising order."""
        # One column at a time, which needs none of Polars' threads.
        places = pl.Series(rows, dtype=pl.get_index_type())
        return replace(
            self,
            frame=pl.DataFrame([series.gather(places) for series in self.frame.get_columns()]),
            issues=[issue.within(rows) for issue in self.issues],
            labelled={
                name: replace(column, numbers=column.numbers.gather(places))
                for name, column in self.labelled.items()
            },
            written={name: cells.gather(places) for name, cells in self.written.items()},
        )
