"""A variable's estimate as the interviews add up, and within each seed's tree."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats, Integers
from hiddenpop._common.words import quoted
from hiddenpop.diagnostics.finding import Finding

#: Gile, Johnston and Salganik (2015): over the last 50 interviews, an estimate that has converged
#: stays within 2 points of its final value.
_WINDOW, _SETTLED = 50, 0.02
_MOST_STEPS, _MOST_TREES = 1000, 50
#: Trees differ if their gap is this large, and this many standard errors, which leaves room for
#: homophily and for taking the widest of many gaps.
_WIDE_GAP, _ERRORS = 0.2, 4.0


@dataclass(frozen=True, eq=False)
class Answers:
    """The people who answered, in the order of their interviews."""

    name: str
    #: One None for a continuous variable.
    categories: tuple[str | None, ...]
    group: Integers
    #: 1 for a category, and otherwise the value.
    value: Floats
    weight: Floats
    #: Each person's place among all the interviews, from 1.
    interview: Integers

    def sums(self, part: Integers, parts: int) -> tuple[Floats, Floats]:
        """For each part, the weighted total of each category, and the total weight."""
        width = len(self.categories)
        cells = np.bincount(part * width + self.group, self.weight * self.value, parts * width)
        weights = np.bincount(part, self.weight, parts)
        return cells.reshape(parts, width).astype(float), weights[:, None].astype(float)

    @property
    def unit(self) -> float:
        """What counts as the whole range: 1 for shares, and two deviations for a mean."""
        return 1.0 if self.categories != (None,) else 2 * float(self.value.std()) or 1.0

    def amount(self, gap: float) -> str:
        return f"{gap:.3g}" if self.categories == (None,) else f"{100 * gap:.1f} points"

    def frame(self, keys: dict[str, Integers], estimates: Floats) -> pl.DataFrame:
        columns = [pl.Series(k, np.repeat(v, len(self.categories))) for k, v in keys.items()]
        category = pl.Series("category", self.categories * len(estimates), pl.String)
        return pl.DataFrame([*columns, category, pl.Series("estimate", estimates.flatten())])


def convergence(answers: Answers) -> tuple[pl.DataFrame, Finding]:
    count = len(answers.group)
    window = min(max(_WINDOW, count // 10), count // 2)
    ends = np.unique(np.linspace(0, count - 1, _MOST_STEPS).round().astype(np.int64))
    totals, weights = answers.sums(np.searchsorted(ends, np.arange(count)), len(ends))
    running = np.cumsum(totals, axis=0) / np.cumsum(weights, axis=0)
    drift = float(np.abs(running[ends >= count - 1 - window] - running[-1]).max())
    concern = drift > _SETTLED * answers.unit or window < 10
    verdict = (
        "It may not have settled, and may still reflect the seeds."
        if concern
        else "It has settled."
    )
    meaning = (
        f"Over the last {window:,} answers, the estimate for {quoted(answers.name)} stayed within "
        f"{answers.amount(drift)} of its final value. {verdict}"
    )
    frame = answers.frame({"interviews": answers.interview[ends]}, running)
    return frame, Finding("convergence", drift, concern, meaning)


def bottlenecks(answers: Answers, root: Integers) -> tuple[pl.DataFrame, Finding]:
    """Trees are numbered from the largest, so that no seed is named."""
    _, firsts, tree, sizes = np.unique(
        root, return_index=True, return_inverse=True, return_counts=True
    )
    largest = np.lexsort((firsts, -sizes))[:_MOST_TREES]
    totals, weights = answers.sums(tree, len(sizes))
    estimates = (totals / weights)[largest]
    keys = {"tree": np.arange(1, len(largest) + 1), "n": sizes[largest]}
    frame = answers.frame(keys, estimates)
    large = int((sizes >= max(10, 0.05 * len(root))).sum())
    if large < 2:
        meaning = "Fewer than two seeds grew a large tree, so a divided population would not show."
        return frame, Finding("bottlenecks", None, False, meaning)
    overall = totals.sum(axis=0) / weights.sum()
    variance = overall * (1 - overall) if answers.categories != (None,) else answers.value.var()
    per_tree = (np.bincount(tree, answers.weight**2) / weights[:, 0] ** 2)[largest[:large]]
    high, low = estimates[:large].argmax(axis=0), estimates[:large].argmin(axis=0)
    gaps, errors = (
        np.ptp(estimates[:large], axis=0),
        np.sqrt(variance * (per_tree[high] + per_tree[low])),
    )
    concern = bool(((gaps > _WIDE_GAP * answers.unit) & (gaps > _ERRORS * errors)).any())
    verdict = "Chance can explain that, or it is too small to matter."
    if concern:
        verdict = "The population may be divided, so that the estimate depends on the seeds chosen."
    meaning = (
        f"The {large} large trees differ by up to {answers.amount(gaps.max())} in "
        f"{quoted(answers.name)}. {verdict}"
    )
    return frame, Finding("bottlenecks", float(gaps.max()), concern, meaning)
