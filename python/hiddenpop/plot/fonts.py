"""Fonts for labels in any script. Matplotlib's own font lacks Thai, Chinese and many others."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from hiddenpop._common.optional import require
from hiddenpop._common.scripts import has_right_to_left
from hiddenpop._common.words import warn
from hiddenpop.messages.message import Message

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: The scripts whose Noto font is not named after them.
_NOTO_NAMES = dict.fromkeys(("Han", "Hiragana", "Katakana", "Hangul", "Bopomofo"), "Noto Sans CJK")
_NOTO_NAMES |= dict.fromkeys(("Latin", "Greek", "Cyrillic", "Inherited", "Unknown"), "Noto Sans")
_NOTO_NAMES |= {"Common": "Noto Sans Symbols"}


def choose_fonts(ax: Axes) -> None:
    """Gives the labels installed fonts that have their characters, and warns of what is left."""
    labels = ax.findobj(require("matplotlib.text").Text)
    text = "".join(label.get_text() for label in labels)
    if text.isascii():
        return
    if has_right_to_left(text) and not _orders_text():
        warn(Message("figure_text.right_to_left"))
    fonts = require("matplotlib.font_manager")
    families = list(require("matplotlib").rcParams["font.family"])
    unusual = {c for c in text if c.isprintable() and not c.isspace()}
    for family in families:
        unusual -= _characters_in(fonts.findfont(fonts.FontProperties(family=[family])), unusual)
    if not unusual:
        return
    lacking = set(unusual)
    for family, path in _installed_fonts():
        if present := _characters_in(path, lacking):
            families.append(family)
            lacking -= present
        if not lacking:
            break
    for label in labels:
        # Many of these fonts have no bold.
        if not unusual.isdisjoint(label.get_text()):
            label.set(fontfamily=families, fontweight="normal")
    if lacking:
        warn(Message("figure_text.no_font", fonts=_fonts_to_install(lacking)))


def _orders_text() -> bool:
    """Since version 3.11, Matplotlib joins letters and puts right-to-left text in order."""
    return hasattr(require("matplotlib.ft2font"), "__libraqm_version__")


def _characters_in(path: str, characters: Iterable[str]) -> set[str]:
    try:
        font = require("matplotlib.font_manager").get_font(path)
    except (OSError, RuntimeError):
        return set()
    return {character for character in characters if font.get_char_index(ord(character))}


@cache
def _installed_fonts() -> list[tuple[str, str]]:
    """The family and the file of each regular font. Sans-serif fonts come first."""
    fonts = require("matplotlib.font_manager")
    # Matplotlib keeps its list on disk, and never looks for fonts that were installed later.
    listed = {font.fname for font in fonts.fontManager.ttflist}
    for path in sorted(set(fonts.findSystemFonts()) - listed):
        with suppress(OSError, RuntimeError, ValueError):
            fonts.fontManager.addfont(path)
    regular = [
        (font.name, font.fname)
        for font in fonts.fontManager.ttflist
        if (font.weight, font.style, font.stretch) == (400, "normal", "normal")
        # Last Resort has every character, as a box.
        and not font.name.replace(" ", "").lstrip(".").startswith("LastResort")
    ]
    return sorted(regular, key=lambda font: ("Sans" not in font[0], font))


def _fonts_to_install(characters: Iterable[str]) -> list[str]:
    scripts = require("fontTools.unicodedata")
    names = {scripts.script_name(scripts.script(character)) for character in characters}
    return sorted({_NOTO_NAMES.get(name, f"Noto Sans {name}") for name in names})
