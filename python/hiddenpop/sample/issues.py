"""What was noticed in a survey that does not stop its analysis."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop._common.notes import Note, Severity
from hiddenpop._common.words import warn
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import quoted

_MOST_HINTS = 6


@dataclass(frozen=True)
class Issue:
    """One kind of finding, and everyone whom it concerns."""

    #: What was found and what was done about it. With `rows`, its `count` is their number.
    message: Message
    #: None for a finding about the whole table.
    rows: Integers | None = None
    #: The cell at fault in each of `rows`.
    cells: Sequence[object] | None = None
    #: Whether it could change a result enough that users are warned as well.
    serious: bool = False
    #: A message, or none, for each of `rows`. It may name a coupon, so reports leave it out.
    hints: Sequence[Message | None] | None = None

    @property
    def kind(self) -> str:
        return self.message.code

    @property
    def count(self) -> int:
        return 1 if self.rows is None else len(self.rows)

    @property
    def for_one(self) -> Message:
        """The message as it reads for any one of its people."""
        return self.message if self.rows is None else self.message.replacing(count=1)

    def advice(self) -> Message:
        """The message and the first hints, for the analyst's screen alone."""
        hints = islice(filter(None, self.hints or ()), _MOST_HINTS)
        return Message("sentences", messages=[self.message, *hints])

    def note(self) -> Note:
        return Note(self.message, Severity.CAUTION if self.serious else Severity.REMARK)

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
        message = self.message.replacing(count=len(rows))
        return replace(self, message=message, rows=rows, cells=cells, hints=hints)


def people_issue(
    id: str,
    rows: Integers,
    cells: Sequence[object] | None = None,
    *,
    serious: bool = False,
    hints: Sequence[Message | None] | None = None,
    **arguments: object,
) -> Issue:
    """A finding about these people. The entry `id` is given their `count`."""
    return Issue(Message(id, count=len(rows), **arguments), rows, cells, serious, hints)


def issue_frame(
    issues: Sequence[Issue], ids: pl.Series, sites: pl.Series | None = None
) -> pl.DataFrame:
    kinds: list[str] = []
    rows: list[int | None] = []
    messages: list[str] = []
    for issue in issues:
        kinds += [issue.kind] * issue.count
        rows += [None] if issue.rows is None else issue.rows.tolist()
        text = str(issue.for_one)
        texts = [f"{quoted(cell)}: {text}" for cell in issue.cells or ()] or [text] * issue.count
        for index, hint in enumerate(issue.hints or ()):
            if hint:
                texts[index] += f" {hint}"
        messages += texts
    places = pl.Series(rows, dtype=pl.get_index_type())
    columns: dict[str, object] = {"kind": kinds, "id": ids.gather(places), "message": messages}
    if sites is not None:
        columns["site"] = sites.gather(places)
    return pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))


def warn_of(issues: Sequence[Issue]) -> None:
    serious = [issue.advice() for issue in issues if issue.serious]
    if serious:
        warn(Message("serious_issues", issues=serious))
