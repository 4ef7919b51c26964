"""Every timing, each beside another from the same run. About five minutes."""

import contextlib
import io
import itertools
import warnings
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

import hiddenpop as hp
from benches import table_speed
from benches.data import public
from benches.measure import cold_seconds, megabytes, seconds, seconds_to_stop, shown
from benches.pages import publish
from hiddenpop import _core
from hiddenpop.simulate._settings import Protocol
from hiddenpop.size.models.visibility.fit import visibility_fit

#: A job and its time, and the same for what it is compared with.
Row = tuple[str, float, str, float]

MADRONA = hp.read(public("fauxmadrona.csv"))
PRIOR = hp.priors.beta(median=1000)
SETUP = "import hiddenpop as hp, numpy as np, polars as pl\n"
SURVEY = SETUP + "s = hp.simulate.survey(hp.simulate.network({0} * 3, seed=1), {0}, seed=1).sample"


def size(data: object, prior: hp.priors.Prior = PRIOR, **options: object) -> float:
    return seconds(lambda: hp.population_size(data, prior=prior, **options).interval())


def survey(people: int) -> hp.Sample:
    network = hp.simulate.network(3 * people, degree_spread=0.4, seed=1)
    return hp.simulate.survey(network, people, seed=1).sample


def sizes() -> Iterator[Row]:
    exact, gibbs = size(MADRONA), hp.Gibbs(draws=400_000)
    ess = hp.population_size(MADRONA, prior=PRIOR, sampler=gibbs, seed=1).ess
    sampled = size(MADRONA, sampler=gibbs, seed=1) * 1000 / ess
    yield "Exact size and interval", exact, "`hp.Gibbs`, 1,000 effective draws", sampled
    vague = size(MADRONA, hp.priors.beta(median=10**6))
    yield "The same, prior median 1,000", exact, "Prior median 1,000,000", vague
    small, large = (size(survey(n), hp.priors.beta(median=4 * n)) for n in (500, 50_000))
    yield "Exact size, 500 simulated", small, "50,000 people", large
    both = [hp.read(public(f"fauxmadrona2_{number}.csv")) for number in (1, 2)]
    yield "Two surveys", size(both, recaptured="recapture"), "One survey", exact
    fit = hp.population_size(MADRONA, prior=PRIOR, visibility=True, seed=0)._fit

    def visibility(vectorised: bool) -> float:
        """The median over nine seeds, which decide how long the sampler runs."""
        data, seeds = replace(fit.data, vectorised=vectorised), iter(range(9))
        job = lambda: visibility_fit(data, fit.prior, next(seeds), 2, False)  # noqa: E731
        return float(np.median([seconds(job, budget=0) for _ in range(3)]))

    yield (
        "Visibility, 1,000 effective draws",
        visibility(True),
        "Without AVX2",
        visibility(False),
    )
    fit_by = partial(hp.population_size, MADRONA, prior=PRIOR)
    endless = (
        {"sampler": hp.Gibbs(thin=10**6)},
        {"visibility": hp.Visibility(effective_draws=10**6)},
    )
    first, second = (seconds_to_stop(partial(fit_by, **options)) for options in endless)
    yield "Stopping `hp.Gibbs` on Ctrl-C", first, "Stopping visibility", second


def proportion(estimator: str, interval: str, size: int = 1000, **options: int) -> float:
    settings = {"estimator": estimator, "interval": interval, "population_size": size, **options}
    return seconds(lambda: hp.proportion(MADRONA, "disease", seed=1, **settings))


