"""A part of a study that has no result."""

from typing import NamedTuple

from hiddenpop._common.notes import Note, grave
from hiddenpop.messages.message import Message


class Failure(NamedTuple):
    part: Message
    error: Message
    is_size: bool = False

    def note(self) -> Note:
        if self.is_size:
            return grave("no_size.part", part=self.part, error=self.error)
        return grave("no_estimate.part", part=self.part, error=self.error)
