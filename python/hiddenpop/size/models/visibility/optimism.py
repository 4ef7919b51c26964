"""What a fit must say about an optimism that it sampled."""

import numpy as np

from hiddenpop._common.arrays import Integers
from hiddenpop._common.notes import Notes, caution, remark
from hiddenpop.size.models.chains import LARGEST_RHAT, Chains

#: An optimism whose 95% interval is this narrow is held by the reports that are its multiples.
_PINNED = 0.1


def disagreement(chains: Chains) -> str | None:
    """Where each chain is, if they disagree."""
    if chains.rhat < LARGEST_RHAT:
        return None
    optimisms, sizes = (chains.arrays[name].mean(axis=1) for name in ("optimism", "size"))
    places = ", ".join(f"{optimism:.3g}" for optimism in optimisms)
    return (
        f"The chains disagree: on average they put the optimism at {places}, and the size at "
        f"{'; '.join(f'{size:,.0f}' for size in sizes)}. A sampled optimism can have several "
        "modes, so do not report this result. Give `optimism` a number, or leave it out."
    )


def optimism_notes(chains: Chains, reports: Integers) -> Notes:
    """`reports` are the usable ones, unscaled."""
    lower, median, upper = np.quantile(chains.arrays["optimism"], [0.025, 0.5, 0.975])
    text = (
        f"The optimism was sampled: reports are about {median:.3g} times the visibilities "
        f"(95% interval {lower:.3g} to {upper:.3g})."
    )
    step = round(median)
    is_pinned = step > 1 and max(upper, step) - min(lower, step) < _PINNED * step
    if not is_pinned or np.mean(reports % step == 0) < min(2 / step, 0.75):
        return (remark("optimism", text),)
    text += (
        f" Many reports are multiples of {step}, so this measures rounding and not exaggeration, "
        "and takes the rounded reports as nearly exact. Compare the default optimism."
    )
    return (caution("optimism_rounded", text),)
