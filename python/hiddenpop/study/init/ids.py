"""The columns that could be people's ids."""

from collections.abc import Iterable, Sequence

import numpy as np

from hiddenpop.messages.message import Message
from hiddenpop.study.init.column import Column, joint_groups
from hiddenpop.study.init.guess import MOST_ALTERNATIVES, TRIED, Alternative, Guess
from hiddenpop.study.init.slips import most_slips


def id_rank(column: Column) -> int:
    """The lower, the likelier. The software's own numbering comes last."""
    if column.is_metadata:
        return 3
    if column.is_named("recruiter", "coupon"):
        return 2
    if column.is_named("person"):
        return 0
    return 1 if column.is_named("id") else 2


def could_hold_ids(column: Column) -> bool:
    """Ids and coupons are text or whole numbers, unless a name says otherwise."""
    if column.series.dtype.is_temporal():
        return False
    is_fractional = column.series.dtype.is_float() and np.mean(column.numbers % 1 > 0) > 0.1
    return not is_fractional or column.is_named("id", "recruiter", "coupon")


def repeats(column: Column, site: Sequence[Column] = ()) -> int:
    """How many cells repeat an earlier one of the same site."""
    if not site:
        return int(column.counts.sum()) - len(column.counts)
    keys = (joint_groups(site) * len(column.counts) + column.codes)[column.codes >= 0]
    return int(np.count_nonzero(np.diff(np.sort(keys)) == 0))


def id_columns(columns: Iterable[Column], site: Sequence[Column]) -> list[Column]:
    """Those that give each person of a site their own value, but for slips. The likeliest first."""
    candidates = []
    for column in columns:
        people = len(column.series)
        blanks = people - column.counts.sum()
        could_be = len(column.counts) >= (min(10, people / 4) if site else people / 2)
        if could_be and blanks + repeats(column, site) <= most_slips(people):
            candidates.append(column)
    return sorted(filter(could_hold_ids, candidates), key=id_rank)[:TRIED]


def guessed_id(columns: Sequence[Column], site: Sequence[Column], first: str) -> dict[str, Guess]:
    """The id where no recruiter points to one. `first` is the file's first column."""
    candidates = [
        column
        for column in id_columns(columns, site)
        if (column.is_named("id") and not column.is_named("recruiter"))
        or (column.name == first and repeats(column, site) <= 2)
    ]
    if not candidates:
        return {}
    others = [Alternative({"id": c.name}, Message("guess.distinct")) for c in candidates[1:]]
    alternatives = tuple(others[:MOST_ALTERNATIVES])
    return {"id": Guess(candidates[0].name, Message("guess.distinct"), alternatives)}
