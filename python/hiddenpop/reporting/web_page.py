"""A document as one HTML file that works offline. Everything put into the template is escaped."""

import base64
from functools import cache
from typing import Any

from hiddenpop._common.optional import require
from hiddenpop._common.tables import Text, html_table, in_words, printable
from hiddenpop.messages.message import Message
from hiddenpop.messages.reader import Reader
from hiddenpop.reporting.document import Document


def check_packages() -> None:
    """Refuses before the work is done, and not after."""
    for package in ("matplotlib", "jinja2"):
        require(package)


def web_page(document: Document) -> str:
    return str(_template().render(document=document, Message=Message)) + "\n"


@cache
def _template() -> Any:
    jinja = require("jinja2")
    environment = jinja.Environment(
        loader=jinja.PackageLoader("hiddenpop.reporting"),
        autoescape=True,
        undefined=jinja.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"words": _words, "table": html_table, "base64": _base64}
    environment.tests["a"] = lambda block, name: type(block).__name__ == name
    return environment.get_template("page.html")


def _words(text: Text, reader: Reader) -> str:
    return printable(in_words(text, reader))


def _base64(content: bytes | str) -> str:
    """Text gets the mark by which Excel knows UTF-8."""
    encoded = content.encode("utf-8-sig") if isinstance(content, str) else content
    return base64.b64encode(encoded).decode()
