"""Makes errors name the rows of the file, after rows were dropped or another file was joined."""

from collections.abc import Iterator
from contextlib import contextmanager

from hiddenpop.errors import HiddenPopError
from hiddenpop.messages.message import Message
from hiddenpop.sample.source import SourceTable


class _FileRow(int):
    """A row that is already the file's, so that it is never translated twice."""


@contextmanager
def naming_file_rows(source: SourceTable) -> Iterator[None]:
    try:
        yield
    except HiddenPopError as error:
        message = with_file_rows(error.message, source)
        if message == error.message:
            raise
        raise type(error)(message) from error.__cause__


def with_file_rows(message: Message, source: SourceTable) -> Message:
    origin = source.joined.get(str(message.arguments.get("column")))
    rows = source.file_rows if origin is None else origin.rows
    if rows is None:
        return message
    moved = message.mapped("row", lambda r: r if isinstance(r, _FileRow) else _FileRow(rows[r]))
    if origin is None or "rows" not in message.arguments:
        return moved
    return Message("in_joined_file", file=origin.file, error=moved)