def rdstools(replicates: int = 5) -> float:
    """Its tree bootstrap, scaled from a few replicates to 1,000."""
    import RDSTools

    tree = MADRONA.tree.with_columns(
        MADRONA.frame["disease"], slot=pl.int_range(pl.len()).over("recruiter")
    )
    given = tree.drop_nulls("recruiter").pivot("slot", index="recruiter", values="id")
    table = tree.join(given, left_on="id", right_on="recruiter", how="left").with_columns(own="id")
    data = RDSTools.RDSdata(table.to_pandas(), "id", "own", given.columns[1:], "degree")
    job = partial(RDSTools.RDSmean, "disease", data, weight="WEIGHT", var_est="tree_uni")
    with contextlib.redirect_stdout(io.StringIO()):
        few, more = (
            seconds(partial(job, resample_n=count)) for count in (replicates, 3 * replicates)
        )
    return (more - few) / (2 * replicates) * 1000


def proportions() -> Iterator[Row]:
    yield "Tree bootstrap", proportion("rds2", "tree"), "RDSTools", rdstools()
    time = proportion("ss", "gile")
    yield "Gile's bootstrap", time, "One thread", proportion("ss", "gile", threads=1)
    yield "The same, N of 1,000", time, "N of 1,000,000", proportion("ss", "gile", 10**6)
    yield "A proportion by default", proportion("ss", "auto"), "By Gile's bootstrap", time
    yield '`estimator="auto"`', proportion("auto", "auto"), '`"ss"`', proportion("ss", "auto")
    small, large = (
        seconds(partial(hp.proportion, survey(n), "trait", population_size=3 * n))
        for n in (5000, 50_000)
    )
    yield "A proportion, 5,000 simulated", small, "50,000 people", large
    frames = [MADRONA.frame.with_columns(site=pl.lit(name)) for name in "abc"]
    sample = hp.Sample(
        pl.concat(frames), id="id", recruiter="recruiter.id", degree="degree", site="site"
    )
    estimate = partial(hp.proportion, variable="disease", seed=1)
    pooled = seconds(lambda: estimate(sample, population_size=dict.fromkeys("abc", 1000)))
    sites = sample.sites.values()
    apart = seconds(lambda: [estimate(site, population_size=1000) for site in sites])
    yield "A proportion pooled over 3 sites", pooled, "Each site alone, added up", apart


def misreports() -> Iterator[Row]:
    fit = partial(size, misreports=True)
    vague = fit(MADRONA, hp.priors.beta(median=10**6))
    yield "Size with misreports, prior median 1,000", fit(MADRONA), "Prior median 1,000,000", vague
    small, large = (fit(survey(n), hp.priors.beta(median=4 * n)) for n in (500, 50_000))
    yield "The same, 500 simulated", small, "50,000 people", large


def study(people: int) -> tuple[str, str]:
    """Code that writes a study of three sites and 100 indicators, and code that runs it."""
    setup = f"from benches.big_study import written\npath = written({people})"
    return f"{SETUP}{setup}", "hp.study.load(path).run().write(path.parent / 'results')"


def studies() -> Iterator[Row]:
    small, large = (cold_seconds(*study(people), runs=1) for people in (500, 5000))
    yield "Study: 3 sites of 500, 100 indicators, 2 subgroups", small, "3 sites of 5,000", large


