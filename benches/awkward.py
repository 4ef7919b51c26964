"""The exact size on valid but awkward inputs: how many end in an error, and how long they take."""

import time
import warnings
from typing import Any

import numpy as np

import hiddenpop as hp
from benches.generative import Array, successive_sample
from benches.workers import in_parallel

INPUTS = 2000
FAMILIES = ("cmp", "negbin", "poisson_lognormal", "waring", "yule")


def _degrees(rng: np.random.Generator, size: int) -> Array:
    mean = rng.choice([1.5, 4, 8, 25, 120])
    shapes = (
        lambda: np.ones(size),
        lambda: np.full(size, round(mean)),
        lambda: rng.poisson(mean, size),
        lambda: rng.poisson(np.where(rng.random(size) < rng.random(), mean, 6 * mean)),
        lambda: rng.geometric(1 / mean, size),
        lambda: rng.lognormal(np.log(mean), rng.uniform(0.3, 1.3), size),
        lambda: 5 * np.round(rng.lognormal(np.log(mean), 0.8, size) / 5),
        lambda: np.minimum(rng.zipf(rng.uniform(1.8, 3.5), size), 999),
        lambda: np.where(rng.random(size) < 0.03, 999, rng.poisson(mean, size)),
    )
    return np.maximum(np.round(shapes[rng.integers(len(shapes))]()), 1.0)


def awkward(seed: int) -> tuple[list[Array], dict[str, Any]]:
    """One to three surveys of 2 to 1,000 people, and the options of `hp.population_size`."""
    rng = np.random.default_rng(seed)
    people = int(rng.choice([2, 3, 5, 8, 20, 60, 150, 400, 1000]))
    degrees = _degrees(rng, int(people * rng.choice([1, 1.3, 2, 5, 30])))
    surveys, recaptured, seen = [], [], np.zeros(len(degrees), dtype=np.bool_)
    for _ in range(rng.choice([1, 1, 2, 3])):
        drawn = successive_sample(rng, degrees, people)
        if rng.random() < 0.15:
            drawn = drawn[np.argsort(rng.choice([-1, 1]) * degrees[drawn], kind="stable")]
        surveys.append(degrees[drawn])
        recaptured.append(seen[drawn])
        seen[drawn] = True
    return surveys, {
        "prior": hp.priors.beta(median=3 * seen.sum()),
        "recaptured": recaptured[1:] or None,
        "degrees": hp.DegreeModel(FAMILIES[seed % len(FAMILIES)]),
    }


def outcome(seed: int) -> tuple[float, bool]:
    """The processor's seconds, and whether there was a result."""
    surveys, options = awkward(seed)
    start = time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            hp.population_size(surveys, **options).interval()
    except hp.EstimationError:
        return time.process_time() - start, False
    return time.process_time() - start, True


if __name__ == "__main__":
    seconds, answered = np.transpose(in_parallel(outcome, [(seed,) for seed in range(INPUTS)]))
    print(f"{INPUTS} inputs; errors for the seeds {np.flatnonzero(answered == 0).tolist()}")
    print(
        "Seconds: median {:.3f}, 99% {:.2f}, most {:.1f}".format(
            *np.percentile(seconds, [50, 99, 100])
        )
    )
