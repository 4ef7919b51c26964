"""An invented study of three sites, as the files that a team would have."""

import io
from importlib import resources

import numpy as np
import polars as pl

from hiddenpop import simulate
from hiddenpop._common.arrays import Floats
from hiddenpop.io.write import write_csv

#: Each site's true size and HIV prevalence, and how many people its survey reached.
SITES = {"North": (1200, 0.3, 500), "South": (2000, 0.24, 500), "Harbour": (900, 0.36, 450)}
_TIES = {"mean_degree": 11, "homophily": 1.4, "differential_activity": 1.3, "degree_spread": 0.6}
_IN_THE_FIELD = {"seeds": 8, "coupons": 3, "uptake": 0.6, "wait": 4}
_IN_THE_FIELD |= {"noise": 0.3, "heaping": 0.6, "outliers": 0.02}
#: The proportion of people in the North who used the clinic. Its records count 300.
_CLINIC = 0.25


def example_files() -> dict[str, str]:
    """The text of each file by its name."""
    now, before = [], []
    for number, (site, (size, prevalence, people)) in enumerate(SITES.items(), 1):
        network = simulate.network(size, prevalence=prevalence, seed=number, **_TIES)  # type: ignore[arg-type]
        first = simulate.survey(network, people - 150, seed=10 + number, **_IN_THE_FIELD)  # type: ignore[arg-type]
        second = simulate.survey(network, people, after=first, seed=20 + number, **_IN_THE_FIELD)  # type: ignore[arg-type]
        before.append(_rows(first, site, number, 2023))
        now.append(_rows(second, site, number, 2025))
    study = resources.files("hiddenpop.study").joinpath("example.toml").read_text("utf-8")
    return {"study.toml": study, "survey-2025.csv": _csv(now), "survey-2023.csv": _csv(before)}


def _csv(frames: list[pl.DataFrame]) -> str:
    rows, stream = [row for frame in frames for row in frame.to_dicts()], io.StringIO()
    write_csv(pl.DataFrame(rows, infer_schema_length=None), stream)
    return stream.getvalue()


def _rows(survey: simulate.Survey, site: str, seed: int, year: int) -> pl.DataFrame:
    frame = survey.to_frame()
    people = np.array(frame["id"].to_list(), dtype=np.int64) - 1
    # Raw bits, unlike NumPy's distributions, are the same in every version.
    luck = iter(np.random.PCG64(seed).random_raw((12, survey.population_size))[:, people] / 2.0**64)

    def answer(chance: Floats | float, asked: object = True) -> list[str | None]:
        return np.where(asked, np.where(next(luck) < chance, "yes", "no"), None).tolist()  # type: ignore[call-overload,no-any-return]

    positive, later = frame["trait"].to_numpy(), year > 2024
    age = (np.where(positive, 22, 18) + 12 * next(luck) + 26 * next(luck) ** 2).astype(np.int64)
    aware = answer(0.8, positive)
    treated = answer(0.82, np.equal(np.array(aware), "yes"))
    is_suppressed = np.equal(np.array(treated), "yes") & (next(luck) < 0.78)
    partners = (6 * next(luck) ** 2).astype(np.int64)
    names = {name: f"{site[0]}{row:03}" for row, name in enumerate(frame["id"].to_list(), 1)}
    columns = {
        "site": [site] * len(people),
        "id": list(names.values()),
        "recruiter": [names.get(name) for name in frame["recruiter"].to_list()],
        "date": frame["date"].to_numpy().astype("datetime64[D]") + 365 * (year - 2025),
        "degree": frame["degree"],
        "gender": np.where(next(luck) < np.where(positive, 0.42, 0.3), "woman", "man").tolist(),
        "age": np.where(next(luck) < 0.015, 999, age),
        "hiv": np.where(positive, "positive", "negative").tolist(),
        "knows_status": aware,
        "on_treatment": treated,
        "viral_load": np.where(positive, np.where(is_suppressed, 40, 18_000), np.nan),
        "partners": partners,
        "condom": answer(0.6 if later else 0.45, partners > 0),
        "shared_needle": answer(np.where(positive, 0.4, 0.2)),
        "used_clinic": answer(_CLINIC),
    }
    if later:
        columns["took_part_before"] = np.where(frame["recaptured"].to_numpy(), "yes", "no").tolist()
    return pl.DataFrame(columns, nan_to_null=True)
