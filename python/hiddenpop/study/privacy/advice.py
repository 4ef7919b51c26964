"""Tells the analyst what was hidden and why. No file gets these messages."""

from collections.abc import Iterator

from hiddenpop.messages.message import Message
from hiddenpop.study.privacy.ledger import Importance, Ledger
from hiddenpop.study.privacy.names import Names

_SUBGROUPS = (Importance.MAIN_SUBGROUPS, Importance.SUBGROUPS)


def advice(ledger: Ledger, names: Names) -> Iterator[Message]:
    figures = sorted((f for f in ledger.figures if f.part is not None), key=lambda f: f.importance)
    if hidden := [figure for figure in figures if figure.is_hidden]:
        yield Message("hidden.summary", count=len(hidden), figures=len(figures))
    # The tables by subgroup are many, so their list is cut short.
    of_everyone = [figure for figure in hidden if figure.importance not in _SUBGROUPS]
    in_subgroups = [figure for figure in hidden if figure.importance in _SUBGROUPS]
    if parts := list(dict.fromkeys(f.part for f in of_everyone if f.is_small)):
        yield Message("hidden.small", parts=parts, limit=ledger.fewest)
    if parts := list(dict.fromkeys(f.part for f in of_everyone if not f.is_small)):
        yield Message("hidden.revealing", parts=parts, limit=ledger.fewest)
    if parts := list(dict.fromkeys(figure.part for figure in in_subgroups)):
        yield Message("hidden.in_subgroups", parts=parts, limit=ledger.fewest)
    for column, rare in names.rare.items():
        yield Message("hidden.rare", column=column, rare=rare, count=len(rare), limit=ledger.fewest)
