"""The steps after the joins: `missing`, `multiple`, `[derive]`, `keep`, `[labels]`."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from hiddenpop._common.notes import Note, Notes, caution
from hiddenpop.errors import DataError
from hiddenpop.io.table import Table
from hiddenpop.messages.message import Message
from hiddenpop.sample import conditions
from hiddenpop.sample.categories import key_of
from hiddenpop.sample.columns import Columns
from hiddenpop.sample.file_rows import naming_file_rows, with_file_rows
from hiddenpop.sample.frames import found_name, is_plain, real_name
from hiddenpop.sample.missing import EVERY_COLUMN, Codes, code_notes, codes_by_column, suspect_codes
from hiddenpop.sample.source import Dropping
from hiddenpop.study.preparation.columns import find_numbers, put_derived
from hiddenpop.study.preparation.joins import Matching
from hiddenpop.study.preparation.misspelt import misspelt_notes
from hiddenpop.study.preparation.multiple import add_ticks, separator_notes


class Definition(NamedTuple):
    """A derived column, or `keep`."""

    name: str
    expression: str
    #: The same, without any value that could name a person.
    redacted: str
    #: The columns that it reads.
    read: tuple[str, ...]
    #: Whether it took the place of a column of the file.
    replaces: bool = False


@dataclass
class Flow:
    """What was done to one survey's file."""

    file: str
    rows: int
    joins: list[Matching] = field(default_factory=list)
    derived: list[Definition] = field(default_factory=list)
    keep: Definition | None = None
    #: The rows for which `keep` is false, and those for which it is blank.
    ineligible: int = 0
    undecided: int = 0
    #: The people whose recruiter was in such a row.
    orphaned: int = 0
    notes: list[Note] = field(default_factory=list)

    @property
    def definitions(self) -> list[Definition]:
        return [*self.derived, self.keep] if self.keep else self.derived


@dataclass
class Preparation:
    """Its methods are the steps. They change the table, which must be nobody else's."""

    table: Table
    flow: Flow
    labels: Mapping[str, Mapping[str, str]]
    missing: dict[str, Codes] = field(default_factory=dict)
    separators: dict[str, str] = field(default_factory=dict)
    #: The columns of ids and coupons.
    identifying: set[str] = field(default_factory=set)
    date_formats: dict[str, str] = field(default_factory=dict)

    @property
    def columns(self) -> Columns:
        return Columns(self.table, self.missing, self.date_formats)

    def set_missing(
        self,
        missing: Mapping[str, Any],
        roles: Mapping[str, list[str]],
        derived: Iterable[str],
    ) -> None:
        """Codes that are listed for a derived column apply once it has been made."""
        names = self.table.frame.columns
        later = [name for name in derived if found_name(names, name) is None]
        keys = [name for matching in self.flow.joins for name in matching.keys]
        not_answers = {*self.identifying, *keys, *later}
        self.missing = codes_by_column(missing, [*names, *later], roles, not_answers)
        self.flow.notes += misspelt_notes(self.columns, missing, self.separators)
        for name in self.missing.keys() - not_answers - self.separators.keys():
            find_numbers(self.columns, name)

    def split(self, name: str) -> None:
        if name in self.separators and name not in self.table.unusable:
            with naming_file_rows(self.table):
                add_ticks(self.columns, name, self.separators[name], self._words(name))
            self.flow.notes += separator_notes(self.columns, name, self.separators[name])

    def derive(self, given_name: str, expression: str) -> None:
        if not given_name.strip() or given_name == EVERY_COLUMN:
            raise DataError(Message("bad_derive.name", given=given_name))
        replaced = found_name(self.table.frame.columns, given_name)
        name = replaced or given_name
        with naming_file_rows(self.table):
            values, notes = conditions.evaluate(self.columns, expression, "derive")
        definition = self._defined(name, expression, notes)
        read = definition.read
        if not is_plain(values):
            raise DataError(Message("bad_derive.not_plain"))
        if values.dtype.is_float():
            # A division by zero is no answer.
            numbers = values.cast(pl.Float64).to_numpy()
            values = pl.Series(np.where(np.isfinite(numbers), numbers, np.nan), nan_to_null=True)
        parent = read[0] if _is_copy(expression, read) else replaced
        put_derived(self.table, values.alias(name), parent if parent in read else None)
        self.table.derived[name] = self.table.with_origins(read)
        if replaced:
            self.missing.pop(name, None)
        self.flow.derived.append(definition._replace(replaces=replaced is not None))
        self.split(name)

    def fail_when_used(self, name: str, error: Message) -> None:
        name = found_name(self.table.frame.columns, name) or name
        self.table.put(pl.Series(name, [None] * self.table.frame.height, pl.String))
        self.table.unusable[name] = Message("bad_derive.inherited", name=name, error=error)

    def keep(self, condition: str) -> None:
        with naming_file_rows(self.table):
            answers, notes = conditions.answers(self.columns, condition, "keep")
        self.flow.keep = self._defined("keep", condition, notes)
        rows = np.flatnonzero(answers == 1)
        if not rows.size:
            raise DataError(Message("bad_keep.nobody"))
        if self.flow.keep.read:
            self.flow.notes += conditions.everyone_notes(answers, "keep")
        self.flow.ineligible = int(np.sum(answers == 0))
        self.flow.undecided = int(np.isnan(answers).sum())
        if self.flow.undecided:
            self.flow.notes.append(caution("keep_blank", count=self.flow.undecided))
        if len(rows) < len(answers):
            self.table = replace(self.table.part(rows), dropping=Dropping(self.table, answers == 1))

    def label(self) -> None:
        for given in self.labels:
            # The checks of the study file say if the survey itself lacks the column.
            with suppress(DataError):
                name = real_name(self.table.frame.columns, given, "labels")
                self.table.words[name] = self._words(name)

    def _words(self, name: str) -> dict[str, str]:
        given = (words for column, words in self.labels.items() if key_of(column) == key_of(name))
        return {key_of(code): w for words in given for code, w in words.items() if w.strip()}

    def _defined(self, name: str, expression: str, notes: Notes) -> Definition:
        """Also records its notes, and those on the columns that it reads."""
        names = self.table.frame.columns
        read = conditions.columns_read(names, expression, "derive")
        self.flow.notes += [
            replace(n, message=with_file_rows(n.message, self.table)) for n in notes
        ]
        written = set(map(float, re.findall(r"-?\d+(?:\.\d+)?", expression)))
        if _is_copy(expression, read):
            written |= self.missing.get(name, Codes()).numbers
        for column in (column for column in read if column not in self.identifying):
            numbers = self.columns.get(column, "derive", numbers=True)
            labelled = self.table.labelled.get(column)
            # An expression that names the codes for no answer has dealt with them.
            if not written.issuperset(chain(*suspect_codes(numbers, labelled))):
                self.flow.notes += code_notes(numbers, labelled)
        redacted = conditions.redacted(expression, names, self.identifying)
        return Definition(name, expression, redacted, read)


def _is_copy(expression: str, read: tuple[str, ...]) -> bool:
    return len(read) == 1 and key_of(expression).strip('"') == key_of(read[0])
