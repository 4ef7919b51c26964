"""Levels, power and coverage of the tables of a survey report. About 10 minutes of CPU time."""

import zlib
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

import hiddenpop as hp
from benches.pages import APPENDIX, COVERAGE, SPAN, publish
from benches.workers import in_parallel
from hiddenpop._common.result import notes_of

NETWORKS, SURVEYS_EACH = 100, 10
SIZE, PEOPLE = 10_000, 500
HOMOPHILY = {"None": 1, "Strong": 3, "Extreme": 6}
ASSAY = {"window": 180, "false_recent": 0.005}
STEPS = {"positive": "hiv", "aware": "aware", "treated": "treated", "suppressed": "tested"}
TABLES = {
    "2 × 2": ("", "second_trait"),
    "3 × 4": ("3", "four"),
    "5 × 6": ("5", "six"),
    "2 × 2, with 2 people expected in a cell": ("_rare", "rare"),
}
#: The notes that say an interval or a test may be too bold.
WARNINGS = {"extreme_homophily", "cannot_answer", "unfair_recruitment"}

#: For each figure, whether the test rejected or the interval covered, and whether a note warned.
Outcomes = dict[str, tuple[bool, bool]]


def population(network: hp.simulate.Network, seed: int) -> dict[str, np.ndarray]:
    """Outcomes that follow the first trait, and predictors that follow the second."""
    first, second = (network.to_frame()[name].to_numpy() for name in ("trait", "second_trait"))
    chance = iter(np.random.default_rng(seed).random((20, SIZE)))
    columns = {
        "null": first,
        "linked": first & (second | (next(chance) < 0.6)),
        "doubled": first & (second | (next(chance) < 0.5)),
        "hidden": next(chance) < np.where(first, 0.6, 0.1),
        "four": 2 * second + (next(chance) < 0.5),
        "six": 3 * second + (3 * next(chance)).astype(int),
        "rare": second & (next(chance) < 0.17),
        "hiv": next(chance) < np.where(first, 0.6, 0.15),
    }
    for name in ("null", "linked"):
        case, split = columns[name], next(chance)
        columns[f"{name}3"] = np.where(case, 2, split < 0.5)
        columns[f"{name}5"] = np.where(case, 3 + (split < 0.5), (3 * split).astype(int))
        columns[f"{name}_rare"] = case & (split < 0.2)
    columns["aware"] = columns["hiv"] & (next(chance) < np.where(second, 0.92, 0.72))
    columns["treated"] = columns["aware"] & (next(chance) < np.where(second, 0.95, 0.85))
    columns["suppressed"] = columns["treated"] & (next(chance) < 0.9)
    columns["recent"] = columns["hiv"] & (next(chance) < 0.06)
    columns["tested"] = np.where(next(chance) < 0.1, np.nan, columns["suppressed"])
    return columns | {"luck": next(chance)}


def surveyed(network: hp.simulate.Network, columns: dict, seed: int, kept: float = 1) -> hp.Sample:
    """In the column `falling`, a share `kept` of the cases remain."""
    frame = hp.simulate.survey(network, PEOPLE, coupons=3, uptake=0.6, seed=seed).to_frame()
    places = frame["id"].cast(int).to_numpy() - 1
    own = {name: values[places] for name, values in columns.items()}
    own["falling"] = own["null"] & (own["luck"] < kept)
    frame = pl.DataFrame(frame.to_dict() | own)
    return hp.Sample(frame, id="id", recruiter="recruiter", degree="degree")


def judged(result: Any, happened: bool) -> tuple[bool, bool]:
    return bool(happened), any(note.code in WARNINGS for note in notes_of(result))


def covers(row: dict, truth: float) -> bool:
    return row["lower"] <= truth <= row["upper"]


def associations(sample: hp.Sample, outcomes: list[str]) -> Iterator[tuple[str, tuple[bool, bool]]]:
    fits = {
        "Regression": ("second_trait", {}),
        "The same, errors by recruiter": ("second_trait", {"errors": "recruiter"}),
        "The same, weighted": ("second_trait", {"weighted": True}),
        "Regression, joint test of 4 levels": ("four", {"reference": {"four": 0}}),
    }
    for outcome in outcomes:
        for name, (predictor, options) in fits.items():
            fit = hp.regression(sample, outcome, predictor, **options)
            yield f"{name}|{outcome}", judged(fit, fit.tests["p_value"][0] < 0.05)
        for name, (suffix, by) in TABLES.items():
            table = hp.crosstab(sample, outcome + suffix, by=by, interval=None)
            yield f"Table, {name}|{outcome}", judged(table, table.p_value < 0.05)
    fit = hp.regression(sample, "hidden", "second_trait")
    yield (
        "Regression, outcome follows a hidden group|null",
        judged(fit, fit.tests["p_value"][0] < 0.05),
    )
    fit = hp.regression(sample, "doubled", ["luck", "second_trait"])
    yield (
        "Adjusted prevalence ratio of 2",
        judged(fit, covers(fit.to_frame().row(-1, named=True), 2)),
    )


