"""Reads a tree in spite of a few bad rows, so that a slip does not decide which columns are chosen.

This serves only the guesses. The study itself stops at such a row, and names it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Integers
from hiddenpop.errors import DataError
from hiddenpop.sample.links import ORPHAN
from hiddenpop.sample.people import Tree
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.study.init.column import Column
from hiddenpop.study.init.guess import columns_in
from hiddenpop.study.init.missing_codes import coupon_codes

_ATTEMPTS = 6
_DEGREE = "\0degree"


def most_slips(people: int) -> int:
    return max(2, people // 10)


def rows_at_fault(error: DataError) -> Integers:
    return np.array(error.message.arguments.get("rows", ()), dtype=np.int64, ndmin=1)


def tree_despite_slips(columns: Mapping[str, Column], options: Mapping[str, Any]) -> Tree | None:
    """`options` are those of `Sample` for the id, the links and the site."""
    used = [columns[name] for name in dict.fromkeys(columns_in(options))]
    people = len(used[0].series)
    # A form that was sent twice is taken once.
    first_rows: dict[tuple[int, ...], int] = {}
    for row, cells in enumerate(zip(*(column.codes.tolist() for column in used), strict=True)):
        first_rows.setdefault(cells, row)
    kept = np.array(list(first_rows.values()))
    missing = coupon_codes(columns, options)
    for _ in range(_ATTEMPTS):
        if people - len(kept) > 2 * most_slips(people):
            break
        cells_kept = [column.series.gather(kept) for column in used]
        frame = pl.DataFrame([*cells_kept, pl.Series(_DEGREE, np.ones(len(kept)))])
        try:
            tree = records_of(Sample(frame, degree=_DEGREE, missing=missing, **options)).people.tree
        except DataError as error:
            rows = rows_at_fault(error)
            if not rows.size:
                break
            kept = np.delete(kept, rows[:1] if error.message.id == "bad_link.cycle" else rows)
        else:
            return None if tree is None else _with_every_row(tree, kept, people)
    return None


def _with_every_row(tree: Tree, kept: Integers, people: int) -> Tree:
    """The rows that were set aside become orphans."""
    recruiter, wave, root = np.full(people, ORPHAN), np.ones(people, np.int64), np.arange(people)
    recruiter[kept] = np.where(tree.recruiter < 0, tree.recruiter, kept[tree.recruiter.clip(0)])
    wave[kept], root[kept] = tree.wave, kept[tree.root]
    return Tree(recruiter, wave, root)
