"""`hiddenpop plan`."""

import argparse
import inspect
from collections.abc import Callable
from functools import partial

from hiddenpop import plan, simulate
from hiddenpop._common import checks
from hiddenpop._common.result import Result
from hiddenpop.cli import flags
from hiddenpop.cli.output import show
from hiddenpop.cli.prior import add_prior, prior_of
from hiddenpop.cli.surface import flag_of
from hiddenpop.messages.message import Message

_FORMULAS: dict[Callable[..., Result], str] = {
    plan.share: "the sample size to estimate a proportion",
    plan.change: "the sample size of each round, to detect a change in a proportion",
    plan.multiplier: "the sample size to estimate the population size by a multiplier",
}
_NETWORK = (
    "mean_degree",
    "prevalence",
    "homophily",
    "differential_activity",
    "degree_spread",
    "ties_inside",
    "trait_clustering",
)
_SURVEY = ("size", "surveys", "seeds", "coupons", "wait", "noise", "heaping", "outliers", "level")


def add_to(commands: flags.Commands) -> None:
    summary = "plan a survey: its sample size, and the precision to expect"
    parser = commands.add_parser("plan", help=summary, description=summary)
    plans = parser.add_subparsers(metavar="GOAL", required=True)
    for function, summary in _FORMULAS.items():
        parser = flags.command(plans, function.__name__, summary, partial(_by_formula, function))
        for name, option in inspect.signature(function).parameters.items():
            is_required, help = option.default is option.empty, Message(f"plan_help.formula.{name}")
            if not is_required and option.default is not None:
                help = Message("plan_help.default", help=help, default=option.default)
            _add_number(parser, name, help, is_required)
    parser = flags.command(plans, "survey", "the precision to expect, by simulation", _simulated)
    for name in ("population_size", *_NETWORK, *_SURVEY):
        _add_number(parser, name, Message(f"plan_help.survey.{name}"), name == "population_size")
    uptake = "the chance that a coupon is passed on; or two, without the trait and with it"
    parser.add_argument("--uptake", nargs="+", type=float, metavar="X", help=uptake)
    communities = "districts, and the parts of each, such as 4 5; most ties stay inside them"
    parser.add_argument("--communities", nargs="+", type=int, metavar="N", help=communities)
    parser.add_argument("--seeding", help="degree, random, hubs, with_trait or without_trait")
    parser.add_argument("--by-wave", action="store_true", help="waves do not overlap")
    parser.add_argument("--seed", type=int, help="for the same result on every run")
    flags.add_estimator(parser)
    add_prior(parser)
    for parser in plans.choices.values():
        flags.add_json(parser)


def _add_number(parser: argparse.ArgumentParser, name: str, help: Message, required: bool) -> None:
    text = flags.help_of(help)
    parser.add_argument(flag_of(name), type=flags.number, required=required, metavar="X", help=text)


def _by_formula(function: Callable[..., Result], options: argparse.Namespace) -> None:
    show(function(**flags.given(options, *inspect.signature(function).parameters)), options)


def _simulated(options: argparse.Namespace) -> None:
    seed = checks.seed(options.seed)
    ties = flags.given(options, *_NETWORK, "communities")
    network = simulate.network(options.population_size, **ties, seed=seed)
    if options.uptake and len(options.uptake) == 1:
        options.uptake = options.uptake[0]
    settings = flags.given(options, *_SURVEY, "uptake", "seeding", "by_wave", "estimator")
    show(plan.survey(network, **settings, prior=prior_of(options), seed=seed), options)
