"""`hiddenpop init` and `hiddenpop run`."""

import argparse
import json
import os
import sys
from pathlib import Path

from hiddenpop._common.files import destination, replacing
from hiddenpop._common.tables import printable
from hiddenpop.cli import common
from hiddenpop.errors import DataError
from hiddenpop.reporting.outputs import check_folder
from hiddenpop.study.draft import draft
from hiddenpop.study.file import load

#: The exit code when the outputs were written, but some results are missing from them.
INCOMPLETE = 1


def add_to(commands: common.Commands) -> None:
    parser = common.command(commands, "init", "write a first study file for a survey", init)
    parser.add_argument("-o", "--output", default="study.toml", help="default study.toml")
    common.add_file(parser, with_json=False)
    parser = common.command(commands, "run", "run a study file, and write its report", run)
    parser.add_argument(
        "study", nargs="?", default="study.toml", metavar="STUDY", help="default study.toml"
    )
    parser.add_argument("-o", "--output", metavar="FOLDER", help="default: results, beside STUDY")
    parser.add_argument("--threads", type=int, help="the most threads to use")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")


def init(options: argparse.Namespace) -> None:
    if os.path.lexists(options.output):
        raise DataError(
            f"{options.output!r} exists, and is left as it is. Give another name with -o."
        )
    source, target = Path(options.file).expanduser(), destination(options.output)
    try:
        name = Path(os.path.relpath(source.resolve(), target.parent)).as_posix()
    except ValueError:
        # On Windows, no relative path leads to another drive.
        name = source.resolve().as_posix()
    text = draft(source, name, common.file_options(options), common.sample_options(options))
    with replacing(target) as temporary:
        temporary.write_text(text, encoding="utf-8")
    print(f"Wrote {options.output}. Check these lines, and then: hiddenpop run {options.output}")
    for line in text.splitlines()[1:]:
        if "# GUESS" in line or "# NOT FOUND" in line:
            print(f"  {printable(line)}")


def run(options: argparse.Namespace) -> int:
    folder = Path(options.output or Path(options.study).parent / "results")
    study = load(options.study)
    check_folder(folder)
    results = study.run(threads=options.threads)
    results.write(folder)
    for what, error in results.errors.items():
        print(printable(f"hiddenpop: no result: {what}: {error}"), file=sys.stderr)
    if options.json:
        print(json.dumps(results.to_dict(), indent=2))
    else:
        print(f"{results!r}\n\nThe report is {folder / 'report.html'}")
    return INCOMPLETE if results.errors else 0
