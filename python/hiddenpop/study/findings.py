"""All that a study found, as typed tables and messages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from hiddenpop._common.notes import Note
from hiddenpop._common.tables import Text, TypedTable
from hiddenpop.estimate.cascade import Cascade
from hiddenpop.estimate.regression.regression import Regression
from hiddenpop.messages.message import Message
from hiddenpop.study.cautions import Summary, ranked_cautions
from hiddenpop.study.evidence import Evidence
from hiddenpop.study.failure import Failure
from hiddenpop.study.indicators import IndicatorResult
from hiddenpop.study.request import Request

#: The figures that some notes are about. "design" is about them all.
Topic: TypeAlias = Literal[
    "size", "main", "design", "cascade", "regressions", "trends", "checks", "indicators"
]


@dataclass(frozen=True, eq=False, kw_only=True)
class Findings:
    """An output takes its numbers from `tables` alone, as nothing is hidden in the results."""

    request: Request
    tables: Mapping[str, TypedTable]
    #: The topics that matter most come first.
    notes: Mapping[Topic, Sequence[Note]]
    failures: Sequence[Failure]
    indicators: Sequence[IndicatorResult]
    evidence: Sequence[Evidence]
    #: By title.
    cascades: Mapping[Text, Cascade]
    regressions: Mapping[Text, Regression]
    #: Whether the size of the sample is hidden, as it would reveal that of a tiny site.
    hides_total: bool = False
    #: For the analyst's screen, and never for a file: what was hidden, and all before hiding.
    advice: Sequence[Message] = ()
    complete: "Findings | None" = None

    @property
    def for_analyst(self) -> "Findings":
        return self.complete or self

    @property
    def all_notes(self) -> list[Note]:
        return [note for notes in self.notes.values() for note in notes]

    @cached_property
    def cautions(self) -> list[Summary]:
        return ranked_cautions(self.all_notes)
