"""A table on its way to becoming a `Sample`, with what its cells alone do not say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from hiddenpop.sample.issues import Issue


@dataclass(frozen=True, eq=False)
class ValueLabels:
    """What lies under a column that shows its value labels."""

    numbers: pl.Series
    labels: Mapping[float, str]
    #: Whether some of the numbers in use have no label.
    partial: bool


@dataclass(eq=False)
class Source:
    frame: pl.DataFrame
    #: What the reader noticed.
    issues: list[Issue] = field(default_factory=list)
    labelled: dict[str, ValueLabels] = field(default_factory=dict)
    #: For a column of text that was an ordered category, its levels.
    levels: dict[str, list[str]] = field(default_factory=dict)
    #: For a column that could not be read, the error that its use raises.
    unusable: dict[str, str] = field(default_factory=dict)
    path: Path | None = None
