"""The options that state a prior, and the population size that follows from them."""

import argparse
from collections.abc import Iterable
from functools import partial
from typing import Any

from hiddenpop import priors
from hiddenpop.cli.flags import BySite, given, help_of, number, site_size
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.sample.sample import Sample
from hiddenpop.size.models.misreports import Misreports
from hiddenpop.size.population_size import population_size
from hiddenpop.size.priors import FAMILIES, from_keywords
from hiddenpop.study.keys import keys_of
from hiddenpop.study.settings import PriorSettings

_NUMBERS = ("median", "mean", "mode", "alpha", "beta", "upper", "order")


def add_prior(parser: argparse.ArgumentParser) -> None:
    note = "With --site, a number holds for each site alone. Or write SITE=X,SITE=X."
    group = parser.add_argument_group("the prior on the population size", note)
    helps = {name: help_of(key.help) for name, key in keys_of(PriorSettings).items()}
    add_number = partial(group.add_argument, type=number, metavar="X")
    for name in _NUMBERS:
        add_number(f"--prior-{name}", type=site_size, action=BySite, help=helps[name])
    add_number("--prior-quartiles", nargs=2, help=helps["quartiles"])
    add_number("--max-size", "--prior-max-size", dest="prior_max_size", help=helps["max_size"])
    group.add_argument("--prior", choices=tuple(FAMILIES), help=helps["family"])
    group.add_argument("--misreports", action="store_true", help="allow for misreported degrees")
    add_number("--reliability", type=float, nargs="+", help="of the degrees: a number, or two")
    group.add_argument("--second-degree", metavar="COLUMN", help="a second question on the degree")


def misreports_of(options: argparse.Namespace) -> Misreports | bool:
    stated = options.reliability
    if not (options.misreports or stated or options.second_degree):
        return False
    reliability = stated[0] if stated and len(stated) == 1 else stated
    return Misreports(reliability=reliability, second_degree=options.second_degree)


def prior_of(options: argparse.Namespace, sites: Iterable[str] = ()) -> Any:
    """A prior, one for each of several sites, or None."""
    names = (f"prior_{name}" for name in (*_NUMBERS, "quartiles", "max_size"))
    stated = {name.removeprefix("prior_"): value for name, value in given(options, *names).items()}
    if not stated and options.prior is None:
        return None
    make = partial(from_keywords, options.prior)
    paired = [value for value in stated.values() if isinstance(value, dict)]
    if not (paired or sites):
        return make(stated)
    if any(pairs.keys() != paired[0].keys() for pairs in paired):
        raise DataError(Message("flags.prior_sites"))
    return {
        site: make({k: v[site] if isinstance(v, dict) else v for k, v in stated.items()})
        for site in (paired[0] if paired else sites)
    }


def size_options(sample: Sample, options: argparse.Namespace) -> dict[str, Any]:
    """`population_size` and `visibility`, for a command that weights the sample."""
    prior, known = prior_of(options, sample.sites), options.population_size
    misreports = misreports_of(options)
    if misreports and prior is None:
        raise DataError(Message("flags.misreports_without_prior"))
    if prior is not None and known is not None:
        raise DataError(Message("flags.size_and_prior"))
    if options.visibility and prior is None:
        if known is None:
            raise DataError(Message("flags.visibility_without_size"))
        is_paired = isinstance(known, dict)
        prior = {s: priors.known(n) for s, n in known.items()} if is_paired else priors.known(known)
    if prior is None:
        return {"population_size": known}
    running = given(options, "seed", "threads")
    fit = population_size(
        sample, prior=prior, misreports=misreports, visibility=options.visibility, **running
    )
    return {"population_size": fit, "visibility": fit if options.visibility else None}
