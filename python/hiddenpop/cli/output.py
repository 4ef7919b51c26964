"""Prints results and messages, worded for the reader of the command that was run."""

import argparse
import json
import sys
from dataclasses import replace

from hiddenpop._common.result import Result, notes_of, text_of
from hiddenpop._common.tables import displayed
from hiddenpop.messages.language import Language
from hiddenpop.messages.message import Message


def show(result: Result, options: argparse.Namespace) -> None:
    if options.json:
        # Programs read this, so it is in English.
        reader = replace(options.reader, language=Language())
        notes = [reader.say(note.placed) for note in notes_of(result)]
        print(json.dumps(result.to_dict() | {"notes": notes}, indent=2))
    else:
        print(text_of(result, options.reader))


def say(message: Message, options: argparse.Namespace, *, is_problem: bool = False) -> None:
    print(displayed(message, options.reader), file=sys.stderr if is_problem else sys.stdout)