def shares(rounds: list[hp.Sample], columns: dict, seed: int) -> Iterator[tuple[str, tuple]]:
    options = {"population_size": SIZE, "seed": seed}
    for outcome, variable in (("null", "null"), ("linked", "falling")):
        line = hp.trend(rounds, variable, **options)
        yield f"Trend, slope over 3 rounds|{outcome}", judged(line, line.p_value < 0.05)
        yield f"Trend, all 3 rounds equal|{outcome}", judged(line, line.equality_p_value < 0.05)
    counts = np.array([columns[name].sum() for name in ("hiv", "aware", "treated", "suppressed")])
    truths = [*(counts[1:] / counts[:-1]), *(counts[1:] / counts[0])]
    for estimator in ("ss", "auto"):
        care = hp.cascade(rounds[0], **STEPS, **options, estimator=estimator)
        rows, name = care.to_frame().to_dicts(), f"Cascade by `{estimator}`"
        for row, truth in ((rows[place], truths[place]) for place in (0, 1, 2, 4, 5)):
            yield f"{name}: {row['stage']}, {row['basis']}", judged(care, covers(row, truth))
        inside = rows[5]["people_lower"] <= counts[3] <= rows[5]["people_upper"]
        yield f"{name}: number suppressed", judged(care, inside)
    years = (ASSAY["window"] - 730 * ASSAY["false_recent"]) / 365.25
    truth = (
        (columns["recent"].sum() - ASSAY["false_recent"] * counts[0]) / (SIZE - counts[0]) / years
    )
    rate = hp.incidence(rounds[0], positive="hiv", recent="recent", **ASSAY, **options)
    yield (
        "Incidence, about 8 recent cases",
        judged(rate, covers(rate.to_frame().row(0, named=True), truth)),
    )


def trials(cell: str, number: int) -> list[Outcomes]:
    """The surveys of one network."""
    first, homophily = zlib.crc32(f"{cell} {number}".encode()) * 100, HOMOPHILY[cell]
    network = hp.simulate.network(
        SIZE,
        mean_degree=12,
        degree_spread=0.6,
        prevalence=0.3,
        homophily=homophily,
        second_prevalence=0.4,
        second_homophily=homophily,
        seed=first,
    )
    columns, found = population(network, first), []
    few = {name: columns[name] for name in ("null", "luck")}
    for seed in range(first, first + 3 * SURVEYS_EACH, 3):
        sample = surveyed(network, columns, seed)
        outcomes = dict(associations(sample, ["null"] if cell == "Extreme" else ["null", "linked"]))
        if cell != "Extreme":
            later = [surveyed(network, few, seed + k, 1 - 0.2 * k) for k in (1, 2)]
            outcomes |= dict(shares([sample, *later], columns, seed))
        found.append(outcomes)
    return found


def consensus(count: int, bias: float) -> list[dict[str, str]]:
    """Coverage, and the median of the upper limit over the lower, at each `bias_scale`."""
    rng, rows = np.random.default_rng([count, round(100 * bias)]), defaultdict(list)
    for _ in range(NETWORKS * SURVEYS_EACH):
        errors = rng.uniform(0.1, 0.4, count)
        logs = np.log(5000) + rng.normal(0, np.hypot(errors, bias))
        stated = np.exp(logs[:, None] + np.outer(errors, [0, -1.96, 1.96])).tolist()
        for scale in (1, 0.01):
            size = hp.consensus({str(n): own for n, own in enumerate(stated)}, bias_scale=scale)
            rows[scale].append((size.lower <= 5000 <= size.upper, size.upper / size.lower))
    return [
        {COVERAGE: f"{100 * np.mean(r, 0)[0]:.1f}", SPAN: f"{np.median(r, 0)[1]:.1f}"}
        for r in rows.values()
    ]


def rates(cell: str, networks: range = range(NETWORKS)) -> dict[str, str]:
    """Each figure in per cent, with a star if a note warned in most of the surveys."""
    found = [own for part in in_parallel(trials, [(cell, n) for n in networks]) for own in part]
    means = {name: 100 * np.mean([own[name] for own in found], axis=0) for name in found[0]}
    return {n: f"{r:.1f}*" if w > 50 else f"{r:.1f}" for n, (r, w) in means.items()}


if __name__ == "__main__":
    cells = [rates(cell) for cell in HOMOPHILY]
    tests = [name.removesuffix("|null") for name in cells[0] if name.endswith("|null")]
    for table, outcome in (("levels", "null"), ("power", "linked")):
        keys = {name: f"{name}|{outcome}" for name in tests if f"{name}|{outcome}" in cells[0]}
        rows = [[name, *(cell.get(key, "") for cell in cells)] for name, key in keys.items()]
        width = 4 if table == "levels" else 3
        publish(APPENDIX, table, ["Test", *HOMOPHILY][:width], [row[:width] for row in rows])
    rows = [[name, *(cell.get(name, "") for cell in cells)] for name in cells[0] if "|" not in name]
    publish(APPENDIX, "coverage", ["Interval", *HOMOPHILY], rows)
    jobs = [(count, bias) for count in (2, 3, 5) for bias in (0, 0.2, 0.4)]
    rows = [[*job, *row] for job, row in zip(jobs, in_parallel(consensus, jobs), strict=True)]
    publish(
        APPENDIX, "consensus", ["Estimates", "Bias", "`bias_scale=1`", "`bias_scale=0.01`"], rows
    )
