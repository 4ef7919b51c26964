"""`hiddenpop demo`."""

import argparse
from pathlib import Path

import hiddenpop as hp
from hiddenpop._common.optional import MissingPackageError
from hiddenpop._common.words import warn
from hiddenpop.cli.common import Commands, command


def add_to(commands: Commands) -> None:
    parser = command(commands, "demo", "analyse a simulated survey, and write its report", run)
    default = Path("hiddenpop-demo.html")
    parser.add_argument("-o", "--output", type=Path, default=default, help=f"default {default}")


def run(options: argparse.Namespace) -> None:
    sample = hp.datasets.field_survey()
    print("A simulated survey of a population of 1,000, of whom 20% have HIV.")
    size = hp.population_size(sample, prior=hp.priors.beta(median=1500), misreports=True)
    print(sample, size, hp.proportion(sample, "hiv", population_size=size, seed=1), sep="\n\n")
    try:
        variables, title = ["hiv", "gender", "age"], "A simulated survey"
        hp.report(
            sample, options.output, variables=variables, population_size=size, title=title, seed=1
        )
    except MissingPackageError as error:
        warn(f"No report was written. {error}")
    else:
        print(f"\nThe full report is in {options.output}")
