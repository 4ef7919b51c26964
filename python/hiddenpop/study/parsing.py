"""Plain data as typed settings. What is wrong is recorded and left out, and the rest is read."""

import math
import os
from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import get_args

from hiddenpop._common.checks import nearest, with_suggestion
from hiddenpop.messages.message import Message
from hiddenpop.study.faults import Faults
from hiddenpop.study.keys import KeyPath, accepted, choices_of, keys_of, shapes_of
from hiddenpop.study.settings import VERSION, Settings


def parsed_settings(given: Mapping[str, object], faults: Faults) -> Settings:
    version = given.get("version")
    if type(version) is int and version != VERSION:
        faults.add(("version",), Message("fault.other_version", version=VERSION))
        raise faults.error()
    # A missing version is a fault of its own, which must not hide the others.
    if version is None:
        faults.add(("version",), Message("fault.no_version", version=VERSION))
        given = {**given, "version": VERSION}
    settings = _value(given, Settings, (), faults)
    if not isinstance(settings, Settings):
        raise faults.error()
    return settings


def _value(value: object, kind: object, path: KeyPath, faults: Faults) -> object:
    """None where `value` is not of that kind."""
    shapes = shapes_of(kind)
    inner = shapes.get(dict)
    table = inner if isinstance(inner, type) and is_dataclass(inner) else None
    if isinstance(value, str) and table and _required(table) == ["variable"]:
        value = {"variable": value}
    match value:
        case Mapping() if inner:
            given = {str(name): item for name, item in value.items() if item is not None}
            if table:
                return _table(given, table, path, faults)
            kind = get_args(inner)[1]
            items = {name: _value(given[name], kind, (*path, name), faults) for name in given}
            return {name: item for name, item in items.items() if item is not None}
        case list() | tuple() if list in shapes:
            (kind,) = get_args(shapes[list])
            return [_value(item, kind, (*path, at), faults) for at, item in enumerate(value)]
        case os.PathLike() if str in shapes:
            return os.fspath(value)
        case str() if str in shapes or value in choices_of(kind):
            return value
        case float() if float in shapes and math.isfinite(value):
            return value
        case int() if type(value) in shapes or (type(value) is int and float in shapes):
            return value
    faults.add(path, _wrong_kind(value, kind, path))
    return None


def _wrong_kind(value: object, kind: object, path: KeyPath) -> Message:
    fault = Message("fault.wrong_value", given=value, accepted=accepted(kind))
    if isinstance(value, Mapping):
        fault = Message("fault.unwanted_table", accepted=accepted(kind))
    elif isinstance(value, list | tuple):
        fault = Message("fault.unwanted_list", accepted=accepted(kind))
    if isinstance(value, Mapping) and list in shapes_of(kind) and len(path) == 1:
        return Message("fault.one_bracket", key=path[0])
    if path[-1] == "value_labels":
        return Message("fault.value_labels", fault=fault)
    if "missing" in path:
        return _with_heading(fault, path[-1])
    return with_suggestion(fault, value, choices_of(kind))


def _with_heading(fault: Message, name: str | int) -> Message:
    """Adds where the key belongs, if it is a key of another table."""
    headings = [
        f"[[{key.name}]]" if list in shapes_of(key.kind) else f"[{key.name}]"
        for key in keys_of(Settings).values()
        if key.table and name in keys_of(key.table)
    ]
    return Message("fault.other_heading", fault=fault, headings=headings) if headings else fault


def _required(table: type) -> list[str]:
    return [name for name, key in keys_of(table).items() if key.is_required]


def _table(given: dict[str, object], table: type, path: KeyPath, faults: Faults) -> object:
    keys, values = keys_of(table), {}
    for name, value in given.items():
        if name not in keys:
            unknown = Message("fault.unknown_key", key=name)
            fault = _with_heading(with_suggestion(unknown, name, keys), name)
            if fault == unknown:
                fault = Message("fault.keys_here", fault=unknown, keys=list(keys))
            faults.add((*path, name), fault)
        elif (parsed := _value(value, keys[name].kind, (*path, name), faults)) is not None:
            values[name] = parsed
    lacking = [name for name in _required(table) if name not in values]
    for name in lacking:
        # A key that is misspelt, or has a wrong value, has its fault already.
        if name not in (nearest(written, keys) for written in given):
            faults.add(path or (name,), Message("fault.missing_key", key=name))
    return None if lacking else table(**values)
