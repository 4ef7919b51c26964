"""What a fit must say about an optimism that it sampled."""

import numpy as np

from hiddenpop._common.arrays import Integers
from hiddenpop._common.notes import Notes, caution, remark
from hiddenpop.messages.message import Message
from hiddenpop.size.models.chains import LARGEST_RHAT, Chains

#: An optimism whose 95% interval is this narrow is held by the reports that are its multiples.
_PINNED = 0.1


def disagreement(chains: Chains) -> Message | None:
    """Where each chain is, if they disagree."""
    if chains.rhat < LARGEST_RHAT:
        return None
    optimisms, sizes = (chains.arrays[name].mean(axis=1) for name in ("optimism", "size"))
    return Message("remedy.fixed_optimism", optimisms=optimisms, sizes=sizes)


def optimism_notes(chains: Chains, reports: Integers) -> Notes:
    """`reports` are the usable ones, unscaled."""
    lower, median, upper = np.quantile(chains.arrays["optimism"], [0.025, 0.5, 0.975])
    sampled = remark("optimism.sampled", median=median, lower=lower, upper=upper)
    step = round(median)
    is_pinned = step > 1 and max(upper, step) - min(lower, step) < _PINNED * step
    if not is_pinned or np.mean(reports % step == 0) < min(2 / step, 0.75):
        return (sampled,)
    return (caution("optimism_rounded", sampled=sampled.message, step=step),)
