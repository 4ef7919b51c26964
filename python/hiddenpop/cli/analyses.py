"""The commands that give a table of estimates, from `hiddenpop proportion` to `incidence`."""

import argparse
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from hiddenpop._common import checks
from hiddenpop.cli import flags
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

_SUMMARIES: dict[Callable[..., TableResult], str] = {
    proportion: "estimate the population's proportion in each category",
    mean: "estimate the population's mean",
    cascade: "the 95-95-95 care cascade",
    regression: "risk factors: crude and adjusted ratios or differences",
    crosstab: "a two-way table, with a test of no association",
    trend: "the trend in a proportion, from a FILE for each round",
    incidence: "the rate of new infections, from a recency assay",
}
_WITH_SUBGROUPS = (proportion, mean, cascade, incidence)


def add_to(commands: flags.Commands) -> None:
    for function, summary in _SUMMARIES.items():
        parser = flags.command(commands, function.__name__, summary, partial(run, function))
        _add_question(parser, function.__name__)
        if function in _WITH_SUBGROUPS:
            flags.add_subgroups(parser)
        parser.add_argument("--where", metavar="SQL", help='a condition, such as "age < 25"')
        parser.add_argument("-o", "--output", help="also save the table: .csv, .xlsx or .parquet")
        if function is not regression:
            flags.add_bootstrap(parser)
        flags.add_running(parser)
        add_file(parser, "+" if function is trend else None)
        if function is not trend:
            flags.add_weighting(parser)
            add_prior(parser)


def _add_question(parser: argparse.ArgumentParser, command: str) -> None:
    add_column = partial(parser.add_argument, metavar="COLUMN", required=True)
    add_number = partial(parser.add_argument, metavar="X", type=float)
    if command in ("proportion", "mean"):
        add_column("--variable", nargs="+", action="extend")
        add_number("--breaks", nargs="+", help="between classes")
    elif command == "cascade":
        flags.add_keys(parser, CascadeSettings, "where")
    elif command == "regression":
        flags.add_keys(parser, RegressionSettings, "title", "where")
    elif command == "crosstab":
        add_column("--variable")
        add_column("--by", help="its values are compared")
        add_number("--breaks", nargs="+", help="between classes")
    elif command == "trend":
        add_column("--variable", help="a yes-or-no column or a condition")
        parser.add_argument(
            "--category", action="append", help="a value that means yes; may be repeated"
        )
        add_number("--times", nargs="+", help="such as the years")
        flags.add_estimator(parser)
        help = "a number, the word unknown, or SITE=N,SITE=N; once, or for each round"
        add_number("--population-size", nargs="+", type=flags.site_size, metavar="N", help=help)
    else:
        add_column("--positive", help="who tested positive: a yes-or-no column or a condition")
        add_column("--recent", help="whose infection is recent: a yes-or-no column or a condition")
        add_number("--window", required=True, help="the mean duration of recent infection, in days")
        add_number("--false-recent", required=True, help="the false-recent rate, such as 0.01")
        add_number("--cutoff", help="the days after which an infection is old (default 730)")
        add_number("--window-se", help="the standard error of the window")
        add_number("--false-recent-se", help="the standard error of the false-recent rate")


def run(function: Callable[..., TableResult], options: argparse.Namespace) -> None:
    paths = options.file if function is trend else [options.file]
    samples = [read_sample(path, options) for path in paths]
    if options.output:
        table_destination(options.output, [records_of(sample).source for sample in samples])
    options.seed = checks.seed(options.seed)
    settings = flags.given(options, *inspect.signature(function).parameters)
    if "category" in settings:
        settings["category"] = flags.one_or_list(options.category)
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
    if function in _WITH_SUBGROUPS:
        settings["by"] = flags.subgroups(options, sample)
    if function is regression:
        pairs = [pair.partition("=") for pair in options.reference or ()]
        if not all(sign for _, sign, _ in pairs):
            raise DataError(Message("flags.reference"))
        settings["reference"] = {name: level for name, _, level in pairs}
        settings["breaks"] = dict(map(_breaks_of_column, options.breaks or ()))
        settings["predictors"] = flags.split(options.predictors, records_of(sample).frame.columns)
    return settings


def _breaks_of_column(item: str) -> tuple[str, list[float]]:
    """Reads `age=25,35`."""
    name, _, ends = item.rpartition("=")
    with suppress(ValueError):
        if name:
            return name, [flags.number(end) for end in ends.split(",")]
    raise DataError(Message("flags.breaks", given=item))
