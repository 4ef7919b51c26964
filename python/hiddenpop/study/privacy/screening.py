"""Messages as a file may hold them. Their rows and cells are details, which no file has."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from hiddenpop._common.notes import Note
from hiddenpop.messages.catalogue import english, slots_in
from hiddenpop.messages.message import Message, Option
from hiddenpop.sample.frames import found_name
from hiddenpop.sample.records import Records
from hiddenpop.study.privacy.ids import Redaction
from hiddenpop.study.privacy.ledger import Ledger
from hiddenpop.study.privacy.names import Names

#: The codes of the messages that count interviews, links, times or degrees, and nobody's answers.
#: Any other count might reveal a hidden one.
_FIELDWORK = """
    below_sample bad_prior case_ignored convergence coupon_of_several coupon_redeemed_twice
    degree_below_ties degree_labelled degree_likely_code degree_missing degree_zero degrees_changed
    degrees_imputed few_reports impossible_degrees order_fault orphan own_recruiter prior_sets_limit
    repeated_coupon reports_set_aside reports_unused seed_blank seed_doubtful seed_inferred
    seed_marker seed_or_recruit seed_with_recruiter size_below_sample time_before_recruiter
    time_missing too_many_recruits wild_degrees zeros_ignored
"""
#: These say that everyone in a group gave one answer. By id or by code, what a file says instead.
_UNANIMOUS = {
    "constant_in_level": "too_few.for_regression",
    "constant_outcome": "too_few.for_regression",
    "bad_predictors.separation": "too_few.for_regression",
    "nobody_positive": "too_few.for_cascade",
}
_QUOTED_OR_WORD = re.compile(r"'((?:[^']|'')*)'|\w+")
#: SQL doubles the quotation marks in a column's name, and TOML puts backslashes before them.
_ESCAPES = str.maketrans("", "", '"\\')
_HIDDEN = Message("hidden_in_message")
_RARE = Message("rare_category.in_message")


@dataclass(frozen=True, eq=False)
class Screen:
    ledger: Ledger
    records: Records
    names: Names
    redaction: Redaction
    #: The counts of missing answers that a table shows, each with its column.
    missing: Collection[tuple[str, int]]

    def note(self, note: Note) -> Note:
        places = tuple(self.text(place) for place in note.places)
        return replace(note, message=self.text(note.message), places=places)

    def text(self, text: Any, column: str | None = None) -> Any:
        """A message or a user's words, or a list of them. Anything else stays as it is."""
        if isinstance(text, Message):
            return self._message(text, column)
        if isinstance(text, str):
            return self.names.renamed.get(text) or self.redaction.text(text)
        if isinstance(text, tuple) and not isinstance(text, Option):
            return tuple(self.text(item, column) for item in text)
        return text

    def _message(self, message: Message, column: str | None) -> Message:
        if not self.ledger.fewest:
            return message.replacing(**{k: self.text(v) for k, v in message.arguments.items()})
        for name in ("variable", "column", "predictor"):
            if isinstance(named := message.arguments.get(name), str):
                column = named
        message = self._without_unanimity(message, column)
        kinds, arguments = _kinds(message.id), {}
        for name, value in message.arguments.items():
            is_suggestion = name == "nearest" and value not in self.records.frame.columns
            if kinds.get(name) == "category" or is_suggestion:
                arguments[name] = self._category(value, column)
            elif kinds.get(name) == "people" and not isinstance(value, Message):
                arguments[name] = self._count(message, value, column)
            elif kinds.get(name) == "code" and isinstance(value, str):
                arguments[name] = self._code(self.text(value), column)
            else:
                arguments[name] = self.text(value, column)
        return Message(message.id, **arguments)

    def _without_unanimity(self, message: Message, column: str | None) -> Message:
        if id := _UNANIMOUS.get(message.id) or _UNANIMOUS.get(message.code):
            return Message(id)
        inner = message.arguments.get("note")
        if message.id == "small_denominator.nobody" and isinstance(inner, Message):
            return inner.replacing(variable=column)
        if message.id == "bad_variable.no_category" and self._has_few_answers(column):
            return Message("too_few.for_category", column=column)
        return message

    def _has_few_answers(self, column: str | None) -> bool:
        if found_name(self.records.frame.columns, column or "") is None:
            return True
        series = self.records.column(column, "variable")
        return self.ledger.is_small_group(len(series) - series.null_count())

    def _category(self, value: object, column: str | None) -> object:
        if isinstance(value, tuple):
            safe = [self._category(item, column) for item in value]
            return sorted(dict.fromkeys(safe), key=lambda item: item == _RARE)
        if isinstance(value, Message):
            return self._message(value, column)
        return value if self.names.is_common(column, str(value)) else _RARE

    def _code(self, code: str, column: str | None) -> str:
        """A line that a remedy proposes may quote the values of cells."""
        names, bare = self.records.frame.columns, code.translate(_ESCAPES)
        columns = [column, *(name for name in names if name.translate(_ESCAPES) in bare)]

        def safe(match: re.Match[str]) -> str:
            if match[1] is None:
                return "…" if match[0] in self.names.renamed else match[0]
            label = match[1].replace("''", "'")
            return match[0] if any(self.names.is_common(c, label) for c in columns) else "'…'"

        return _QUOTED_OR_WORD.sub(safe, code)

    def _count(self, message: Message, count: Any, column: str | None) -> object:
        if isinstance(count, tuple):
            return [self._count(message, item, column) for item in count]
        fewest = self.ledger.fewest
        if self.ledger.is_small(count):
            return Message("style.below", value=fewest)
        is_in_table = message.id == "missing_answers.variable" and (column, count) in self.missing
        if message.code in _FIELDWORK.split() or is_in_table or not self.ledger.protected:
            return count
        # A round number well below the count says too little to reveal another.
        steps = np.outer(10 ** np.arange(1, 9), (1, 2, 5)).ravel()
        if below := steps[steps + fewest <= count].tolist():
            return Message("rough_count", value=below[-1])
        return Message("rough_count.several") if count else count


@cache
def _kinds(id: str) -> dict[str, str]:
    """Text that stands only in the remedy has the kind "code"."""
    entry = english()[id]
    kinds = {slot.name: "code" if slot.kind == "name" else slot.kind for slot in entry.slots}
    return kinds | {slot.name: slot.kind for slot in slots_in(entry.text)}


def without_figures(message: Message) -> Message:
    """For a concern that must be told, though its numbers may not be."""
    for kind in ("people", "number", "proportion"):
        message = message.mapped(kind, lambda _: _HIDDEN)
    return message
