"""What was noticed in a survey that does not stop its analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop._common.notes import Note, Severity
from hiddenpop._common.words import people, quoted, warn


@dataclass(frozen=True)
class Issue:
    """One kind of finding, and everyone whom it concerns."""

    kind: str
    #: None for a finding about the whole table.
    rows: Integers | None
    #: What was found and what was done about it. It names no id or coupon, so reports may show it.
    message: str
    #: The cell at fault in each of `rows`.
    cells: Sequence[object] | None = None
    #: Whether it could change a result enough that users are warned as well.
    serious: bool = False

    @property
    def count(self) -> int:
        return 1 if self.rows is None else len(self.rows)

    def summary(self) -> str:
        return self.message if self.rows is None else f"{people(self.count)}: {self.message}"

    def note(self) -> Note:
        return Note(
            self.kind, Severity.CAUTION if self.serious else Severity.REMARK, self.summary()
        )

    def within(self, rows: Integers) -> "Issue":
        """The same finding for a table of these rows alone, which must be in rising order."""
        if self.rows is None:
            return self
        kept = np.flatnonzero(np.isin(self.rows, rows))
        cells = self.cells and [self.cells[place] for place in kept.tolist()]
        return replace(self, rows=np.searchsorted(rows, self.rows[kept]), cells=cells)


def issue_frame(
    issues: Sequence[Issue], ids: Sequence[str], sites: pl.Series | None = None
) -> pl.DataFrame:
    kinds: list[str] = []
    rows: list[int | None] = []
    messages: list[str] = []
    for issue in issues:
        kinds += [issue.kind] * issue.count
        rows += [None] if issue.rows is None else issue.rows.tolist()
        if issue.cells is None:
            messages += [issue.message] * issue.count
        else:
            messages += [f"{quoted(cell)}: {issue.message}" for cell in issue.cells]
    who = [None if row is None else ids[row] for row in rows]
    found: dict[str, object] = {"kind": kinds, "id": who, "message": messages}
    if sites is not None:
        found["site"] = sites.gather(pl.Series(rows, dtype=pl.get_index_type()))
    return pl.DataFrame(found, schema=dict.fromkeys(found, pl.String))


def warn_of(issues: Sequence[Issue]) -> None:
    serious = [issue.summary() for issue in issues if issue.serious]
    if serious:
        warn(" ".join(serious) + " See sample.issues, or run `hiddenpop check`.")
