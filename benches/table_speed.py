"""How long the tables of a survey report take."""

import warnings
from collections.abc import Iterator

import numpy as np
import polars as pl
import statsmodels.api as sm

import hiddenpop as hp
from benches.measure import seconds, shown
from hiddenpop import _core

PREDICTORS = [f"x{number}" for number in range(10)]
ESTIMATES = {"a": (2000, 1000, 3000), "b": (2500, 1500, 3500), "c": (1000, 250, 2500)}


def survey() -> hp.Sample:
    frame, rng = hp.datasets.example().frame, np.random.default_rng(1)
    columns = {name: rng.random(500) < 0.4 for name in PREDICTORS[:7]}
    columns |= {name: rng.normal(size=500) for name in PREDICTORS[7:]}
    columns |= {name: rng.random(500) < 0.85 for name in ("aware", "treated", "suppressed")}
    frame = pl.DataFrame(frame.to_dict() | columns)
    return hp.Sample(frame, id="id", recruiter="recruiter", degree="degree")


def by_statsmodels(y: np.ndarray, x: np.ndarray, clusters: np.ndarray) -> None:
    for columns in (x, *x.T):
        model = sm.GLM(y, sm.add_constant(columns), sm.families.Poisson())
        model.fit(cov_type="cluster", cov_kwds={"groups": clusters})


def sandwich(people: int) -> float:
    """One person in a hundred was recruited by the same hub."""
    rng = np.random.default_rng(1)
    recruiter = np.arange(people) // 2 - 1
    recruiter[100::100] = 0
    influences = rng.normal(size=(people, 3))
    return seconds(lambda: _core.prevalence.tree_sandwich(recruiter, influences, 6), 0.3)


def rows() -> Iterator[tuple[str, float, str | None, float | None]]:
    """The job and its seconds, and what it is compared with and that one's seconds."""
    sample = survey()
    frame, options = sample.frame, {"population_size": 1000, "seed": 1}
    y = (frame["hiv"] == "positive").to_numpy() * 1.0
    x = np.column_stack([frame[name].to_numpy() * 1.0 for name in PREDICTORS])
    clusters = np.unique(frame["recruiter"].fill_null("").to_numpy(), return_inverse=True)[1]
    steps = {name: name for name in ("aware", "treated", "suppressed")}
    yield (
        "Regression with 10 predictors and its crude fits, 500 people",
        seconds(lambda: hp.regression(sample, "hiv", PREDICTORS)),
        "statsmodels, errors by recruiter",
        seconds(lambda: by_statsmodels(y, x, clusters)),
    )
    jobs = {
        "Cascade, 500 people": lambda: hp.cascade(sample, positive="hiv", **steps, **options),
        "Cross-tabulation, 500 people": lambda: hp.crosstab(sample, "hiv", by="gender", **options),
        "Consensus of 3 estimates": lambda: repr(hp.consensus(ESTIMATES)),
    }
    for name, job in jobs.items():
        yield name, seconds(job), None, None
    yield (
        "Tree sandwich, 1,000,000 people with a hub of 10,000 recruits",
        sandwich(1_000_000),
        "100,000 people",
        sandwich(100_000),
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for job, time, other, its in rows():
        print(f"{job}: {shown(time)}" + (f" ({other}: {shown(its)})" if its else ""))
