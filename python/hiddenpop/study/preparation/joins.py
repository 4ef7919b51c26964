"""Adds the columns of another file to a survey's table. Every person of the survey stays."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags, Integers
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import spelling_key
from hiddenpop.sample.file_rows import naming_file_rows
from hiddenpop.sample.frames import column, found_name, is_plain
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.labels import labels
from hiddenpop.sample.source import JoinedRows, SourceTable
from hiddenpop.sample.written_numbers import MISSING_TEXT
from hiddenpop.study.settings import Join

#: One row's cells in the matching columns, or None if any of them is blank.
RowKey: TypeAlias = tuple[str, ...] | None


class Matching(NamedTuple):
    """How a joined file matched the survey."""

    file: str
    #: The survey's columns that it was matched on.
    keys: list[str]
    rows: int
    unmatched_rows: int
    #: For each row of the survey's file.
    is_matched: Flags

    @property
    def unmatched_people(self) -> int:
        return int(np.sum(~self.is_matched))


def key_pairs(join: Join) -> list[tuple[str, str]]:
    """Each matching column's name in the survey, and in the joined file."""
    if isinstance(join.on, dict):
        return list(join.on.items())
    return [(name, name) for name in ([join.on] if isinstance(join.on, str) else join.on)]


def add_columns(
    survey: SourceTable, other: SourceTable, join: Join, identifying: Collection[str]
) -> Matching:
    if not key_pairs(join):
        raise DataError(Message("bad_join.no_key"))
    ours = [column(survey.frame, name, "on").name for name, _ in key_pairs(join)]
    try:
        theirs = [column(other.frame, name, "on").name for _, name in key_pairs(join)]
    except DataError as error:
        raise DataError(Message("in_joined_file", file=join.file, error=error.message)) from None
    our_keys, their_keys = _keys(survey, ours, other, theirs, identifying)
    with naming_file_rows(other):
        _check_unique(their_keys, join.file, theirs)
    with naming_file_rows(survey):
        rows = _matched_rows(our_keys, their_keys, join.file)
    if (rows < 0).all():
        examples = [" ".join(next(filter(None, keys), ())) for keys in (our_keys, their_keys)]
        raise DataError(Message("bad_join.no_match", file=join.file, columns=ours, cells=examples))
    _copy_columns(survey, other, join, theirs, rows)
    survey.issues += [_moved(issue, rows, join.file) for issue in other.issues]
    matched = [
        (ours, their_keys[row]) for ours, row in zip(our_keys, rows, strict=True) if row >= 0
    ]
    if count := sum(ours != theirs for ours, theirs in matched):
        survey.issues.append(Issue(Message("join_spelling", file=join.file, count=count)))
    unmatched = other.frame.height - len(np.unique(rows[rows >= 0]))
    return Matching(join.file, ours, other.frame.height, unmatched, rows >= 0)


def _keys(
    survey: SourceTable,
    ours: list[str],
    other: SourceTable,
    theirs: list[str],
    identifying: Collection[str],
) -> tuple[list[RowKey], list[RowKey]]:
    columns = []
    for our_name, their_name in zip(ours, theirs, strict=True):
        # One file may have a column's value labels, and the other its codes.
        pair = max(product(_forms(survey, our_name), _forms(other, their_name)), key=_overlap)
        # Two ids that differ in letter case may be two people, but two such sites are one site.
        is_id = our_name in identifying
        columns.append([cells if is_id else list(map(spelling_key, cells)) for cells in pair])
    our_keys, their_keys = (
        [key if all(key) else None for key in zip(*side, strict=True)]
        for side in zip(*columns, strict=True)
    )
    return our_keys, their_keys


def _forms(table: SourceTable, name: str) -> list[list[str]]:
    """The cells as the file wrote them, so that 1.1 is not 1.10. A blank is the empty string."""
    forms = [table.written.get(name, table.frame[name]).alias(name)]
    if name in table.labelled:
        forms.append(table.labelled[name].numbers)
    with naming_file_rows(table):
        return [["" if cell in MISSING_TEXT else cell for cell in labels(form)] for form in forms]


def _overlap(pair: tuple[list[str], list[str]]) -> int:
    return len(set(map(_loose, pair[0])) & set(map(_loose, pair[1])))


