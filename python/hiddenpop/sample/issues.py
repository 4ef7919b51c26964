"""What was noticed in a survey that does not stop its analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice, repeat

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop._common.notes import Note, Severity, worded
from hiddenpop._common.words import people, quoted, warn

_MOST_HINTS = 6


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
    #: A sentence, or nothing, for each of `rows`. It may name a coupon, so reports leave it out.
    hints: Sequence[str] | None = None

    @property
    def count(self) -> int:
        return 1 if self.rows is None else len(self.rows)

    def summary(self) -> str:
        return self.message if self.rows is None else f"{people(self.count)}: {self.message}"

    def advice(self) -> str:
        """The summary and the first hints, for the user's eyes alone."""
        return " ".join([self.summary(), *islice(filter(None, self.hints or ()), _MOST_HINTS)])

    def note(self) -> Note:
        severity = Severity.CAUTION if self.serious else Severity.REMARK
        return Note(worded(self.kind, self.summary()), severity)

    def within(self, rows: Integers) -> "Issue":
        """The same finding for a table of these rows alone, which must be in rising order."""
        if self.rows is None:
            return self
        kept = np.flatnonzero(np.isin(self.rows, rows))
        return self.picked(kept, np.searchsorted(rows, self.rows[kept]))

    def picked(self, places: Integers, rows: Integers) -> "Issue":
        """The finding for the people at these places in its list, who now have these rows."""
        cells = self.cells and [self.cells[place] for place in places.tolist()]
        hints = self.hints and [self.hints[place] for place in places.tolist()]
        return replace(self, rows=rows, cells=cells, hints=hints)


def issue_frame(
    issues: Sequence[Issue], ids: pl.Series, sites: pl.Series | None = None
) -> pl.DataFrame:
    kinds: list[str] = []
    rows: list[int | None] = []
    messages: list[str] = []
    for issue in issues:
        kinds += [issue.kind] * issue.count
        rows += [None] if issue.rows is None else issue.rows.tolist()
        texts = [f"{quoted(cell)}: {issue.message}" for cell in issue.cells or ()]
        texts = texts or [issue.message] * issue.count
        messages += map(str.rstrip, map("{} {}".format, texts, issue.hints or repeat("")))
    places = pl.Series(rows, dtype=pl.get_index_type())
    found: dict[str, object] = {"kind": kinds, "id": ids.gather(places), "message": messages}
    if sites is not None:
        found["site"] = sites.gather(places)
    return pl.DataFrame(found, schema=dict.fromkeys(found, pl.String))


def warn_of(issues: Sequence[Issue]) -> None:
    serious = [issue.advice() for issue in issues if issue.serious]
    if serious:
        warn(" ".join(serious) + " See sample.issues, or run `hiddenpop check`.")
