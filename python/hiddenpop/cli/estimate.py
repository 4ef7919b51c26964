"""`hiddenpop proportion` and `hiddenpop mean`."""

import argparse
from collections.abc import Callable
from functools import partial

from hiddenpop._common import checks
from hiddenpop.cli import common
from hiddenpop.cli.prior import add_prior, size_options
from hiddenpop.estimate.result import Estimate
from hiddenpop.estimate.statistics import mean, proportion
from hiddenpop.io.write import table_destination
from hiddenpop.sample.sample import records_of


def add_to(commands: common.Commands) -> None:
    for function, what in ((proportion, "share in each category"), (mean, "mean")):
        summary = f"estimate the population's {what}"
        parser = common.command(commands, function.__name__, summary, partial(run, function))
        parser.add_argument(
            "--variable", nargs="+", action="extend", metavar="COLUMN", required=True
        )
        common.add_subgroups(parser)
        parser.add_argument("--where", metavar="SQL", help='a condition, such as "age < 25"')
        parser.add_argument("--breaks", nargs="+", type=float, metavar="X", help="between classes")
        parser.add_argument("-o", "--output", help="also save the table: .csv, .xlsx or .parquet")
        common.add_weighting(parser)
        common.add_bootstrap(parser)
        common.add_running(parser)
        common.add_file(parser)
        add_prior(parser)


def run(function: Callable[..., Estimate], options: argparse.Namespace) -> None:
    sample = common.read_sample(options.file, options)
    if options.output:
        table_destination(options.output, [records_of(sample).source])
    options.seed = checks.seed(options.seed)
    names = ("estimator", "where", "breaks", "interval", "level", "replicates", "seed", "threads")
    estimate = function(
        sample,
        common.split(options.variable, records_of(sample).frame.columns),
        by=common.subgroups(options, sample),
        **common.given(options, *names),
        **size_options(sample, options),
    )
    if options.output:
        estimate.write(options.output)
    common.show(estimate, options)
