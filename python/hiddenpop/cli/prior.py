"""The options that state a prior, and the population size that follows from them."""

import argparse
from collections.abc import Iterable
from functools import partial
from typing import Any

from hiddenpop import priors
from hiddenpop.cli.common import BySite, given, number, number_by_site
from hiddenpop.errors import DataError
from hiddenpop.sample.sample import Sample
from hiddenpop.size.models.misreports import Misreports
from hiddenpop.size.population_size import population_size
from hiddenpop.size.priors import FAMILIES, from_keywords

_NUMBERS = {
    "median": "your best guess at the population size",
    "mean": "in place of the median",
    "mode": "in place of the median",
    "alpha": "of the beta prior on the share interviewed (default 1)",
    "beta": "of that prior, in place of the median",
    "upper": "the 97.5th percentile of a lognormal prior",
    "order": "of an inverse prior (default 1)",
}


def add_prior(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the prior on the population size",
        "With --site, a number holds for each site alone. Or write SITE=X,SITE=X.",
    )
    for name, what in _NUMBERS.items():
        group.add_argument(
            f"--prior-{name}", type=number_by_site, action=BySite, metavar="X", help=what
        )
    group.add_argument("--prior-quartiles", type=number, nargs=2, metavar="X", help="or these two")
    names = ("--max-size", "--prior-max-size")
    group.add_argument(
        *names, dest="prior_max_size", type=number, metavar="X", help="where it ends"
    )
    group.add_argument("--prior", choices=tuple(FAMILIES), help="the family (default beta)")
    group.add_argument(
        "--misreports", action="store_true", help="allow for misreported degrees (recommended)"
    )
    group.add_argument(
        "--reliability", type=float, nargs="+", metavar="X", help="of the degrees: a number, or two"
    )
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
    make = partial(from_keywords, options.prior, spelling="--prior-{}")
    paired = [value for value in stated.values() if isinstance(value, dict)]
    if not (paired or sites):
        return make(stated)
    if any(pairs.keys() != paired[0].keys() for pairs in paired):
        raise DataError("each option of the prior must name the same sites")
    return {
        site: make({k: v[site] if isinstance(v, dict) else v for k, v in stated.items()})
        for site in (paired[0] if paired else sites)
    }


def size_options(sample: Sample, options: argparse.Namespace) -> dict[str, Any]:
    """`population_size` and `visibility`, for a command that weights the sample."""
    prior, known = prior_of(options, sample.sites), options.population_size
    misreports = misreports_of(options)
    if misreports and prior is None:
        raise DataError("--misreports needs a prior, such as --prior-median 5000")
    if prior is not None and known is not None:
        raise DataError("give --population-size or a prior, not both")
    if options.visibility and prior is None:
        if known is None:
            raise DataError(
                "--visibility needs --population-size, or a prior such as --prior-median"
            )
        is_paired = isinstance(known, dict)
        prior = {s: priors.known(n) for s, n in known.items()} if is_paired else priors.known(known)
    if prior is None:
        return {"population_size": known}
    running = given(options, "seed", "threads")
    fit = population_size(
        sample, prior=prior, misreports=misreports, visibility=options.visibility, **running
    )
    return {"population_size": fit, "visibility": fit if options.visibility else None}
