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
        return str(self.message.arguments.get("old_code", self.message.code))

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

    @property
    def place(self) -> str | None:
        return str(self.places[0]) if self.places else None

    def warned(self) -> "Note":
        """The same note, after raising it as a warning too."""
        warn(self.placed)
        return self

    def under(self, place: str | Message) -> "Note":
        """The same note, saying which site or round it is about."""
        return replace(self, places=(place, *self.places))


Notes = tuple[Note, ...]


def worded(code: str, text: str, variable: str | None = None) -> Message:
    """For a note whose wording is not yet in the catalogue."""
    return Message("verbatim", text=text, old_code=code, variable=variable)


def reworded(note: Note, text: str) -> Note:
    """For code that still edits a note's text."""
    places = note.places[:1] if text.startswith(f"{note.place}: ") else ()
    own = text.removeprefix(f"{note.place}: ")
    return Note(worded(note.code, own, note.variable), note.severity, places)


def _message(id: str, old: tuple[str | None, ...], arguments: dict[str, object]) -> Message:
    return worded(id, *old) if old else Message(id, **arguments)  # type: ignore[arg-type]


def remark(id: str, /, *old: str | None, **arguments: object) -> Note:
    return Note(_message(id, old, arguments), Severity.REMARK)


def caution(id: str, /, *old: str | None, **arguments: object) -> Note:
    return Note(_message(id, old, arguments), Severity.CAUTION)


def grave(id: str, /, *old: str | None, **arguments: object) -> Note:
    return Note(_message(id, old, arguments), Severity.GRAVE)


def distinct_notes(notes: Iterable[Note]) -> Notes:
    return tuple(dict.fromkeys(notes))
