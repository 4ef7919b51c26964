"""A report's cautions: the notes that matter, the gravest first, each kind said once or twice."""

from collections.abc import Iterable
from typing import NamedTuple

from hiddenpop._common.notes import Note, Severity, distinct_notes
from hiddenpop.messages.message import Message


class Summary(NamedTuple):
    """One note in full, with a mention of others of its kind."""

    code: str
    severity: Severity
    message: Message


def ranked_cautions(notes: Iterable[Note]) -> list[Summary]:
    """Notes of equal severity keep their order."""
    cautions = _summaries(note for note in notes if note.severity > Severity.REMARK)
    return sorted(cautions, key=lambda caution: -caution.severity)


def remarks(notes: Iterable[Note]) -> list[Summary]:
    """The other notes, which say what was done."""
    return _summaries(note for note in notes if note.severity == Severity.REMARK)


def _summaries(notes: Iterable[Note]) -> list[Summary]:
    """Of one kind of note on many variables or sites, one is given in full, or two if grave."""
    kinds: dict[object, list[Note]] = {}
    for note in distinct_notes(notes):
        # A grave fault of a site's data or size is that site's own, so those are never merged.
        is_common = note.variable or (note.places and note.severity < Severity.GRAVE)
        kinds.setdefault((note.code, note.severity) if is_common else note, []).append(note)
    summaries = []
    for kind in kinds.values():
        in_full = kind[: 2 if kind[0].severity == Severity.GRAVE else 1]
        messages, covered = list(map(_with_subject, in_full)), set(map(_subject, in_full))
        if others := [s for s in dict.fromkeys(map(_subject, kind)) if s not in covered]:
            messages[-1] = Message("similar_notes", message=messages[-1], others=others)
        summaries += [Summary(kind[0].code, kind[0].severity, message) for message in messages]
    return summaries


def _subject(note: Note) -> Message | str | None:
    if note.variable is None:
        return next(iter(note.places), None)
    if note.places:
        return Message("note_subject.in_place", variable=note.variable, place=note.places[0])
    return Message("note_subject.column", variable=note.variable)


def _with_subject(note: Note) -> Message:
    """Its message after its places, and after its variable unless it names that itself."""
    places = list(note.places)
    columns = [value for slot, value in note.message.typed() if slot.kind == "column"]
    if note.variable is not None and note.variable not in columns:
        places.append(Message("note_subject.column", variable=note.variable))
    if not places:
        return note.message
    subject = places[0]
    for place in places[1:]:
        subject = Message("list.comma", first=subject, last=place)
    return Message("in_place", place=subject, message=note.message)
