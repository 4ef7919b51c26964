"""Describes the public interface as plain data, for comparison with `interface.json`.

That file holds what has been released. A release adds to it, and nothing is ever taken out.
"""

import argparse
import dataclasses
import inspect
import tempfile
import warnings
from pathlib import Path

import polars as pl

import hiddenpop as hp
from hiddenpop.cli import parser

MODULES = (hp, hp.datasets, hp.plan, hp.plot, hp.priors, hp.simulate, hp.study)
CLEAN = Path(__file__).parents[1] / "inputs" / "clean.csv"


def arguments(function):
    """Each argument's kind and default, and its position where it may be given by position."""
    found = {}
    for place, (name, item) in enumerate(inspect.signature(function).parameters.items()):
        if not name.startswith("_"):
            default = "required" if item.default is item.empty else repr(item.default)
            where = place if item.kind is item.POSITIONAL_OR_KEYWORD else item.kind.name
            found[name] = f"{where}, {default}"
    return found


def members(kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    found = {}
    for name in sorted({*dir(kind), *fields} - set(dir(Exception))):
        if not name.startswith("_"):
            value = getattr(kind, name, None)
            found[name] = arguments(value) if inspect.isfunction(value) else "attribute"
    return found


def described(value):
    if inspect.isfunction(value):
        return {"arguments": arguments(value)}
    if not inspect.isclass(value):
        return {}
    if issubclass(value, Exception):
        return {"bases": {base.__name__: True for base in value.__mro__}}
    is_result = hasattr(value, "to_dict")
    return {"members": members(value)} | ({} if is_result else {"arguments": arguments(value)})


def names():
    return {
        f"{module.__name__}.{name}": described(getattr(module, name))
        for module in MODULES
        for name in module.__all__
    }


def flags():
    (commands,) = (a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            flag: {"takes": repr(action.nargs), "default": repr(action.default)}
            | {"required": action.required, "choices": dict.fromkeys(action.choices or (), True)}
            for action in command._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, command in commands.choices.items()
    }


def results(folder):
    sample, prior = hp.datasets.example(), hp.priors.beta(median=1500)
    size = hp.population_size(sample, prior=prior)
    lists = {"a": [1, 1, 0] * 20, "b": [1, 0, 1] * 20}
    quick = hp.Visibility(effective_draws=10, max_iterations=50)
    network = hp.simulate.network(100, seed=1)
    return {
        "sample": sample,
        "size": size,
        "gibbs": hp.population_size(sample, prior=prior, sampler=hp.Gibbs(draws=50, warmup=0)),
        "visibility": hp.population_size(sample, prior=prior, visibility=quick),
        "degrees": hp.degree_distribution(sample, population_size=1000),
        "lists": hp.capture_recapture(lists),
        "chapman": hp.capture_recapture(lists, model="chapman"),
        "multiplier": hp.multiplier(sample, "hiv", category="positive", count=200),
        "proportion": hp.proportion(sample, "hiv", by="gender", population_size=size),
        "mean": hp.mean(sample, "age", estimator="rds1"),
        "quantile": hp.quantile(sample, "age", 0.5, estimator="dual_component"),
        "compare": hp.compare(sample, "hiv", by="gender"),
        "matrix": hp.recruitment_matrix(sample, "hiv"),
        "dual": hp.dual_component(sample, "age"),
        "diagnostics": hp.diagnose(sample, "hiv"),
        "network": network,
        "survey": hp.simulate.survey(network, 50),
        "report": hp.report(
            sample, folder / "r.html", variables=["hiv", "age"], by="gender", prior=prior
        ),
    }


def columns(frame):
    return {name: f"{place}, {dtype}" for place, (name, dtype) in enumerate(frame.schema.items())}


def keys(value):
    if isinstance(value, list) and value:
        return keys(value[0])
    return {key: keys(item) for key, item in value.items()} if isinstance(value, dict) else {}


def shape(result):
    found = {"to_dict": keys(result.to_dict())} if hasattr(result, "to_dict") else {}
    for name in members(type(result)):
        value = None if name == "degree_distribution" else getattr(result, name)
        value = value() if name in ("to_frame", "pmf", "edges") else value
        if isinstance(value, pl.DataFrame):
            found[name] = columns(value)
        elif name == "tables":
            found[name] = {sheet: columns(frame) for sheet, frame in value.items()}
    return found


def figures():
    """No random draw touches these."""
    sample, prior = hp.read(CLEAN, time="date"), hp.priors.beta(median=600)
    example, found = hp.datasets.example(), {}
    for family in ("cmp", "negbin", "poisson_lognormal"):
        size = hp.population_size(sample, prior=prior, degrees=hp.DegreeModel(family))
        found[f"size {family}"] = [size.median, *size.interval()]
    size = hp.population_size(example, prior=hp.priors.beta(median=1500))
    found["size example"] = [size.median, *size.interval()]
    for name in ("ss", "rds2", "rds1", "dual_component", "teleport", "hcg", "unweighted"):
        options = {"estimator": name, "population_size": 1000, "interval": None}
        found[f"estimates {name}"] = [
            hp.proportion(example, "hiv", **options).to_frame()["estimate"][1],
            hp.mean(example, "age", by="gender", **options).to_frame()["estimate"][1],
            hp.quantile(example, "age", 0.5, **options).to_frame()["estimate"][0],
        ]
    multiplier = hp.multiplier(example, "hiv", category="positive", count=200)
    chapman = hp.capture_recapture({"a": [1, 1, 0] * 20, "b": [1, 0, 1] * 20}, model="chapman")
    found["lists"] = [multiplier.estimate, chapman.estimate, *chapman.interval()]
    found["diagnostics"] = hp.diagnose(example, "hiv").to_frame()["value"].to_list()
    found["example"] = [example.frame[name].sum() for name in ("degree", "age")]
    return found


def interface():
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        shapes = {name: shape(result) for name, result in results(Path(folder)).items()}
        return {"names": names(), "flags": flags(), "results": shapes, "figures": figures()}
