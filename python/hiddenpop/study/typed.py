"""Parsed TOML as typed settings. What is wrong is recorded and left out, and the rest is read."""

import dataclasses
import math
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin

from hiddenpop._common.checks import suggestion
from hiddenpop._common.words import listed, quoted
from hiddenpop.study.faults import Faults, Place
from hiddenpop.study.settings import Settings

_NAMES = {str: "text in quotation marks", int: "a whole number", float: "a number"}
_NAMES |= {bool: "true or false", list: "a list in square brackets", dict: "a table"}


def typed(value: Any, kind: Any, place: Place, faults: Faults) -> Any:
    """None where `value` is not of that kind."""
    options = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
    options = tuple(option for option in options if option is not NoneType)
    if isinstance(value, str) and _has_a_short_form(kind):
        value = {"variable": value}
    for option in options:
        if _fits(value, option):
            if dataclasses.is_dataclass(option):
                return _table(value, option, place, faults)
            if isinstance(value, list):
                return [
                    typed(v, get_args(option)[0], (*place, at), faults)
                    for at, v in enumerate(value)
                ]
            if isinstance(value, dict):
                kind = get_args(option)[1]
                found = {k: typed(v, kind, (*place, k), faults) for k, v in value.items()}
                return {key: item for key, item in found.items() if item is not None}
            return value
    words = [word for o in options if get_origin(o) is Literal for word in get_args(o)]
    wanted = [f'"{word}"' for word in words]
    wanted += [_NAMES[_shape(option)] for option in options if get_origin(option) is not Literal]
    hint = suggestion(value, words)
    if isinstance(value, dict) and get_origin(options[0]) is list and len(place) == 1:
        hint = f" Write its heading with two brackets: [[{place[-1]}]]."
    elif place[-1] == "value_labels":
        hint = " Words for a column's codes go under [labels]."
    elif "missing" in place:
        hint = _its_heading(place[-1])
    shown = "a table" if isinstance(value, dict) else quoted(value)
    faults.add(place, f"this must be {listed(wanted, last='or', most=12)}, not {shown}.{hint}")
    return None


def _its_heading(key: object) -> str:
    """Where a key belongs that stands under another heading."""
    headings = []
    for field in dataclasses.fields(Settings):
        kind = (get_args(field.type) or (field.type,))[0]
        if dataclasses.is_dataclass(kind) and key in {f.name for f in dataclasses.fields(kind)}:
            is_list = get_origin(field.type) is list
            headings.append(f"[[{field.name}]]" if is_list else f"[{field.name}]")
    return f" It belongs under {listed(headings, last='or')}." if headings else ""


def _has_a_short_form(kind: Any) -> bool:
    """A table that needs only its `variable` may be written as that name."""
    return dataclasses.is_dataclass(kind) and _required(kind) == ["variable"]


def _required(kind: Any) -> list[str]:
    absent = dataclasses.MISSING
    return [f.name for f in dataclasses.fields(kind) if f.default is f.default_factory is absent]


def _shape(kind: Any) -> Any:
    return dict if dataclasses.is_dataclass(kind) else get_origin(kind) or kind


def _fits(value: Any, kind: Any) -> bool:
    if get_origin(kind) is Literal:
        return value in get_args(kind)
    if kind is float:
        return type(value) is int or (type(value) is float and math.isfinite(value))
    return type(value) is _shape(kind)


def _table(given: dict[str, Any], kind: Any, place: Place, faults: Faults) -> Any:
    kinds = {field.name: field.type for field in dataclasses.fields(kind)}
    values, hints = {}, ""
    for key, value in given.items():
        if key not in kinds:
            hint = suggestion(key, kinds) + _its_heading(key)
            hint = hint or f" The keys here are {listed(list(kinds), most=30)}."
            faults.add((*place, key), f"there is no key {quoted(key)}.{hint}")
            hints += hint
        elif (found := typed(value, kinds[key], (*place, key), faults)) is not None:
            values[key] = found
    lacking = [key for key in _required(kind) if key not in values]
    for key in lacking:
        # A key that is misspelt, or has a wrong value, has its fault already.
        if key not in given and f"Did you mean {key!r}" not in hints:
            faults.add(place or (key,), f"the key {key!r} is needed.")
    return None if lacking else kind(**values)
