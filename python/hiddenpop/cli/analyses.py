"""The commands that give a table of estimates, from `hiddenpop proportion` to `incidence`."""

import argparse
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from hiddenpop._common import checks
from hiddenpop.cli import flags
from hiddenpop.cli.flags import site_size
from hiddenpop.cli.output import show
from hiddenpop.cli.prior import add_prior, size_options
from hiddenpop.cli.reading import add_file, read_sample
from hiddenpop.errors import DataError
from hiddenpop.estimate.cascade import cascade
from hiddenpop.estimate.crosstab import crosstab
from hiddenpop.estimate.incidence import incidence
from hiddenpop.estimate.regression.regression import regression
from hiddenpop.estimate.result import TableResult
from hiddenpop.estimate.statistics import mean, proportion
from hiddenpop.estimate.trend import trend
from hiddenpop.io.write import table_destination
from hiddenpop.messages.message import Message
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.study.settings import CascadeSettings, RegressionSettings


def add_to(commands: flags.Commands) -> None:
    for function, summary, add_flags in (
        (proportion, "estimate the population's proportion in each category", _add_variables),
        (mean, "estimate the population's mean", _add_variables),
        (cascade, "the 95-95-95 care cascade", _add_cascade),
        (regression, "risk factors: crude and adjusted ratios or differences", _add_regression),
        (crosstab, "a two-way table, with a test of no association", _add_crosstab),
        (trend, "the trend in a proportion, from a FILE for each round", _add_trend),
        (incidence, "the rate of new infections, from a recency assay", _add_incidence),
    ):
        parser = flags.command(commands, function.__name__, summary, partial(run, function))
        add_flags(parser)
        parser.add_argument("--where", metavar="SQL", help='a condition, such as "age < 25"')
        parser.add_argument("-o", "--output", help="also save the table: .csv, .xlsx or .parquet")
        if function is not regression:
            flags.add_bootstrap(parser)
        flags.add_running(parser)
        add_file(parser, "+" if function is trend else None)
        if function is not trend:
            flags.add_weighting(parser)
            add_prior(parser)


def _add_conditions(parser: argparse.ArgumentParser, **meanings: str) -> None:
    for name, what in meanings.items():
        help = f"{what}: a yes-or-no column or a condition"
        parser.add_argument(f"--{name}", required=True, metavar="SQL", help=help)


def _add_variables(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variable", nargs="+", action="extend", metavar="COLUMN", required=True)
    parser.add_argument("--breaks", nargs="+", type=float, metavar="X", help="between classes")
    flags.add_subgroups(parser)


def _add_cascade(parser: argparse.ArgumentParser) -> None:
    flags.add_keys(parser, CascadeSettings, "where")
    flags.add_subgroups(parser)


def _add_regression(parser: argparse.ArgumentParser) -> None:
    flags.add_keys(parser, RegressionSettings, "title", "where")


def _add_crosstab(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variable", required=True, metavar="COLUMN")
    parser.add_argument("--by", required=True, metavar="COLUMN", help="its values are compared")
    parser.add_argument("--breaks", nargs="+", type=float, metavar="X", help="between classes")


def _add_trend(parser: argparse.ArgumentParser) -> None:
    _add_conditions(parser, variable="whose proportion is wanted")
    parser.add_argument("--category", help="the value that means yes, in any other column")
    parser.add_argument("--times", nargs="+", type=float, metavar="X", help="such as the years")
    flags.add_estimator(parser)
    sizes = "a number, the word unknown, or SITE=N,SITE=N; once, or for each round"
    parser.add_argument("--population-size", nargs="+", type=site_size, metavar="N", help=sizes)


def _add_incidence(parser: argparse.ArgumentParser) -> None:
    _add_conditions(parser, positive="who tested positive", recent="whose infection is recent")
    for name, is_required, what in (
        ("window", True, "the assay's mean duration of recent infection, in days"),
        ("false-recent", True, "the proportion of old infections that it calls recent"),
        ("cutoff", False, "the days after which an infection is old (default 730)"),
        ("window-se", False, "the standard error of the window"),
        ("false-recent-se", False, "the standard error of the false-recent rate"),
    ):
        parser.add_argument(f"--{name}", type=float, required=is_required, metavar="X", help=what)
    flags.add_subgroups(parser)


def run(function: Callable[..., TableResult], options: argparse.Namespace) -> None:
    paths = options.file if function is trend else [options.file]
    samples = [read_sample(path, options) for path in paths]
    if options.output:
        table_destination(options.output, [records_of(sample).source for sample in samples])
    options.seed = checks.seed(options.seed)
    settings = flags.given(options, *inspect.signature(function).parameters)
    if function is trend:
        sizes = options.population_size or [None]
        settings["population_size"] = sizes if sizes[1:] else sizes[0]
    else:
        settings |= _of_sample(function, samples[0], options)
    table = function(samples if function is trend else samples[0], **settings)
    if options.output:
        table.write(options.output)
    show(table, options)


def _of_sample(function: object, sample: Sample, options: argparse.Namespace) -> dict[str, Any]:
    """The options whose meaning depends on the file."""
    settings = {"visibility": None} | size_options(sample, options)
    if function in (proportion, mean):
        settings["variable"] = flags.split(options.variable, records_of(sample).frame.columns)
    if function in (proportion, mean, cascade, incidence):
        settings["by"] = flags.subgroups(options, sample)
    if function is regression:
        pairs = [pair.partition("=") for pair in options.reference or ()]
        if not all(sign for _, sign, _ in pairs):
            raise DataError(Message("flags.reference"))
        settings["reference"] = {name: level for name, _, level in pairs}
        settings["predictors"] = flags.split(options.predictors, records_of(sample).frame.columns)
    return settings
