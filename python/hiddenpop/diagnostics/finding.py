"""One diagnostic's outcome."""

from collections.abc import Iterable
from typing import NamedTuple

from hiddenpop._common.notes import Note, Notes, Severity
from hiddenpop.messages.message import Message

#: A concern from these means that an estimate may be biased, and not just rough.
_GRAVE = ("bottlenecks", "degree_trend")


class Finding(NamedTuple):
    #: What it means for this survey. Its code is the check's name. It names no id or coupon, and
    #: its argument `variable`, if it has one, is the column that its categories belong to.
    message: Message
    #: None where it cannot be computed.
    value: float | None = None
    concern: bool = False

    @property
    def check(self) -> str:
        return self.message.code


def concern_notes(findings: Iterable[Finding]) -> Notes:
    """A note for each finding that is a concern."""
    return tuple(
        Note(finding.message, Severity.GRAVE if finding.check in _GRAVE else Severity.CAUTION)
        for finding in findings
        if finding.concern
    )
