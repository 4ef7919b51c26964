"""Whether the order of the interviews, on which a size estimate rests, is really known."""

import numpy as np

from hiddenpop._common.arrays import Flags, Floats
from hiddenpop._common.notes import Notes, caution, grave
from hiddenpop.messages.message import Message
from hiddenpop.sample.people import People

#: Times are coarse if this proportion of all pairs of people have the same one.
_COARSE = 0.1


def order_notes(everyone: People) -> Notes:
    order, time = everyone.interview_order, everyone.time
    times = np.zeros(len(order)) if time is None else time[order]
    faults = []
    if everyone.tree is not None:
        recruiter, rank = everyone.tree.recruiter, np.argsort(order)
        if early := int(((recruiter >= 0) & (rank[np.maximum(recruiter, 0)] > rank)).sum()):
            faults.append(Message("order_fault.before_recruiter", count=early))
    if _is_sorted(everyone.degree[order], np.diff(times) == 0):
        faults.append(Message("order_fault.sorted"))
    if time is None:
        assumed = (caution("order_assumed.no_times"),)
        wrong = grave("order_wrong.no_times", faults=faults)
    elif np.sum((np.unique(times, return_counts=True)[1] / len(times)) ** 2) > _COARSE:
        assumed = (caution("order_assumed.coarse_times"),)
        wrong = grave("order_wrong.coarse_times", faults=faults)
    else:
        return (grave("order_wrong.fine_times", faults=faults).warned(),) if faults else ()
    return (wrong.warned(),) if faults else assumed


def _is_sorted(degree: Floats, tied: Flags) -> bool:
    """Whether degrees only rise, or only fall, wherever the times leave the order open."""
    steps = np.nan_to_num(np.sign(np.diff(degree)))[tied]
    return bool(tied.sum() > 20 and abs(steps.sum()) == np.abs(steps).sum() > 4)
