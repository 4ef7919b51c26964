"""How an option is written on the command line."""

import shlex

from hiddenpop.messages.message import Option
from hiddenpop.messages.surface import Surface

#: The functions and keywords whose command or flag has another name.
_SPELLINGS = {
    "hp.Gibbs": "--sampler gibbs",
    "hp.Visibility": "--visibility",
    "hp.population_size": "`hiddenpop size`",
    "combined": "--method combined",
    "independent": "--method independent",
}
_OF_THE_PRIOR = ("median", "mean", "mode", "quartiles", "alpha", "beta", "upper", "order")
_FLAGS = {"model": "method", "prior": "prior_median"} | {n: f"prior_{n}" for n in _OF_THE_PRIOR}


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _flag(option: Option) -> str:
    name, value = option
    if name in _SPELLINGS:
        return _SPELLINGS[name]
    if name.startswith("hp."):
        return f"`hiddenpop {' '.join(name.split('.')[1:])}`"
    if value is False:
        return flag_of(f"no_{name}")
    flag = flag_of(_FLAGS.get(name, name))
    return flag if value is None or value is True else shlex.join([flag, str(value)])


COMMAND = Surface("command", _flag)
