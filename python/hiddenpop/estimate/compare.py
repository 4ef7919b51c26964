"""The difference between two subgroups, or between two rounds of a survey."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from hiddenpop._common import checks
from hiddenpop._common.size import Posterior
from hiddenpop.design.cells import Cells
from hiddenpop.design.design import Design, Interval, design_of
from hiddenpop.design.estimators import Estimator
from hiddenpop.design.replicates import Outcome
from hiddenpop.design.sizes import PopulationSize
from hiddenpop.design.subgroups import Subgroups, Where
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.estimate import notes
from hiddenpop.estimate.difference import Side, difference
from hiddenpop.estimate.method_used import settings_used
from hiddenpop.estimate.question import Question
from hiddenpop.estimate.result import Estimate, subject
from hiddenpop.estimate.rows import Rows, estimate_of
from hiddenpop.messages.message import Message
from hiddenpop.sample.categories import key_of, spelling_key
from hiddenpop.sample.sample import Sample


@dataclass(frozen=True, eq=False)
class _Party:
    #: For the settings, and for messages.
    name: str
    title: Message
    design: Design
    subgroups: Subgroups
    outcomes: dict[str, Outcome]
    subgroup: int = 0


def compare(
    sample_or_samples: Sample | Sequence[Sample],
    variable: str | Sequence[str],
    *,
    by: str | None = None,
    groups: Sequence[object] | None = None,
    statistic: Literal["proportion", "mean"] = "proportion",
    estimator: Estimator = "ss",
    population_size: PopulationSize | Sequence[PopulationSize] = None,
    where: Where = None,
    breaks: Sequence[float] | None = None,
    visibility: Posterior | None = None,
    interval: Interval = "auto",
    level: float = 0.95,
    replicates: int = 1000,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Estimate:
    """The second subgroup or round minus the first, with the interval of that difference.

    Args:
        sample_or_samples: One sample, with `by`; or two rounds, which count as independent.
        variable: A column, or a list.
        by: The column that divides one sample.
        groups: The two values of `by` to compare. Needed if it has more, or to set their order.
        statistic: `"proportion"` or `"mean"`.
        population_size: As for `proportion`, or a pair for two rounds.

    The other options are `proportion`'s.

    Returns:
        An `Estimate` of the differences, with a row for each variable and category.

    References:
        The interval combines those of the two sides (Zou and Donner 2008).

    Example:
        >>> gap = hp.compare(hp.datasets.example(), "hiv", by="gender", population_size=1000)
        >>> gap.to_dict()["settings"]["compared"]
        ['gender = man', 'gender = woman']
    """
    checks.choice("statistic", statistic, ("proportion", "mean"))
    question = Question(statistic, variable, by, where, breaks)

    def design(sample: Sample, population_size: Any, seed: int | None) -> Design:
        return design_of(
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

    if isinstance(sample_or_samples, Sample):
        if not isinstance(by, str):
            raise DataError(Message("bad_comparison.no_by"))
        return compare_subgroups(design(sample_or_samples, population_size, seed), question, groups)
    if not isinstance(sample_or_samples, Sequence) or len(sample_or_samples) != 2:
        raise DataError(Message("bad_comparison.samples"))
    if by is not None or groups is not None:
        raise DataError(Message("bad_comparison.two_samples"))
    first, second = map(design, sample_or_samples, *by_round(2, population_size, seed))
    return compare_rounds(first, second, question)


def compare_subgroups(
    design: Design, question: Question, groups: Sequence[object] | None = None
) -> Estimate:
    """The question's `by` is one column."""
    subgroups, outcomes = question.answer(design)
    by, parties = str(question.by), []
    for code in _codes_of(subgroups, by, groups):
        label = subgroups.labels[code]
        parties.append(
            _Party(f"{by} = {label}", subject(by, label), design, subgroups, outcomes, code)
        )
    return _estimate(question, *parties)


def compare_rounds(first: Design, second: Design, question: Question) -> Estimate:
    parties = (
        _Party(f"round {number}", Message("round", number=number), design, *question.answer(design))
        for number, design in enumerate((first, second), 1)
    )
    return _estimate(question, *parties)


def by_round(rounds: int, sizes: object, seed: int | None) -> tuple[list[Any], list[int]]:
    """A population size and a seed of its own for each round."""
    each = list(sizes) if isinstance(sizes, list | tuple) else [sizes] * rounds
    if len(each) != rounds:
        raise DataError(Message("bad_rounds.sizes", count=rounds))
    first = checks.seed(seed)
    return each, [first ^ number << 56 for number in range(rounds)]


def _codes_of(subgroups: Subgroups, by: str, groups: Sequence[object] | None) -> list[int]:
    keys = [spelling_key(label) for label in subgroups.labels]
    wanted = keys
    if isinstance(groups, list | tuple):
        wanted = [key_of(g) for g in groups]
    if len(wanted) != 2 or len(set(wanted) & set(keys)) != 2 or isinstance(groups, str):
        raise DataError(Message("bad_comparison.groups", column=by, categories=subgroups.labels))
    return [keys.index(key) for key in wanted]


def _estimate(question: Question, first: _Party, second: _Party) -> Estimate:
    paired, design = first.design is second.design, first.design
    parts, errors, failed, all_notes = [], {}, {}, []
    for party in (first,) if paired else (first, second):
        estimated = [cells for cells in party.outcomes.values() if isinstance(cells, Cells)]
        party_notes = notes.of_cells(party.design, party.subgroups, estimated)
        all_notes += party_notes if paired else [note.under(party.title) for note in party_notes]
    for name in first.outcomes:
        try:
            sides = [Side.of(p.outcomes[name], p.subgroup, p.title) for p in (first, second)]
        except HiddenPopError as error:
            errors[name] = [error]
            parts.append(Rows.failed(name, 1))
            continue
        parts.append(difference(sides[0], sides[1], design.level, paired))
        failed[name] = max(notes.failed_replicates(side.cells) for side in sides)
    if not failed:
        raise next(iter(errors.values()))[0]
    settings = question.settings(design) | settings_used(design, estimated if paired else [])
    settings["population_size"] = [p.design.settings()["population_size"] for p in (first, second)]
    return estimate_of(
        [design, second.design],
        Subgroups(first.subgroups.codes),
        parts,
        heading=Message(
            f"difference_in.{question.statistic}",
            first=first.title,
            second=second.title,
            method=design.described(with_size=paired),
        ),
        settings=settings | {"compared": [first.name, second.name]},
        design_notes=notes.of_design(design, first.subgroups) if paired else [],
        notes=all_notes,
        errors=errors,
        failed=failed,
    )
