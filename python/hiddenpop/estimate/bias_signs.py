"""Signs in the data of the settings in which simulated intervals fall short."""

import math
from collections.abc import Iterator

import numpy as np

from hiddenpop._common.arrays import Flags, Floats
from hiddenpop._common.notes import Note, caution, grave
from hiddenpop.design.autocorrelation import autocorrelations, standardised
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design
from hiddenpop.design.replicates import point
from hiddenpop.messages.message import Message
from hiddenpop.sample.links import SEED

#: A sign counts past this many standard errors. A fainter one is enough to try "auto".
_CLEAR, _FAINT = 3.0, 2.0
#: Another estimate matters if it is this many standard errors away.
_MATTERS = 0.5
#: One or two people are heavy if each has this multiple of the mean weight, and together they
#: make this share of the variance, or have this share of all the weight.
_HEAVY, _OF_VARIANCE, _OF_WEIGHT = 4.0, 0.5, 0.1


def bias_signs(design: Design, cells: Cells) -> Iterator[Note]:
    column, scores = cells.variable.name, _scores(design, cells)
    if scores is None:
        return
    known = ~np.isnan(scores)
    if design.is_unsized and design.method.name != "unweighted":
        shift = np.average(scores[known], weights=cells.weights[known])
        if abs(shift) * math.sqrt(known.sum()) > _CLEAR:
            yield grave("weights_need_size", variable=column)
    near, far = autocorrelations(scores, cells.recruiter)
    if design.method.name == "auto" or near.correlation * math.sqrt(near.pairs) < _CLEAR:
        return
    lasts = (far.correlation - near.correlation**2) * math.sqrt(far.pairs) > _CLEAR
    if lasts and design.bootstrap and design.bootstrap.interval != "tree":
        yield caution("lasting_correlation", variable=column)
    if design.method.name in ("ss", "rds2"):
        yield from _unfair_recruitment(design, cells, scores)


def _unfair_recruitment(design: Design, cells: Cells, scores: Floats) -> Iterator[Note]:
    recruiter, known, column = cells.recruiter, ~np.isnan(scores), cells.variable.name
    seeds = scores[(recruiter == SEED) & known]
    recruits = np.bincount(recruiter[recruiter >= 0], minlength=len(scores))[known]
    signs = {
        "seeds": seeds.sum() / math.sqrt(max(seeds.size, 1)),
        "effort": recruits @ scores[known] / (recruits.std() * math.sqrt(known.sum()) or math.inf),
    }
    sign, strength = max(((key, abs(z)) for key, z in signs.items()), key=lambda pair: pair[1])
    if strength <= _FAINT:
        return
    other = point(design.with_estimator("auto"), cells.variable, cells.subgroups).estimate
    gaps = np.nan_to_num(np.abs(other - cells.estimate) / cells.se, posinf=0)
    if gaps.max() > _MATTERS:
        # Of two categories, the second is the one that people report.
        cell = len(gaps) - 1 - int(gaps[::-1].round(6).argmax())
        figures = _beside_estimate("other_figure.corrected", cells, cell, other[cell])
        yield grave(f"unfair_recruitment.{sign}", variable=column, figures=figures)
    elif strength > _CLEAR:
        yield caution(f"unfair_signs.{sign}", variable=column)


def _beside_estimate(id: str, cells: Cells, cell: int, other: float) -> list[Message]:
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


def _scores(design: Design, cells: Cells) -> Floats | None:
    """The standardised values, or membership of the largest category. NaN is no answer."""
    group, values = cells.variable.group, cells.variable.value
    if cells.variable.statistic == "proportion":
        values = np.equal(group, np.bincount(group + 1)[1:].argmax()).astype(np.float64)
    answered = group >= 0
    if len(design.sites) > 1:
        # Sites that differ are no sign of correlation within them.
        site = design.site_of[answered]
        sums, counts = (np.bincount(site, x, len(design.sites)) for x in (values[answered], None))
        values = values - (sums / np.maximum(counts, 1))[design.site_of]
    return standardised(np.where(answered, values, np.nan)) if np.ptp(values[answered]) else None


def heavy_weights(design: Design, cells: Cells) -> Iterator[Note]:
    """For the one figure that moves most without its one or two heaviest people."""
    weights, codes = cells.weights[cells.members], cells.subgroups.codes[cells.members]
    width = len(cells.categories)
    totals = cells.total(weights)[::width]
    is_heavy = weights * cells.n[::width][codes] >= _HEAVY * totals[codes]
    candidates: list[tuple[float, Note]] = []
    for subgroup in np.unique(codes[is_heavy]).tolist():
        members = codes == subgroup
        for cell in range(subgroup * width, (subgroup + 1) * width):
            candidates += _without_heaviest(
                design, cells, cell, weights[members], is_heavy[members]
            )
    if candidates:
        yield max(candidates[::-1], key=lambda f: f[0])[1]


def _without_heaviest(
    design: Design, cells: Cells, cell: int, weights: Floats, is_heavy: Flags
) -> list[tuple[float, Note]]:
    (members, values), estimate = cells.answers(cell), cells.estimate[cell]
    is_quantile = cells.variable.statistic == "quantile"
    squares = np.zeros(len(values)) if is_quantile else (weights * (values - estimate)) ** 2
    shares = np.maximum(
        squares / (_OF_VARIANCE * squares.sum() or 1), weights / (_OF_WEIGHT * weights.sum())
    )
    heaviest = np.argsort(-shares * is_heavy, kind="stable")[: min(2, int(is_heavy.sum()))]
    heaviest = heaviest[: 1 if shares[heaviest[0]] >= 1 else 2]
    if not shares[heaviest].sum() >= 1:
        return []
    rest = np.delete(weights, heaviest), np.delete(values, heaviest)
    if is_quantile:
        level = cells.variable.levels[cell % len(cells.categories)]
        without = np.quantile(rest[1], level, weights=rest[0], method="inverted_cdf")
    else:
        without = np.average(rest[1], weights=rest[0])
    degrees = design.records.people.degree[design.order[members[heaviest]]]
    note = caution(
        "heavy_weights",
        variable=cells.variable.name,
        count=len(heaviest),
        degrees=[int(d) if d.is_integer() else d for d in np.unique(degrees).tolist()],
        figures=_beside_estimate("other_figure.without_heaviest", cells, cell, without),
    )
    return [(round(float(shares[heaviest].sum()), 6), note)]
