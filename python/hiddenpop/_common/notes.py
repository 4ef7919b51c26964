"""What a result says besides its figures."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntEnum

from hiddenpop._common.words import warn


class Severity(IntEnum):
    #: Says what was done. A report does not count it as a caution.
    REMARK = 0
    #: The figure is rougher than it looks.
    CAUTION = 1
    #: The figure may well be wrong, or there is none.
    GRAVE = 2


@dataclass(frozen=True)
class Note:
    #: The same for all notes of one kind, whatever their wording.
    code: str
    severity: Severity
    #: It names no id or coupon, so reports may show it.
    text: str
    #: The column that it is about, if it is about one.
    variable: str | None = None
    #: The site or round that it is about, which then starts its text.
    place: str | None = None

    def warned(self) -> "Note":
        """The same note, after raising it as a warning too."""
        warn(self.text)
        return self

    def under(self, heading: str) -> "Note":
        """The same note, saying which site or round it is about."""
        return replace(self, text=f"{heading}: {self.text}", place=heading)


Notes = tuple[Note, ...]


def remark(code: str, text: str, variable: str | None = None) -> Note:
    return Note(code, Severity.REMARK, text, variable)


def caution(code: str, text: str, variable: str | None = None) -> Note:
    return Note(code, Severity.CAUTION, text, variable)


def grave(code: str, text: str, variable: str | None = None) -> Note:
    return Note(code, Severity.GRAVE, text, variable)


def distinct_notes(notes: Iterable[Note]) -> Notes:
    return tuple(dict.fromkeys(notes))