def _loose(cell: str) -> str:
    """The same for 007, 7 and 7.0, and for p1 and P1."""
    whole = re.fullmatch(r"([0-9]+)([.,]0+)?", cell)
    return (whole[1].lstrip("0") or "0") if whole else spelling_key(cell)


def _check_unique(keys: list[RowKey], file: str, columns: list[str]) -> None:
    rows_by_key: dict[RowKey, list[int]] = {}
    for row, key in enumerate(keys):
        rows_by_key.setdefault(key, []).append(row)
    if repeated := {key: rows for key, rows in rows_by_key.items() if key and len(rows) > 1}:
        rows = [row for each in repeated.values() for row in each]
        cells = [" ".join(key) for key in repeated]
        raise DataError(
            Message("bad_join.repeated", file=file, columns=columns, rows=rows, cells=cells)
        )


def _matched_rows(ours: list[RowKey], theirs: list[RowKey], file: str) -> Integers:
    """Each person's row in the other file, or −1."""
    their_rows = {key: row for row, key in enumerate(theirs) if key}
    our_spellings, their_spellings = _spellings(ours), _spellings(theirs)
    row_of: dict[RowKey, int] = {}
    for loose, keys in our_spellings.items():
        others = their_spellings.get(loose, set())
        if len(keys) == len(others) == 1:
            row_of[min(keys)] = their_rows[min(others)]
        elif others <= keys:
            row_of |= {key: their_rows[key] for key in others}
        else:
            rows = [row for row, key in enumerate(ours) if key in keys]
            cells = [" ".join(key) for key in sorted(keys | others)]
            raise DataError(Message("bad_join.unclear", file=file, rows=rows, cells=cells))
    return np.array([row_of.get(key, -1) for key in ours], dtype=np.int64)


def _spellings(keys: Sequence[RowKey]) -> dict[tuple[str, ...], set[tuple[str, ...]]]:
    spellings: dict[tuple[str, ...], set[tuple[str, ...]]] = {}
    for key in filter(None, keys):
        spellings.setdefault(tuple(map(_loose, key)), set()).add(key)
    return spellings


def _copy_columns(
    survey: SourceTable, other: SourceTable, join: Join, keys: list[str], rows: Integers
) -> None:
    places = pl.Series(np.where(rows < 0, np.nan, rows), nan_to_null=True).cast(pl.get_index_type())
    origin = JoinedRows(join.file, rows if other.file_rows is None else other.file_rows[rows])
    names, added, clashes = survey.frame.columns, [], []
    for name in (name for name in other.frame.columns if name not in keys):
        new = (join.prefix or "") + name
        series = other.frame[name].gather(places).alias(new)
        if (taken := found_name(names, new)) is not None:
            if not _agree(survey.frame[taken], series):
                clashes.append(new)
            continue
        added.append(series)
        survey.joined[new] = origin
        if labelled := other.labelled.get(name):
            numbers = labelled.numbers.gather(places).alias(new)
            survey.labelled[new] = replace(labelled, numbers=numbers)
        if name in other.written:
            survey.written[new] = other.written[name].gather(places).alias(new)
        if name in other.levels:
            survey.levels[new] = other.levels[name]
        if name in other.unusable:
            error = other.unusable[name]
            survey.unusable[new] = Message("in_joined_file", file=join.file, error=error)
    if clashes:
        raise DataError(Message("bad_join.same_name", file=join.file, columns=clashes))
    survey.put(*added)


def _agree(ours: pl.Series, theirs: pl.Series) -> bool:
    """Whether the joined column says nothing that the survey's does not."""
    if not (is_plain(ours) and is_plain(theirs)):
        return False
    cells = zip(ours.to_list(), theirs.to_list(), strict=True)
    return all(second is None or first == second for first, second in cells)


def _moved(issue: Issue, rows: Integers, file: str) -> Issue:
    """A finding in the joined file, for the people whose rows it concerns."""
    if issue.rows is None:
        return replace(issue, message=Message("in_joined_file", file=file, error=issue.message))
    people = np.flatnonzero(np.isin(rows, issue.rows))
    return issue.picked(np.searchsorted(issue.rows, rows[people]), people)
