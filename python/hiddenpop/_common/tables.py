"""The table model, and its renderers as text and HTML. `io/write.py` renders it for Excel."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any, Literal, NamedTuple, TypeAlias

import polars as pl

from hiddenpop._common.scripts import END_ISOLATE, ISOLATE, has_right_to_left, width_of
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader

#: Our own words, or a user's.
Text: TypeAlias = Message | str
#: The cells by their columns' names. A cell is a value, a message, or a tuple of lines. Other keys
#: say more about the row, and are not shown: one that is "flagged" stands out.
Row: TypeAlias = Mapping[str, Any]
#: "people" counts respondents, and "size" is a number of people in the population. A column of
#: "estimate" mixes proportions with other numbers, so each row says which it has, under "kind".
ColumnKind: TypeAlias = Literal[
    "text", "people", "size", "proportion", "ratio", "p_value", "year", "number", "estimate"
]

_SMALLEST_P = 0.001
#: No-break spaces, the space between Khmer words, and the joiners that Persian spelling needs.
_HARMLESS = "\u00a0\u202f\u200b\u200c\u200d"


class Column(NamedTuple):
    name: str
    kind: ColumnKind = "text"
    #: Its heading, if that is not its name.
    label: Text | None = None
    #: What a reader sees in place of a null.
    blank: Text | None = None
    #: Its type in a frame, if that does not follow from its values.
    dtype: pl.DataType | None = None

    def kind_in(self, row: Row) -> ColumnKind:
        return row.get("kind", "number") if self.kind == "estimate" else self.kind

    def value_in(self, row: Row) -> object:
        value = row.get(self.name)
        return self.blank if value is None else value

    @property
    def title(self) -> Text:
        return self.name if self.label is None else self.label


@dataclass(frozen=True)
class TypedTable:
    columns: Sequence[Column]
    rows: Sequence[Row]

    @classmethod
    def of(cls, frame: pl.DataFrame) -> "TypedTable":
        """A frame of which only the types are known."""
        columns = [
            Column(name, "number" if dtype.is_numeric() else "text", dtype=dtype)
            for name, dtype in frame.schema.items()
        ]
        return cls(columns, frame.to_dicts())

    def with_rows(self, rows: Iterable[Row]) -> "TypedTable":
        return replace(self, rows=list(rows))

    def without_blank_columns(self) -> "TypedTable":
        used = [c for c in self.columns if any(row.get(c.name) is not None for row in self.rows)]
        return replace(self, columns=used)

    def to_frame(self, reader: Reader) -> pl.DataFrame:
        """For programs: numbers, nulls and names stay as they are, and messages become text."""
        columns = []
        for column in self.columns:
            values = (row.get(column.name) for row in self.rows)
            cells = [reader.say(v) if isinstance(v, Message) else v for v in values]
            columns.append(pl.Series(column.name, cells, column.dtype, strict=False))
        return pl.DataFrame(columns)


def grouped_rows(rows: Iterable[Row], *names: str) -> dict[tuple[Any, ...], list[Row]]:
    """By their values in these columns, in order of first appearance."""
    groups: dict[tuple[Any, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(map(row.get, names)), []).append(row)
    return groups


def styled(value: float, kind: ColumnKind) -> Message:
    """A number in the style of its kind, for a cell or for a slot of another message."""
    match kind:
        case "people" | "size":
            return Message("style.whole", value=value)
        case "proportion":
            return Message("style.proportion", value=value)
        case "ratio" if value >= 0.1:
            return Message("style.ratio", value=value)
        case "p_value" if value < _SMALLEST_P:
            return Message("style.below", value=_SMALLEST_P)
        case "p_value":
            return Message("style.p_value", value=value)
        case "year":
            return Message("style.year", value=value)
    return Message("style.number", value=value)


def in_words(value: object, reader: Reader, kind: ColumnKind = "number") -> str:
    """One value as its reader sees it."""
    if isinstance(value, bool):
        value = Message("style.yes") if value else Message("style.no")
    elif isinstance(value, int | float):
        value = styled(value, kind)
    if isinstance(value, Message):
        return reader.say(value)
    return "" if value is None else reader.name(str(value))


def printable(text: str) -> str:
    """Text that cannot move a terminal's cursor or break a table's row."""
    if text.isprintable():
        return text
    return "".join(map(_printable_character, text))


def _printable_character(character: str) -> str:
    if character.isprintable() or character in _HARMLESS:
        return character
    return " " if character.isspace() else repr(character)[1:-1]


def isolated(text: str) -> str:
    """A user's text, `printable`. If it runs right to left, it cannot move what is around it."""
    text = printable(text)
    return f"{ISOLATE}{text}{END_ISOLATE}" if has_right_to_left(text) else text


def for_display(reader: Reader) -> Reader:
    return reader if reader.users_text is isolated else replace(reader, users_text=isolated)


def displayed(value: object, reader: Reader, kind: ColumnKind = "number") -> str:
    """`in_words`, on one line, for a terminal, a page or a Word file."""
    return in_words(value, for_display(reader), kind).replace("\n", " ")


def cell_lines(column: Column, row: Row, reader: Reader) -> list[str]:
    value = column.value_in(row)
    first, *rest = value if isinstance(value, tuple) else (value,)
    lines = [first, *(line for line in rest if line is not None)]
    return [displayed(line, reader, column.kind_in(row)) for line in lines]


def text_table(table: TypedTable, reader: Reader) -> str:
    columns, reader = [], for_display(reader)
    for column in table.columns:
        cells = [displayed(column.title, reader)]
        cells += [" ".join(cell_lines(column, row, reader)) for row in table.rows]
        pad, width = str.ljust if column.kind == "text" else str.rjust, max(map(width_of, cells))
        columns.append([pad(text, width + len(text) - width_of(text)) for text in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def html_table(table: TypedTable, reader: Reader) -> str:
    """A cell's later lines are in smaller type."""

    def element(tag: str, column: Column, lines: list[str]) -> str:
        side = "left" if column.kind == "text" else "right"
        scope = ' scope="col"' if tag == "th" else ""
        smaller = "".join(f" <small>{escape(line)}</small>" for line in lines[1:])
        return f'<{tag}{scope} style="text-align:{side}">{escape(lines[0])}{smaller}</{tag}>'

    reader = for_display(reader)
    head = "".join(element("th", c, [displayed(c.title, reader)]) for c in table.columns)
    body = []
    for row in table.rows:
        cells = "".join(element("td", c, cell_lines(c, row, reader)) for c in table.columns)
        start = '<tr class="flagged">' if row.get("flagged") else "<tr>"
        body.append(f"{start}{cells}</tr>\n")
    return f"<table><thead><tr>{head}</tr></thead><tbody>\n{''.join(body)}</tbody></table>"
