"""What is said about the values in a condition.

A value may be an id. So it stands only in a message's detail, unless its column has few categories.
"""

import bisect
import difflib
from collections import Counter

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Note, Notes, caution, distinct_notes, grave
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.columns import Columns
from hiddenpop.sample.conditions.operands import Doubt, Doubts, Operand, in_doubt, sql_name
from hiddenpop.sample.conditions.tree import Node
from hiddenpop.sample.values import bad_cells

_FEW_CATEGORIES, _FEW_WORDS = 20, 5
#: People for each category, on average. A column of recruiters' ids has fewer.
_FEWEST_EACH = 5
#: At most this many absent values are named for one column.
_MOST_NAMED = 6
#: The nearest text is sought among this many on each side of it in the alphabet.
_NEIGHBOURS = 200


class Cautions:
    """Gathers the notes of one expression."""

    def __init__(self, columns: Columns, role: str) -> None:
        self.columns, self.role = columns, role
        self._notes: list[Note] = []
        self._absent: Counter[str] = Counter()

    def add(self, note: Note) -> None:
        self._notes.append(note)

    def warned(self) -> Notes:
        return tuple(note.warned() for note in distinct_notes(self._notes))

    def told_apart(self, column: str) -> None:
        self.add(caution("condition_spellings", variable=column, role=self.role))

    def respelt(self, column: Operand, given: str, spelling: str) -> None:
        id = "condition_case" if _has_few_categories(column) else "condition_case.private"
        self.add(caution(id, variable=column.name, given=given, spelling=spelling))

    def absent_text(self, column: Operand, given: str) -> None:
        if self._is_worth_naming(column, given):
            self._add_absent(column, given, _nearest(given, column.cells[1]))

    def absent_number(self, column: Operand, given: str, distances: Floats) -> None:
        """Also for a date."""
        if self._is_worth_naming(column, given):
            numbers = column if column.codes is None else Operand(column.codes)
            codes, texts = numbers.as_text().cells
            row = np.argmin(np.nan_to_num(distances, nan=np.inf))
            self._add_absent(column, given, texts[codes[row]])

    def check_pattern(self, value: Operand, pattern: Operand, matches: Operand) -> None:
        """`matches` is true, or a position from 1, for those whose value has the pattern."""
        if not value.name or not pattern.literal or (matches.bounds[0] > 0).any():
            return
        if self._is_worth_naming(value, pattern.literal.text):
            self.add(grave("absent_value.pattern", variable=value.name, given=pattern.literal.text))

    def check_rounding(self, value: Operand, decimals: Operand) -> None:
        """Stata's second argument is a unit. For whole numbers, 1 gives the same either way."""
        if not value.name or not decimals.literal or decimals.kind != "number":
            return
        numbers, given = value.as_numbers().bounds[0], decimals.bounds[0][0]
        if given % 1 > 0:
            raise DataError(Message("condition_rounding", variable=value.name))
        if given > 1 and not (numbers % 1 > 0).any():
            self.add(grave("condition_rounding", variable=value.name))

    def _is_worth_naming(self, column: Operand, given: str) -> bool:
        self._absent[column.name] += 1
        if self._absent[column.name] > _MOST_NAMED:
            return False
        codes = self.columns.missing.get(column.name)
        if codes and codes.found_in(Operand.of_text(given).series).any():
            self.add(caution("condition_on_no_answer", variable=column.name, given=given))
            return False
        if column.blanks.all():
            self.add(grave("absent_value.all_blank", variable=column.name))
            return False
        return True

    def _add_absent(self, column: Operand, given: str, nearest: str) -> None:
        id = "absent_value" if _has_few_categories(column) else "absent_value.private"
        self.add(grave(id, variable=column.name, given=given, nearest=nearest))

    def not_text(self, numbers: Operand, given: Node) -> DataError:
        if not numbers.is_column:
            return DataError(Message("bad_condition.value_not.number", given=given.text))
        return DataError(Message("bad_condition.not_text", column=numbers.name, given=given.text))

    def settle(self, doubts: Doubts) -> None:
        """For the doubts that the whole expression left: an error, or a note for mere limits."""
        for doubt in doubts:
            if doubt.reason == "word":
                raise _word_error(doubt)
            if doubt.reason == "date":
                rows = np.flatnonzero(doubt.rows)
                raise bad_cells(doubt.source.spread(len(doubt.rows)), rows, "bad_condition.dates")
        for name, source in {doubt.source.name: doubt.source for doubt in doubts}.items():
            flags = in_doubt(tuple(doubt for doubt in doubts if doubt.source.name == name))
            rows = np.flatnonzero(flags)
            cells = list(dict.fromkeys(source.spread(len(flags)).gather(rows[:6])))
            self.add(
                grave("condition_undecided", variable=name, count=len(rows), rows=rows, cells=cells)
            )


def _has_few_categories(column: Operand) -> bool:
    count = len(column.cells[1])
    return count <= _FEW_CATEGORIES and _FEWEST_EACH * count <= (~column.blanks).sum()


def _nearest(given: str, texts: list[str]) -> str:
    folded = {text[:100].casefold(): text for text in texts}
    wanted, ordered = given[:100].casefold(), sorted(folded)
    middle = bisect.bisect(ordered, wanted)
    near = ordered[max(middle - _NEIGHBOURS, 0) : middle + _NEIGHBOURS]
    return folded[difflib.get_close_matches(wanted, near, n=1, cutoff=0)[0]]


def _word_error(doubt: Doubt) -> DataError:
    source = doubt.source
    if not source.has_numbers:
        return source.refusal("number")
    codes, texts = source.cells
    words = [texts[code] for code in np.unique(codes[source.words])]
    is_safe = all(character.isalpha() or character in " '-./" for character in "".join(words))
    if len(words) > _FEW_WORDS or not is_safe:
        words = ["TND"]
    quoted = ", ".join("'{}'".format(word.replace("'", "''")) for word in words)
    name = sql_name(source.name)
    return bad_cells(
        source.spread(len(doubt.rows)),
        np.flatnonzero(doubt.rows),
        "bad_condition.words",
        expression=f"CASE WHEN {name} IN ({quoted}) THEN 0 ELSE {name} END",
    )
