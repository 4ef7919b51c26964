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
from hiddenpop.sample.issues import Issue
from hiddenpop.sample.records import Records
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
    records = records_of(sample)
    names = split(options.variable or (), records.frame.columns)
    diagnostics = [diagnose(sample, name) for name in names] or [diagnose(sample)]
    roles = {*records.identifying, records.degree_column, records.site_column}
    notes = [
        n for name in records.frame.columns if name not in roles for n in records.column_notes(name)
    ]
    if options.json:
        found = {"n": len(sample), "n_seeds": sample.n_seeds, "issues": plain(sample.issues)}
        found |= {"notes": [note.text for note in notes]}
        found |= {"diagnostics": [d.to_dict() for d in diagnostics], "version": __version__}
        print(json.dumps(found, indent=2))
        return
    print(sample)
    for name, site in sample.sites.items():
        print(printable(f"  {name}: {site!r}"))
    findings = [f"{issue.kind}, {issue.advice()}{_who(records, issue)}" for issue in records.issues]
    for finding in [*findings, *(f"{note.code}, {note.text}" for note in notes)]:
        print(textwrap.fill(printable(f"- {finding}"), 100, subsequent_indent="  "))
    print("", *diagnostics, sep="\n")


def _who(records: Records, issue: Issue) -> str:
    if issue.rows is None:
        return ""
    rows, site, sites = issue.rows[:_MOST_IDS], records.people.site, list(records.sites)
    ids = records.people.id_cells.gather(rows).to_list()
    if site is not None:
        ids = [f"{who} ({sites[site[row]]})" for who, row in zip(ids, rows, strict=True)]
    return f" Ids: {listed(ids, most=_MOST_IDS, total=issue.count)}."
