"""Describes the public interface as plain data, for comparison with each release's pin."""

import argparse
import dataclasses
import inspect
import json
import zlib
from pathlib import Path

import polars as pl
from python_calamine import CalamineWorkbook

import hiddenpop as hp
from hiddenpop.cli import parser
from released import calls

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


def commands(command, prefix=""):
    for action in command._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subcommand in action.choices.items():
                yield prefix + name, subcommand
                yield from commands(subcommand, f"{prefix}{name} ")


def flags():
    return {
        name: {
            flag: {"takes": repr(action.nargs), "default": repr(action.default)}
            | {"required": action.required, "choices": dict.fromkeys(action.choices or (), True)}
            for action in command._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, command in commands(parser())
    }


def columns(frame):
    return {name: f"{place}, {dtype}" for place, (name, dtype) in enumerate(frame.schema.items())}


def keys(value):
    if isinstance(value, list):
        return {key: inner for item in reversed(value) for key, inner in keys(item).items()}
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


def written(study, folder):
    """The files that a study writes, its workbook's sheets, and the keys of `results.json`."""
    study.write(folder)
    files = sorted(path.name for path in folder.iterdir())
    sheets = CalamineWorkbook.from_path(folder / "tables.xlsx").sheet_names
    return {
        "files": dict.fromkeys(files, True),
        "sheets": dict.fromkeys(sheets, True),
        "results.json": keys(json.loads((folder / "results.json").read_text("utf-8"))),
    }


def figures():
    """No random draw touches these, except the simulator's, from a fixed seed."""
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
    options = {"homophily": 1.5, "differential_activity": 1.4, "degree_spread": 0.5, "seed": 1}
    network = hp.simulate.network(500, second_prevalence=0.3, second_homophily=2, **options)
    frames = (network.edges(), network.to_frame())
    found["network"] = [zlib.crc32(frame.write_csv().encode()) for frame in frames]
    return found


def rows(tables):
    return {name: [frame.columns, *map(list, frame.rows())] for name, frame in tables.items()}


def interface(folder):
    """Everything that a pin holds. `folder` is for the files that this writes."""
    studies, exact = calls.studies(folder), calls.exact_results()
    results = calls.other_results(folder) | exact | {"study": studies["nothing hidden"]}
    shapes = {name: shape(result) for name, result in results.items()}
    tables = {name: rows(study.tables) for name, study in studies.items()}
    tables["calls"] = rows({name: result.to_frame() for name, result in exact.items()})
    return {
        "names": names(),
        "flags": flags(),
        "results": shapes | {"written": written(studies["nothing hidden"], folder / "written")},
        "figures": figures(),
        "tables": tables,
    }
