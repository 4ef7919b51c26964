"""The numbers and words in a column that seem to mean "no answer"."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop.sample.labels import MARKERS
from hiddenpop.sample.missing import MOST_STRAYS, suspect_codes
from hiddenpop.study.init.column import RARE, Column
from hiddenpop.study.init.guess import columns_in
from hiddenpop.study.init.no_answer_words import means_no_count

_CODES = [66, 77, 88, 96, 97, 98, 99, 666, 777, 888, 996, 997, 998, 999, 8888, 9998, 9999]
_SHORT_CODES = [7, 8, 9]


def numeric_codes(column: Column) -> tuple[list[float], list[float]]:
    """The numbers that are likely to be codes, and those that may as well be real answers."""
    values = column.known_numbers
    if not (column.holds_numbers or column.labelled) or not values.size:
        return [], []
    named, apart = suspect_codes(pl.Series(values), column.labelled)
    likely = [*named, *apart]
    if not column.holds_numbers or values.max() < min(_SHORT_CODES):
        return likely, []
    levels, counts = np.unique(values[~np.isin(values, likely)], return_counts=True)
    is_code = np.isin(levels, _CODES)
    largest_answer = levels[~is_code].max(initial=0)
    piled = [code for code in levels[is_code].tolist() if _is_piled(code, levels, counts)]
    beyond = levels[is_code & (levels > largest_answer)].tolist()
    # Where one code lies beyond the answers, so do those above it.
    last = [code for code in piled if counts[~is_code & (levels > code)].sum() <= MOST_STRAYS]
    likely += levels[is_code & (levels >= min(last, default=np.inf))].tolist()
    doubtful = {*piled, *beyond}
    is_short = np.isin(levels, _SHORT_CODES)
    if levels.size and levels[-1] < 10 and not is_short.all():
        # As with 8 and 9 after answers from 1 to 5.
        is_apart = levels > levels[~is_short].max() + 2
        doubtful |= set(levels[is_short & is_apart & (counts > 1)].tolist())
    return sorted(likely), sorted(doubtful - set(likely))


def _is_piled(code: float, levels: Floats, counts: Integers) -> bool:
    """Whether many more people gave this number than those around it."""
    count = counts[levels == code].sum()
    around = counts[(np.abs(levels - code) <= 10) & ~np.isin(levels, _CODES) & (levels % 5 != 0)]
    return bool(
        count >= RARE - 1 and count >= 4 * around.sum() / 12 and count > around.max(initial=0)
    )


def coupon_codes(
    columns: Mapping[str, Column], options: Mapping[str, object]
) -> dict[str, list[str]]:
    """A coupon that many people were handed, such as 9999, means that they were given none."""
    codes = {}
    for column in (columns[name] for name in columns_in(options, "coupons")):
        common = np.flatnonzero(column.counts >= max(RARE, len(column.series) / 10))
        if texts := [column.texts[code] for code in common if column.texts[code] not in MARKERS]:
            codes[column.name] = texts
    return codes


def degree_codes(column: Column) -> tuple[list[float | str], list[float]]:
    """No network size is negative, or a word."""
    likely, doubtful = numeric_codes(column)
    negative = np.unique(column.known_numbers[column.known_numbers < 0]).tolist()
    numbers = sorted({*likely, *(negative if len(negative) < 5 else ())})
    return [*numbers, *filter(means_no_count, column.words)], doubtful
