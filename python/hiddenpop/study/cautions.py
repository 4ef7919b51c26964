"""A report's cautions: the notes that matter, the gravest first, each kind said once or twice."""

from collections.abc import Iterable

from hiddenpop._common.notes import Note, Notes, Severity, distinct_notes, reworded
from hiddenpop._common.words import listed, quoted


def ranked_cautions(notes: Iterable[Note]) -> Notes:
    """Notes of equal severity keep their order."""
    cautions = _merged(note for note in notes if note.severity > Severity.REMARK)
    return tuple(sorted(cautions, key=lambda note: -note.severity))


def remarks(notes: Iterable[Note]) -> Notes:
    """The other notes, which say what was done."""
    return tuple(_merged(note for note in notes if note.severity == Severity.REMARK))


def _merged(notes: Iterable[Note]) -> list[Note]:
    """Of one kind of note on many variables or sites, one is given in full, or two if grave."""
    kinds: dict[tuple[object, ...], list[Note]] = {}
    for note in distinct_notes(notes):
        # A fault of a site's data or size is each site's own, so those are never merged.
        is_common = note.variable or (note.place and note.severity < Severity.GRAVE)
        key = (note.code, note.severity) if is_common else (note.text,)
        kinds.setdefault(key, []).append(note)
    merged = []
    for kind in kinds.values():
        count = 2 if kind[0].severity == Severity.GRAVE else 1
        shown = [_naming(note) for note in kind[:count]]
        known = set(map(_subject, kind[:count]))
        if rest := [name for name in dict.fromkeys(map(_subject, kind)) if name not in known]:
            text = f"{shown[-1].text} There is a similar note for {listed(rest, most=12)}."
            shown[-1] = reworded(shown[-1], text)
        merged += shown
    return merged


def _subject(note: Note) -> str:
    return " in ".join(filter(None, (note.variable and quoted(note.variable), note.place)))


def _naming(note: Note) -> Note:
    """The note, made to name its variable, which a diagnostic's does not always do."""
    if note.variable is None or quoted(note.variable) in note.text:
        return note
    text = note.text.removeprefix(f"{note.place}: ")
    return reworded(note, f"For {_subject(note)}: {text}")
