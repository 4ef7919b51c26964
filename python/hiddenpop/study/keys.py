"""Describes the keys of `settings.py`, for the checks, the flags, the manual and any form."""

from collections.abc import Iterator
from dataclasses import MISSING, dataclass, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import (
    Literal,
    NamedTuple,
    TypeAlias,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

from hiddenpop.messages.message import Message
from hiddenpop.messages.surface import literal

#: The keys, and the positions in lists, that lead to a value.
KeyPath: TypeAlias = tuple[str | int, ...]
_T = TypeVar("_T")


class Rule(NamedTuple):
    """What a value must be, besides its type. An outcome is any column, or a condition."""

    names: Literal["column", "condition", "outcome"] | None = None
    above: float | None = None
    least: float | None = None
    below: float | None = None
    most: float | None = None
    #: The code that uses the value checks it, so the checks of the study file do not.
    is_deferred: bool = False

    @property
    def range(self) -> Message | None:
        limits = {"above": self.above, "least": self.least, "below": self.below, "most": self.most}
        limits = {name: limit for name, limit in limits.items() if limit is not None}
        return Message(f"key_range.{'_'.join(limits)}", **limits) if limits else None

    def allows(self, number: float) -> bool:
        return (
            (self.above is None or number > self.above)
            and (self.least is None or number >= self.least)
            and (self.below is None or number < self.below)
            and (self.most is None or number <= self.most)
        )


@dataclass(frozen=True)
class Key:
    name: str
    #: Such as "reading.degree": the class that declares it, and its name.
    id: str
    kind: object
    rule: Rule
    is_required: bool
    default: object

    @property
    def label(self) -> Message:
        return Message(f"key_label.{self.id}")

    @property
    def help(self) -> Message:
        return Message(f"key_help.{self.id}")

    @property
    def table(self) -> type | None:
        """The class of the table, or of the list of tables, that it holds."""
        kinds = (self.kind, *get_args(self.kind))
        return next((k for k in kinds if isinstance(k, type) and is_dataclass(k)), None)


@cache
def keys_of(table: type) -> dict[str, Key]:
    keys, kinds = {}, get_type_hints(table)
    for field in fields(table):
        owner = next(c for c in table.__mro__ if field.name in c.__annotations__)
        id = f"{owner.__name__.removesuffix('Settings').lower() or 'study'}.{field.name}"
        default = field.default if field.default_factory is MISSING else field.default_factory()
        rule = _rule_in(field.type) or Rule()
        keys[field.name] = Key(field.name, id, kinds[field.name], rule, default is MISSING, default)
    return keys


def _rule_in(kind: object) -> Rule | None:
    if isinstance(kind, Rule):
        return kind
    return next(filter(None, map(_rule_in, get_args(kind))), None)


def shapes_of(kind: object) -> dict[type, object]:
    """The types that TOML may give for this kind, each with the kind that it is then read as."""
    options = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
    return {
        dict if is_dataclass(option) else get_origin(option) or option: option
        for option in options
        if option is not NoneType and get_origin(option) is not Literal
    }


def choices_of(kind: object) -> tuple[str, ...]:
    literals = [k for k in (kind, *get_args(kind)) if get_origin(k) is Literal]
    return get_args(literals[0]) if literals else ()


def accepted(kind: object) -> list[str | Message]:
    """Its fixed words as TOML writes them, and the names of its types."""
    types = [Message(f"key_type.{shape.__name__}") for shape in shapes_of(kind)]
    return [*map(literal, choices_of(kind)), *types]


def numbered(items: list[_T]) -> Iterator[tuple[int, _T]]:
    """Without those that could not be read."""
    return ((at, item) for at, item in enumerate(items) if item is not None)


def values_in(table: object, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Key, object]]:
    """Every single value in these settings. A mapping gives its names."""
    kind: type = type(table)
    for name, key in keys_of(kind).items():
        value = getattr(table, name)
        items: dict[KeyPath, object] = {(name,): value}
        if isinstance(value, list):
            items = {(name, position): item for position, item in enumerate(value)}
        elif isinstance(value, dict):
            items = {(name, item): item for item in value}
        for steps, item in items.items():
            if is_dataclass(item):
                yield from values_in(item, path + steps)
            elif item is not None:
                yield path + steps, key, item
