"""How an option is written on the command line."""

import shlex

from hiddenpop.messages.message import Option
from hiddenpop.messages.surface import Surface

#: The functions and keywords whose command or flag has another name.
_SPELLINGS = {
    "hp.Gibbs": "--sampler gibbs",
    "hp.Misreports": "--misreports",
    "hp.Visibility": "--visibility",
    "hp.capture_recapture": "--method hypergeometric",
    "hp.diagnose": "`hiddenpop check`",
    "hp.multiplier": "--method multiplier",
    "hp.population_size": "`hiddenpop size`",
    "hp.priors": "--prior",
    "hp.priors.known": "--population-size",
    "combined": "--method combined",
    "independent": "--method independent",
}
_FLAGS = {"model": "method", "prior": "prior_median"}
_FLAGS |= {name: f"prior_{name}" for name in ("median", "mean", "mode", "quartiles")}
_FLAGS |= {name: f"prior_{name}" for name in ("alpha", "beta", "upper", "order")}


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _flag(option: Option) -> str:
    name, value = option
    if name in _SPELLINGS:
        return _SPELLINGS[name]
    if name.startswith("hp.priors."):
        return f"--prior {name.removeprefix('hp.priors.')}"
    if name.startswith("hp."):
        return f"`hiddenpop {' '.join(name.split('.')[1:])}`"
    if value is False:
        return flag_of(f"no_{name}")
    flag = flag_of(_FLAGS.get(name, name))
    if value is None or value is True:
        return flag
    words = value if isinstance(value, list | tuple) else [value]
    return shlex.join([flag, *map(str, words)])


COMMAND = Surface("command", _flag)
