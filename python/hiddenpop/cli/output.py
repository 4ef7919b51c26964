"""Prints results and messages, worded for the reader of the command that was run."""

import argparse
import json
import sys

from hiddenpop._common.result import Result, notes_of, text_of
from hiddenpop._common.tables import printable
from hiddenpop.messages.message import Message


def show(result: Result, options: argparse.Namespace) -> None:
    if options.json:
        notes = [options.reader.say(note.placed) for note in notes_of(result)]
        print(json.dumps(result.to_dict() | {"notes": notes}, indent=2))
    else:
        print(text_of(result, options.reader))


def say(message: Message, options: argparse.Namespace, *, is_problem: bool = False) -> None:
    print(printable(options.reader.say(message)), file=sys.stderr if is_problem else sys.stdout)
