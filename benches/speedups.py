"""This version beside the release in the folder `HIDDENPOP_RELEASED`. About two minutes."""

import os
import statistics

from benches.data import public
from benches.measure import fresh, shown
from benches.pages import publish

SETUP = f"""
import numpy as np, hiddenpop as hp
from benches.measure import seconds
path = {str(public("fauxmadrona.csv"))!r}
madrona = hp.read(path)
rng = np.random.default_rng(1)
more = {{f"x{{i}}": rng.integers(0, (2, 2, 3, 5)[i % 4], 500) for i in range(100)}}
frame = madrona.frame.with_columns(**more)
wide = hp.Sample(frame, id="id", recruiter="recruiter.id", degree="degree")
def proportion(estimator, interval="auto", sample=madrona, variable="disease"):
    options = dict(estimator=estimator, interval=interval, population_size=1000, seed=1)
    return hp.proportion(sample, variable, **options).to_frame()
"""
JOBS = {
    'A proportion, `estimator="auto"`': "proportion('auto')",
    "The same, 100 variables": "proportion('auto', 'auto', wide, list(more))",
    "Reading the file, then one such proportion": "proportion('auto', sample=hp.read(path))",
    "A proportion, default estimator": "proportion('ss')",
    "Default estimator, 100 variables": "proportion('ss', 'auto', wide, list(more))",
    "Gile's bootstrap": "proportion('ss', 'gile')",
    "Exact size": "hp.population_size(madrona, prior=hp.priors.beta(median=1000)).interval()",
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
