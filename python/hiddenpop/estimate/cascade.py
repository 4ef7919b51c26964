"""The care cascade: of those who are positive, who is aware, treated and virally suppressed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.arrays import Flags, Floats, Integers
from hiddenpop._common.notes import Note, caution, remark
from hiddenpop._common.size import Posterior
from hiddenpop._common.words import listed, people, quoted
from hiddenpop.design.autocorrelation import autocorrelations, standardised
from hiddenpop.design.design import Interval, design_of
from hiddenpop.design.estimators import Estimator
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.subgroups import By, Where, subgroups_of
from hiddenpop.design.variables import indicator
from hiddenpop.estimate import notes
from hiddenpop.estimate.parts import columns_of, settings_of
from hiddenpop.estimate.result import Table
from hiddenpop.estimate.rows import Figures, by_columns
from hiddenpop.estimate.steps import Steps
from hiddenpop.sample.sample import Sample

if TYPE_CHECKING:
    from matplotlib.axes import Axes

STAGES = ("aware", "treated", "suppressed")
_TARGETS = {"conditional": (0.95, 0.95, 0.95), "unconditional": (0.95, 0.9025, 0.857375)}
_FEWEST = 25
#: Past this correlation with the recruiter's status, numbers of people get a caution.
_CLUSTERED = 0.1


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Cascade(Table):
    """The 95-95-95 table.

    Its frame has the `by` columns, `stage`, `basis`, `estimate`, `lower`, `upper`, `cases`, `n` and
    `target`. `n` people have a known answer, and `cases` of them reached the stage. With a
    population size, `people`, `people_lower` and `people_upper` say how many in it did.
    """

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draws a bar for each step, with its interval and its target."""
        from hiddenpop.plot import cascade

        return cascade(self, ax=ax)


