"""Population size and prevalence from respondent-driven sampling surveys.

The public interface is what `__all__` lists, here and in the modules that it names. Each part is
loaded when it is first used, which keeps the import quick.
"""

import importlib as _importlib
import typing as _typing

from hiddenpop._core import __version__
from hiddenpop.errors import (
    ConvergenceWarning,
    DataError,
    DataWarning,
    EstimationError,
    HiddenPopError,
)

if _typing.TYPE_CHECKING:
    from hiddenpop import datasets, plan, plot, priors, simulate, study
    from hiddenpop.design.estimators import HCG, RDS1, DualComponent
    from hiddenpop.diagnostics.diagnose import Diagnostics, diagnose
    from hiddenpop.estimate.cascade import Cascade, cascade
    from hiddenpop.estimate.compare import compare
    from hiddenpop.estimate.crosstab import Crosstab, crosstab
    from hiddenpop.estimate.dual_component import DualComponentAnalysis, dual_component
    from hiddenpop.estimate.incidence import Incidence, incidence
    from hiddenpop.estimate.recruitment_matrix import RecruitmentMatrix, recruitment_matrix
    from hiddenpop.estimate.regression.regression import Regression, regression
    from hiddenpop.estimate.result import Estimate
    from hiddenpop.estimate.statistics import mean, proportion, quantile
    from hiddenpop.estimate.trend import Trend, trend
    from hiddenpop.estimate.weights import weights
    from hiddenpop.io.read import read
    from hiddenpop.reporting.report import Report, report
    from hiddenpop.sample.sample import Sample
    from hiddenpop.size.capture_recapture import capture_recapture
    from hiddenpop.size.consensus import consensus
    from hiddenpop.size.degree_distribution import DegreeDistribution, degree_distribution
    from hiddenpop.size.estimate import SizeEstimate
    from hiddenpop.size.models.degree_model import DegreeModel
    from hiddenpop.size.models.gibbs import Gibbs
    from hiddenpop.size.models.misreports import Misreports
    from hiddenpop.size.models.visibility.settings import Visibility
    from hiddenpop.size.multiplier import multiplier
    from hiddenpop.size.national.extrapolate import extrapolate
    from hiddenpop.size.population_size import population_size
    from hiddenpop.size.posterior import SizePosterior
    from hiddenpop.size.sites import SiteSizes

__all__ = [
    "HCG",
    "RDS1",
    "Cascade",
    "ConvergenceWarning",
    "Crosstab",
    "DataError",
    "DataWarning",
    "DegreeDistribution",
    "DegreeModel",
    "Diagnostics",
    "DualComponent",
    "DualComponentAnalysis",
    "Estimate",
    "EstimationError",
    "Gibbs",
    "HiddenPopError",
    "Incidence",
    "Misreports",
    "RecruitmentMatrix",
    "Regression",
    "Report",
    "Sample",
    "SiteSizes",
    "SizeEstimate",
    "SizePosterior",
    "Trend",
    "Visibility",
    "__version__",
    "capture_recapture",
    "cascade",
    "compare",
    "consensus",
    "crosstab",
    "datasets",
    "degree_distribution",
    "diagnose",
    "dual_component",
    "extrapolate",
    "incidence",
    "mean",
    "multiplier",
    "plan",
    "plot",
    "population_size",
    "priors",
    "proportion",
    "quantile",
    "read",
    "recruitment_matrix",
    "regression",
    "report",
    "simulate",
    "study",
    "trend",
    "weights",
]

_MODULES = (
    "datasets",
    "plan",
    "plot",
    "priors",
    "simulate",
    "study",
)
_HOMES = {
    "diagnostics.diagnose": ("Diagnostics", "diagnose"),
    "io.read": ("read",),
    "estimate.cascade": ("Cascade", "cascade"),
    "estimate.crosstab": ("Crosstab", "crosstab"),
    "estimate.incidence": ("Incidence", "incidence"),
    "estimate.regression.regression": ("Regression", "regression"),
    "estimate.trend": ("Trend", "trend"),
    "estimate.compare": ("compare",),
    "estimate.dual_component": ("DualComponentAnalysis", "dual_component"),
    "estimate.result": ("Estimate",),
    "design.estimators": ("HCG", "RDS1", "DualComponent"),
    "estimate.recruitment_matrix": ("RecruitmentMatrix", "recruitment_matrix"),
    "estimate.statistics": ("mean", "proportion", "quantile"),
    "estimate.weights": ("weights",),
    "reporting.report": ("Report", "report"),
    "sample.sample": ("Sample",),
    "size.capture_recapture": ("capture_recapture",),
    "size.consensus": ("consensus",),
    "size.degree_distribution": ("DegreeDistribution", "degree_distribution"),
    "size.models.degree_model": ("DegreeModel",),
    "size.estimate": ("SizeEstimate",),
    "size.models.gibbs": ("Gibbs",),
    "size.models.misreports": ("Misreports",),
    "size.multiplier": ("multiplier",),
    "size.national.extrapolate": ("extrapolate",),
    "size.population_size": ("population_size",),
    "size.sites": ("SiteSizes",),
    "size.posterior": ("SizePosterior",),
    "size.models.visibility.settings": ("Visibility",),
}

# Hidden from type checkers, which would otherwise accept any name.
if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return _importlib.import_module(f"hiddenpop.{name}")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_importlib.import_module(f"hiddenpop.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'hiddenpop' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
