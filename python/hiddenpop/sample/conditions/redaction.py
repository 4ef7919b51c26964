"""An expression's text without the values that could name a person."""

from collections.abc import Collection, Iterator

from hiddenpop.errors import DataError
from hiddenpop.sample.categories import key_of
from hiddenpop.sample.conditions.parser import parsed
from hiddenpop.sample.conditions.tree import NAMES, Node
from hiddenpop.sample.frames import found_name

_GAP = "…"


def redacted(
    text: str, names: list[str], identifying: Collection[str], ids: Collection[str] = ()
) -> str:
    """The text with "…" for each value that meets an `identifying` column or is one of `ids`.

    `names` are all the table's columns. Text that cannot be read is left out whole.
    """
    if found_name(names, text) is not None:
        return text
    try:
        tree = parsed(text, "where")
    except DataError:
        return _GAP
    values = [leaf for leaf in tree.leaves() if leaf.span != (0, 0) and not _column(leaf, names)]
    keys = set(map(key_of, ids))
    beside_ids = set(_beside(tree, names, identifying))
    spans = {leaf.span for leaf in values if leaf in beside_ids or key_of(leaf.text) in keys}
    for start, end in sorted(spans, reverse=True):
        text = text[:start] + _GAP + text[end:]
    return text


def _column(leaf: Node, names: list[str]) -> str | None:
    return found_name(names, leaf.text) if leaf.kind in NAMES else None


def _beside(node: Node, names: list[str], identifying: Collection[str]) -> Iterator[Node]:
    """The leaves of each comparison or calculation that reads an identifying column."""
    if node.kind in ("and", "or", "xor", "not", "case"):
        for child in node.children:
            yield from _beside(child, names, identifying)
    elif any(_column(leaf, names) in identifying for leaf in node.leaves()):
        yield from node.leaves()
