"""Why an estimate does not exist, in words."""

from hiddenpop import _core
from hiddenpop._common.words import listed, quoted
from hiddenpop.design.variables import Variable
from hiddenpop.errors import EstimationError

_REASONS = {
    "no_recruits": "nobody with an answer was recruited by someone with an answer, as in a sample "
    "of seeds only",
    "never_recruits": "nobody in {groups} recruited anyone with an answer",
    "never_recruited": "nobody in {groups} was recruited by anyone with an answer",
    "cut_off": "recruitment does not lead both into and out of {groups}",
    "degree_classes": "recruitment does not link all the classes of degree; give fewer "
    "degree_breaks, or adjusted=False, in hp.DualComponent",
    "unpaired_groups": "joint=True needs recruitment in both directions between every two groups",
    "no_degrees": "no recruit has a known degree",
    "no_solution": "its equations have no solution for these recruitments",
}


def undefined(
    what: str, variable: Variable, fault: "_core.prevalence.Undefined"
) -> EstimationError:
    key, places = fault.reason, fault.groups
    names = listed([quoted(variable.labels[place]) for place in places])
    groups = f"the group{'s' * (len(places) > 1)} {names}"
    merge = "Merge the rare groups, or use" if places else "Use"
    return EstimationError(
        f"{what} does not exist for {quoted(variable.name)}: "
        f"{_REASONS[key].format(groups=groups)}. "
        f'{merge} estimator="ss" or "rds2", which do not need the recruitment matrix.'
    )
