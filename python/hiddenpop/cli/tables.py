"""`hiddenpop cascade`, `regression`, `crosstab`, `trend` and `incidence`."""

import argparse
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from hiddenpop._common import checks
from hiddenpop.cli import common
from hiddenpop.cli.prior import add_prior, size_options
from hiddenpop.errors import DataError
from hiddenpop.estimate.cascade import cascade
from hiddenpop.estimate.crosstab import crosstab
from hiddenpop.estimate.incidence import incidence
from hiddenpop.estimate.regression.regression import ERRORS, LINKS, regression
from hiddenpop.estimate.result import TableResult
from hiddenpop.estimate.trend import trend
from hiddenpop.io.write import table_destination
from hiddenpop.sample.sample import Sample, records_of

_CONDITION = "a yes-or-no column or a condition"


def add_to(commands: common.Commands) -> None:
    for function, summary, add_own in (
        (cascade, "the 95-95-95 care cascade", _add_cascade),
        (regression, "risk factors: crude and adjusted ratios or differences", _add_regression),
        (crosstab, "a two-way table, with a test of no association", _add_crosstab),
        (trend, "the trend in a share, from a FILE for each round", _add_trend),
        (incidence, "the rate of new infections, from a recency assay", _add_incidence),
    ):
        parser = common.command(commands, function.__name__, summary, partial(run, function))
        add_own(parser)
        parser.add_argument("--where", metavar="SQL", help='a condition, such as "age < 25"')
        parser.add_argument("-o", "--output", help="also save the table: .csv, .xlsx or .parquet")
        if function is not regression:
            common.add_bootstrap(parser)
        common.add_running(parser)
        common.add_file(parser, "+" if function is trend else None)
        if function is not trend:
            common.add_weighting(parser)
            add_prior(parser)


def _add_conditions(parser: argparse.ArgumentParser, **meanings: str) -> None:
    for name, what in meanings.items():
        parser.add_argument(f"--{name}", required=True, metavar="SQL", help=f"{what}: {_CONDITION}")


def _add_cascade(parser: argparse.ArgumentParser) -> None:
    _add_conditions(
        parser,
        positive="who tested positive",
        aware="who knew it",
        treated="who is on treatment",
        suppressed="whose viral load is suppressed",
    )
    parser.add_argument(
        "--adjust", action="store_true", help="suppressed implies aware and treated"
    )
    common.add_subgroups(parser)


def _add_regression(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--outcome", required=True, metavar="SQL", help=f"numbers, or {_CONDITION}")
    parser.add_argument("--predictors", nargs="+", action="extend", metavar="COLUMN", required=True)
    parser.add_argument("--category", help="the value of the outcome that makes a case")
    parser.add_argument("--measure", choices=tuple(LINKS), help="the default suits the outcome")
    parser.add_argument("--reference", nargs="+", action="extend", metavar="COLUMN=LEVEL")
    parser.add_argument("--weighted", action="store_true", help="use the estimator's weights")
    parser.add_argument("--errors", choices=ERRORS, help="default tree")


def _add_crosstab(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variable", required=True, metavar="COLUMN")
    parser.add_argument("--by", required=True, metavar="COLUMN", help="its values are compared")
    parser.add_argument("--breaks", nargs="+", type=float, metavar="X", help="between classes")


def _add_trend(parser: argparse.ArgumentParser) -> None:
    _add_conditions(parser, variable="whose share is wanted")
    parser.add_argument("--category", help="the value whose share is wanted, in any other column")
    parser.add_argument("--times", nargs="+", type=float, metavar="X", help="such as the years")
    common.add_estimator(parser)
    parser.add_argument(
        "--population-size",
        nargs="+",
        type=common.size_or_unknown,
        metavar="N",
        help="a number, the word unknown, or SITE=N,SITE=N; once, or for each round",
    )


def _add_incidence(parser: argparse.ArgumentParser) -> None:
    _add_conditions(parser, positive="who tested positive", recent="whose infection is recent")
    for name, is_required, what in (
        ("window", True, "the assay's mean duration of recent infection, in days"),
        ("false-recent", True, "the share of old infections that it calls recent"),
        ("cutoff", False, "the days after which an infection is old (default 730)"),
        ("window-se", False, "the standard error of the window"),
        ("false-recent-se", False, "the standard error of the false-recent rate"),
    ):
        parser.add_argument(f"--{name}", type=float, required=is_required, metavar="X", help=what)
    common.add_subgroups(parser)


def run(function: Callable[..., TableResult], options: argparse.Namespace) -> None:
    paths = options.file if function is trend else [options.file]
    samples = [common.read_sample(path, options) for path in paths]
    if options.output:
        table_destination(options.output, [records_of(sample).source for sample in samples])
    options.seed = checks.seed(options.seed)
    settings = common.given(options, *inspect.signature(function).parameters)
    if function is trend:
        sizes = options.population_size or [None]
        settings["population_size"] = sizes if sizes[1:] else sizes[0]
    else:
        settings |= _of_sample(function, samples[0], options)
    table = function(samples if function is trend else samples[0], **settings)
    if options.output:
        table.write(options.output)
    common.show(table, options)


def _of_sample(function: object, sample: Sample, options: argparse.Namespace) -> dict[str, Any]:
    """The options whose meaning depends on the file."""
    found = {"visibility": None} | size_options(sample, options)
    if function in (cascade, incidence):
        found["by"] = common.subgroups(options, sample)
    if function is regression:
        pairs = [pair.partition("=") for pair in options.reference or ()]
        if not all(sign for _, sign, _ in pairs):
            raise DataError("write --reference as COLUMN=LEVEL, such as gender=woman")
        found["reference"] = {name: level for name, _, level in pairs}
        found["predictors"] = common.split(options.predictors, records_of(sample).frame.columns)
    return found
