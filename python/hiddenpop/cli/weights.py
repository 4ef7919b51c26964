"""`hiddenpop weights`."""

import argparse
import io
import json
import sys

import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.result import plain
from hiddenpop._core import __version__
from hiddenpop.cli import flags
from hiddenpop.cli.prior import add_prior, size_options
from hiddenpop.cli.reading import add_file, read_sample
from hiddenpop.errors import DataError
from hiddenpop.estimate.weights import weights
from hiddenpop.io.write import table_destination, write_csv, write_table
from hiddenpop.messages.message import Message
from hiddenpop.sample.sample import records_of


def add_to(commands: flags.Commands) -> None:
    parser = flags.command(commands, "weights", "write the rows back with a weight column", run)
    parser.add_argument("-o", "--output", help=".csv, .xlsx or .parquet (default: print CSV)")
    parser.add_argument("--column", default="weight", help="the new column (default weight)")
    parser.add_argument("--variable", metavar="COLUMN", help="for rds1, dual_component and hcg")
    parser.add_argument("--breaks", nargs="+", type=float, metavar="X", help="between its classes")
    parser.add_argument("--seed", type=int, help="for --visibility")
    parser.add_argument("--threads", type=int, help="the most threads to use")
    flags.add_weighting(parser)
    add_file(parser)
    add_prior(parser)


def run(options: argparse.Namespace) -> None:
    sample = read_sample(options.file, options)
    target = options.output and table_destination(options.output, [records_of(sample).source])
    if options.column in records_of(sample).frame.columns:
        raise DataError(Message("flags.column_exists", name=options.column))
    options.seed = checks.seed(options.seed)
    settings = flags.given(options, "estimator", "variable", "breaks")
    weight = weights(sample, **settings, **size_options(sample, options))
    as_text = not target or target.suffix.lower() == ".csv"
    columns = records_of(sample).columns.as_written(as_text=as_text)
    rows = pl.DataFrame([*columns, weight.alias(options.column)])
    if target:
        write_table(rows, target)
    if options.json:
        settings |= flags.given(options, "population_size", "visibility")
        seed = options.seed if options.visibility else None
        ids = records_of(sample).people.ids
        result = {"id": ids, "weight": weight.to_list(), "settings": settings}
        if sample.sites:
            result["site"] = sample.tree["site"].to_list()
        print(json.dumps(plain({**result, "seed": seed, "version": __version__})))
    elif not target:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        write_csv(rows, sys.stdout)
