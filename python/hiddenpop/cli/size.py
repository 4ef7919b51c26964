"""`hiddenpop size`."""

import argparse
from typing import Any

import hiddenpop as hp
from hiddenpop._common.result import Result
from hiddenpop.cli import flags
from hiddenpop.cli.flags import given
from hiddenpop.cli.output import show
from hiddenpop.cli.prior import add_prior, misreports_of, prior_of
from hiddenpop.cli.reading import add_file, read_sample, reading_options
from hiddenpop.errors import DataError
from hiddenpop.io.read import read_frame
from hiddenpop.messages.message import Message
from hiddenpop.size.capture_recapture import MODELS
from hiddenpop.size.models.degree_model import FAMILIES
from hiddenpop.study.inputs import OF_THE_FILE

_SUCCESSIVE = ("sspse", "independent", "combined")
#: The options that only some methods use. Giving one to another method is an error.
_USED_BY = {
    **dict.fromkeys(("visibility", "optimism", "sampler", "family", "cap"), _SUCCESSIVE),
    **dict.fromkeys(("misreports", "reliability", "second_degree"), _SUCCESSIVE),
    **dict.fromkeys(("draws", "warmup", "chains", "thin"), _SUCCESSIVE),
    "match_degrees": ("sspse", "combined"),
    "recaptured": (*_SUCCESSIVE, *MODELS),
    **dict.fromkeys(("variable", "category", "count_se"), ("multiplier",)),
    **dict.fromkeys(("estimator", "joint", "interval", "replicates"), ("multiplier",)),
    "count": ("multiplier", *MODELS),
    "lists": MODELS,
}


def add_to(commands: flags.Commands) -> None:
    parser = flags.command(commands, "size", "estimate how many people there are", run)
    add_file(parser, "+")
    flags.add_running(parser)
    add_prior(parser)
    methods = (*_SUCCESSIVE, *MODELS, "multiplier")
    parser.add_argument("--method", choices=methods, help="default sspse: successive sampling")
    group = parser.add_argument_group("successive sampling, from one FILE or from several")
    group.add_argument("--recaptured", metavar="COLUMN", help="says who took part before")
    group.add_argument("--match-degrees", action="store_true", help="put the files on one scale")
    group.add_argument("--visibility", action="store_true", help="infer visibilities from degrees")
    group.add_argument("--optimism", type=_optimism, metavar="X", help="a number, or sampled")
    group.add_argument("--family", choices=FAMILIES, help="of the degrees (default cmp)")
    group.add_argument("--cap", type=int, metavar="N", help="larger degrees count as this")
    group.add_argument("--sampler", choices=("gibbs",), help="in place of the exact posterior")
    for name in ("draws", "warmup", "chains", "thin"):
        group.add_argument(f"--{name}", type=int, metavar="N", help="of the Gibbs sampler")
    group = parser.add_argument_group("capture-recapture, from two surveys or a FILE of histories")
    group.add_argument("--lists", nargs="+", metavar="COLUMN", help="the yes-or-no columns")
    group = parser.add_argument_group("the multiplier")
    group.add_argument("--variable", metavar="COLUMN", help="says who was counted")
    group.add_argument("--category", help="the value that means yes, unless that is plain")
    group.add_argument("--count", help="how many were counted; for histories, the column of counts")
    group.add_argument("--count-se", type=float, metavar="X", help="the count's standard error")
    flags.add_estimator(group)
    flags.add_bootstrap(parser)


def _optimism(text: str) -> float | str:
    try:
        return text if text == "sampled" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(str(Message("flags.optimism"))) from None


def run(options: argparse.Namespace) -> None:
    method = options.method or ("hypergeometric" if options.lists else "sspse")
    if options.variable and not options.method:
        method = "multiplier"
    for name, methods in _USED_BY.items():
        if getattr(options, name) and method not in methods:
            raise DataError(Message("flags.not_of_method", name=name, method=method))
    if method == "multiplier":
        show(_multiplier(options), options)
    else:
        show((_from_lists if method in MODELS else _successive)(method, options), options)


def _successive(method: str, options: argparse.Namespace) -> Result:
    if prior_of(options) is None:
        raise DataError(Message("flags.no_prior"))
    samples = [read_sample(path, options) for path in options.file]
    chains = given(options, "draws", "warmup", "chains", "thin")
    optimism = given(options, "optimism")
    size: Result = hp.population_size(
        samples,
        prior=prior_of(options, samples[0].sites),
        combined=method == "combined",
        independent=method == "independent",
        misreports=misreports_of(options),
        degrees=hp.DegreeModel(**given(options, "family", "cap")),
        visibility=hp.Visibility(**optimism) if optimism else options.visibility,
        sampler=hp.Gibbs(**chains) if options.sampler or chains else None,
        **given(options, "recaptured", "match_degrees", "level", "seed", "threads"),
    )
    return size


def _from_lists(method: str, options: argparse.Namespace) -> Result:
    settings: dict[str, Any] = {"model": method, "prior": prior_of(options)}
    settings |= given(options, "level", "seed", "threads")
    data: Any
    if len(options.file) == 1:
        reading = {k: v for k, v in reading_options(options).items() if k in OF_THE_FILE}
        data = read_frame(options.file[0], **reading)
        settings |= {"lists": options.lists and flags.split(options.lists), "count": options.count}
    elif options.recaptured is None:
        raise DataError(Message("flags.no_recaptured"))
    else:
        data = [read_sample(path, options) for path in options.file]
        settings["recaptured"] = options.recaptured
    result: Result = hp.capture_recapture(data, **settings)
    return result


def _multiplier(options: argparse.Namespace) -> Result:
    if len(options.file) != 1 or not options.variable or not (options.count or "").isdecimal():
        raise DataError(Message("flags.multiplier"))
    if prior_of(options):
        raise DataError(Message("flags.multiplier_with_prior"))
    settings = given(options, "category", "count_se", "estimator", "interval", "replicates")
    settings |= given(options, "level", "seed", "threads")
    sample = read_sample(options.file[0], options)
    return hp.multiplier(sample, options.variable, count=int(options.count), **settings)