def chain(rows: int) -> pl.DataFrame:
    number = pl.int_range(rows, eager=True)
    days = (19_000 + number // 5000).cast(pl.Date)
    columns = {"id": number.cast(str), "recruiter": (number - 1).cast(str), "date": days}
    return pl.DataFrame({**columns, "degree": 2 + number % 9}).sample(
        fraction=1, shuffle=True, seed=1
    )


def pipelines() -> Iterator[Row]:
    options = {"id": "id", "recruiter": "recruiter", "degree": "degree", "time": "date"}
    small, large = (seconds(partial(hp.Sample, chain(rows), **options)) for rows in (10**5, 10**6))
    yield "`Sample`, one chain of 1,000,000", large, "100,000 rows", small
    number, given = pl.col("id").cast(int), ["next", "spare", "other"]
    frame = chain(10**6).with_columns(
        next=number + 2, own=number + 1, spare="x" + pl.col("id"), other="y" + pl.col("id")
    )
    by_coupons = seconds(
        partial(hp.Sample, frame, id="id", degree="degree", coupon="own", coupons=given)
    )
    yield "The same from four columns of coupons", by_coupons, "From recruiters", large
    setup = SETUP + (
        "import tempfile\nrng = np.random.default_rng(1)\n"
        "more = {f'x{i}': rng.integers(0, (2, 3, 5, 60)[i % 4], 500) for i in range(20)}\n"
        f"s = hp.Sample(hp.datasets.example().frame.with_columns(**more), **{options})\n"
        "folder = tempfile.TemporaryDirectory()"
    )
    report = "hp.report(s, folder.name + '/r.html', variables=list(more)[:{}], "
    report += "prior=hp.priors.beta(median=1500))"
    one, twenty = (cold_seconds(setup, report.format(count), 3) for count in (1, 20))
    yield "Report of 20 variables, new process", twenty, "One variable", one
    small, large = (seconds(partial(hp.simulate.network, n, seed=1)) for n in (10**5, 10**6))
    yield "Network of 1,000,000", large, "100,000 people", small
    network, seeds = hp.simulate.network(10**6, seed=1), itertools.count()
    design = Protocol(**hp.simulate.survey(network, seed=1)._settings)
    core = seconds(lambda: _core.simulate.interviews(network._ties, design, next(seeds)))
    yield (
        "Survey of 500 in it, the core",
        core,
        "With its `Sample`",
        seconds(partial(hp.simulate.survey, network)),
    )
    every = cold_seconds("import numpy, polars", "from hiddenpop import *", 15)
    yield (
        "Loading every part, on first use",
        every,
        "Polars and NumPy",
        cold_seconds("", "import numpy, polars"),
    )
    ours = cold_seconds("import numpy, polars", "import hiddenpop", 15)
    yield (
        "`import hiddenpop`, added",
        ours,
        "Polars and NumPy",
        cold_seconds("", "import numpy, polars"),
    )


def memory() -> Iterator[tuple[str, float]]:
    yield "The study of 3 sites of 500", megabytes(*study(500))
    fit = "hp.population_size(s, prior=hp.priors.beta(median={}), seed=1, visibility={}).interval()"
    yield "Exact size, 500 people", megabytes(SURVEY.format(500), fit.format(1000, False))
    yield (
        "Visibility, 5,000 people",
        megabytes(SURVEY.format(5000), fit.format(20_000, True)),
    )
    for people in (5000, 50_000):
        job = f"hp.proportion(s, 'trait', population_size={3 * people})"
        yield f"A proportion, {people:,} people", megabytes(SURVEY.format(people), job)
    for replicates in (1000, 20_000):
        options = f"population_size=15_000, interval='gile', replicates={replicates}"
        job = f"hp.proportion(s, 'trait', {options})"
        yield (
            f"Bootstrap, 5,000 people, {replicates:,} replicates",
            megabytes(SURVEY.format(5000), job),
        )
    for rows in (10**5, 10**6):
        setup = (
            SETUP + f"i = pl.int_range({rows}, eager=True)\n"
            "f = pl.DataFrame(dict(i=i, r=i - 1, d=i % 9 + 2))"
        )
        yield (
            f"`Sample`, {rows:,} rows",
            megabytes(setup, "hp.Sample(f, id='i', recruiter='r', degree='d')"),
        )


def cells(job: str, time: float, other: str | None, its: float | None) -> list[str]:
    compared = [other, shown(its), f"{float(f'{its / time:.2g}'):,g}"] if its else [""] * 3
    return [job, shown(time), *compared]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = (misreports, sizes, proportions, table_speed.rows, studies, pipelines)
    timings = [cells(*row) for part in parts for row in part()]
    header = ["Job", "Time", "Compared with", "Its time", "Ratio"]
    publish("performance.md", "speed", header, timings)
    peaks = [[job, f"{added:.0f} MB"] for job, added in memory()]
    publish("performance.md", "memory", ["Job", "Adds"], peaks)
