"""`hiddenpop check`."""

import argparse
import json
import textwrap

from hiddenpop._common.result import plain
from hiddenpop._common.tables import printable
from hiddenpop._common.words import listed, silenced
from hiddenpop._core import __version__
from hiddenpop.cli.common import Commands, add_file, command, read_sample, split
from hiddenpop.diagnostics.diagnose import diagnose
from hiddenpop.sample.sample import records_of

_MOST_IDS = 20


def add_to(commands: Commands) -> None:
    parser = command(commands, "check", "list what is odd in a survey's file", run)
    add_file(parser)
    parser.add_argument(
        "--variable", nargs="+", action="extend", metavar="COLUMN", help="also diagnose these"
    )


def run(options: argparse.Namespace) -> None:
    with silenced():
        sample = read_sample(options.file, options)
    names = split(options.variable or (), records_of(sample).frame.columns)
    diagnostics = [diagnose(sample, name) for name in names] or [diagnose(sample)]
    if options.json:
        found = {"n": len(sample), "n_seeds": sample.n_seeds, "issues": plain(sample.issues)}
        found |= {"diagnostics": [d.to_dict() for d in diagnostics], "version": __version__}
        print(json.dumps(found, indent=2))
        return
    print(sample)
    for issue in records_of(sample).issues:
        words = f"- {issue.kind}, {issue.summary()}"
        if issue.rows is not None:
            ids = [records_of(sample).people.ids[row] for row in issue.rows[:_MOST_IDS]]
            words += f" Ids: {listed(ids, most=_MOST_IDS, total=issue.count)}."
        print(textwrap.fill(printable(words), 100, subsequent_indent="  "))
    print("", *diagnostics, sep="\n")
