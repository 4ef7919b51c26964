"""Sample sizes by formula."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import polars as pl

from hiddenpop import _core
from hiddenpop._common import checks
from hiddenpop._common.notes import Notes, caution, remark
from hiddenpop.design.intervals import normal_critical
from hiddenpop.errors import DataError
from hiddenpop.estimate.notes import FEW_CASES
from hiddenpop.estimate.result import TableResult

_USUAL_EFFECTS = (2.0, 3.0, 4.0)
_EFFECTS_NOTE = remark(
    "design_effects",
    "Design effects in these surveys are mostly 2 to 4, and are higher when people recruit others "
    "like themselves. hp.plan.survey estimates one by simulation.",
)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SampleSize(TableResult):
    """How many people to interview.

    Its frame has `n` at each `design_effect`: the one given, and 2, 3 and 4. It is null where the
    population is too small.
    """

    #: At the design effect given.
    n: int

    def _contents(self) -> dict[str, object]:
        return {"n": self.n, **super()._contents()}


def share(
    p: float,
    *,
    half_width: float,
    design_effect: float = 2,
    population_size: int | None = None,
    subgroup_share: float = 1,
    unanswered: float = 0,
    level: float = 0.95,
) -> SampleSize:
    """How many people to interview, to estimate a share to within `half_width`.

    Args:
        p: The share that you expect, such as 0.2.
        half_width: Half the width of the interval: 0.05 for 5 percentage points either way.
        design_effect: The variance over that of a simple random sample.
        population_size: If given, a small population needs fewer interviews.
        subgroup_share: The share of the population to whom the question applies.
        unanswered: The share of them who will give no answer.
        level: The interval's confidence level.

    Returns:
        A `SampleSize`, whose `n` is the answer.

    References:
        Salganik (2006) for the formula; Wejnert et al. (2012) for design effects.

    Example:
        >>> hp.plan.share(0.2, half_width=0.05).n
        492
    """
    p, half_width = _share("p", p), _share("half_width", half_width)
    simple = p * (1 - p) * (normal_critical(checks.level(level)) / half_width) ** 2
    goal = f"for a share of {100 * p:g}% ± {100 * half_width:g} points"
    stated = {"p": p, "half_width": half_width, "level": level}
    return _sample_size(
        simple,
        min(p, 1 - p),
        goal,
        stated,
        design_effect,
        population_size,
        subgroup_share,
        unanswered,
    )


def change(
    p1: float,
    p2: float,
    *,
    power: float = 0.8,
    design_effect: float = 2,
    population_size: int | None = None,
    subgroup_share: float = 1,
    unanswered: float = 0,
    level: float = 0.95,
) -> SampleSize:
    """How many people to interview in each of two rounds, to detect a change in a share.

    Args:
        p1: The share that you expect in the first round.
        p2: The share in the second.
        power: The chance of detecting that change.
        level: The test is two-sided, at 1 − `level`.

    The other options are `share`'s.

    Returns:
        A `SampleSize`, whose `n` is for each round.

    References:
        The usual formula for two proportions, times the design effect (Salganik 2006).

    Example:
        >>> hp.plan.change(0.2, 0.3).n
        587
    """
    p1, p2 = _share("p1", p1), _share("p2", p2)
    power = checks.number("power", _share("power", power), least=0.5)
    if abs(p1 - p2) < 1e-9:
        raise DataError("p1 and p2 are equal, and no survey can detect a change of 0")
    middle = (p1 + p2) / 2
    null = normal_critical(checks.level(level)) * math.sqrt(2 * middle * (1 - middle))
    other = NormalDist().inv_cdf(power) * math.sqrt(p1 * (1 - p1) + p2 * (1 - p2))
    goal = f"in each round, for {100 * power:g}% power to tell {100 * p1:g}% from {100 * p2:g}%"
    stated = {"p1": p1, "p2": p2, "power": power, "level": level}
    simple, rarer = ((null + other) / (p2 - p1)) ** 2, min(middle, 1 - middle)
    return _sample_size(
        simple, rarer, goal, stated, design_effect, population_size, subgroup_share, unanswered
    )


def multiplier(
    *,
    count: int,
    population_size: int,
    relative_half_width: float,
    design_effect: float = 2,
    unanswered: float = 0,
    level: float = 0.95,
) -> SampleSize:
    """How many people to interview, to estimate the population size by a multiplier.

    Args:
        count: How many people use the service, or will be given the object.
        population_size: Your best guess at the size.
        relative_half_width: Half the width of the interval over the size: 0.2 for 20% either way.

    The other options are `share`'s.

    Returns:
        A `SampleSize`, whose `n` is the answer.

    References:
        The delta method with a Poisson count, as in Fearon et al. (2017).

    Example:
        >>> hp.plan.multiplier(count=1000, population_size=5000, relative_half_width=0.2).n
        850
    """
    size = checks.whole("population_size", population_size, least=2, most=_core.size.MAX_SIZE)
    count = checks.whole("count", count, least=1, most=size - 1)
    width = _share("relative_half_width", relative_half_width)
    variance = (width / normal_critical(checks.level(level))) ** 2
    if variance <= 1 / count:
        raise DataError(
            f"no survey can reach ±{100 * width:g}% with a count of {count:,}, because the count "
            f"itself varies by more. It must be above {1 / variance:,.0f}; or accept a wider "
            "interval."
        )
    simple = (size / count - 1) / (variance - 1 / count)
    goal = f"for a size of {size:,} ± {100 * width:g}%, from a count of {count:,}"
    stated = {"count": count, "relative_half_width": width, "level": level}
    return _sample_size(
        simple, count / size, goal, stated, design_effect, size, 1, unanswered, corrected=False
    )


def _share(name: str, value: object) -> float:
    found = checks.number(name, value)
    if not 1e-9 <= found < 1:
        raise DataError(f"{name} must lie between 0 and 1, such as 0.2 for 20%, not {found:g}")
    return found


def _sample_size(
    simple: float,
    rarer: float,
    goal: str,
    stated: Mapping[str, object],
    design_effect: float,
    size: int | None,
    subgroup_share: float,
    unanswered: float,
    *,
    corrected: bool = True,
) -> SampleSize:
    """`simple` answers would do in a simple random sample, and a share `rarer` would be cases."""
    effect = checks.number("design_effect", design_effect, least=0.01, most=1000)
    subgroup = checks.number("subgroup_share", subgroup_share, least=1e-9, most=1)
    answered = 1 - checks.number("unanswered", unanswered, least=0, most=0.99)
    if size is not None:
        size = checks.whole("population_size", size, least=2, most=_core.size.MAX_SIZE)

    def needed(effect: float) -> int | None:
        n = effect * simple / subgroup
        # Only those who answer use up the population.
        n = (n / (1 + (n - 1) / size) if size and corrected else n) / answered
        return max(math.ceil(n - 1e-9), 1) if n <= (size or _core.size.MAX_SIZE) else None

    if (n := needed(effect)) is None:
        raise DataError(
            f"the plan needs more interviews than there are people, {goal}. Ask for less precision."
        )
    notes: Notes = (_EFFECTS_NOTE,)
    if simple * rarer < FEW_CASES:
        text = "The survey would see few cases, where the formula is rough. Try hp.plan.survey."
        notes = (caution("few_cases", text), *notes)
    effects = sorted({effect, *_USUAL_EFFECTS})
    options = {"design_effect": effect, "population_size": size, "subgroup_share": subgroup}
    return SampleSize(
        n=n,
        _notes=notes,
        _frame=pl.DataFrame(
            [pl.Series("design_effect", effects), pl.Series("n", map(needed, effects), pl.Int64)]
        ),
        _heading=f"Interview {n:,} people {goal}, at a design effect of {effect:g}",
        _settings={**stated, **options, "unanswered": unanswered},
        _sources=(),
    )
