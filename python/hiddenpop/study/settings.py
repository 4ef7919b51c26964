"""The keys of a study file. Their labels and help are in `messages/en/settings.toml`.

This is a stored format: a key may be added, and none may be removed or change its meaning.
"""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal, TypeAlias

from hiddenpop.design.design import FEWEST_REPLICATES, MOST_REPLICATES
from hiddenpop.messages.message import Message
from hiddenpop.study.keys import Rule

VERSION = 1
MOST_HIDDEN = 100

Value: TypeAlias = bool | int | float | str
#: One answer, or several that count as one.
Category: TypeAlias = Value | list[Value]
Column: TypeAlias = Annotated[str, Rule(names="column")]
#: A column that is looked for only when it is used, as it may be in another file.
LateColumn: TypeAlias = Annotated[str, Rule(names="column", is_deferred=True)]
Condition: TypeAlias = Annotated[str, Rule(names="condition")]
Confidence: TypeAlias = Annotated[float, Rule(above=0, most=1)]
Count: TypeAlias = Annotated[int, Rule(least=1, is_deferred=True)]
Reliability: TypeAlias = Annotated[float, Rule(least=0, most=1, is_deferred=True)]
Headcount: TypeAlias = Annotated[float, Rule(least=1, is_deferred=True)]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """A file, and the options of `hp.read`. Another file takes those of `[data]` that it omits."""

    file: str
    id: LateColumn | None = None
    recruiter: LateColumn | None = None
    coupon: LateColumn | None = None
    coupons: list[LateColumn] | Literal["prefix"] | None = None
    degree: LateColumn | None = None
    time: LateColumn | None = None
    site: LateColumn | list[LateColumn] | None = None
    seeds: list[int | str] | dict[str, list[int | str]] | None = None
    max_coupons: Count | None = None
    missing: dict[LateColumn, list[float | str]] | None = None
    date_format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | int | None = None
    value_labels: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Join:
    file: str
    on: LateColumn | list[LateColumn] | dict[LateColumn, LateColumn]
    prefix: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | int | None = None
    value_labels: bool | None = None


@dataclass(frozen=True, kw_only=True)
class SurveyFile(Reading):
    """A file, and what is done to its table before the ids, links and degrees are checked."""

    keep: Annotated[str, Rule(names="condition", is_deferred=True)] | None = None
    multiple: dict[LateColumn, str] | None = None
    join: list[Join] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class OtherSurvey(SurveyFile):
    derive: dict[str, str] | None = None


@dataclass(frozen=True, kw_only=True)
class Data(SurveyFile):
    second_degree: Column | None = None
    year: float | None = None


@dataclass(frozen=True, kw_only=True)
class Round(OtherSurvey):
    year: float
    population_size: Headcount | dict[str, Headcount] | None = None


@dataclass(frozen=True, kw_only=True)
class Analysis:
    estimator: Literal[
        "auto", "ss", "rds2", "rds1", "dual_component", "teleport", "hcg", "unweighted"
    ] = "auto"
    interval: Literal["auto", "gile", "salganik", "tree", "neighbourhood"] = "auto"
    level: Annotated[float, Rule(above=0, below=1)] = 0.95
    replicates: Annotated[int, Rule(least=FEWEST_REPLICATES, most=MOST_REPLICATES)] = 300


@dataclass(frozen=True, kw_only=True)
class Privacy:
    hide_under: Annotated[int, Rule(least=0, most=MOST_HIDDEN)] = 5
    show_ids: bool = False
    forest: bool = False


@dataclass(frozen=True, kw_only=True)
class PriorSettings:
    family: Literal["beta", "lognormal", "flat", "inverse"] | None = None
    median: Headcount | None = None
    mean: Headcount | None = None
    mode: Headcount | None = None
    quartiles: list[Headcount] | None = None
    alpha: Annotated[float, Rule(least=0.01, most=10_000, is_deferred=True)] | None = None
    beta: Annotated[float, Rule(least=0.001, is_deferred=True)] | None = None
    upper: Headcount | None = None
    order: Annotated[int, Rule(least=0, most=20, is_deferred=True)] | None = None
    max_size: Annotated[int, Rule(least=2, is_deferred=True)] | None = None


