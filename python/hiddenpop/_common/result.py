"""What every result offers: a table, plain data, and views for a terminal and a notebook."""

import dataclasses
import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from hiddenpop._common.notes import Notes
from hiddenpop._common.tables import TypedTable, displayed, for_display, html_table, text_table
from hiddenpop._core import __version__
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader

#: A terminal or a notebook shows at most this many rows.
_MOST_ROWS = 60


def plain(value: object) -> Any:
    """`value` in JSON's types. A number that is not finite becomes None."""
    if isinstance(value, pl.DataFrame):
        return plain(value.to_dicts())
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value))
        return {name: plain(getattr(value, name)) for name in names if not name.startswith("_")}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else str(value)


class Result(ABC):
    """Subclasses are dataclasses with `frozen=True, repr=False, eq=False`."""

    if TYPE_CHECKING:

        @property
        def _notes(self) -> Notes:
            """A field or a property of each subclass."""

    @property
    def _reader(self) -> Reader:
        """For whom its notes are worded."""
        return Reader()

    @property
    def _viewer(self) -> Reader:
        """For whom a terminal or a notebook shows it."""
        return self._reader

    @property
    def _advice(self) -> Sequence[Message]:
        """What its views say after its notes. `to_dict` leaves that out."""
        return ()

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions and remarks in plain language."""
        return tuple(self._reader.say(note.placed) for note in self._notes)

    @abstractmethod
    def to_frame(self) -> pl.DataFrame:
        """The result as a tidy table."""

    @abstractmethod
    def _title(self) -> Message:
        """A line or two that say what this is."""

    @abstractmethod
    def _contents(self) -> dict[str, object]:
        """The figures, `settings` and `seed`, for `to_dict`."""

    def _shown(self) -> TypedTable | pl.DataFrame | None:
        """The table under the title."""
        return self.to_frame()

    def to_dict(self) -> dict[str, Any]:
        """The result in plain JSON types, with its settings, its seed and hiddenpop's version."""
        contents = {"seed": None, **self._contents(), "notes": self.notes, "version": __version__}
        return {key: plain(value) for key, value in contents.items()}

    def _text(self, reader: Reader) -> str:
        parts = for_display(reader).say(self._title()).split("\n")
        if (table := self._first_rows()) is not None:
            parts.append(text_table(table, reader))
        for message in (*(note.placed for note in self._notes), *self._advice):
            text = displayed(message, reader)
            parts.append(textwrap.fill(f"- {text}", 100, subsequent_indent="  "))
        return "\n".join(parts)

    def _first_rows(self) -> TypedTable | None:
        table = self._shown()
        if isinstance(table, pl.DataFrame):
            table = TypedTable.of(table.head(_MOST_ROWS + 1))
        if table is None or len(table.rows) <= _MOST_ROWS:
            return table
        more = {column.name: "…" for column in table.columns}
        return table.with_rows([*table.rows[:_MOST_ROWS], more])

    def __repr__(self) -> str:
        return self._text(self._viewer)

    def _repr_html_(self) -> str:
        table, reader = self._first_rows(), for_display(self._viewer)
        messages = (*(note.placed for note in self._notes), *self._advice)
        notes = "".join(f"<li>{escape(reader.say(message))}</li>" for message in messages)
        body = "" if table is None else html_table(table, reader)
        # The classes keep a notebook from typesetting users' dollar signs as mathematics.
        title = escape(reader.say(self._title())).replace("\n", "<br>")
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<p><strong>{title}</strong></p>{body}<ul>{notes}</ul></div>"
        )


def notes_of(result: Result) -> Notes:
    """A result's notes with their codes and severities."""
    return result._notes


def title_of(result: Result) -> Message:
    return result._title()


def text_of(result: Result, reader: Reader) -> str:
    """What `repr` shows, for this reader."""
    return result._text(reader)
