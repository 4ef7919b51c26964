"""`hiddenpop check`."""

import argparse
import json
import textwrap

from hiddenpop._common.result import plain, text_of
from hiddenpop._common.tables import displayed, isolated, printable
from hiddenpop._common.words import silenced
from hiddenpop._core import __version__
from hiddenpop.cli.flags import Commands, command, split
from hiddenpop.cli.reading import add_file, read_sample
from hiddenpop.diagnostics.diagnose import diagnose
from hiddenpop.messages.message import Message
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
    roles = {
        *records.identifying,
        records.degree_column,
        records.site_column,
        *records.roles["site"],
    }
    answers = (name for name in records.frame.columns if name not in roles)
    notes = [note for name in answers for note in records.column_notes(name)]
    if options.json:
        contents = {"n": len(sample), "n_seeds": sample.n_seeds, "issues": plain(sample.issues)}
        contents |= {"notes": [options.reader.say(note.placed) for note in notes]}
        contents |= {"diagnostics": [d.to_dict() for d in diagnostics], "version": __version__}
        print(json.dumps(contents, indent=2))
        return
    print(sample)
    for name, site in sample.sites.items():
        print(f"  {isolated(name)}: {printable(repr(site))}")
    findings = [(issue.kind, _with_ids(records, issue)) for issue in records.issues]
    for code, message in [*findings, *((note.code, note.placed) for note in notes)]:
        text = f"- {code}, {displayed(message, options.reader)}"
        print(textwrap.fill(text, 100, subsequent_indent="  "))
    print("", *(text_of(result, options.reader) for result in diagnostics), sep="\n")


def _with_ids(records: Records, issue: Issue) -> Message:
    if issue.rows is None:
        return issue.advice()
    rows, site, sites = issue.rows[:_MOST_IDS], records.people.site, list(records.sites)
    ids = records.people.id_cells.gather(rows).to_list()
    if site is not None:
        ids = [f"{who} ({sites[site[row]]})" for who, row in zip(ids, rows, strict=True)]
    if issue.count > _MOST_IDS:
        ids.append(Message("list.more", count=issue.count - _MOST_IDS))
    return Message("check.ids", issue=issue.advice(), ids=ids)
