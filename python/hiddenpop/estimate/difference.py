"""The interval of a difference, from those of its two sides (Zou and Donner 2008)."""

from dataclasses import dataclass, replace

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop._common.words import warn
from hiddenpop.design import tree_variance
from hiddenpop.design.cells import Cells
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.estimate.rows import CellFigures, Rows
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import spelling_key


@dataclass(frozen=True, eq=False)
class Side:
    cells: Cells
    subgroup: int

    @classmethod
    def of(cls, cells: Cells | HiddenPopError, subgroup: int, name: Message) -> "Side":
        if isinstance(cells, HiddenPopError):
            raise cells
        if not cells.n[subgroup * len(cells.categories)]:
            raise DataError(
                Message("bad_comparison.no_answers", side=name, variable=cells.variable.name)
            )
        if cells.failures and np.isnan(cells.estimate[subgroup * len(cells.categories)]):
            raise cells.failures[0]
        return cls(cells, subgroup)

    def figures(self, categories: list[str | None], level: float) -> tuple[CellFigures, list[int]]:
        """The figures for these categories, and which cells they are."""
        cells = self.cells
        keys = [_key(category) for category in cells.categories]
        absent = [category or "" for category in categories if _key(category) not in keys]
        if absent:
            # Only rounds lack categories, and a round has one subgroup: the new cells come last.
            variable = replace(cells.variable, labels=(*cells.variable.labels, *absent))
            cells = cells.derived(variable, lambda rows: np.pad(rows, ((0, 0), (0, len(absent)))))
            keys += map(_key, absent)
        places = [self.subgroup * len(keys) + keys.index(_key(category)) for category in categories]
        return CellFigures.of(cells, level).take(places), places


def _key(category: str | None) -> str:
    return spelling_key(category or "")


def difference(first: Side, second: Side, level: float, paired: bool) -> Rows:
    """`paired` sides come from the same survey, so their correlation counts."""
    name = first.cells.variable.name
    both = {_key(c): c for side in (second, first) for c in side.cells.categories}
    shared = set.intersection(*(set(map(_key, s.cells.categories)) for s in (first, second)))
    if lone := [category for key, category in both.items() if key not in shared]:
        warn(Message("category_absent.from_comparison", variable=name, categories=lone))
    categories = list(both.values())
    (a, a_cells), (b, b_cells) = (side.figures(categories, level) for side in (first, second))
    shown = first.cells.variable.display_order if categories == list(first.cells.categories) else ()
    with np.errstate(divide="ignore", invalid="ignore"):
        correlation = _correlations(first.cells, a_cells, b_cells) if paired else 0.0

        def combined(x: Floats, y: Floats) -> Floats:
            return np.asarray(np.sqrt(np.maximum(x**2 + y**2 - 2 * correlation * x * y, 0)))

        gap, se = b.estimate - a.estimate, combined(a.se, b.se)
        lower = gap - combined(b.estimate - b.lower, a.upper - a.estimate)
        upper = gap + combined(b.upper - b.estimate, a.estimate - a.lower)
        effect = se**2 / (a.se**2 / a.design_effect + b.se**2 / b.design_effect)
    figures = CellFigures(gap, lower, upper, se, effect, a.n + b.n, a.cases + b.cases)
    return Rows(name, categories, figures, shown)


def _correlations(cells: Cells, first: list[int], second: list[int]) -> Floats:
    if cells.design.intervals and not cells.design.bootstrap:
        pairs = zip(first, second, strict=True)
        return np.array([tree_variance.correlation(cells, *pair) for pair in pairs])
    a, b = cells.replicates[:, first], cells.replicates[:, second]
    usable = ~np.isnan(a + b)
    a, b = (np.where(usable, x, 0) for x in (a, b))
    a, b = (usable * (x - x.sum(axis=0) / usable.sum(axis=0)) for x in (a, b))
    return np.asarray(
        np.nan_to_num((a * b).sum(axis=0) / np.sqrt((a**2).sum(axis=0) * (b**2).sum(axis=0)))
    )