def cascade(
    sample: Sample,
    *,
    positive: str | pl.Expr,
    aware: str | pl.Expr,
    treated: str | pl.Expr,
    suppressed: str | pl.Expr,
    adjust: bool = False,
    estimator: Estimator = "ss",
    population_size: PopulationSize = None,
    by: By = None,
    where: Where = None,
    visibility: Posterior | None = None,
    interval: Interval = "auto",
    level: float = 0.95,
    replicates: int = 1000,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Cascade:
    """The shares of positive people who are aware, treated and virally suppressed.

    A conditional step is a share of the step before, and an unconditional one of all who are
    positive. A no makes the later steps no, but anyone who is treated counts as aware. A blank
    leaves a person out of that step and the later ones.

    Args:
        sample: The survey.
        positive: Who tested positive: a yes-or-no column, SQL text or a Polars expression.
        aware: Who knew it, in the same forms.
        treated: Who is on treatment.
        suppressed: Whose viral load is suppressed, such as `"viral_load < 1000"`.
        adjust: Whether anyone who is suppressed counts as aware and treated.

    The other options are `proportion`'s.

    Returns:
        A `Cascade`, with six rows for each subgroup.

    References:
        The targets are those of UNAIDS. Gile (2011) for the default estimator and bootstrap.

    Example:
        >>> care = hp.cascade(
        ...     hp.datasets.example(), positive="hiv", aware="age > 25", treated="age > 28",
        ...     suppressed="age > 30", population_size=1000, seed=1,
        ... )
        >>> care.to_frame()["stage"].to_list()[:3]
        ['aware', 'treated', 'suppressed']
    """
    design = design_of(
        sample,
        estimator=estimator,
        population_size=population_size,
        visibility=visibility,
        interval=interval,
        level=level,
        replicates=replicates,
        seed=seed,
        threads=threads,
        progress=progress,
    )
    adjust, subgroups = checks.flag("adjust", adjust), subgroups_of(design, by, where)
    stated = {"positive": positive, "aware": aware, "treated": treated, "suppressed": suppressed}
    first, *read = (indicator(design.records, w, design.order, role) for role, w in stated.items())
    given = np.array([variable.group for variable in read])
    answers = _implied(given, adjust)
    later = [replace(v, group=own) for v, own in zip(read, answers, strict=True)]
    steps = Steps.of(design, subgroups, [first, *later])
    parts = [steps.figures(cells) for cells in steps.conditional[1:]]
    parts += [parts[0], *(steps.figures(steps.passing(1, step)) for step in (2, 3))]
    figures, count = Figures(*np.stack(parts, axis=2).reshape(len(parts[0]), -1)), len(parts[0].n)
    columns = [
        pl.Series("stage", STAGES * 2 * count),
        pl.Series("basis", [basis for basis in _TARGETS for _ in STAGES] * count),
        *columns_of(
            {"estimate": figures.estimate, "lower": figures.lower, "upper": figures.upper},
            {"cases": figures.cases, "n": figures.n},
        ),
        pl.Series("target", [target for own in _TARGETS.values() for target in own] * count),
    ]
    said = [*_of_denominators(steps, parts[:3])]
    if math.isfinite(design.size) and design.method.name != "unweighted":
        numbers = np.stack(list(_people(steps)) * 2, axis=2).round()
        names = ("people", "people_lower", "people_upper")
        columns += columns_of({}, dict(zip(names, numbers.reshape(3, -1), strict=True)))
        said += _of_people(steps)
    places = np.repeat(np.arange(count), len(parts)).tolist()
    chosen = subgroups.codes >= 0
    recoded = _recoded(given[:, chosen], answers[:, chosen], first.group[chosen] == 1)
    return Cascade(
        seed=design.seed,
        _notes=(*said, *recoded, *steps.notes()),
        _frame=pl.DataFrame(by_columns(subgroups, places, [s.name for s in columns]) + columns),
        _heading=f"Care cascade: {notes.described(design, [steps.cells])}",
        _settings=settings_of(**stated, adjust=adjust, by=by, where=where) | steps.settings(),
        _sources=(design.records.source,),
        _display_order=[len(parts) * g + r for g in subgroups.display_order for r in range(6)],
    )


def _implied(given: Integers, adjust: bool) -> Integers:
    aware, treated, suppressed = given
    treated = np.where(adjust & (suppressed == 1), 1, treated)
    return np.array([np.where(treated == 1, 1, aware), treated, suppressed])


def _recoded(given: Integers, answers: Integers, is_positive: Flags) -> Iterator[Note]:
    aware, treated, _ = ((given != answers) & is_positive).sum(axis=1).tolist()
    untreated = (answers[0] == 0) | (answers[1] == 0)
    changes = {
        "counted as aware, though not recorded so, because they count as treated": aware,
        "counted as treated, though not recorded so, because they are suppressed": treated,
        "counted as not suppressed, because they are not aware or not treated; adjust=True would "
        "count them as all three": int(np.sum(is_positive & untreated & (given[2] == 1))),
        "left out although recorded as treated, because they have no positive test": int(
            np.sum(~is_positive & (given[1] == 1))
        ),
    }
    for change, count in changes.items():
        if count:
            yield remark("recoded", f"{people(count)} {'was' if count == 1 else 'were'} {change}.")


def _of_denominators(steps: Steps, parts: list[Figures]) -> Iterator[Note]:
    labels = steps.cells.subgroups.labels
    for step, (stage, figures) in enumerate(zip(STAGES, parts, strict=True), 1):
        if small := np.flatnonzero(figures.n < _FEWEST).tolist():
            where = f" in {listed([quoted(labels[place]) for place in small])}" * bool(labels[0])
            text = (
                f"The share who are {stage} rests on under {_FEWEST} people{where}, so it is "
                f"unreliable.{' With nobody, it has no estimate.' * (not figures.n.all())}"
            )
            yield caution("small_denominator", text, steps.variables[step].name)
        yield from steps.blanks(step)


def _people(steps: Steps) -> Iterator[Floats]:
    """How many reached each stage, with limits that join those of their share and the population.

    People who were not tested are taken to be like the others.
    """
    cells, tail = steps.cells, (1 - steps.design.level) / 2
    everyone, tested = (
        np.bincount(cells.subgroups.codes + 1, cells.weights * x)[1:]
        for x in (1, cells.variable.group >= 0)
    )
    ends = np.full((2, len(everyone)), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        population = cells.population * everyone / tested
        if len(cells.replicates):
            draws = np.nan_to_num(cells.population_replicates / cells.population, nan=1)
            ends = np.quantile(draws, [tail, 1 - tail], axis=0)
    for step in (1, 2, 3):
        share = steps.figures(steps.passing(0, step))
        own = np.array([share.lower, share.upper])
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.hypot(np.log(own / share.estimate), np.log(ends)) * [[-1], [1]]
            limits = np.where(share.estimate > 0, share.estimate * np.exp(reach), own * ends)
        # Those who were interviewed are certainly there.
        yield np.maximum(np.vstack((share.estimate, limits)) * population, share.cases)


def _of_people(steps: Steps) -> Iterator[Note]:
    design, status = steps.design, steps.variables[0].group
    if design.method.name == "auto" or not design.bootstrap or not (status == 0).any():
        return
    scores = standardised(np.where(status < 0, np.nan, status))
    near, _ = autocorrelations(scores, design.recruiter)
    if near.correlation > max(_CLUSTERED, 2 / math.sqrt(max(near.pairs, 1))):
        yield caution(
            "people_narrow",
            "Positive people tended to recruit each other, so the intervals of the numbers of "
            'people may be too narrow. estimator="auto" allows for that.',
        )
