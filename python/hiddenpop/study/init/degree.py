"""The column of network sizes."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop.messages.message import Message
from hiddenpop.sample.degrees import heaped_share
from hiddenpop.sample.people import Tree
from hiddenpop.study.init.column import Column
from hiddenpop.study.init.guess import MOST_ALTERNATIVES, Alternative, Guess

#: A column whose score is this close to the best is an alternative.
_CLOSE = 1.5


def guessed_degree(columns: Sequence[Column], tree: Tree | None) -> Guess | None:
    """The likeliest column, or the narrowest of the questions that follow on from it."""
    ties = np.ones(1) if tree is None else np.maximum(tree.recruits + (tree.recruiter >= 0), 1.0)
    scores = {column: _score(column, ties) for column in columns if _holds_counts(column)}
    candidates = [column for column in scores if scores[column] > 0]
    if not candidates:
        return None
    likeliest = max(candidates, key=scores.__getitem__)
    named = [column for column in candidates if column.is_named("network")]
    # Among names that fit equally, the order of the questions decides, which no slip can change.
    if likeliest in named and not likeliest.is_named("degree"):
        likeliest = next(c for c in named if scores[c] > scores[likeliest] - 2 * _CLOSE)
    questions = [column for column in scores if _could_follow(column, likeliest, columns)]
    related = [c for c in questions if _is_within(c, likeliest) or _is_within(likeliest, c)]
    best = likeliest
    for column in related:
        if _is_narrower_question(column, best) and np.mean(column.numbers < ties) < 0.2:
            best = column
    close = [column for column in candidates if scores[column] > scores[likeliest] - _CLOSE]
    others = [c for c in dict.fromkeys([likeliest, *related, *named, *close]) if c is not best]
    alternatives = [Alternative({"degree": c.name}, _described(c, best)) for c in others]
    median = np.median(best.known_numbers)
    if any(_is_within(best, column) for column in others):
        reason = Message("guess.narrowest", median=median)
    elif best.is_named("network"):
        reason = Message("guess.name_and_values", median=median)
    else:
        reason = Message("guess.skewed", median=median)
    return Guess(best.name, reason, tuple(alternatives[:MOST_ALTERNATIVES]))


def _holds_counts(column: Column) -> bool:
    """Cells of text, such as "Don't know", are passed over."""
    if column.series.dtype.is_temporal() or column.series.dtype == pl.Boolean:
        return False
    if column.is_named("degree"):
        return bool((column.numbers > 0).any())
    if len(column.counts) < 4 or len(column.known_numbers) < len(column.series) / 2:
        return False
    return not column.is_metadata and (column.labelled is None or column.labelled.partial)


def _score(column: Column, ties: Floats) -> float:
    """Network sizes are whole, skewed, often round, and at least the ties that the tree shows."""
    if column.is_named("degree"):
        return 20
    # A negative number is a code for no answer.
    values = np.where(column.numbers < 0, np.nan, column.numbers)
    known = np.sort(values[np.isfinite(values)])
    if len(known) < len(values) / 2:
        return 0
    low, middle, high = (known[int(level * len(known))] for level in (0.1, 0.5, 0.9))
    score = np.mean(known % 1 == 0) - 8 * np.mean(values < ties)
    score += 2 * max((heaped_share(known) or 0) - 0.2, 0)
    if high > 2.5 * low:
        score += 1
    if high - middle > middle - low:
        score += 0.5
    if column.is_named("network"):
        score += 6
    if column.is_named("age") and not column.is_named("network"):
        score -= 3
    if len(known) > 25 and len(column.counts) > 0.8 * len(known):
        score -= 3
    return float(score) if middle <= 5000 else 0


def _is_within(narrow: Column, wide: Column) -> bool:
    """Whether one count could be part of the other: it is not larger, and they rise together."""
    both = (narrow.numbers >= 0) & (wide.numbers >= 0)
    part, whole = narrow.numbers[both], wide.numbers[both]
    if len(part) < 10 or np.mean(part > whole) > 0.1 or np.mean(part < whole) < 0.2:
        return False
    # Ranks keep one wild cell from deciding.
    ranks = [np.searchsorted(np.sort(values), values) for values in (part, whole)]
    return all(rank.any() for rank in ranks) and bool(np.corrcoef(ranks[0], ranks[1])[0, 1] > 0.4)


def _is_narrower_question(column: Column, best: Column) -> bool:
    """As in "How many of them did you see last month?", but not "How many of them have HIV?"."""
    if best.is_named("degree") or (column.is_named("subgroup") and not best.is_named("subgroup")):
        return False
    return _is_within(column, best)


def _could_follow(column: Column, other: Column, columns: Sequence[Column]) -> bool:
    """Whether its name or its place could make it one of the same series of questions."""
    if column.is_named("network", "follow_up"):
        return True
    is_near = abs(columns.index(column) - columns.index(other)) <= 3
    return is_near and not column.is_named("quantity", "age")


def _described(column: Column, best: Column) -> Message:
    median = np.median(column.known_numbers)
    if _is_within(best, column):
        return Message("guess.wider", median=median)
    if _is_within(column, best):
        return Message("guess.narrower", median=median)
    if column.is_named("network"):
        return Message("guess.name_and_values", median=median)
    return Message("guess.skewed", median=median)
