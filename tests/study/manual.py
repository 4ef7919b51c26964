"""Writes the tables of keys in docs/study.md from the description of the settings.

Run it after changing a key or its help: python tests/study/manual.py
"""

from pathlib import Path

from hiddenpop.messages.reader import Reader
from hiddenpop.messages.surface import literal
from hiddenpop.study.keys import accepted, keys_of, shapes_of
from hiddenpop.study.settings import Data, OtherSurvey, Reading, Round, Settings, SurveyFile
from hiddenpop.study.surface import STUDY

PAGE = Path(__file__).parents[2] / "docs" / "study.md"
START, END = "<!-- keys: written by tests/study/manual.py -->\n", "<!-- end of keys -->\n"
READER = Reader(surface=STUDY)
SHORT_TYPES = {"key_type.str": "text", "key_type.list": "a list"}
INHERITS = (
    "It needs a `file`. It takes the keys of `[data]` and `[derive]` unless you give it its own. "
    "It may have its own `seeds` and `join`, but never takes those of `[data]`."
)


def row(key):
    name = f"**`{key.name}`**" if key.is_required else f"`{key.name}`"
    kinds = [
        f"`{kind}`" if isinstance(kind, str) else SHORT_TYPES.get(kind.id, READER.say(kind))
        for kind in accepted(key.kind)
    ]
    if key.rule.names and kinds == ["text"]:
        kinds = ["a column" if key.rule.names == "column" else "a column or a condition"]
    default = f"`{literal(key.default)}`" if isinstance(key.default, str | int | float) else ""
    meaning = " ".join(READER.say(message) for message in (key.help, key.rule.range) if message)
    return f"| {name} | {READER.listed(kinds, 'or')} | {default} | {meaning} |"


def tables(table, path=()):
    """Its own keys, and then a heading and a table for each table in it."""
    keys = list(keys_of(table).values())
    if table is not Data and issubclass(table, Reading):
        yield INHERITS
        shown_elsewhere = keys_of(SurveyFile if table is Round else OtherSurvey)
        keys = [key for key in keys if key.name not in shown_elsewhere]
    if rows := [row(key) for key in keys if not key.table]:
        yield "\n".join(["| Key | Takes | Default | Meaning |", "| --- | --- | --- | --- |", *rows])
    for key in (key for key in keys if key.table):
        name = ".".join((*path, key.name))
        heading = f"`[[{name}]]`" if list in shapes_of(key.kind) else f"`[{name}]`"
        heading = f"**{heading}**" if key.is_required else heading
        yield f"{'#' * (3 + len(path))} {READER.say(key.label)}: {heading}"
        yield READER.say(key.help)
        yield from tables(key.table, (*path, key.name))


def with_keys(page):
    before, rest = page.split(START)
    _, after = rest.split(END)
    return "\n".join([before + START, *(f"{part}\n" for part in tables(Settings)), END + after])


if __name__ == "__main__":
    PAGE.write_text(with_keys(PAGE.read_text("utf-8")), "utf-8")
