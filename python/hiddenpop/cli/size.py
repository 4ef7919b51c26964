"""`hiddenpop size`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import hiddenpop as hp
from hiddenpop._common import checks
from hiddenpop._common.result import Result
from hiddenpop.cli import common
from hiddenpop.cli.common import given
from hiddenpop.cli.prior import add_prior, prior_of
from hiddenpop.errors import DataError
from hiddenpop.io.read import read_table
from hiddenpop.io.table import Request
from hiddenpop.prevalence.estimators import TITLES
from hiddenpop.size.capture_recapture import MODELS
from hiddenpop.size.models.degree_model import FAMILIES
from hiddenpop.size.surveys import ordered_surveys

_SUCCESSIVE = ("sspse", "independent", "combined")
#: The options that only some methods use. Giving one to another method is an error.
_USED_BY = {
    **dict.fromkeys(("visibility", "sampler", "family", "cap"), _SUCCESSIVE),
    **dict.fromkeys(("draws", "warmup", "chains", "thin"), _SUCCESSIVE),
    "match_degrees": ("sspse", "combined"),
    "recaptured": (*_SUCCESSIVE, *MODELS),
    **dict.fromkeys(
        ("variable", "category", "estimator", "interval", "replicates"), ("multiplier",)
    ),
    "count": ("multiplier", *MODELS),
    "lists": MODELS,
}


def add_to(commands: common.Commands) -> None:
    parser = common.command(commands, "size", "estimate how many people there are", run)
    common.add_file(parser, "+")
    common.add_running(parser)
    add_prior(parser)
    methods = (*_SUCCESSIVE, *MODELS, "multiplier")
    parser.add_argument("--method", choices=methods, help="default sspse: successive sampling")
    group = parser.add_argument_group("successive sampling, from one FILE or from several")
    group.add_argument(
        "--recaptured", metavar="COLUMN", help="says who took part in an earlier one"
    )
    group.add_argument("--match-degrees", action="store_true", help="put the files on one scale")
    group.add_argument("--visibility", action="store_true", help="allow for misreported degrees")
    group.add_argument("--family", choices=FAMILIES, help="of the degrees (default cmp)")
    group.add_argument("--cap", type=int, metavar="N", help="larger degrees count as this")
    group.add_argument("--sampler", choices=("gibbs",), help="in place of the exact posterior")
    for name in ("draws", "warmup", "chains", "thin"):
        group.add_argument(f"--{name}", type=int, metavar="N", help="of the Gibbs sampler")
    group = parser.add_argument_group(
        "capture-recapture, from two surveys or one FILE of histories"
    )
    group.add_argument("--lists", nargs="+", metavar="COLUMN", help="the yes-or-no columns")
    group = parser.add_argument_group("the multiplier")
    group.add_argument("--variable", metavar="COLUMN", help="says who was counted")
    group.add_argument("--category", help="the value that means yes, unless that is plain")
    group.add_argument("--count", help="how many were counted; for histories, the column of counts")
    group.add_argument("--estimator", choices=tuple(TITLES), help="default ss")
    common.add_bootstrap(parser)


def run(options: argparse.Namespace) -> None:
    method = options.method or (
        "multiplier" if options.variable else "hypergeometric" if options.lists else "sspse"
    )
    for name, methods in _USED_BY.items():
        if getattr(options, name) and method not in methods:
            raise DataError(f"--{name.replace('_', '-')} does not apply to --method {method}")
    result: Result
    if method == "multiplier":
        result = _multiplier(options)
    else:
        result = (_from_lists if method in MODELS else _successive)(method, options)
    if isinstance(result, hp.SizePosterior) and options.level is not None:
        result = replace(result, _level=checks.level(options.level))
    common.show(result, options)


def _successive(method: str, options: argparse.Namespace) -> Result:
    prior, chains = prior_of(options), given(options, "draws", "warmup", "chains", "thin")
    if prior is None:
        raise DataError("give your best guess at the size as a prior, such as --prior-median 5000")
    samples = [common.read_sample(path, options) for path in options.file]
    settings: dict[str, Any] = {
        "degrees": hp.DegreeModel(**given(options, "family", "cap")),
        "sampler": hp.Gibbs(**chains) if options.sampler or chains else None,
        **given(options, "visibility", "seed", "threads"),
    }
    if method != "independent":
        several = given(options, "recaptured", "match_degrees")
        return hp.population_size(
            samples, prior=prior, combined=method == "combined", **several, **settings
        )
    notes = ["Each survey's posterior was the next one's prior; their overlap was not used."]
    for sample in samples:
        fit = hp.population_size(sample, prior=prior, **settings)
        prior, notes = hp.priors.from_posterior(fit), [*notes, *fit._data_notes]
    return replace(fit, _data_notes=tuple(dict.fromkeys(notes)))


def _from_lists(method: str, options: argparse.Namespace) -> Result:
    settings = {
        "model": method,
        "prior": prior_of(options),
        **given(options, "level", "seed", "threads"),
    }
    if len(options.file) == 1:
        reading = common.file_options(options)
        reading.pop("date_format", None)
        wanted = options.lists and common.split(options.lists)
        frame = read_table(Path(options.file[0]), Request(options={}, **reading)).frame
        result: Result = hp.capture_recapture(frame, lists=wanted, count=options.count, **settings)
        return result
    if len(options.file) > 2:
        raise DataError("with over two lists, give one file with a yes-or-no column for each")
    samples = [common.read_sample(path, options) for path in options.file]
    first, second = ordered_surveys(samples, options.recaptured)[0]
    both = int(np.sum(second.recaptured))
    counts = [both, len(first.rows) - both, len(second.rows) - both]
    histories = {"first": [1, 1, 0], "second": [1, 0, 1], "count": counts}
    result = hp.capture_recapture(histories, count="count", **settings)
    return result


def _multiplier(options: argparse.Namespace) -> Result:
    if len(options.file) != 1 or not options.variable or not (options.count or "").isdecimal():
        raise DataError("the multiplier takes one FILE, --variable, and a whole number for --count")
    if prior_of(options):
        raise DataError("the multiplier takes no prior")
    names = ("category", "estimator", "interval", "level", "replicates", "seed", "threads")
    sample = common.read_sample(options.file[0], options)
    return hp.multiplier(
        sample, options.variable, count=int(options.count), **given(options, *names)
    )
