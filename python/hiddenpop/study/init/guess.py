"""A guess as data, for a draft or a form to show."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from hiddenpop.messages.message import Message

ROLES = ("id", "recruiter", "coupon", "coupons", "degree", "time", "site")
#: At most this many candidates for a role are tried.
TRIED = 12
MOST_ALTERNATIVES = 4


class Alternative(NamedTuple):
    #: The keys to write in place of the guess.
    settings: Mapping[str, object]
    reason: Message


class Guess(NamedTuple):
    #: The value of a key of the study file.
    value: Any
    #: None if the user or the file stated it.
    reason: Message | None = None
    alternatives: tuple[Alternative, ...] = ()


def values_of(guesses: Mapping[str, Guess]) -> dict[str, Any]:
    return {key: guess.value for key, guess in guesses.items()}


def columns_in(options: Mapping[str, object], *roles: str) -> list[str]:
    """The columns that the options name for these roles, or for any."""
    names: list[str] = []
    for role in roles or ROLES:
        value = options.get(role)
        if isinstance(value, list | tuple):
            names += value
        elif isinstance(value, str) and (role, value) != ("coupons", "prefix"):
            names.append(value)
    return names
