"""The faults of a study's settings, gathered so that they can all be given at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.study.key_lines import key_lines
from hiddenpop.study.keys import KeyPath
from hiddenpop.study.surface import STUDY


class Fault(NamedTuple):
    path: KeyPath
    #: None without a file, or for a key that the file lacks.
    line: int | None
    message: Message

    @property
    def located(self) -> Message:
        steps = (f" {step + 1}" if isinstance(step, int) else f", {step}" for step in self.path)
        path = "".join(steps)[2:]
        if self.line is None:
            return Message("fault.at_key", path=path, message=self.message)
        return Message("fault.on_line", line=self.line, path=path, message=self.message)


class StudyError(DataError):
    """Its text has a line for each of its `parts`: a heading, and then each of its `faults`."""

    def __init__(self, heading: Message, faults: Sequence[Fault]) -> None:
        self.faults, self.parts = tuple(faults), (heading, *(fault.located for fault in faults))
        super().__init__(Message("sentences", messages=self.parts))
        self.args = ("\n".join(map(Reader(surface=STUDY).say, self.parts)),)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return StudyError, (self.parts[0], self.faults)


class _LocatedError(DataError):
    path: KeyPath


@contextmanager
def at_key(*path: str | int) -> Iterator[None]:
    """Tells `Faults.at` of a nearer key for any error, which still stops the work."""
    try:
        yield
    except HiddenPopError as error:
        located = _LocatedError(error.message)
        located.path = path
        raise located from None


@dataclass
class Faults:
    #: The study file's name and text, if there is a file.
    name: str | None = None
    text: str = ""
    #: A doubt about the whole file, which may be the cause of its faults.
    doubt: Message | None = None
    recorded: list[tuple[KeyPath, Message]] = field(default_factory=list)

    def add(self, path: KeyPath, message: Message) -> None:
        self.recorded.append((path, message))

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """Records an error of the library, and goes on."""
        try:
            yield
        except _LocatedError as error:
            self.add(error.path, error.message)
        except HiddenPopError as error:
            self.add(path, error.message)

    def error(self) -> StudyError:
        lines, faults = key_lines(self.text), []
        for path, message in dict.fromkeys(self.recorded):
            starts = (path[:length] for length in range(len(path), 0, -1))
            faults.append(Fault(path, next(filter(None, map(lines.get, starts)), None), message))
        heading = Message("faults.in_settings", count=len(faults))
        if self.name:
            heading = Message("faults.in_file", name=self.name, count=len(faults))
        if self.doubt is not None:
            heading = Message("sentences", messages=[self.doubt, heading])
        return StudyError(heading, sorted(faults, key=lambda fault: fault.line or 0))
