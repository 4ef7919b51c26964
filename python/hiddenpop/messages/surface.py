"""Where the analyst types an option: in Python, on the command line, or in a study file."""

import json
from collections.abc import Callable
from typing import NamedTuple

from hiddenpop.messages.message import Message, Option


class Surface(NamedTuple):
    #: "python", "command" or "study".
    name: str
    spell: Callable[[Option], str | Message]


def literal(value: object) -> str:
    """An option's value as TOML writes it."""
    return json.dumps(value, ensure_ascii=False)


def _keyword(option: Option) -> str:
    if option.value is None:
        return f"`{option.name}`"
    value = option.value if isinstance(option.value, bool) else literal(option.value)
    return f"{option.name}={value}"


PYTHON = Surface("python", _keyword)
