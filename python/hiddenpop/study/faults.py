"""The faults of a study file, gathered so that they can all be given at once."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from hiddenpop._common.words import counted
from hiddenpop.errors import DataError, HiddenPopError

#: Keys, and positions in lists.
Place: TypeAlias = tuple[str | int, ...]

_TOKEN = re.compile(
    r"""(?P<comment>#.*)|(?P<text>\"{3}(?:\\.|[^\\])*?\"{3}|'{3}[\s\S]*?'{3}|"(?:\\.|[^"\\])*"|'[^']*')"""
    r"|(?P<word>[\w+:-]+)|(?P<mark>[\[\]{}=,\n])"
)


class StudyFileError(DataError):
    """Its message has a line for each fault."""


@dataclass
class Faults:
    name: str
    text: str
    found: list[tuple[int, str]] = field(default_factory=list)

    def add(self, place: Place, message: str) -> None:
        starts = (place[:length] for length in range(len(place), 0, -1))
        line = next((self._lines[start] for start in starts if start in self._lines), 0)
        where = "".join(f" {k + 1}" if isinstance(k, int) else f", {k}" for k in place)
        where = f"line {line}{where}" if line else where.removeprefix(", ")
        self.found.append((line, f"{where}: {message}"))

    @contextmanager
    def at(self, *place: str | int) -> Iterator[None]:
        """Records an error of the library, and goes on."""
        try:
            yield
        except HiddenPopError as error:
            self.add(place, str(error))

    def stop_if_any(self) -> None:
        if self.found:
            lines = [f"- {text}" for _, text in sorted(dict.fromkeys(self.found))]
            head = f"{self.name} has {counted(len(lines), 'fault')}:"
            raise StudyFileError("\n".join([head, *lines]))

    @cached_property
    def _lines(self) -> dict[Place, int]:
        """The line of each key and list item. `tomllib` keeps no line numbers."""
        lines: dict[Place, int] = {}
        tables: dict[Place, int] = {}
        table: Place = ()
        # The open lists and inline tables, each with the position or keys that it has reached.
        opened: list[tuple[Place, int | None]] = []
        keys: list[str] = []
        line, header, value = 1, 0, None
        for token in _TOKEN.finditer(self.text):
            word, here = token[0], line
            line += word.count("\n")
            base, position = opened[-1] if opened else (table, None)
            value = value if position is None else (*base, position)
            if token["text"] or token["word"]:
                if value is None:
                    keys.append(word.strip("\"'"))
                else:
                    lines.setdefault(value, here)
            elif word == "=":
                value, keys = (*base, *keys), []
                for length in range(len(base) + 1, len(value) + 1):
                    lines.setdefault(value[:length], here)
            elif word == "[" and value is None:
                header += 1
            elif word == "]" and header:
                table = _table(keys, header == 2, tables) if keys else table
                lines.setdefault(table, here)
                keys, header = [], header - 1
            elif word in "[{" and value is not None:
                lines.setdefault(value, here)
                opened.append((value, 0 if word == "[" else None))
                value = None
            elif word in "]}" and opened:
                value = opened.pop()[0]
            elif word == "," and position is not None:
                opened[-1] = (base, position + 1)
            elif word == "," or (word == "\n" and not opened):
                value = None
        return lines


def _table(keys: list[str], is_item: bool, counts: dict[Place, int]) -> Place:
    """The place of a header's table. `counts` has the last position in each list of tables."""
    place: Place = ()
    for number, key in enumerate(keys, 1):
        place += (key,)
        if is_item and number == len(keys):
            counts[place] = counts.get(place, -1) + 1
        place += (counts[place],) if place in counts else ()
    return place
