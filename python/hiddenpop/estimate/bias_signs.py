"""Signs in the data of the settings in which simulated intervals fall short."""

import math
from collections.abc import Iterator

import numpy as np

from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Note, caution, grave
from hiddenpop.design.autocorrelation import autocorrelations
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design
from hiddenpop.design.intervals import standard_errors
from hiddenpop.design.replicates import point
from hiddenpop.estimate.unfair_groups import (
    CLEAR,
    site_scores,
    strongest_sign,
    unfair_groups,
)
from hiddenpop.messages.message import Message

#: A sign of this many standard errors is enough to try "auto".
_FAINT = 2.0
#: Another estimate matters if it is this many standard errors away. The bias of a variable that
#: follows a group is much understated, so less of it matters.
_MATTERS, _MATTERS_TO_FOLLOWER = 0.5, 0.1
#: Past this correlation, two columns say the same thing.
_SAME = 0.95


def bias_signs(design: Design, cells: Cells) -> Iterator[Note]:
    if design.method.name != "unweighted":
        yield from _follows_unfair_group(design, cells)
    if design.method.name == "auto" and not design.is_unsized and not design.bootstrap:
        return
    column, scores = cells.variable.name, _scores(design, cells)
    if scores is None:
        return
    if design.is_unsized and design.method.name != "unweighted":
        known = ~np.isnan(scores)
        shift = scores[known] @ cells.weights[known] / cells.weights[known].sum()
        if abs(shift) * math.sqrt(known.sum()) > CLEAR:
            yield grave("weights_need_size", variable=column)
    near, far = autocorrelations(scores, design.recruiter)
    if near.correlation * math.sqrt(near.pairs) < CLEAR:
        return
    lasts = (far.correlation - near.correlation**2) * math.sqrt(far.pairs) > CLEAR
    if lasts and design.bootstrap and design.bootstrap.interval != "tree":
        yield caution("lasting_correlation", variable=column)
    if design.method.name in ("ss", "rds2"):
        yield from _unfair_recruitment(design, cells, scores)


def _unfair_recruitment(design: Design, cells: Cells, scores: Floats) -> Iterator[Note]:
    column, (sign, strength) = cells.variable.name, strongest_sign(scores, design.recruiter)
    if strength <= _FAINT:
        return
    other = point(design.with_estimator("auto"), cells.variable, cells.subgroups).estimate
    gaps = np.nan_to_num(np.abs(other - cells.estimate) / standard_errors(cells), posinf=0)
    if gaps.max() > _MATTERS:
        # Of two categories, the second is the one that people report.
        cell = len(gaps) - 1 - int(gaps[::-1].round(6).argmax())
        figures = beside_estimate("other_figure.corrected", cells, cell, other[cell])
        yield grave(f"unfair_recruitment.{sign}", variable=column, figures=figures)
    elif strength > CLEAR:
        yield caution(f"unfair_signs.{sign}", variable=column)


def _follows_unfair_group(design: Design, cells: Cells) -> Iterator[Note]:
    name = cells.variable.name
    groups = [g for g in design.records.remembered(unfair_groups) if g.column != name]
    scores = _scores(design, cells) if groups else None
    if scores is None:
        return
    # The survey's most precise figure, in standard deviations of the variable.
    error = np.fmin.reduce(standard_errors(cells) / np.sqrt(cells.variance))
    answered, biases = ~np.isnan(scores), {}
    for group in groups:
        correlation = np.mean((scores * group.scores[design.order])[answered])
        is_related = abs(correlation) * math.sqrt(answered.sum()) > CLEAR
        # An estimator by groups corrects a variable that is the group under another name.
        if is_related and abs(correlation) < _SAME:
            biases[abs(correlation * group.shift)] = group.column
    # Using up a population also shifts the groups, as in the tree model's imbalance.
    if biases and max(biases) * cells.unsampled.max() ** 3 > _MATTERS_TO_FOLLOWER * error:
        yield caution("follows_unfair_group", variable=name, group=biases[max(biases)])


def _scores(design: Design, cells: Cells) -> Floats | None:
    """The standardised values, or membership of the largest category. NaN is no answer."""
    group, values = cells.variable.group, cells.variable.value
    if cells.variable.statistic == "proportion":
        values = np.equal(group, np.bincount(group + 1)[1:].argmax()).astype(np.float64)
    site = design.site_of if len(design.sites) > 1 else None
    return site_scores(np.where(group >= 0, values, np.nan), site)


def beside_estimate(id: str, cells: Cells, cell: int, other: float) -> list[Message]:
    """The sentence `id`, which compares another figure with a cell's, and which cell that is."""
    figures: dict[str, object] = {"other": float(other), "estimate": cells.estimate[cell]}
    if cells.variable.statistic == "proportion":
        figures = {key: Message("other_figure.proportion", value=x) for key, x in figures.items()}
    sentences = [Message(id, **figures)]
    code, index = divmod(cell, len(cells.categories))
    category, subgroup = cells.categories[index], cells.subgroups.labels[code]
    if category:
        sentences.append(Message("other_figure.category", category=category))
    if subgroup:
        sentences.append(Message("other_figure.subgroup", subgroup=subgroup))
    return sentences
