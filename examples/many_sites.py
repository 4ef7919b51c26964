"""Several sites in one frame: each site's size and prevalence, and the pooled figures.

python examples/many_sites.py [dask | ADDRESS OF A DASK SCHEDULER]
"""

import sys

import polars as pl

import hiddenpop as hp

PRIOR = hp.priors.beta(median=1500)


def size_of(site: hp.Sample) -> hp.SizePosterior:
    """One worker's task. The sites already run side by side, so each takes one thread."""
    return hp.population_size(site, prior=PRIOR, misreports=True, threads=1)


def sizes_by_dask(sample: hp.Sample, address: str | None) -> dict[str, hp.SizePosterior]:
    """Without an address, two workers start on this machine."""
    from dask.distributed import Client

    local = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with Client(address) if address else Client(**local) as client:
        found = client.gather(client.map(size_of, list(sample.sites.values())))
    return dict(zip(sample.sites, found, strict=True))


def prevalence(sample: hp.Sample, cluster: str | None = None) -> pl.DataFrame:
    """A row for each site, and a last one, with a null site, for all of them together."""
    if cluster is None:
        priors = dict.fromkeys(sample.sites, PRIOR)
        sizes = hp.population_size(sample, prior=priors, misreports=True)
    else:
        sizes = sizes_by_dask(sample, None if cluster == "dask" else cluster)
    options = {"estimator": "auto", "population_size": sizes, "seed": 1}
    tables = [hp.proportion(sample, "trait", by=by, **options).to_frame() for by in ("site", None)]
    return pl.concat(tables, how="diagonal").filter(category="true")


def simulated_sites() -> hp.Sample:
    frames = []
    for seed, site in enumerate(["North", "South", "East", "West"]):
        network = hp.simulate.network(
            800 + 400 * seed, mean_degree=10, degree_spread=0.6, seed=seed
        )
        rows = hp.simulate.survey(network, 400, noise=0.3, heaping=0.5, seed=seed).to_frame()
        frames.append(rows.with_columns(site=pl.lit(site)))
    columns = {"id": "id", "recruiter": "recruiter", "degree": "degree", "time": "date"}
    return hp.Sample(pl.concat(frames), **columns, site="site")


if __name__ == "__main__":
    print(prevalence(simulated_sites(), *sys.argv[1:]))
