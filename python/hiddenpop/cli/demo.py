"""`hiddenpop demo`."""

import argparse
import shutil
from pathlib import Path

from hiddenpop._common.files import destination, replacing, replacing_all
from hiddenpop._common.optional import MissingPackageError
from hiddenpop._common.words import warn
from hiddenpop.cli.common import Commands, command
from hiddenpop.errors import DataError
from hiddenpop.study.example import SITES, example_files
from hiddenpop.study.file import load


def add_to(commands: Commands) -> None:
    parser = command(commands, "demo", "write and run an example study of three sites", run)
    default = Path("hiddenpop-demo.html")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=default,
        help=f"the report (default {default}); the study goes in a folder of the same name",
    )


def run(options: argparse.Namespace) -> None:
    is_page = options.output.suffix.lower() in (".html", ".htm")
    copy = destination(options.output) if is_page else None
    folder, files = options.output.with_suffix("") if is_page else options.output, example_files()
    for name, text in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != text.encode():
            raise DataError(
                f"{str(folder / name)!r} has been changed, and is left as it is. Run it with "
                "`hiddenpop run`, or give the demo another name with -o."
            )
    with replacing_all(folder, (), ()) as staged:
        for name, text in files.items():
            (staged / name).write_bytes(text.encode())
    truth = sum(size for size, _, _ in SITES.values())
    print(f"A simulated study with misreported degrees. Its sites have {truth:,} people in all.\n")
    results = load(folder / "study.toml").run()
    print(results)
    try:
        results.write(folder / "results")
    except MissingPackageError as error:
        warn(f"No report was written. {error}")
        return
    if copy is not None:
        with replacing(copy) as temporary:
            shutil.copyfile(folder / "results" / "report.html", temporary)
    print(f"\nThe study file, its data and all its results are in {folder}, for you to copy.")
    print(
        f"The full report is in {options.output if is_page else folder / 'results' / 'report.html'}"
    )
