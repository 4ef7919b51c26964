"""The estimators, by name or with their settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from hiddenpop._common import checks
from hiddenpop.design.classes import checked_breaks
from hiddenpop.messages.message import Message


class EstimatorTraits(NamedTuple):
    name: str
    #: Whether its weights come from who recruited whom between the variable's groups.
    by_group: bool = False
    needs_tree: bool = False
    #: What it becomes without a population size, if it uses one.
    limit: str | None = None
    #: Whether it counts tie ends, of which a few absurd reports would use up most.
    counts_ties: bool = False

    @property
    def title(self) -> Message:
        return Message(f"estimator.title.{self.name}")

    @property
    def short(self) -> Message:
        """For the head of a column."""
        return Message(f"estimator.short.{self.name}")


ESTIMATORS = {
    traits.name: traits
    for traits in (
        EstimatorTraits("ss", limit="rds2"),
        EstimatorTraits("rds2"),
        EstimatorTraits("rds1", by_group=True, needs_tree=True),
        EstimatorTraits("dual_component", by_group=True, needs_tree=True),
        EstimatorTraits("teleport", needs_tree=True),
        EstimatorTraits("hcg", by_group=True, needs_tree=True, limit="rds1", counts_ties=True),
        EstimatorTraits("unweighted"),
        EstimatorTraits("auto", by_group=True, limit="rds1", counts_ties=True),
    )
}


@dataclass(frozen=True, kw_only=True)
class RDS1:
    """RDS-I with its settings.

    Args:
        seed_degrees: Whether seeds count in the groups' mean degrees, as they do in R's RDS.
        solver: How three or more groups are reconciled: `"smoothing"` or `"least_squares"`.
    """

    seed_degrees: bool = False
    solver: Literal["smoothing", "least_squares"] = "smoothing"

    def __post_init__(self) -> None:
        checks.flag("seed_degrees", self.seed_degrees)
        checks.choice("solver", self.solver, ("smoothing", "least_squares"))


@dataclass(frozen=True, kw_only=True)
class DualComponent:
    """Heckathorn's (2007) dual-component estimator with its settings.

    Args:
        adjusted: Whether degrees are adjusted for differential recruitment by degree. Without
            that, proportions equal RDS-I's.
        degree_breaks: The lower ends of the second and later classes of degree. By default there
            are √(n / 12) classes of equal size.
    """

    adjusted: bool = True
    degree_breaks: Sequence[float] | None = None

    def __post_init__(self) -> None:
        checks.flag("adjusted", self.adjusted)
        object.__setattr__(
            self, "degree_breaks", checked_breaks("degree_breaks", self.degree_breaks)
        )


@dataclass(frozen=True, kw_only=True)
class HCG:
    """The homophily configuration graph estimator (Fellows 2019) with its settings.

    Args:
        joint: Whether to follow the author's definition, as R's RDS does. It needs recruitment in
            both directions between every two groups. The default is a variant that does not.
    """

    joint: bool = False

    def __post_init__(self) -> None:
        checks.flag("joint", self.joint)


Estimator: TypeAlias = (
    Literal["auto", "ss", "rds2", "rds1", "dual_component", "teleport", "hcg", "unweighted"]
    | RDS1
    | DualComponent
    | HCG
)


@dataclass(frozen=True)
class Method:
    """Any estimator, as the core reads it."""

    name: str
    seed_degrees: bool = False
    least_squares: bool = False
    adjusted: bool = True
    degree_breaks: Sequence[float] | None = None
    joint: bool = False

    @property
    def kind(self) -> EstimatorTraits:
        return ESTIMATORS[self.name]

    def without_size(self) -> EstimatorTraits:
        """The estimator that this one is when no population size is given."""
        return ESTIMATORS[self.kind.limit or self.name]

    def settings(self) -> dict[str, object]:
        options = {
            "rds1": ("seed_degrees", "least_squares"),
            "dual_component": ("adjusted", "degree_breaks"),
            "hcg": ("joint",),
        }
        return {"estimator": self.name} | {
            key: getattr(self, key) for key in options.get(self.name, ())
        }


def method_of(estimator: object) -> Method:
    if isinstance(estimator, RDS1):
        return Method("rds1", bool(estimator.seed_degrees), estimator.solver == "least_squares")
    if isinstance(estimator, DualComponent):
        adjusted, breaks = bool(estimator.adjusted), estimator.degree_breaks
        return Method("dual_component", adjusted=adjusted, degree_breaks=breaks)
    if isinstance(estimator, HCG):
        return Method("hcg", joint=bool(estimator.joint))
    return Method(checks.choice("estimator", estimator, tuple(ESTIMATORS)))
