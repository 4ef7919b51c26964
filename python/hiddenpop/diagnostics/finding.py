"""One diagnostic's outcome."""

from typing import NamedTuple

from hiddenpop._common.notes import Note, caution, grave

#: A concern from these means that an estimate may be biased, and not just rough.
_GRAVE = ("bottlenecks", "degree_trend")


class Finding(NamedTuple):
    check: str
    #: None where it cannot be computed.
    value: float | None
    concern: bool
    #: What it means for this survey. It names no id or coupon.
    meaning: str

    def note(self, variable: str | None) -> Note:
        return (grave if self.check in _GRAVE else caution)(self.check, self.meaning, variable)
