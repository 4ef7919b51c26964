"""Takes ids and coupons out of the text that the analyst wrote: conditions, titles and the rest."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from hiddenpop.errors import HiddenPopError
from hiddenpop.sample.records import Records
from hiddenpop.sample.values import as_floats, is_text
from hiddenpop.study.keys import values_in
from hiddenpop.study.privacy.refusals import identifies
from hiddenpop.study.request import Request

_Value = TypeVar("_Value")
_GAP = "…"
_LETTER_AND_DIGIT = re.compile(r"\d.*[^\W\d]|[^\W\d].*\d")
_WORD = re.compile(r"\w+(?:[-/.]\w+)*")


class Redaction:
    def __init__(self, request: Request) -> None:
        changes = {} if request.settings.privacy.show_ids else dict(_changes(request))
        self._changes = sorted(changes.items(), key=lambda change: -len(change[0]))

    def text(self, text: str) -> str:
        for written, safe in self._changes:
            text = text.replace(written, safe)
        return text

    def applied(self, value: _Value) -> _Value:
        """To all the text in some settings."""
        changed: Any = value
        if isinstance(value, str):
            changed = self.text(value)
        elif isinstance(value, list):
            changed = list(map(self.applied, value))
        elif isinstance(value, dict):
            changed = {name: self.applied(item) for name, item in value.items()}
        elif is_dataclass(value) and self._changes:
            items = {
                field.name: self.applied(getattr(value, field.name)) for field in fields(value)
            }
            changed = replace(changed, **items)
        return changed  # type: ignore[no-any-return]


def _changes(request: Request) -> Iterator[tuple[str, str]]:
    records = request.design.records
    for _, key, written in values_in(request.settings):
        if not isinstance(written, str):
            continue
        safe = written
        if key.rule.names in ("condition", "outcome"):
            safe = _condition(records, written)
        elif key.name in ("title", "denominator"):
            safe = _WORD.sub(lambda word: _GAP if _is_id(records, word[0]) else word[0], written)
        if safe != written:
            yield written, safe
    # Another survey may have other columns of ids, which its own redaction knows.
    for definition in (each for flow in request.flows for each in flow.definitions):
        written = definition.expression
        if versions := {_condition(records, written), definition.redacted} - {written}:
            yield written, versions.pop() if len(versions) == 1 else _GAP


def _is_id(records: Records, word: str) -> bool:
    """A plain number or word that is also an id is more likely to be meant as itself."""
    return bool(_LETTER_AND_DIGIT.search(word)) and word in records.ids_and_coupons


def _condition(records: Records, text: str) -> str:
    """Names, serial numbers and whatever is made from ids are treated as ids are."""
    personal = []
    with suppress(HiddenPopError):
        for name in records.columns_in(text, "where"):
            origins = records.columns.source.with_origins([name])
            is_from_ids = not origins.isdisjoint(records.identifying)
            is_a_name = is_text(records.frame[name]) and identifies(records, name)
            if is_from_ids or is_a_name or _numbers_the_people(records, name):
                personal.append(name)
    return records.redacted(text, personal)


def _numbers_the_people(records: Records, name: str) -> bool:
    """Whether everyone has a whole number of their own, in their site."""
    series = records.frame[name]
    if not series.dtype.is_numeric() or series.has_nulls():
        return False
    values = as_floats(series)
    by_site = [values[site.rows] for site in records.sites.values()] or [values]
    return not (values % 1).any() and all(len(set(part)) == len(part) for part in by_site)
