"""Whether the order of the interviews, on which a size estimate rests, is really known."""

import numpy as np

from hiddenpop._common.arrays import Flags, Floats
from hiddenpop._common.notes import Notes, caution, grave
from hiddenpop._common.words import people
from hiddenpop.sample.people import People

#: Times are coarse if this share of all pairs of people have the same one.
_COARSE = 0.1


def order_notes(everyone: People) -> Notes:
    order, time = everyone.interview_order, everyone.time
    times = np.zeros(len(order)) if time is None else time[order]
    notes, faults = [], []
    if time is None:
        notes.append("Without interview times, the rows are taken to be in the order of interview.")
    elif np.sum((np.unique(times, return_counts=True)[1] / len(times)) ** 2) > _COARSE:
        notes.append(
            "Many interviews share a time, so their order comes from waves, ids or rows. "
            "That blurs the estimate: give finer times if you have them."
        )
    if everyone.tree is not None:
        recruiter, place = everyone.tree.recruiter, np.argsort(order)
        if early := int(((recruiter >= 0) & (place[np.maximum(recruiter, 0)] > place)).sum()):
            remedy = "give `time`" if time is None else "check the times and their format"
            faults.append(f"That order puts {people(early)} before their recruiter: {remedy}.")
    if _is_sorted(everyone.degree[order], np.diff(times) == 0):
        faults.append(
            "The rows are sorted by degree, which makes the estimate wrong: give finer times."
        )
    if not faults:
        return tuple(caution("order_assumed", text) for text in notes)
    text = " ".join([*(notes or ["The size rests on the order of the times."]), *faults])
    return (grave("order_wrong", text).warned(),)


def _is_sorted(degree: Floats, tied: Flags) -> bool:
    """Whether degrees only rise, or only fall, wherever the times leave the order open."""
    steps = np.nan_to_num(np.sign(np.diff(degree)))[tied]
    return bool(tied.sum() > 20 and abs(steps.sum()) == np.abs(steps).sum() > 4)
