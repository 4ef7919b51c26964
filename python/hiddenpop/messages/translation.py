"""The gettext catalogues in `translations/`. Each file there is a language."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import NamedTuple

from hiddenpop.messages.catalogue import Entry, Slot, Wording, english, pieces, slots_in

FOLDER = Path(__file__).with_name("translations")


class Source(NamedTuple):
    """One part of an English entry."""

    #: The entry's id and the part, as in "round:text".
    key: str
    #: One template, or the singular and the plural.
    templates: tuple[str, ...]


class Translation(NamedTuple):
    #: The English that was translated. It is empty if that is known to have changed.
    english: tuple[str, ...]
    #: One template, or one for each plural form of the language.
    templates: tuple[str, ...]


class Catalogue(NamedTuple):
    #: How many plural forms there are, and gettext's formula for the form of a number `n`.
    forms: int
    formula: str
    translations: Mapping[str, Translation]

    def current(self, source: Source) -> tuple[str, ...] | None:
        """The translation of today's English, if there is one."""
        translation = self.translations.get(source.key)
        if translation and translation.english == source.templates and all(translation.templates):
            return translation.templates
        return None

    def entries(self) -> dict[str, Entry]:
        """What has no current translation stays in English."""
        entries = dict(english())
        for source in sources():
            id, _, part = source.key.rpartition(":")
            templates = self.current(source)
            if templates is not None:
                wording = templates[0] if len(source.templates) == 1 else templates
                entries[id] = replace(entries[id], **{part: wording})
        return entries


def path_of(code: str) -> Path:
    return FOLDER / f"{code}.po"


def known_languages() -> list[str]:
    return ["en", *sorted(path.stem for path in FOLDER.glob("*.po"))]


def sources() -> Iterator[Source]:
    """All that needs translating. A paper's title does not, nor does an argument alone."""
    for id, entry in english().items():
        for part in fields(entry):
            wording = getattr(entry, part.name)
            if wording and not id.startswith("reference.") and not _is_bare(wording):
                yield Source(f"{id}:{part.name}", _templates(wording))


def _is_bare(wording: Wording) -> bool:
    return isinstance(wording, str) and all(
        isinstance(piece, Slot) or not piece.strip() for piece in pieces(wording)
    )


def _templates(wording: str | Mapping[str, str]) -> tuple[str, ...]:
    if not isinstance(wording, str):
        return wording["one"], wording["other"]
    # Another language may need plural forms where English has one.
    has_count = any(slot.name == "count" for slot in slots_in(wording))
    return (wording, wording) if has_count else (wording,)


def read_catalogue(path: Path) -> Catalogue:
    from babel.messages.pofile import read_po

    with path.open("rb") as stream:
        file = read_po(stream, abort_invalid=True)
    translations = {
        entry.context: Translation(() if entry.fuzzy else _tuple(entry.id), _tuple(entry.string))
        for entry in file
        if entry.context
    }
    return Catalogue(file.num_plurals, file.plural_expr, translations)


def _tuple(texts: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    return (texts,) if isinstance(texts, str) else tuple(texts or ())
