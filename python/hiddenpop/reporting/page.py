"""Templates into one HTML file that works offline. Everything put into a template is escaped."""

import base64
import io
import re
from functools import cache
from typing import Any

import polars as pl

from hiddenpop._common.optional import require
from hiddenpop._common.tables import printable
from hiddenpop._common.words import silenced
from hiddenpop.io.write import write_csv

#: How messages write the name of an option.
_OPTION = re.compile(r"`([a-z_]+)`")


def data_address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def csv_address(frame: pl.DataFrame) -> str:
    stream = io.StringIO()
    with silenced():
        write_csv(frame, stream)
    return data_address("text/csv", stream.getvalue().encode("utf-8-sig"))


def _finished(value: object) -> object:
    """Markup that a template made passes as it is."""
    is_text = isinstance(value, str) and not hasattr(value, "__html__")
    return printable(str(value)) if is_text and not str(value).isprintable() else value


@cache
def _environment() -> Any:
    jinja = require("jinja2")
    environment = jinja.Environment(
        loader=jinja.PackageLoader("hiddenpop.reporting"),
        autoescape=True,
        undefined=jinja.StrictUndefined,
        finalize=_finished,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"csv_address": csv_address, "split_options": _OPTION.split}
    return environment


def check_packages() -> None:
    """Refuses before the work is done, and not after."""
    for package in ("matplotlib", "jinja2"):
        require(package)


def render(template: str, **values: object) -> str:
    return str(_environment().get_template(template).render(**values)) + "\n"
