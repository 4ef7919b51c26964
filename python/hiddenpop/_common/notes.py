"""What a result says besides its figures."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import IntEnum

from hiddenpop._common.words import warn
from hiddenpop.messages.message import Message


class Severity(IntEnum):
    #: Says what was done. A report does not count it as a caution.
    REMARK = 0
    #: The figure is rougher than it looks.
    CAUTION = 1
    #: The figure may well be wrong, or there is none.
    GRAVE = 2


@dataclass(frozen=True)
class Note:
    message: Message
    severity: Severity
    #: The parts of a result that it is about, such as a round and its site. The widest is first.
    places: tuple[str | Message, ...] = ()

    @property
    def code(self) -> str:
        """The same for all notes of one kind."""
        return self.message.code

    @property
    def variable(self) -> str | None:
        """The column that it is about, if it is about one."""
        name = self.message.arguments.get("variable")
        return name if isinstance(name, str) else None

    @property
    def placed(self) -> Message:
        """Its message, after its places."""
        message = self.message
        for place in reversed(self.places):
            message = Message("in_place", place=place, message=message)
        return message

    @property
    def text(self) -> str:
        return str(self.placed)

    def warned(self) -> "Note":
        """The same note, after raising it as a warning too."""
        warn(self.placed)
        return self

    def under(self, place: str | Message) -> "Note":
        """The same note, saying which site or round it is about."""
        return replace(self, places=(place, *self.places))


Notes = tuple[Note, ...]


def remark(id: str, /, **arguments: object) -> Note:
    return Note(Message(id, **arguments), Severity.REMARK)


def caution(id: str, /, **arguments: object) -> Note:
    return Note(Message(id, **arguments), Severity.CAUTION)


def grave(id: str, /, **arguments: object) -> Note:
    return Note(Message(id, **arguments), Severity.GRAVE)


def distinct_notes(notes: Iterable[Note]) -> Notes:
    return tuple(dict.fromkeys(notes))
