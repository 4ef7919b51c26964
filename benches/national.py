"""How often the national interval contains the true total, and how long it takes.

Run: python -m benches.national [--write]
"""

import statistics
import time
from typing import NamedTuple

import numpy as np

import hiddenpop as hp
from benches.measure import shown
from benches.pages import APPENDIX, publish
from hiddenpop._common.notes import Severity
from hiddenpop._common.result import notes_of

#: The standard errors of the sites' log sizes lie between these.
ERRORS = {"small": (0.05, 0.15), "usual": (0.1, 0.4), "large": (0.3, 0.6)}


class Case(NamedTuple):
    sites: int
    areas: int
    tau: float
    errors: str = "usual"
    #: "urban" is a predictor with an effect. "size" is the log of the reference population.
    predictor: str | None = None
    only_largest: bool = False
    #: How much the log of the proportion rises with the log of the reference population.
    size_effect: float = 0


class Outcome(NamedTuple):
    #: Each in per cent of the trials.
    coverage: float
    cautioned: float
    #: Medians over the trials: the estimate over the truth, and the upper limit over the lower.
    ratio: float
    span: float


TYPICAL = [
    Case(5, 20, 0.2),
    Case(5, 20, 0.4, "small"),
    Case(5, 50, 0.4),
    Case(5, 50, 0.4, predictor="urban"),
    Case(5, 50, 0.7),
    Case(8, 20, 0.4, "large"),
    Case(8, 100, 0.2, "small"),
    Case(10, 50, 0.4, predictor="urban"),
    Case(10, 100, 0.7),
    Case(15, 20, 0.4),
    Case(15, 100, 0.2, "large"),
    Case(15, 100, 0.7, "small", "urban"),
]
EXTREME = [Case(5, 50, 0.05), Case(5, 50, 1.0), Case(15, 50, 1.0)]
LARGEST = [
    Case(5, 50, 0.4, only_largest=True, size_effect=0.4),
    Case(10, 100, 0.4, only_largest=True, size_effect=0.4),
    Case(15, 300, 0.4, only_largest=True, size_effect=0.4),
    Case(10, 100, 0.4, predictor="size", only_largest=True, size_effect=0.4),
]


def country(case: Case, rng: np.random.Generator) -> tuple[dict, dict, float]:
    """The sites' estimates, the table of areas, and the true total."""
    size, urban = rng.normal(0, 0.9, case.areas), rng.random(case.areas)
    population = np.round(100_000 * np.exp(size))
    logs = case.size_effect * size + rng.normal(0, case.tau, case.areas)
    if case.predictor == "urban":
        logs += urban - 0.5
    truth = 0.01 * population * np.exp(logs)
    order = np.argsort(-population) if case.only_largest else rng.permutation(case.areas)
    sites = {}
    for area in order[: case.sites].tolist():
        error = rng.uniform(*ERRORS[case.errors])
        figures = truth[area] * np.exp(error * (rng.normal() + np.array([0, -1.96, 1.96])))
        sites[area] = tuple(figures.tolist())
    areas = {"area": np.arange(case.areas), "population": population, "urban": urban, "size": size}
    return sites, areas, truth.sum()


def extrapolated(case: Case, sites: dict, areas: dict, seed: int) -> hp.SizePosterior:
    predictors = [case.predictor] if case.predictor else []
    return hp.extrapolate(
        sites, areas, area="area", population="population", predictors=predictors, seed=seed
    )


def simulated(case: Case, trials: int, seed: int) -> Outcome:
    rng, rows = np.random.default_rng(seed), []
    for trial in range(trials):
        sites, areas, truth = country(case, rng)
        total = extrapolated(case, sites, areas, trial)
        serious = {note.code for note in notes_of(total) if note.severity == Severity.GRAVE}
        covers, is_cautioned = total.lower <= truth <= total.upper, "unlike_sites" in serious
        rows.append((covers, is_cautioned, total.median / truth, total.upper / total.lower))
    table = np.array(rows)
    return Outcome(*100 * table[:, :2].mean(axis=0), *np.median(table[:, 2:], axis=0))


def cpu_seconds(case: Case) -> float:
    """The median time to the total, its notes and every area's limits."""
    sites, areas, _ = country(case, np.random.default_rng(0))
    times = []
    for seed in range(9):
        start = time.process_time()
        total = extrapolated(case, sites, areas, seed)
        _ = total.interval(), total.notes, total.areas
        times.append(time.process_time() - start)
    return statistics.median(times)


def table(name: str, cases: list[Case], trials: int, first_seed: int) -> None:
    header = ["Sites", "Areas", "τ", "Site errors", "Predictor", "Coverage, %"]
    header += ["Estimate / truth", "Upper / lower", "Caution, %"]
    rows = []
    for seed, case in enumerate(cases, first_seed):
        coverage, cautioned, ratio, span = simulated(case, trials, seed)
        figures = f"{coverage:.1f}", f"{ratio:.2f}", f"{span:.1f}", f"{cautioned:.0f}"
        rows.append([*case[:4], case.predictor or "none", *figures])
    publish(APPENDIX, name, header, rows)


if __name__ == "__main__":
    for count in (1000, 10_000):
        print(f"{count:,} areas: {shown(cpu_seconds(Case(15, count, 0.4, predictor='urban')))}")
    table("national", TYPICAL, 1000, 100)
    table("national extremes", EXTREME, 400, 200)
    table("national largest", LARGEST, 200, 300)
