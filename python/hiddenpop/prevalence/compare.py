"""The difference between two subgroups, or between two rounds of a survey."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
import polars as pl

from hiddenpop._common import checks
from hiddenpop._common.words import listed, quoted, warn
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.prevalence import cautions
from hiddenpop.prevalence.analysis import Analysis
from hiddenpop.prevalence.cells import Cells
from hiddenpop.prevalence.difference import Side, difference
from hiddenpop.prevalence.estimate import Estimate
from hiddenpop.prevalence.estimators import Estimator
from hiddenpop.prevalence.options import Options
from hiddenpop.prevalence.plan import Interval
from hiddenpop.prevalence.subgroups import Subgroups
from hiddenpop.prevalence.table import Rows, described, frame_of, settings_of
from hiddenpop.sample.categories import key_of, spelling_key
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.posterior import SizePosterior

_Size: TypeAlias = float | SizePosterior | None


@dataclass(frozen=True, eq=False)
class _Party:
    name: str
    analysis: Analysis
    found: dict[str, Cells | HiddenPopError]
    subgroup: int = 0


def compare(
    sample_or_samples: Sample | Sequence[Sample],
    variable: str | Sequence[str],
    *,
    by: str | None = None,
    groups: Sequence[object] | None = None,
    statistic: Literal["proportion", "mean"] = "proportion",
    estimator: Estimator = "ss",
    population_size: _Size | Sequence[_Size] = None,
    where: pl.Expr | None = None,
    breaks: Sequence[float] | None = None,
    visibility: SizePosterior | None = None,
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
    """
    arguments: dict[str, Any] = dict(locals())
    del arguments["sample_or_samples"], arguments["groups"]
    checks.choice("statistic", statistic, ("proportion", "mean"))
    if isinstance(sample_or_samples, Sample):
        options = Options(sample=sample_or_samples, **arguments)
        parties = _subgroups(options, groups)
    else:
        if not isinstance(sample_or_samples, Sequence) or len(sample_or_samples) != 2:
            raise DataError("compare takes one Sample and `by`, or a list of two Samples")
        options = Options(sample=sample_or_samples[0], **arguments)
        parties = _rounds(options, sample_or_samples[1], groups)
    return _estimate(options, *parties)


def _subgroups(options: Options, groups: Sequence[object] | None) -> list[_Party]:
    if options.by is None:
        raise DataError("name the column that divides the sample with `by`, or give two samples")
    analysis, found = options.run()
    labels = analysis.subgroups.labels
    places = _places(analysis.subgroups, options.by, groups)
    return [_Party(f"{options.by} = {labels[place]}", analysis, found, place) for place in places]


def _places(subgroups: Subgroups, by: str, groups: Sequence[object] | None) -> list[int]:
    keys = [spelling_key(label) for label in subgroups.labels]
    wanted = keys
    if isinstance(groups, list | tuple):
        wanted = [key_of(g) for g in groups]
    if len(wanted) != 2 or len(set(wanted) & set(keys)) != 2 or isinstance(groups, str):
        known = listed([quoted(label) for label in subgroups.labels])
        raise DataError(
            f"`groups` must name two different values of {quoted(by)}, which has {known}"
        )
    return [keys.index(key) for key in wanted]


def _rounds(options: Options, second: Sample, groups: object) -> list[_Party]:
    if options.by is not None or groups is not None:
        raise DataError("`by` and `groups` divide one sample; with two, choose people with `where`")
    sizes = options.population_size
    sizes = sizes if isinstance(sizes, list | tuple) else [sizes] * 2
    if len(sizes) != 2:
        raise DataError("population_size must be one size for both rounds, or a pair")
    seed = checks.seed(options.seed)
    first = replace(options, population_size=sizes[0], seed=seed)
    later = replace(options, sample=second, population_size=sizes[1], seed=seed ^ 1 << 63)
    return [_Party("round 1", *first.run()), _Party("round 2", *later.run())]


def _estimate(options: Options, first: _Party, second: _Party) -> Estimate:
    paired = first.analysis is second.analysis
    parts, errors, failed, notes = [], {}, {}, []
    with np.errstate(divide="ignore", invalid="ignore"):
        for party in (first,) if paired else (first, second):
            said = list(cautions.general(party.analysis))
            for cells in party.found.values():
                said += (
                    cautions.of_variable(party.analysis, cells) if isinstance(cells, Cells) else ()
                )
            notes += said if paired else [f"{party.name.capitalize()}: {note}" for note in said]
        for name in first.found:
            try:
                sides = [Side.of(p.found[name], p.subgroup, p.name) for p in (first, second)]
            except HiddenPopError as error:
                errors[name] = error
                parts.append(Rows.failed(name, 1))
                continue
            parts.append(difference(sides[0], sides[1], options.level, paired))
            failed[name] = max(cautions.failed_replicates(side.cells) for side in sides)
    if not failed:
        raise next(iter(errors.values()))
    missing = [f"No estimate: {error}" for error in errors.values()]
    if missing:
        warn(" ".join(missing))
    settings = options.recorded() | settings_of(first.analysis, options.level)
    settings["population_size"] = [first.analysis.plan.size, second.analysis.plan.size]
    return Estimate(
        tuple(dict.fromkeys(missing + notes)),
        first.analysis.plan.seed if options.interval else None,
        *frame_of(parts, None),
        f"Difference in {options.statistic}s, {second.name} minus {first.name}: "
        + described(first.analysis, options.level, with_size=paired),
        settings | {"compared": [first.name, second.name]},
        {name: str(error) for name, error in errors.items()},
        failed,
        (records_of(first.analysis.sample).source, records_of(second.analysis.sample).source),
    )
