"""What a report must not show, because it could identify people."""

import re

from hiddenpop._common.notes import Note, reworded
from hiddenpop._common.words import quoted, silenced
from hiddenpop.design.variables import FEW_VALUES
from hiddenpop.errors import DataError
from hiddenpop.sample.categories import categories
from hiddenpop.sample.records import Records

#: A column with this many categories, and few people in each, may be names or numbers of people.
_MANY_CATEGORIES = 20
_COUNT = re.compile(
    r"(?<![\d.,])\d+"
    r"(?= (?:person|people|degree (?:was|were)|degrees|reports?|rows?|answers?|cases?)\b)"
)
#: How an error lists the rows at fault, and what their cells hold.
_CELLS = re.compile(r" in rows? \d[\d, ]*(?:and [\d,]+(?: more)?)?: .*\. (?=[A-Z])")
#: These notes give figures that one or two people's answers could be worked out from.
_WITHOUT_FIGURES = {
    "heavy_weights": "One or two people with a very low degree carry much of the weight in {}.",
    "unfair_recruitment": 'Unfair seeds or recruitment bias the estimate for {}. Use "auto".',
}


def identifies(records: Records, name: str) -> bool:
    """Whether a column's categories are ids, or so many that each is a person or two."""
    series = records.column(name, "variable")
    with silenced():
        found = categories(series)
    labels, answers = found.labels, int((found.codes >= 0).sum())
    # Codes such as 1 and 2 are ids too, by chance.
    are_codes = len(labels) <= FEW_VALUES and all(len(label) < 3 for label in labels)
    holds_ids = not are_codes and set(records.people.ids).issuperset(labels)
    is_many = len(labels) > max(_MANY_CATEGORIES, answers / 5)
    return series.name in records.identifying or holds_ids or is_many


def identifying_error(name: str, remedy: str) -> DataError:
    return DataError(
        f"column {quoted(name)} could identify people, and a report leaves such columns out. "
        f"Choose another, or {remedy}."
    )


def screened(text: str, fewest: int) -> str:
    """Text without counts under `fewest`. A count may be the whole text."""
    if text.isdecimal():
        return f"<{fewest}" if 0 < int(text) < fewest else text
    hidden = _COUNT.sub(lambda n: f"under {fewest}" if 0 < int(n[0]) < fewest else n[0], text)
    hidden = hidden.replace(f"{fewest} person", f"{fewest} people")
    hidden = hidden.replace(f"{fewest} degree was", f"{fewest} degrees were")
    return re.sub(r"(^|[.:] )under(?= \d)", r"\1Under", hidden)


def without_cells(message: str) -> str:
    """An error's message without the cells that it quotes, which could be names."""
    return _CELLS.sub(". ", message)


def screened_note(note: Note, fewest: int) -> Note:
    text = without_cells(note.text)
    if fewest and note.code in _WITHOUT_FIGURES:
        text = _WITHOUT_FIGURES[note.code].format(quoted(note.variable))
        text = f"{note.place}: {text}" if note.place else text
    return reworded(note, screened(text, fewest))
