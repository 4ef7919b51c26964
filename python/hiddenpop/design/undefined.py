"""Why an estimate does not exist."""

from hiddenpop import _core
from hiddenpop.design.estimators import EstimatorTraits
from hiddenpop.design.variables import Variable
from hiddenpop.errors import EstimationError
from hiddenpop.messages.message import Message


def reason_for(variable: Variable, fault: "_core.prevalence.Undefined") -> Message:
    groups = [(variable.titles or variable.labels)[group] for group in fault.groups]
    return Message(f"undefined.because.{fault.reason}", groups=groups, count=len(groups))


def undefined(
    estimator: EstimatorTraits, variable: Variable, fault: "_core.prevalence.Undefined"
) -> EstimationError:
    title, reason = estimator.title, reason_for(variable, fault)
    return EstimationError(
        Message("undefined.estimate", estimator=title, variable=variable.name, reason=reason)
    )
