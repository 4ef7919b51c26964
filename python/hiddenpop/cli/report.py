"""`hiddenpop report`."""

import argparse
from pathlib import Path

from hiddenpop._common import checks
from hiddenpop.cli import flags
from hiddenpop.cli.output import show
from hiddenpop.cli.prior import add_prior, size_options
from hiddenpop.cli.reading import add_file, read_sample
from hiddenpop.reporting.report import report
from hiddenpop.sample.sample import records_of


def add_to(commands: flags.Commands) -> None:
    parser = flags.command(commands, "report", "write one HTML file to hand in", run)
    parser.add_argument(
        "--variable", "--variables", nargs="+", action="extend", metavar="COLUMN", required=True
    )
    parser.add_argument("-o", "--output", help="default: FILE's name with -report.html, here")
    parser.add_argument("--tables", metavar="PATH", help="also write the tables: .xlsx or .csv")
    flags.add_subgroups(parser)
    parser.add_argument("--title", help="the report's heading")
    parser.add_argument("--show-ids", action="store_true", help="list ids in the data checks")
    parser.add_argument("--no-forest", action="store_true", help="leave out the recruitment forest")
    help = "hide counts under N, and all that would reveal them; by default nothing is hidden"
    parser.add_argument("--hide-under", type=int, metavar="N", help=help)
    flags.add_weighting(parser)
    flags.add_bootstrap(parser)
    flags.add_running(parser)
    add_file(parser)
    add_prior(parser)


def run(options: argparse.Namespace) -> None:
    sample = read_sample(options.file, options)
    options.seed = checks.seed(options.seed)
    names = ("estimator", "interval", "level", "replicates", "title", "tables", "show_ids")
    written = report(
        sample,
        options.output or f"{Path(options.file).stem}-report.html",
        variables=flags.split(options.variable, records_of(sample).frame.columns),
        population_size=size_options(sample, options)["population_size"],
        by=flags.subgroups(options, sample),
        forest=not options.no_forest,
        **flags.given(options, *names, "hide_under", "visibility", "seed", "threads"),
    )
    show(written, options)
