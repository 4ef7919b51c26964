"""How an option is written in a study file."""

from hiddenpop.messages.message import Message, Option
from hiddenpop.messages.surface import Surface, literal

#: The functions and keywords that a study file writes in another way.
_SPELLINGS = {
    "by": "[[subgroup]]",
    "hp.Misreports": "misreports",
    "hp.cascade": "[cascade]",
    "hp.consensus": "consensus",
    "hp.multiplier": "multipliers",
    "hp.population_size": "[[size]]",
    "hp.priors": "prior",
    "hp.priors.known": "known",
    "hp.regression": "[[regression]]",
    "hp.trend": "[[round]]",
    "hp.mean": 'statistic = "mean"',
    "hp.proportion": 'statistic = "proportion"',
    "hp.quantile": 'statistic = "median"',
}


def _key(option: Option) -> str | Message:
    if option.name == "population_size":
        return Message("spelling.population_size")
    if option.name in _SPELLINGS:
        return f"`{_SPELLINGS[option.name]}`"
    if option.name.startswith("hp.priors."):
        return f"family = {literal(option.name.removeprefix('hp.priors.'))}"
    if option.value is None:
        return f"`{option.name}`"
    return f"{option.name} = {literal(option.value)}"


STUDY = Surface("study", _key)
