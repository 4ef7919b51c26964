"""Ids and coupons. They are text, and never pass through a float."""

import re
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Flags, Integers
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample import text
from hiddenpop.sample.categories import number_label
from hiddenpop.sample.values import bad_cells
from hiddenpop.sample.written_numbers import FORMULA_ERRORS, NO_VALUE, in_any_case

Labels: TypeAlias = list[str]

#: What stands for "nobody" in a column of recruiters or coupons. A failed formula does not.
MARKERS = (NO_VALUE - FORMULA_ERRORS) | in_any_case(
    ["seed", "none", "0", "0.0", "0,0", "-1", "-1.0", "-1,0"]
)
#: The ways in which a label may differ from the one that it finds, each allowing those before it.
EXACT, DECIMALS, CASE, ZEROS = range(4)

_ROUNDED = r"^[0-9][.,][0-9]+[eE]\+[0-9]+$"
#: For up to so many labels, one pattern picks out the known ones that they could find.
_FEW = 100


@dataclass(frozen=True, eq=False)
class LabelCells:
    """One site's cells of a column of ids or coupons."""

    #: Without outer spaces. A blank is null.
    text: pl.Series
    #: The whole table's column, and the site's rows in it, for errors to name.
    column: pl.Series
    rows: Integers

    @classmethod
    def of(cls, series: pl.Series, *, trimmed: bool = False) -> "LabelCells":
        return cls(_as_text(series, trimmed=trimmed), series, np.arange(len(series)))

    def part(self, rows: Integers) -> "LabelCells":
        whole = len(rows) == len(self.rows)
        return self if whole else LabelCells(self.text.gather(rows), self.column, self.rows[rows])

    def at(self, places: Integers) -> Labels:
        return as_list(self.text.gather(places))

    def error(self, places: Integers, id: str, **arguments: object) -> DataError:
        return bad_cells(self.column, self.rows[places], id, **arguments)


def as_list(cells: pl.Series) -> Labels:
    """A blank is the empty string."""
    return [cell or "" for cell in cells.to_list()] if cells.null_count() else cells.to_list()


def labels(series: pl.Series) -> Labels:
    return as_list(_as_text(series))


def _as_text(series: pl.Series, *, trimmed: bool = False) -> pl.Series:
    if series.dtype.is_float():
        return _from_floats(series)
    if series.dtype.is_integer():
        return series.cast(pl.String)
    cells = series.cast(pl.String) if trimmed else text.stripped(series.cast(pl.String))
    signed = np.flatnonzero(text.containing(cells, "+"))
    if (rounded := signed[text.matching(cells.gather(signed), _ROUNDED)]).size:
        raise bad_cells(series, rounded, "bad_id.rounded")
    return cells


def _from_floats(series: pl.Series) -> pl.Series:
    values = series.cast(pl.Float64).to_numpy()
    lost = np.flatnonzero(np.abs(values) >= (2**53 if series.dtype == pl.Float64 else 2**24))
    if lost.size:
        raise bad_cells(series, lost, "bad_id.float")
    if not (values % 1 > 0).any():
        return pl.Series(series.name, values, nan_to_null=True).cast(pl.Int64).cast(pl.String)
    cells = [None if value != value else number_label(value) for value in values.tolist()]
    return pl.Series(series.name, cells, pl.String)


def are_markers(cells: pl.Series) -> Flags:
    return text.among(cells, MARKERS) | text.are_blank(cells)


def look_up(wanted: Labels, known: Labels) -> Integers:
    """Where each wanted label first stands among the known ones, or −1.

    `9.0` finds `9`, as pandas writes a column with blanks, but only if no label is `9.0` itself.
    """
    first, second = (text.stripped(pl.Series(each, dtype=pl.String)) for each in (wanted, known))
    match = matched(first, second)
    return np.where(match.leeway <= DECIMALS, match.places, -1)


@dataclass(frozen=True, eq=False)
class Match:
    #: Where each wanted label first stands among the known ones, or −1.
    places: Integers
    #: How it differs from that one: `EXACT` to `ZEROS`.
    leeway: Integers
    #: Where each known label first stands, which shows their repeats.
    known_places: Integers


def matched(wanted: pl.Series, known: pl.Series) -> Match:
    """An exact match wins. Otherwise a label finds the only known one that is nearly the same."""
    first = text.first_rows(pl.concat([known, wanted], rechunk=False))
    known_places, places = first[: len(known)], first[len(known) :]
    rest = np.flatnonzero(places >= len(known))
    places[rest] = -1
    match = Match(places, np.zeros(len(places), dtype=np.int64), known_places)
    if rest.size:
        _match_loosely(match, rest, wanted.gather(rest), known)
    return match


def _match_loosely(match: Match, rest: Integers, wanted: pl.Series, known: pl.Series) -> None:
    is_marker = text.among(wanted, MARKERS)
    eligible = match.known_places == np.arange(len(known))
    cores = text.distinct(_loosened(_loosened(wanted, DECIMALS), ZEROS))[1]
    if len(cores) <= _FEW and all(len(c) < _FEW and c.isascii() and c.isprintable() for c in cores):
        either = "|".join(map(re.escape, cores))
        eligible &= text.matching(known, f"(?i)^0*(?:{either})(?:[.,]00?)?$")
    candidates = np.flatnonzero(eligible)
    both = pl.concat([known.gather(candidates), wanted])
    for leeway in (DECIMALS, CASE, ZEROS) if candidates.size else ():
        first = text.first_rows(both := _loosened(both, leeway))
        theirs, ours = first[: len(candidates)], first[len(candidates) :]
        hit = (ours < len(candidates)) & (match.places[rest] < 0)
        if leeway > DECIMALS:
            hit &= ~is_marker & (np.bincount(theirs, minlength=len(first))[ours] == 1)
        match.places[rest[hit]], match.leeway[rest[hit]] = candidates[ours[hit]], leeway


def _loosened(cells: pl.Series, leeway: int) -> pl.Series:
    if leeway == CASE:
        return text.lowered(cells)
    return text.replaced(cells, "^([0-9]+)[.,]00?$" if leeway == DECIMALS else "^0+(.)", "${1}")


def repeated(places: Integers) -> Flags:
    """Which rows share their place with another row. A blank, at −1, shares nothing."""
    return np.append(np.bincount(places[places >= 0]) > 1, False)[places]


def repeated_ids(ids: LabelCells) -> Integers:
    """The rows whose id is not theirs alone. A blank id is an error."""
    first = text.first_rows(ids.text)
    if (blank := np.flatnonzero((first < 0) | text.among(ids.text, FORMULA_ERRORS))).size:
        raise DataError(Message("bad_id.blank", column=ids.column.name, rows=ids.rows[blank]))
    return np.flatnonzero(repeated(first))


def checked_ids(series: pl.Series) -> Labels:
    ids = LabelCells.of(series)
    if (twice := repeated_ids(ids)).size:
        raise ids.error(twice, "bad_id.repeated")
    return as_list(ids.text)
