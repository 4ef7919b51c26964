"""The keys of a study file, with their types and defaults. `docs/study.md` describes each.

This is a stored format: a key may be added, and none may be removed or change its meaning.
"""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

VERSION = 1

Value: TypeAlias = bool | int | float | str


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A file, and the options of `hp.read`. Another file takes those of `[data]` that it omits."""

    file: str
    id: str | None = None
    recruiter: str | None = None
    coupon: str | None = None
    coupons: list[str] | Literal["prefix"] | None = None
    degree: str | None = None
    time: str | None = None
    site: str | None = None
    seeds: list[int | str] | dict[str, list[int | str]] | None = None
    max_coupons: int | None = None
    missing: dict[str, list[float | str]] | None = None
    date_format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | int | None = None
    value_labels: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Data(Reading):
    second_degree: str | None = None
    year: float | None = None


@dataclass(frozen=True, kw_only=True)
class Round(Reading):
    year: float
    population_size: float | dict[str, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Analysis:
    estimator: Literal[
        "auto", "ss", "rds2", "rds1", "dual_component", "teleport", "hcg", "unweighted"
    ] = "auto"
    interval: Literal["auto", "gile", "salganik", "tree", "neighbourhood"] = "auto"
    level: float = 0.95
    #: A large study has thousands of tables. This many leave 4% of noise in an interval's width.
    replicates: int = 300


@dataclass(frozen=True, kw_only=True)
class Privacy:
    hide_under: int = 5
    show_ids: bool = False
    forest: bool = False


@dataclass(frozen=True, kw_only=True)
class PriorSettings:
    family: Literal["beta", "lognormal", "flat", "inverse"] | None = None
    median: float | None = None
    mean: float | None = None
    mode: float | None = None
    quartiles: list[float] | None = None
    alpha: float | None = None
    beta: float | None = None
    upper: float | None = None
    order: int | None = None
    max_size: int | None = None


@dataclass(frozen=True, kw_only=True)
class MultiplierSettings:
    variable: str
    count: int
    title: str | None = None
    category: Value | None = None
    count_se: float = 0
    confidence: float = 1


@dataclass(frozen=True, kw_only=True)
class OtherEstimate:
    title: str
    estimate: float
    lower: float
    upper: float
    confidence: float = 1


@dataclass(frozen=True, kw_only=True)
class ConsensusSettings:
    at_least: float | None = None
    at_most: float | None = None
    bias_scale: float = 1
    survey_confidence: float = 1


@dataclass(frozen=True, kw_only=True)
class SizeSettings:
    site: int | str | None = None
    known: int | None = None
    prior: PriorSettings | None = None
    misreports: bool = True
    reliability: float | list[float] | None = None
    earlier_survey: Reading | None = None
    later_survey: Reading | None = None
    recaptured: str | None = None
    multipliers: list[MultiplierSettings] = field(default_factory=list)
    estimates: list[OtherEstimate] = field(default_factory=list)
    consensus: ConsensusSettings | None = None


@dataclass(frozen=True, kw_only=True)
class Indicator:
    variable: str
    title: str | None = None
    statistic: Literal["proportion", "mean", "median"] | None = None
    category: Value | None = None
    where: str | None = None
    denominator: str | None = None
    breaks: list[float] | None = None
    main: bool = False


@dataclass(frozen=True, kw_only=True)
class Section:
    title: str
    indicators: list[Indicator]


@dataclass(frozen=True, kw_only=True)
class Subgroup:
    variable: str
    title: str | None = None
    breaks: list[float] | None = None


@dataclass(frozen=True, kw_only=True)
class CascadeSettings:
    positive: str
    aware: str
    treated: str
    suppressed: str
    adjust: bool = False
    where: str | None = None


@dataclass(frozen=True, kw_only=True)
class RegressionSettings:
    outcome: str
    predictors: list[str]
    title: str | None = None
    category: Value | None = None
    measure: Literal["prevalence_ratio", "odds_ratio", "difference"] | None = None
    reference: dict[str, Value] | None = None
    weighted: bool = False
    errors: Literal["tree", "recruiter", "seed"] = "tree"
    where: str | None = None


@dataclass(frozen=True, kw_only=True)
class Settings:
    version: int
    data: Data
    title: str = "Respondent-driven sampling survey"
    seed: int = 1
    analysis: Analysis = Analysis()
    privacy: Privacy = Privacy()
    size: list[SizeSettings] = field(default_factory=list)
    section: list[Section] = field(default_factory=list)
    subgroup: list[Subgroup] = field(default_factory=list)
    cascade: CascadeSettings | None = None
    regression: list[RegressionSettings] = field(default_factory=list)
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    round: list[Round] = field(default_factory=list)


def stated(settings: object, *left_out: str) -> dict[str, Any]:
    """The keys that have a value."""
    return {k: v for k, v in vars(settings).items() if v is not None and k not in left_out}
