"""`hiddenpop size`."""

import argparse
from typing import Any

import hiddenpop as hp
from hiddenpop._common.result import Result
from hiddenpop.cli import common
from hiddenpop.cli.common import given
from hiddenpop.cli.prior import add_prior, misreports_of, prior_of
from hiddenpop.errors import DataError
from hiddenpop.io.read import read_frame
from hiddenpop.size.capture_recapture import MODELS
from hiddenpop.size.models.degree_model import FAMILIES

_SUCCESSIVE = ("sspse", "independent", "combined")
#: The options that only some methods use. Giving one to another method is an error.
_USED_BY = {
    **dict.fromkeys(("visibility", "optimism", "sampler", "family", "cap"), _SUCCESSIVE),
    **dict.fromkeys(("misreports", "reliability", "second_degree"), _SUCCESSIVE),
    **dict.fromkeys(("draws", "warmup", "chains", "thin"), _SUCCESSIVE),
    "match_degrees": ("sspse", "combined"),
    "recaptured": (*_SUCCESSIVE, *MODELS),
    **dict.fromkeys(
        ("variable", "category", "count_se", "estimator", "joint", "interval", "replicates"),
        ("multiplier",),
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
    group.add_argument("--visibility", action="store_true", help="infer visibilities from degrees")
    group.add_argument(
        "--optimism", type=_optimism, metavar="X", help="for visibility: a number, or sampled"
    )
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
    group.add_argument("--count-se", type=float, metavar="X", help="the count's standard error")
    common.add_estimator(group)
    common.add_bootstrap(parser)


def _optimism(text: str) -> float | str:
    try:
        return text if text == "sampled" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError("give a number, or the word sampled") from None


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
    common.show(result, options)


def _successive(method: str, options: argparse.Namespace) -> Result:
    if prior_of(options) is None:
        raise DataError("give your best guess at the size as a prior, such as --prior-median 5000")
    samples = [common.read_sample(path, options) for path in options.file]
    chains = given(options, "draws", "warmup", "chains", "thin")
    size: Result = hp.population_size(
        samples,
        prior=prior_of(options, samples[0].sites),
        combined=method == "combined",
        independent=method == "independent",
        misreports=misreports_of(options),
        degrees=hp.DegreeModel(**given(options, "family", "cap")),
        visibility=options.visibility
        if options.optimism is None
        else hp.Visibility(optimism=options.optimism),
        sampler=hp.Gibbs(**chains) if options.sampler or chains else None,
        **given(options, "recaptured", "match_degrees", "level", "seed", "threads"),
    )
    return size


def _from_lists(method: str, options: argparse.Namespace) -> Result:
    settings: dict[str, Any] = {"model": method, "prior": prior_of(options)}
    settings |= given(options, "level", "seed", "threads")
    data: Any
    if len(options.file) == 1:
        data = read_frame(options.file[0], **common.file_options(options))
        settings |= {"lists": options.lists and common.split(options.lists), "count": options.count}
    elif options.recaptured is None:
        raise DataError(
            "with two files, --recaptured must name the column that says who is in both"
        )
    else:
        data = [common.read_sample(path, options) for path in options.file]
        settings["recaptured"] = options.recaptured
    result: Result = hp.capture_recapture(data, **settings)
    return result


def _multiplier(options: argparse.Namespace) -> Result:
    if len(options.file) != 1 or not options.variable or not (options.count or "").isdecimal():
        raise DataError("the multiplier takes one FILE, --variable, and a whole number for --count")
    if prior_of(options):
        raise DataError("the multiplier takes no prior")
    names = (
        "category",
        "count_se",
        "estimator",
        "interval",
        "level",
        "replicates",
        "seed",
        "threads",
    )
    sample = common.read_sample(options.file[0], options)
    return hp.multiplier(
        sample, options.variable, count=int(options.count), **given(options, *names)
    )
