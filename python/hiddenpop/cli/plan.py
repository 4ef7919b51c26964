"""`hiddenpop plan`."""

import argparse
import inspect
from collections.abc import Callable
from functools import partial

from hiddenpop import plan, simulate
from hiddenpop._common import checks
from hiddenpop._common.result import Result
from hiddenpop.cli import common
from hiddenpop.cli.prior import add_prior, prior_of

_FORMULAS: dict[Callable[..., Result], str] = {
    plan.share: "the sample size to estimate a share",
    plan.change: "the sample size of each round, to detect a change in a share",
    plan.multiplier: "the sample size to estimate the population size by a multiplier",
}
_MEANINGS = {
    "p": "the share that you expect, such as 0.2",
    "p1": "the share in the first round",
    "p2": "the share in the second round",
    "half_width": "half the interval's width: 0.05 for 5 points either way",
    "relative_half_width": "half the interval's width over the size: 0.2 for 20%% either way",
    "count": "how many use the service, or will get the object",
    "power": "the chance of detecting the change",
    "design_effect": "the variance over that of a simple random sample",
    "population_size": "your best guess at it",
    "subgroup_share": "the share to whom the question applies",
    "unanswered": "the share who will give no answer",
    "level": "the confidence level",
}
_NETWORK = {
    "mean_degree": "the mean number of ties (default 7)",
    "prevalence": "the share with the trait (default 0.2)",
    "homophily": "1, the default, is none, and 1.8 is strong",
    "differential_activity": "the mean degree with the trait over that without (default 1)",
    "degree_spread": "0.7 gives the long tail of real degrees (default 0)",
}
_SURVEY = {
    "size": "the number of interviews (default 500)",
    "surveys": "how many surveys to simulate (default 200)",
    "seeds": "the number of seeds (default 10)",
    "coupons": "the most recruits that a person may make (default 2)",
    "wait": "the mean days until a coupon comes back (default 7)",
    "noise": "the standard deviation of the log of a reported degree (default 0)",
    "heaping": "the chance that a reported degree is rounded (default 0)",
    "outliers": "the chance that it is far too large (default 0)",
    "level": "the confidence level (default 0.95)",
}


def add_to(commands: common.Commands) -> None:
    summary = "plan a survey: its sample size, and the precision to expect"
    plans = commands.add_parser("plan", help=summary, description=summary).add_subparsers(
        metavar="GOAL", required=True
    )
    for function, summary in _FORMULAS.items():
        parser = common.command(plans, function.__name__, summary, partial(_by_formula, function))
        for name, option in inspect.signature(function).parameters.items():
            is_required = option.default is option.empty
            default = (
                "" if is_required or option.default is None else f" (default {option.default})"
            )
            _add_number(parser, name, _MEANINGS[name] + default, is_required)
    parser = common.command(plans, "survey", "the precision to expect, by simulation", _simulated)
    _add_number(parser, "population_size", _MEANINGS["population_size"], True)
    for name, what in (_NETWORK | _SURVEY).items():
        _add_number(parser, name, what, False)
    parser.add_argument(
        "--uptake",
        nargs="+",
        type=float,
        metavar="X",
        help="the chance that a coupon is passed on; or two, without the trait and with it",
    )
    parser.add_argument("--seeding", help="degree, random, hubs, with_trait or without_trait")
    parser.add_argument("--by-wave", action="store_true", help="waves do not overlap")
    parser.add_argument("--seed", type=int, help="for the same result on every run")
    common.add_estimator(parser)
    add_prior(parser)
    for parser in plans.choices.values():
        parser.add_argument("--json", action="store_true", help="print the result as JSON")


def _add_number(parser: argparse.ArgumentParser, name: str, what: str, is_required: bool) -> None:
    flag = f"--{name.replace('_', '-')}"
    parser.add_argument(flag, type=common.number, required=is_required, metavar="X", help=what)


def _by_formula(function: Callable[..., Result], options: argparse.Namespace) -> None:
    common.show(function(**common.given(options, *_MEANINGS)), options)


def _simulated(options: argparse.Namespace) -> None:
    seed = checks.seed(options.seed)
    network = simulate.network(
        options.population_size, **common.given(options, *_NETWORK), seed=seed
    )
    if options.uptake and len(options.uptake) == 1:
        options.uptake = options.uptake[0]
    settings = common.given(options, *_SURVEY, "uptake", "seeding", "by_wave", "estimator")
    common.show(plan.survey(network, **settings, prior=prior_of(options), seed=seed), options)
