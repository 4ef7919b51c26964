"""`hiddenpop demo`."""

import argparse
import shutil
from pathlib import Path

from hiddenpop._common.files import destination, replacing, replacing_all
from hiddenpop._common.optional import MissingPackageError
from hiddenpop._common.result import text_of
from hiddenpop._common.words import warn
from hiddenpop.cli.flags import Commands, command
from hiddenpop.cli.output import say
from hiddenpop.errors import DataError
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.study.example import SITES, example_files
from hiddenpop.study.file import load
from hiddenpop.study.surface import STUDY


def add_to(commands: Commands) -> None:
    parser = command(commands, "demo", "write and run an example study of three sites", run)
    default = Path("hiddenpop-demo.html")
    help = f"the report (default {default}); the study goes in a folder of the same name"
    parser.add_argument("-o", "--output", type=Path, default=default, help=help)
    parser.set_defaults(reader=Reader(surface=STUDY))


def run(options: argparse.Namespace) -> None:
    is_page = options.output.suffix.lower() in (".html", ".htm")
    copy = destination(options.output) if is_page else None
    folder, files = options.output.with_suffix("") if is_page else options.output, example_files()
    for name, text in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != text.encode():
            raise DataError(Message("demo.changed", path=str(folder / name)))
    with replacing_all(folder, (), ()) as staged:
        for name, text in files.items():
            (staged / name).write_bytes(text.encode())
    truth = sum(size for size, _, _ in SITES.values())
    say(Message("demo.start", size=truth), options)
    results = load(folder / "study.toml").run()
    print(f"\n{text_of(results, options.reader)}\n")
    try:
        results.write(folder / "results")
    except MissingPackageError as error:
        warn(Message("demo.no_report", error=error.message))
        return
    page = folder / "results" / "report.html"
    if copy is not None:
        with replacing(copy) as temporary:
            shutil.copyfile(page, temporary)
    say(Message("demo.folder", folder=str(folder)), options)
    say(Message("cli.report", path=str(options.output if is_page else page)), options)
