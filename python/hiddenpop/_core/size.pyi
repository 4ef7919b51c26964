from collections.abc import Sequence
from typing import TypeAlias, final

from hiddenpop._common.arrays import Floats
from hiddenpop._common.progress import Report
from hiddenpop.design.interviews import Interviews
from hiddenpop.size.histories import Histories
from hiddenpop.size.models.gibbs import Gibbs
from hiddenpop.size.models.unit_sizes import UnitSizes
from hiddenpop.size.models.visibility.measurements import Measurements
from hiddenpop.size.prior import Panels, ResolvedPrior

#: Nothing, the correlation of two degree questions, or the ends of a range.
_Reliability: TypeAlias = float | tuple[float, float] | None

MAX_SIZE: int

@final
class Blocks:
    edges: Floats
    masses: Floats
    mode: int

@final
class Draws:
    arrays: dict[str, Floats]
    rhat: float
    ess: float
    mcse: float

@final
class Elicited:
    parameters: dict[str, float]
    max_size: int

@final
class Misreported:
    panels: Panels
    used: list[int]
    wild: list[int]
    design_effects: list[float]
    trends: list[float]

@final
class Population:
    everyone: Floats
    expected_seen: Floats

@final
class Reliabilities:
    values: Floats
    prior: Floats
    posterior: Floats

@final
class Visibilities:
    draws: Draws
    sizes: Floats
    p_values: Floats
    population: Floats
    expected_reports: Floats

def likelihood(data: UnitSizes, progress: Report | None) -> Panels: ...
def log_likelihood(panels: Panels, unseen: Floats) -> Floats: ...
def posterior_blocks(prior: ResolvedPrior, panels: Panels | None, singles: float) -> Blocks: ...
def population(data: UnitSizes, sizes: Sequence[float]) -> Population: ...
def gibbs(
    data: UnitSizes,
    prior: ResolvedPrior,
    settings: Gibbs,
    seed: int,
    threads: int,
    progress: Report | None,
) -> Draws: ...
def visibility(
    data: Measurements, prior: ResolvedPrior, seed: int, threads: int, progress: Report | None
) -> Visibilities: ...
def visibility_profile(
    data: Measurements, prior: ResolvedPrior, sizes: Sequence[float]
) -> Floats: ...
def misreport_likelihood(surveys: Sequence[Interviews], stated: _Reliability) -> Misreported: ...
def misreport_reliability(
    surveys: Sequence[Interviews], stated: _Reliability, sizes: Sequence[float]
) -> Reliabilities: ...
def misreport_weights(survey: Interviews, reliability: float, size: float) -> Floats: ...
def hypergeometric(histories: Histories) -> Panels: ...
def latent_class(
    histories: Histories,
    prior: ResolvedPrior,
    thinning: Sequence[int],
    seed: int,
    threads: int,
    progress: Report | None,
) -> Draws: ...
def beta_prior(
    people: float, alpha: float, stated: str, values: Sequence[float], max_size: float | None
) -> Elicited: ...
def lognormal_prior(people: float, median: float, upper: float) -> Elicited: ...
