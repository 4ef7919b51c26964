"""The diagnostics that need no variable."""

import numpy as np

from hiddenpop._common.arrays import Floats, mid_ranks
from hiddenpop.design.design import Design
from hiddenpop.diagnostics.finding import Finding
from hiddenpop.estimate.notes import MANY_SEEDS
from hiddenpop.messages.message import Message
from hiddenpop.sample.degrees import HEAPED, heaped_share
from hiddenpop.sample.people import People

#: Missing and impossible degrees are a concern past this proportion of the sample.
_MANY_FAULTS = 0.05


def survey_findings(design: Design) -> tuple[Finding, ...]:
    """The seeds and the degrees of one site's design."""
    people = design.records.people
    return _seeds(people), _heaping(people.degree), _impossible(people), _trend(people)


def _seeds(people: People) -> Finding:
    if people.tree is None:
        return Finding(Message("seed_share.no_tree"), concern=True)
    seeds, waves = int(people.tree.is_seed.sum()) / len(people.ids), int(people.tree.wave.max())
    if seeds > MANY_SEEDS:
        return Finding(Message("seed_share.many", seeds=seeds, count=waves), seeds, concern=True)
    return Finding(Message("seed_share.few", seeds=seeds, count=waves), seeds)


def _heaping(degree: Floats) -> Finding:
    heaped = heaped_share(degree)
    if heaped is None:
        return Finding(Message("heaped_share.too_few"))
    if heaped > HEAPED:
        return Finding(Message("heaped_share.rounded", heaped=heaped), heaped, concern=True)
    return Finding(Message("heaped_share.unrounded", heaped=heaped), heaped)


def _impossible(people: People) -> Finding:
    missing = int(np.isnan(people.degree).sum())
    too_low = int((people.degree < np.maximum(people.ties, 1)).sum())
    faults = []
    if missing:
        faults.append(Message("impossible_degrees.missing", count=missing))
    if too_low:
        faults.append(Message("impossible_degrees.too_low", count=too_low))
    if not faults:
        return Finding(Message("impossible_degrees.none"), 0.0)
    if (missing + too_low) / len(people.ids) > _MANY_FAULTS:
        message = Message("impossible_degrees.many", faults=faults)
        return Finding(message, float(too_low), concern=True)
    return Finding(Message("impossible_degrees.few", faults=faults), float(too_low))


def _trend(people: People) -> Finding:
    degree = people.degree[people.interview_order]
    ranks = mid_ranks(degree[degree > 0])
    if len(ranks) < 10 or np.ptp(ranks) == 0:
        return Finding(Message("degree_trend.too_few"))
    trend = float(np.corrcoef(np.arange(len(ranks)), ranks)[0, 1])
    score = float(trend * np.sqrt(len(ranks) - 1))
    direction = "flat"
    if abs(score) > 2:
        direction = "rising" if score > 0 else "falling"
    order = "rows" if people.time is None else "interviews"
    message = Message(f"degree_trend.{direction}.{order}", correlation=trend)
    return Finding(message, trend, concern=direction == "rising")