@dataclass(frozen=True, kw_only=True)
class MultiplierSettings:
    variable: Column
    count: Count
    title: str | None = None
    category: Category | None = None
    count_se: Annotated[float, Rule(least=0, is_deferred=True)] = 0
    confidence: Confidence = 1


@dataclass(frozen=True, kw_only=True)
class OtherEstimate:
    title: str
    estimate: Headcount
    lower: Headcount
    upper: Headcount
    confidence: Confidence = 1


@dataclass(frozen=True, kw_only=True)
class ConsensusSettings:
    at_least: float | None = None
    at_most: Headcount | None = None
    bias_scale: Annotated[float, Rule(above=0, most=100, is_deferred=True)] = 1
    survey_confidence: Confidence = 1


@dataclass(frozen=True, kw_only=True)
class SizeSettings:
    site: int | str | list[int | str] | None = None
    known: Count | None = None
    prior: PriorSettings | None = None
    misreports: bool = True
    reliability: Reliability | list[Reliability] | None = None
    earlier_survey: OtherSurvey | None = None
    later_survey: OtherSurvey | None = None
    recaptured: LateColumn | None = None
    multipliers: list[MultiplierSettings] = field(default_factory=list)
    estimates: list[OtherEstimate] = field(default_factory=list)
    consensus: ConsensusSettings | None = None


@dataclass(frozen=True, kw_only=True)
class NationalSettings:
    file: str
    area: LateColumn
    population: LateColumn
    predictors: list[LateColumn] = field(default_factory=list)
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | int | None = None
    value_labels: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Indicator:
    variable: Column
    title: str | None = None
    statistic: Literal["proportion", "mean", "median"] | None = None
    category: Category | None = None
    where: Condition | None = None
    denominator: str | None = None
    breaks: list[float] | None = None
    main: bool = False


@dataclass(frozen=True, kw_only=True)
class Section:
    title: str
    indicators: list[Indicator]


@dataclass(frozen=True, kw_only=True)
class Subgroup:
    variable: Column
    title: str | None = None
    breaks: list[float] | None = None


@dataclass(frozen=True, kw_only=True)
class CascadeSettings:
    positive: Condition
    aware: Condition
    treated: Condition
    suppressed: Condition
    adjust: bool = False
    where: Condition | None = None


@dataclass(frozen=True, kw_only=True)
class RegressionSettings:
    outcome: Annotated[str, Rule(names="outcome")]
    predictors: list[Column]
    title: str | None = None
    category: Category | None = None
    measure: Literal["prevalence_ratio", "odds_ratio", "difference"] | None = None
    reference: dict[LateColumn, Value] | None = None
    breaks: dict[LateColumn, list[float]] | None = None
    weighted: bool = False
    errors: Literal["tree", "recruiter", "seed"] = "tree"
    where: Condition | None = None


@dataclass(frozen=True, kw_only=True)
class Settings:
    version: int
    data: Data
    title: str = field(default_factory=lambda: str(Message("default_study_title")))
    language: str = "en"
    seed: Annotated[int, Rule(least=0, most=2**64 - 1)] = 1
    derive: dict[str, str] = field(default_factory=dict)
    analysis: Analysis = Analysis()
    privacy: Privacy = Privacy()
    size: list[SizeSettings] = field(default_factory=list)
    national: NationalSettings | None = None
    section: list[Section] = field(default_factory=list)
    subgroup: list[Subgroup] = field(default_factory=list)
    cascade: CascadeSettings | None = None
    regression: list[RegressionSettings] = field(default_factory=list)
    labels: dict[Column, dict[str, str]] = field(default_factory=dict)
    round: list[Round] = field(default_factory=list)


def stated(settings: object, *left_out: str) -> dict[str, Any]:
    """The keys that have a value."""
    return {k: v for k, v in vars(settings).items() if v is not None and k not in left_out}
