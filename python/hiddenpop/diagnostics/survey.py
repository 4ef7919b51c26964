"""The diagnostics that need no variable."""

import numpy as np

from hiddenpop._common.arrays import Floats, mid_ranks
from hiddenpop._common.words import counted, people
from hiddenpop.diagnostics.finding import Finding
from hiddenpop.estimate.notes import MANY_SEEDS
from hiddenpop.sample.degrees import HEAPED, heaped_share
from hiddenpop.sample.people import People


def survey_findings(everyone: People) -> list[Finding]:
    return [_seeds(everyone), _heaping(everyone.degree), _impossible(everyone), _trend(everyone)]


def _seeds(everyone: People) -> Finding:
    if everyone.tree is None:
        return Finding("seed_share", None, True, "Who recruited whom is not known.")
    seeds, waves = int(everyone.tree.is_seed.sum()), int(everyone.tree.wave.max())
    share = seeds / len(everyone.ids)
    facts = f"Seeds are {share:.1%} of the sample, and chains reach {counted(waves, 'wave')}"
    if share > MANY_SEEDS:
        advice = "so the choice of seeds weighs on the estimates: compare the teleport estimator."
        return Finding("seed_share", share, True, f"{facts}, {advice}")
    return Finding(
        "seed_share", share, False, f"{facts}, so the seeds themselves count for little."
    )


def _heaping(degree: Floats) -> Finding:
    share = heaped_share(degree)
    if share is None:
        return Finding("heaped_share", None, False, "Too few degrees reach 3 to show rounding.")
    facts = f"{share:.0%} of the degrees of 3 or more are multiples of 5, where chance gives 20%."
    if share > HEAPED:
        advice = "People rounded, so their weights are rough, and so is the published size model."
        return Finding("heaped_share", share, True, f"{facts} {advice}")
    return Finding("heaped_share", share, False, f"{facts} There is little sign of rounding.")


def _impossible(everyone: People) -> Finding:
    missing = int(np.isnan(everyone.degree).sum())
    impossible = int((everyone.degree < np.maximum(everyone.ties, 1)).sum())
    share = (missing + impossible) / len(everyone.ids)
    meaning = "Every degree is known, and at least as large as the ties seen in the tree."
    if share:
        cases = {"missing": missing, "0 or below the ties seen in the tree": impossible}
        said = " and ".join(f"{what} for {people(n)}" for what, n in cases.items() if n)
        meaning = f"The degree is {said}. "
        meaning += "Check how it was asked." if share > 0.05 else "So few change little."
    return Finding("impossible_degrees", float(impossible), share > 0.05, meaning)


def _trend(everyone: People) -> Finding:
    degree = everyone.degree[everyone.interview_order]
    ranks = mid_ranks(degree[degree > 0])
    if len(ranks) < 10 or np.ptp(ranks) == 0:
        return Finding(
            "degree_trend", None, False, "The degrees are too few or too alike for a trend."
        )
    trend = float(np.corrcoef(np.arange(len(ranks)), ranks)[0, 1])
    score = trend * np.sqrt(len(ranks) - 1)
    order = "the rows" if everyone.time is None else "the interviews"
    direction, advice = "show no clear trend", "So they say little about the population size."
    if score < -2:
        direction = "fall"
        advice = "The survey is using up the well connected, so estimates need the population size."
    elif score > 2:
        direction = "rise"
        advice = (
            "The size model expects the opposite; check whether the question or the site changed."
        )
    meaning = f"Degrees {direction} over {order} (rank correlation {trend:.2f}). {advice}"
    return Finding("degree_trend", trend, bool(score > 2), meaning)
