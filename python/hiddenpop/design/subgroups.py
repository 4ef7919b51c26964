"""The subgroups that `by` and `where` choose. They never cut the tree or change the weights."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop._common.notes import Notes, grave, remark
from hiddenpop._common.words import listed, people, quoted
from hiddenpop.design.classes import MOST_CATEGORIES
from hiddenpop.design.design import Design
from hiddenpop.design.variables import categorical
from hiddenpop.errors import DataError
from hiddenpop.sample.values import is_text

By: TypeAlias = str | Sequence[str] | None
#: A Polars expression, or SQL text.
Where: TypeAlias = pl.Expr | str | None

#: With this many links inside it and none across, a subgroup is a survey of its own.
_FEWEST_LINKS = 10


@dataclass(frozen=True, eq=False)
class Subgroups:
    #: In the design's order, with −1 for those left out.
    codes: Integers
    labels: tuple[str, ...] = ("",)
    #: For each `by` column, its value in each subgroup.
    values: tuple[pl.Series, ...] = ()
    #: The subgroups in the order in which they are shown.
    display_order: tuple[int, ...] = (0,)
    notes: Notes = ()

    def of_site(self, span: slice) -> "Subgroups":
        return replace(self, codes=self.codes[span])

    def in_sites(self, design: Design, numbers: Sequence[int]) -> "Subgroups":
        return replace(self, codes=np.where(np.isin(design.site_of, numbers), self.codes, -1))


def names_in(names: object) -> list[object]:
    """One name or several, as a list."""
    return list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]


def subgroups_of(design: Design, by: By = None, where: Where = None) -> Subgroups:
    found = Subgroups(np.zeros(len(design.order), dtype=np.int64))
    if where is not None:
        chosen, notes = design.records.chosen(where)
        found = Subgroups(chosen[design.order].astype(np.int64) - 1, notes=notes)
    columns = [] if by is None else [design.records.column(name, "by") for name in names_in(by)]
    if columns:
        found = divided(found, list({s.name: s for s in columns}.values()), design.order)
    if (
        (columns or where is not None)
        and not design.records.sites
        and design.sites[0].size.is_given
    ):
        found = replace(found, notes=_whole_trees(found.codes, design.recruiter) + found.notes)
    return found


def divided(chosen: Subgroups, columns: list[pl.Series], order: Integers) -> Subgroups:
    variables = [categorical(series, order) for series in columns]
    names = listed([quoted(series.name) for series in columns], last="or")
    groups = np.column_stack([variable.group for variable in variables])
    kept = np.flatnonzero((chosen.codes == 0) & (groups >= 0).all(axis=1))
    if not kept.size:
        raise DataError(f"the subgroup is empty: nobody chosen by `where` has a value of {names}")
    places = np.zeros(len(kept), dtype=np.int64)
    for group in groups[kept].T:
        key = places * MOST_CATEGORIES + group
        _, firsts, places = np.unique(key, return_index=True, return_inverse=True)
    if len(firsts) > MOST_CATEGORIES:
        raise DataError(
            f"`by` makes {len(firsts):,} subgroups, past the limit of {MOST_CATEGORIES}. Use fewer "
            "columns, or merge their categories."
        )
    codes, used = np.full(len(order), -1, dtype=np.int64), groups[kept[firsts]].T
    codes[kept] = places
    texts = [
        [v.labels[g] for g in group.tolist()] for v, group in zip(variables, used, strict=True)
    ]
    values = tuple(
        pl.Series(series.name, text) if is_text(series) else series.gather(order[kept[firsts]])
        for series, text in zip(columns, texts, strict=True)
    )
    ranks = [np.argsort(v.display_order)[group] for v, group in zip(variables, used, strict=True)]
    notes = chosen.notes + tuple(note for variable in variables for note in variable.notes)
    if blank := int((chosen.codes == 0).sum()) - kept.size:
        text = f"{people(blank)} with no value of {names} belong to no subgroup."
        notes += (remark("no_subgroup", text),)
    labels = tuple(map(", ".join, zip(*texts, strict=True)))
    return Subgroups(codes, labels, values, tuple(np.lexsort(ranks[::-1]).tolist()), notes)


def _whole_trees(codes: Integers, recruiter: Integers) -> Notes:
    recruits, recruiters = codes[recruiter >= 0], codes[recruiter[recruiter >= 0]]
    inside = np.bincount(recruits[recruits == recruiters] + 1, minlength=codes.max() + 2)
    inside[np.concatenate((recruits, recruiters))[np.tile(recruits != recruiters, 2)] + 1] = 0
    if codes.min() == codes.max() or inside[1:].max() < _FEWEST_LINKS:
        return ()
    text = (
        "A subgroup is made of whole recruitment trees, so it may be a separate site. The "
        "population size was applied to the whole file, which is wrong for separate sites. Give "
        "the sample `site`, and give a size for each site."
    )
    return (grave("whole_trees", text).warned(),)
