"""The maintainers' command, which brings the catalogues up to date with the English.

python -m hiddenpop.messages.translate                  counts what each language lacks
python -m hiddenpop.messages.translate fr > todo.toml   prints it, and starts a new language
python -m hiddenpop.messages.translate fr done.toml     takes in those lines, translated
"""

import gettext
import sys
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from babel import Locale
from babel.messages.plurals import get_plural
from babel.messages.pofile import escape

from hiddenpop.messages.catalogue import slots_in
from hiddenpop.messages.surface import literal
from hiddenpop.messages.translation import (
    Catalogue,
    Source,
    Translation,
    known_languages,
    path_of,
    read_catalogue,
    sources,
)


def fault_in(templates: Sequence[str], source: Source, catalogue: Catalogue) -> str | None:
    """Why these templates cannot stand for the English."""
    forms = 1 if len(source.templates) == 1 else catalogue.forms
    if len(templates) != forms or not all(isinstance(t, str) and t for t in templates):
        return f"it needs {forms} text(s)"
    singular = gettext.c2py(catalogue.formula)(1) if forms > 1 else None
    for form, template in enumerate(templates):
        # Only the singular may leave out what the English singular does.
        models = source.templates if form == singular else source.templates[-1:]
        try:
            slots = set(slots_in(template))
        except ValueError as error:
            return f"its braces cannot be read: {error}"
        if slots not in [set(slots_in(model)) for model in models]:
            return "its arguments differ from the English"
    return None


def faults_of(catalogue: Catalogue) -> dict[Source, str]:
    """Each part of the English that has no sound translation, and why."""
    faults = {}
    for source in sources():
        templates = catalogue.current(source)
        if templates is None:
            faults[source] = "stale" if _earlier(source, catalogue) else "untranslated"
        elif fault := fault_in(templates, source, catalogue):
            faults[source] = fault
    return faults


def _earlier(source: Source, catalogue: Catalogue) -> tuple[str, ...]:
    """Its translation, whether or not the English has changed since."""
    translation = catalogue.translations.get(source.key)
    return translation.templates if translation and any(translation.templates) else ()


def merged(catalogue: Catalogue, texts: Mapping[str, object]) -> tuple[Catalogue, list[str]]:
    """With the texts that are sound, and a line for each that is not."""
    by_key, refusals = {source.key: source for source in sources()}, []
    translations = dict(catalogue.translations)
    for key, text in texts.items():
        if key not in by_key:
            refusals.append(f"{key}: the English has no such key")
            continue
        source = by_key[key]
        forms = 1 if len(source.templates) == 1 else catalogue.forms
        templates = tuple(text) if isinstance(text, list) else (str(text),) * forms
        if fault := fault_in(templates, source, catalogue):
            refusals.append(f"{key}: {fault}")
        else:
            translations[key] = Translation(source.templates, templates)
    return catalogue._replace(translations=translations), refusals


def _po_lines(code: str, catalogue: Catalogue) -> Iterator[str]:
    yield 'msgid ""\nmsgstr ""'
    yield escape(f"Language: {code.replace('-', '_')}\n")
    yield escape("Content-Type: text/plain; charset=utf-8\n")
    yield escape(f"Plural-Forms: nplurals={catalogue.forms}; plural={catalogue.formula};\n")
    for source in sources():
        templates = _earlier(source, catalogue)
        yield ""
        if templates and catalogue.current(source) is None:
            yield "#, fuzzy"
        yield f"msgctxt {escape(source.key)}\nmsgid {escape(source.templates[0])}"
        padded = [*templates, *[""] * catalogue.forms]
        if len(source.templates) == 1:
            yield f"msgstr {escape(padded[0])}"
        else:
            yield f"msgid_plural {escape(source.templates[1])}"
            yield from (f"msgstr[{n}] {escape(padded[n])}" for n in range(catalogue.forms))


def update(code: str, texts: Mapping[str, object]) -> tuple[Catalogue, list[str]]:
    """Rewrites a language's file with today's English and these translations."""
    path = path_of(code)
    if path.exists():
        catalogue = read_catalogue(path)
    else:
        plural = get_plural(Locale.parse(code, sep="-"))
        catalogue = Catalogue(plural.num_plurals, plural.plural_expr, {})
    catalogue, refusals = merged(catalogue, texts)
    path.write_text("\n".join(_po_lines(code, catalogue)) + "\n", "utf-8", newline="\n")
    return catalogue, refusals


def _to_translate(catalogue: Catalogue) -> Iterator[str]:
    for source, fault in faults_of(catalogue).items():
        if earlier := _earlier(source, catalogue):
            yield f"# {fault}: {_toml(earlier)}"
        yield f"{literal(source.key)} = {_toml(source.templates)}"


def _toml(templates: Sequence[str]) -> str:
    return literal(templates[0] if len(set(templates)) == 1 else templates)


def main(arguments: Sequence[str]) -> int:
    """Gives 1 while anything is missing or refused."""
    if arguments and arguments[0].startswith(("-", "en")):
        print(__doc__)
        return 2
    texts: dict[str, object] = {}
    for name in arguments[1:]:
        texts |= tomllib.loads(Path(name).read_text("utf-8"))
    status = 0
    for code in arguments[:1] or known_languages()[1:]:
        catalogue, refusals = update(code, texts)
        if len(arguments) == 1:
            print(*_to_translate(catalogue), sep="\n")
        missing = len(faults_of(catalogue))
        print(*refusals, f"{code}: {missing} to translate", sep="\n", file=sys.stderr)
        if missing or refusals:
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
