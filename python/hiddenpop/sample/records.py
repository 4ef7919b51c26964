"""What a `Sample` holds, for the rest of the package to read."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from hiddenpop.sample.frames import column
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.people import People


@dataclass(frozen=True, eq=False, kw_only=True)
class Records:
    frame: pl.DataFrame
    people: People
    issues: tuple[Issue, ...]
    #: The coupon limit, if it was stated or the columns show it.
    max_coupons: int | None
    #: The columns that identify people, which reports must not show.
    identifying: tuple[str, ...]
    degree_column: str
    #: The file that `read` took this from, so that no output overwrites it.
    source: Path | None = None

    def column(self, name: object, role: str) -> pl.Series:
        """The column that the option `role` names."""
        return column(self.frame, name, role)
