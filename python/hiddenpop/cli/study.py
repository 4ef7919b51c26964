"""`hiddenpop demo`, `hiddenpop init` and `hiddenpop run`."""

import argparse
import json
import os
import shutil
import textwrap
from dataclasses import replace
from functools import partial
from pathlib import Path

from hiddenpop._common.files import destination, replacing, replacing_all
from hiddenpop._common.optional import MissingPackageError
from hiddenpop._common.result import text_of
from hiddenpop._common.words import warn
from hiddenpop.cli import flags
from hiddenpop.cli.output import say
from hiddenpop.cli.reading import add_file, reading_options
from hiddenpop.errors import DataError
from hiddenpop.messages.language import language_of
from hiddenpop.messages.message import Message
from hiddenpop.messages.translation import known_languages
from hiddenpop.reporting.outputs import check_folder
from hiddenpop.study.example import SITES, example_files
from hiddenpop.study.file import Study, in_language, load
from hiddenpop.study.init.draft import draft, lines_to_check
from hiddenpop.study.init.proposal import propose
from hiddenpop.study.language import reader_of, stated_language
from hiddenpop.study.results import StudyResults, parts_of
from hiddenpop.study.surface import STUDY
from hiddenpop.study.untidy_example import SIZE, untidy_files

#: The exit code when the outputs were written, but some results are missing from them.
INCOMPLETE = 1
_DEMO_PAGE = Path("hiddenpop-demo.html")


def add_to(commands: flags.Commands) -> None:
    command = partial(flags.command, commands, surface=STUDY)
    parser = command("demo", "write and run an example study of three sites", demo)
    help = "the report (default %(default)s); the study goes in a folder of the same name"
    parser.add_argument("-o", "--output", type=Path, default=_DEMO_PAGE, help=help)
    help = "another example, whose files need preparing; its report is hiddenpop-untidy.html"
    parser.add_argument("--untidy", action="store_true", help=help)
    _add_language(parser, "default en")
    # No study file exists yet, so an error of `init` names flags.
    parser = flags.command(commands, "init", "write a first study file for a survey", init)
    parser.add_argument("-o", "--output", default="study.toml", help="default study.toml")
    _add_language(parser, "default en")
    add_file(parser, with_json=False)
    parser = command("run", "run study.toml or STUDY, and write its report", run)
    parser.add_argument("study", nargs="?", default="study.toml", metavar="STUDY")
    parser.add_argument("-o", "--output", metavar="FOLDER", help="default: results, beside STUDY")
    parser.add_argument("--threads", type=int, help="the most threads to use")
    _add_language(parser, "default: that of STUDY")
    flags.add_json(parser)


def _add_language(parser: argparse.ArgumentParser, default: str) -> None:
    help = f"of the messages and the files ({default})"
    parser.add_argument("--language", choices=known_languages(), help=help)


def _speak(options: argparse.Namespace, default: str = "en") -> None:
    """From here on, the command's messages and errors are in its language."""
    options.reader = replace(options.reader, language=language_of(options.language or default))


def _results(study: Study, options: argparse.Namespace, threads: int | None = None) -> StudyResults:
    if options.language:
        study = in_language(study, options.language)
    results = study.run(threads=threads)
    options.reader = replace(reader_of(parts_of(results)[0]), details=True)
    return results


def demo(options: argparse.Namespace) -> None:
    _speak(options)
    files, start = _example(options.untidy)
    if options.untidy and options.output is _DEMO_PAGE:
        options.output = Path("hiddenpop-untidy.html")
    is_page = options.output.suffix.lower() in (".html", ".htm")
    copy = destination(options.output) if is_page else None
    folder = options.output.with_suffix("") if is_page else options.output
    for name, text in files.items():
        if (folder / name).exists() and (folder / name).read_bytes() != text.encode():
            raise DataError(Message("demo.changed", path=str(folder / name)))
    with replacing_all(folder, (), ()) as staged:
        for name, text in files.items():
            (staged / name).write_bytes(text.encode())
    say(start, options)
    results = _results(load(folder / "study.toml"), options)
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


def _example(is_untidy: bool) -> tuple[dict[str, str], Message]:
    """Its files, and what it is."""
    if is_untidy:
        return untidy_files(), Message("demo.untidy", size=SIZE)
    return example_files(), Message("demo.start", size=sum(size for size, _, _ in SITES.values()))


def init(options: argparse.Namespace) -> None:
    _speak(options)
    if os.path.lexists(options.output):
        raise DataError(Message("init.exists", path=options.output))
    source, target = Path(options.file).expanduser(), destination(options.output)
    try:
        name = Path(os.path.relpath(source.resolve(), target.parent)).as_posix()
    except ValueError:
        # On Windows, no relative path leads to another drive.
        name = source.resolve().as_posix()
    try:
        proposal = propose(source, reading_options(options))
    except DataError as error:
        raise DataError(Message("init.failed", error=error.message)) from error
    with replacing(target) as temporary:
        temporary.write_text(draft(proposal, name, options.reader), encoding="utf-8")
    say(Message("init.written", path=options.output), options)
    print(textwrap.indent("\n".join(lines_to_check(proposal, options.reader)), "  "))


def run(options: argparse.Namespace) -> int:
    _speak(options, stated_language(options.study))
    folder = Path(options.output or Path(options.study).parent / "results")
    study = load(options.study)
    check_folder(folder)
    results = _results(study, options, options.threads)
    results.write(folder)
    findings = parts_of(results)[0]
    for part, error in {f.part: f.error for f in findings.for_analyst.failures}.items():
        say(Message("cli.no_result", part=part, error=error), options, is_problem=True)
    if results.tables["indicators"].is_empty():
        say(Message("cli.no_indicator"), options, is_problem=True)
    if options.json:
        print(json.dumps(results.to_dict(), indent=2))
        for message in findings.advice:
            say(message, options, is_problem=True)
    else:
        print(f"{text_of(results, options.reader)}\n")
        say(Message("cli.report", path=str(folder / "report.html")), options)
    return INCOMPLETE if results.errors else 0
