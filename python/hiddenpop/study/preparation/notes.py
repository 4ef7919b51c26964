"""Cautions on columns that a study uses as if they were something that they are not."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from hiddenpop._common.notes import Note, caution, grave
from hiddenpop.errors import DataError
from hiddenpop.sample.records import Records
from hiddenpop.study.keys import values_in
from hiddenpop.study.preparation.multiple import likely_separator, multiple_line
from hiddenpop.study.preparation.steps import Flow
from hiddenpop.study.settings import Settings


def preparation_notes(
    settings: Settings, records: Records, flows: Sequence[Flow]
) -> Iterator[Note]:
    """`records` and the first of the `flows` are those of the study's own survey."""
    flow, *others = flows
    yield from flow.notes
    yield from (note.under(other.file) for other in others for note in other.notes)
    named, in_conditions = _columns_used(settings, records, flow)
    source = records.columns.source
    settled = {*records.identifying, *records.roles["site"], *source.derived}
    settled |= {*source.ticks, *source.unusable}
    suspects = {}
    for name in dict.fromkeys([*named, *in_conditions]):
        if name in source.ticks and name in in_conditions:
            columns = list(source.ticks[name].values())
            yield caution("several_answers.in_condition", variable=name, columns=columns)
        if name not in settled and (separator := likely_separator(records.columns, name)):
            suspects[name] = separator
    # A key may be given only once, so every caution has the whole line.
    line = multiple_line((settings.data.multiple or {}) | suspects)
    yield from (grave("several_answers", variable=name, line=line) for name in suspects)


def _columns_used(settings: Settings, records: Records, flow: Flow) -> tuple[list[str], list[str]]:
    """Those that are named alone, and those that are read by a condition or an expression."""
    named: list[str] = []
    in_conditions = [name for each in flow.definitions for name in each.read if name != each.name]
    for path, key, value in values_in(settings):
        if key.rule.names and not key.rule.is_deferred and path[0] != "labels":
            with suppress(DataError):
                columns = named if records.is_name(value) else in_conditions
                columns += records.columns_in(value, key.name)
    return named, in_conditions
