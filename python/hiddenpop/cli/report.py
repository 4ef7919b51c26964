"""`hiddenpop report`."""

import argparse
from pathlib import Path

from hiddenpop._common import checks
from hiddenpop.cli import common
from hiddenpop.cli.prior import add_prior, size_options
from hiddenpop.reporting.report import report
from hiddenpop.sample.sample import records_of


def add_to(commands: common.Commands) -> None:
    parser = common.command(commands, "report", "write one HTML file to hand in", run)
    parser.add_argument(
        "--variable", "--variables", nargs="+", action="extend", metavar="COLUMN", required=True
    )
    parser.add_argument("-o", "--output", help="default: FILE's name with -report.html, here")
    parser.add_argument("--tables", metavar="PATH", help="also write the tables: .xlsx or .csv")
    common.add_subgroups(parser)
    parser.add_argument("--title", help="the report's heading")
    parser.add_argument("--show-ids", action="store_true", help="list ids in the data checks")
    parser.add_argument("--no-forest", action="store_true", help="leave out the recruitment forest")
    common.add_weighting(parser)
    common.add_bootstrap(parser)
    common.add_running(parser)
    common.add_file(parser)
    add_prior(parser)


def run(options: argparse.Namespace) -> None:
    sample = common.read_sample(options.file, options)
    options.seed = checks.seed(options.seed)
    names = ("estimator", "interval", "level", "replicates", "title", "tables", "show_ids")
    written = report(
        sample,
        options.output or f"{Path(options.file).stem}-report.html",
        variables=common.split(options.variable, records_of(sample).frame.columns),
        population_size=size_options(sample, options)["population_size"],
        by=common.subgroups(options, sample),
        forest=not options.no_forest,
        **common.given(options, *names, "visibility", "seed", "threads"),
    )
    common.show(written, options)
