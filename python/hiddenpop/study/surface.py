"""How an option is written in a study file."""

from hiddenpop.messages.message import Message, Option
from hiddenpop.messages.surface import Surface, literal

#: The functions and keywords that a study file writes in another way.
_SPELLINGS = {
    "by": "[[subgroup]]",
    "hp.population_size": "[[size]]",
    "hp.regression": "[[regression]]",
}


def _key(option: Option) -> str | Message:
    if option.name == "population_size":
        return Message("spelling.population_size")
    if option.name in _SPELLINGS:
        return f"`{_SPELLINGS[option.name]}`"
    if option.value is None:
        return f"`{option.name}`"
    return f"{option.name} = {literal(option.value)}"


STUDY = Surface("study", _key)
