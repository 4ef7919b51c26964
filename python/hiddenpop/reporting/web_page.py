"""A document as one HTML file that works offline."""

from collections.abc import Mapping

from hiddenpop._common.optional import require
from hiddenpop.messages.message import Message
from hiddenpop.reporting.document import Document
from hiddenpop.reporting.figures import Images
from hiddenpop.reporting.rendering import template


def check_packages() -> None:
    """Refuses before the work is done, and not after."""
    for package in ("matplotlib", "jinja2"):
        require(package)


def web_page(document: Document, images: Mapping[str, Images]) -> str:
    page = template("page.html").render(document=document, images=images, Message=Message)
    return f"{page}\n"
