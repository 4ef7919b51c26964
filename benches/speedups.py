"""This version beside the release in the folder `HIDDENPOP_RELEASED`. About three minutes."""

import os
import statistics

from benches.data import public
from benches.measure import fresh, shown
from benches.pages import publish

SETUP = f"""
import itertools, numpy as np, hiddenpop as hp
from benches.measure import seconds
madrona = hp.read({str(public("fauxmadrona.csv"))!r})
jazz = hp.read({str(public("nyjazz.rdsat"))!r})
rng, seeds = np.random.default_rng(1), itertools.count()
more = {{f"x{{i}}": rng.integers(0, (2, 2, 3, 5)[i % 4], 500) for i in range(100)}}
frame = madrona.frame.with_columns(**more)
wide = hp.Sample(frame, id="id", recruiter="recruiter.id", degree="degree")
def size(sample, median, **options):
    return hp.population_size(sample, prior=hp.priors.beta(median=median), **options).interval()
def share(estimator, interval, sample=madrona, variable="disease"):
    options = dict(estimator=estimator, interval=interval, population_size=1000, seed=1)
    return hp.proportion(sample, variable, **options).to_frame()
"""
JOBS = {
    "Exact size": "size(madrona, 1000)",
    "Exact size, jazz musicians: degrees in the hundreds": "size(jazz, 5000)",
    "The same, Poisson-lognormal": "size(jazz, 5000, degrees=hp.DegreeModel('poisson_lognormal'))",
    "Visibility, 1,000 effective draws": "size(madrona, 1000, visibility=True, seed=next(seeds))",
    "Salganik's bootstrap": "share('rds2', 'salganik')",
    "Tree bootstrap": "share('rds2', 'tree')",
    "Gile's bootstrap": "share('ss', 'gile')",
    "HCG, Gile's bootstrap": "share('hcg', 'gile')",
    "Shares of 100 variables": "share('ss', 'auto', wide, list(more))",
}


def both(job: str, turns: int = 3) -> list[float]:
    """The release's time and ours. They take turns, so that a busy machine slows both."""
    code = f"{SETUP}\n{job}\nprint(seconds(lambda: {job}))"
    released = f"import sys\nsys.path.insert(0, {os.environ['HIDDENPOP_RELEASED']!r})\n{code}"
    times = [(fresh(released), fresh(code)) for _ in range(turns)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


if __name__ == "__main__":
    found = {name: both(job) for name, job in JOBS.items()}
    rows = [
        [name, shown(new), shown(old), f"{old / new:.1f}"] for name, (old, new) in found.items()
    ]
    publish("performance.md", "speedups", ["Job", "Time", "Last release", "Times as fast"], rows)
