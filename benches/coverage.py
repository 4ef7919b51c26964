"""How often the 95% intervals of proportions and means hold the truth."""

import itertools
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import polars as pl

import hiddenpop as hp
from benches.pages import APPENDIX, COVERAGE, WIDTH, publish
from benches.workers import in_parallel

SURVEYS, REPLICATES, SURVEYS_A_NETWORK = 500, 150, 10
HIGH_INCOME = 1.5


@dataclass(frozen=True)
class Setting:
    """A network and a way of surveying it."""

    size: int
    network: dict[str, Any]
    survey: dict[str, Any] = field(default_factory=dict)
    people: int = 500
    #: The share of the people interviewed who give no answers.
    silent: float = field(default=0, repr=False)

    def population(self, seed: int) -> tuple[hp.simulate.Network, dict[str, float]]:
        """A network whose people have a skewed `income`, higher with the trait; and the truths."""
        simulate = hp.simulate
        make = simulate.configuration_network if "degrees" in self.network else simulate.network
        network = make(self.size, **self.network, seed=seed)
        noise = np.random.default_rng(seed).normal(size=self.size)
        income = np.exp(0.7 * noise + 0.7 * network.to_frame()["trait"].to_numpy())
        people = pl.DataFrame([*network._people.get_columns(), pl.Series("income", income)])
        truths = {"mean": float(income.mean()), "proxy": float(np.mean(income >= HIGH_INCOME))}
        return replace(network, _people=people), truths


def interval(method: str, sample: hp.Sample, size: int, seed: int) -> tuple[float, float]:
    """`method` is a statistic and an interval, as in "mean auto"."""
    statistic, bootstrap = method.split()
    options = {"interval": bootstrap, "replicates": REPLICATES, "seed": seed, "threads": 1}
    if statistic == "mean":
        return hp.mean(sample, "income", population_size=size, **options).to_frame().row(0)[3:5]
    if statistic == "proxy":
        options |= {"population_size": size, "breaks": [HIGH_INCOME]}
        return hp.proportion(sample, "income", **options).to_frame().row(1)[3:5]
    found = hp.proportion(sample, "trait", population_size=size, **options)
    # "false" is always there, also in a sample that has no case.
    lower, upper = found.to_frame().row(0)[3:5]
    return 1 - upper, 1 - lower


def study(setting: Setting, methods: Sequence[str]) -> dict[str, tuple[float, float]]:
    """Each method's coverage in per cent, and its mean width."""
    first, outcomes = zlib.crc32(repr(setting).encode()) * SURVEYS, {m: [] for m in methods}
    for seed in range(first, first + SURVEYS):
        if seed % SURVEYS_A_NETWORK == 0:
            network, truths = setting.population(seed)
        sample = hp.simulate.survey(network, setting.people, **setting.survey, seed=seed).sample
        if setting.silent:
            asked = pl.Series(np.random.default_rng(seed).random(len(sample)) > setting.silent)
            frame = sample.frame.with_columns(pl.when(asked).then(pl.col("trait", "income")))
            sample = hp.Sample(frame, id="id", recruiter="recruiter", degree="degree", time="date")
        for method in methods:
            truth = truths.get(method.split()[0], network.prevalence)
            lower, upper = interval(method, sample, setting.size, seed)
            outcomes[method].append((100 * (lower <= truth <= upper), upper - lower))
    return {method: tuple(np.mean(rows, axis=0)) for method, rows in outcomes.items()}


def two_groups(
    share: float, homophily: float, activity: float, prevalence: float, **survey: Any
) -> Setting:
    network = {"homophily": homophily, "differential_activity": activity, "prevalence": prevalence}
    return Setting(round(500 / share), network, {"uptake": 0.8, **survey})


def percent(coverage: float) -> str:
    """In bold under 92."""
    return f"{coverage:.1f}" if round(coverage, 1) >= 92 else f"**{coverage:.1f}**"


KEYS = ["Sampled", "Homophily", "Activity"]
CORNERS = list(itertools.product((0.05, 0.35, 0.7), (1, 1.8), (0.5, 2)))


def other_methods() -> None:
    bootstraps = ("auto", "gile", "salganik", "tree", "neighbourhood")
    methods = [f"share {name}" for name in bootstraps]
    found = in_parallel(study, [(two_groups(*row, 0.1), methods) for row in CORNERS])
    table = [
        [
            f"{share:.0%}",
            *rest,
            *({COVERAGE: percent(cell[m][0]), WIDTH: f"{100 * cell[m][1]:.1f}"} for m in methods),
        ]
        for (share, *rest), cell in zip(CORNERS, found, strict=True)
    ]
    publish(
        APPENDIX,
        "coverage-methods",
        [*KEYS, *bootstraps],
        table,
    )


SPREAD = {"mean_degree": 12, "degree_spread": 0.7, "homophily": 1.5}
UNTUNED = {
    "Long-tailed degrees": Setting(2500, {**SPREAD, "prevalence": 0.3}),
    "The same, 5% prevalence": Setting(2500, {**SPREAD, "prevalence": 0.05}),
    "The same, half sampled": Setting(1000, {**SPREAD, "differential_activity": 1.4}),
    "A third do not answer": Setting(750, SPREAD, silent=1 / 3),
    "150 people, 5 seeds": Setting(3000, SPREAD, {"seeds": 5}, people=150),
    "1,000 people, 3 coupons": Setting(4000, SPREAD, {"coupons": 3, "uptake": 0.5}, people=1000),
    "Noisy, heaped reports": Setting(5000, SPREAD, {"noise": 0.4, "heaping": 0.5}),
    "Homophily 3": Setting(5000, {"homophily": 3, "prevalence": 0.3}),
    "Configuration model, lognormal": Setting(10_000, {"degrees": "lognormal"}),
    "Configuration model, power law": Setting(10_000, {"degrees": "power_law"}),
    "Two components": Setting(10_000, {"degrees": "lognormal", "components": 2}),
    "One group recruits half as much": Setting(5000, SPREAD, {"coupons": 3, "uptake": (0.7, 0.35)}),
}


def untuned() -> None:
    methods = ["share auto", "mean auto", "proxy auto", "proxy tree"]
    found = in_parallel(study, [(setting, methods) for setting in UNTUNED.values()])
    table = [
        [name, f"{s.people:,} of {s.size:,}", *(percent(cell[method][0]) for method in methods)]
        for (name, s), cell in zip(UNTUNED.items(), found, strict=True)
    ]
    publish(
        APPENDIX,
        "coverage-untuned",
        ["Setting", "Sampled", "Proportion", "Mean", "High income", "The same, by tree"],
        table,
    )


if __name__ == "__main__":
    for part in (untuned, other_methods):
        part()
