"""`hiddenpop weights`."""

import argparse
import io
import json
import sys

import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.result import plain
from hiddenpop._common.words import quoted
from hiddenpop._core import __version__
from hiddenpop.cli import common
from hiddenpop.cli.prior import add_prior, size_options
from hiddenpop.errors import DataError
from hiddenpop.estimate.weights import weights
from hiddenpop.io.write import table_destination, write_csv, write_table
from hiddenpop.sample.sample import records_of


def add_to(commands: common.Commands) -> None:
    parser = common.command(commands, "weights", "write the rows back with a weight column", run)
    parser.add_argument("-o", "--output", help=".csv, .xlsx or .parquet (default: print CSV)")
    parser.add_argument("--column", default="weight", help="the new column (default weight)")
    parser.add_argument("--variable", metavar="COLUMN", help="for rds1, dual_component and hcg")
    parser.add_argument("--breaks", nargs="+", type=float, metavar="X", help="between its classes")
    parser.add_argument("--seed", type=int, help="for --visibility")
    parser.add_argument("--threads", type=int, help="the most threads to use")
    common.add_weighting(parser)
    common.add_file(parser)
    add_prior(parser)


def run(options: argparse.Namespace) -> None:
    sample = common.read_sample(options.file, options)
    target = options.output and table_destination(options.output, [records_of(sample).source])
    if options.column in records_of(sample).frame.columns:
        raise DataError(f"the file has a column {quoted(options.column)}; give another --column")
    options.seed = checks.seed(options.seed)
    settings = common.given(options, "estimator", "variable", "breaks")
    found = weights(sample, **settings, **size_options(sample, options))
    as_text = not target or target.suffix.lower() == ".csv"
    columns = records_of(sample).columns.as_written(as_text=as_text)
    rows = pl.DataFrame([*columns, found.alias(options.column)])
    if target:
        write_table(rows, target)
    if options.json:
        settings |= common.given(options, "population_size", "visibility")
        seed = options.seed if options.visibility else None
        result = {
            "id": records_of(sample).people.ids,
            "weight": found.to_list(),
            "settings": settings,
        }
        if sample.sites:
            result["site"] = sample.tree["site"].to_list()
        print(json.dumps(plain({**result, "seed": seed, "version": __version__})))
    elif not target:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        write_csv(rows, sys.stdout)
