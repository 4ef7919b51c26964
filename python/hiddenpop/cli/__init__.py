"""The `hiddenpop` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from hiddenpop._common.tables import printable
from hiddenpop._core import __version__
from hiddenpop.cli import (
    check,
    consensus,
    demo,
    estimate,
    plan,
    report,
    size,
    study,
    tables,
    weights,
)
from hiddenpop.errors import HiddenPopError
from hiddenpop.study.faults import StudyFileError

_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="hiddenpop",
        description="Population size and prevalence from respondent-driven sampling surveys.",
        epilog="Start with: hiddenpop demo",
    )
    top.add_argument("--version", action="version", version=f"hiddenpop {__version__}")
    commands = top.add_subparsers(metavar="COMMAND", required=True)
    for module in (demo, study, check, size, consensus, estimate, tables, weights, report, plan):
        module.add_to(commands)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _say("warning", message)
        try:
            status = options.run(options)
            sys.stdout.flush()
        except KeyboardInterrupt:
            return _INTERRUPTED
        except BrokenPipeError:
            # Python would complain again when it flushes the stream on its way out.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return _CLOSED_PIPE
        except (HiddenPopError, OSError) as error:
            _say("error", error)
            return _BAD_INPUT
    return status or 0


def _say(kind: str, message: object) -> None:
    lines = str(message).split("\n") if isinstance(message, StudyFileError) else [str(message)]
    print(f"hiddenpop: {kind}:", "\n".join(map(printable, lines)), file=sys.stderr)
