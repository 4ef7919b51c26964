"""An invented study whose files need preparing, as those of most teams do."""

import io
from importlib import resources
from typing import Any

import numpy as np
import polars as pl

from hiddenpop import simulate
from hiddenpop.io.write import write_csv

#: The population's true size and HIV prevalence, and how many people the survey reached.
SIZE, PREVALENCE, _PEOPLE = 2400, 0.3, 450
_DRUGS = {"heroin": 0.6, "cocaine": 0.35, "methamphetamine": 0.25}
#: The form of the person in this row reached the server twice.
_SENT_TWICE = 120


def untidy_files() -> dict[str, str]:
    """The text of each file by its name."""
    network = simulate.network(SIZE, prevalence=PREVALENCE, mean_degree=11, homophily=1.3, seed=4)
    people = simulate.survey(network, _PEOPLE, seeds=8, coupons=3, seed=5).to_frame().to_dicts()
    ids = {person["id"]: f"{row:03}" for row, person in enumerate(people, 1)}
    # Raw bits, unlike NumPy's distributions, are the same in every version.
    luck = (np.random.PCG64(6).random_raw((_PEOPLE, 20)) / 2.0**64).tolist()
    forms, results = [], []
    for person, draws in zip(people, luck, strict=True):
        links = {"id": ids[person["id"]], "recruiter": ids.get(person["recruiter"])}
        forms.append(links | _answers(person, draws))
        # Some people gave no blood. The laboratory's spreadsheet has dropped the ids' zeros.
        if draws.pop() > 0.03:
            result = _result(person["trait"], forms[-1]["on_treatment"] == "yes", draws)
            results.append({"participant": int(ids[person["id"]]), **result})
    forms.append(forms[_SENT_TWICE])
    results.append({"participant": 954, "hiv": "negative", "viral_load": None})
    study = resources.files("hiddenpop.study").joinpath("untidy_example.toml").read_text("utf-8")
    survey = [{"form": number, **form} for number, form in enumerate(forms, 1)]
    return {"study.toml": study, "survey.csv": _csv(survey), "laboratory.csv": _csv(results)}


def _answers(person: dict[str, Any], draws: list[float]) -> dict[str, Any]:
    def asked(chance: float, after: str | None = "yes") -> str | None:
        is_yes = draws.pop() < chance
        if after != "yes":
            return None
        return "yes" if is_yes else "no"

    men = round(person["degree"] * (0.5 + 0.4 * draws.pop()))
    age = 17 + int(40 * draws.pop() ** 1.2)
    drugs = [drug for drug, chance in _DRUGS.items() if draws.pop() < chance] or ["other"]
    answers = {"date": person["date"], "age": "Refused" if draws.pop() < 0.012 else str(age)}
    answers |= {"men_known": men, "women_known": person["degree"] - men}
    answers["drugs"] = "Refused" if draws.pop() < 0.02 else " ".join(drugs)
    answers["condom_use"] = 9 if draws.pop() < 0.03 else 1 + int(4 * draws.pop())
    answers["heard_of_clinic"] = asked(0.5)
    answers["used_clinic"] = asked(0.5, answers["heard_of_clinic"])
    answers["ever_tested"] = asked(0.8)
    answers["told_positive"] = asked(0.85 if person["trait"] else 0, answers["ever_tested"])
    answers["on_treatment"] = asked(0.8, answers["told_positive"])
    return answers


def _result(is_positive: bool, is_treated: bool, draws: list[float]) -> dict[str, str | None]:
    if not is_positive:
        return {"hiv": "negative", "viral_load": None}
    load = str(2000 + int(90_000 * draws.pop()))
    if is_treated and draws.pop() < 0.8:
        load = ("TND", "<20", "240")[int(3 * draws.pop())]
    return {"hiv": "positive", "viral_load": load}


def _csv(rows: list[dict[str, Any]]) -> str:
    stream = io.StringIO()
    write_csv(pl.DataFrame(rows, infer_schema_length=None), stream)
    return stream.getvalue()
