"""Everything that a report computes, before any of it is laid out."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from hiddenpop._common.words import quoted, silenced, warn
from hiddenpop.diagnostics.diagnose import Diagnostics, diagnose
from hiddenpop.errors import DataError, HiddenPopError
from hiddenpop.prevalence.estimate import Estimate
from hiddenpop.prevalence.estimators import TITLES
from hiddenpop.prevalence.statistics import mean, proportion
from hiddenpop.prevalence.variables import FEW_VALUES, is_continuous
from hiddenpop.sample.categories import categories
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.sensitivity import refits

#: A column with this many categories, and few people in each, may be names or numbers of people.
_MANY_CATEGORIES = 20


@dataclass(frozen=True, eq=False)
class Results:
    sample: Sample
    variables: list[str]
    size: SizePosterior | None
    #: The options of `proportion` and `mean`, with `by` and `seed` filled in.
    options: Mapping[str, Any]
    show_ids: bool

    def _estimate(self, names: list[str], **changes: Any) -> tuple[list[Estimate], list[str]]:
        """The proportions and the means that exist, and why a whole table does not."""
        found, errors = [], []
        numeric = [name for name in names if is_continuous(records_of(self.sample).frame[name])]
        for function, chosen in (
            (proportion, [n for n in names if n not in numeric]),
            (mean, numeric),
        ):
            try:
                found += (
                    [function(self.sample, chosen, **{**self.options, **changes})] if chosen else []
                )
            except HiddenPopError as error:
                errors.append(f"No estimate for {', '.join(map(quoted, chosen))}: {error}")
        return found, errors

    @cached_property
    def withheld(self) -> list[str]:
        """The columns whose categories could identify people."""
        if self.show_ids:
            return []
        sample, by = self.sample, self.options["by"]
        refused = [name for name in self.variables if name in records_of(sample).identifying]
        if refused := refused + ([by] if by is not None and _identifies(sample, by) else []):
            raise DataError(
                f"column {quoted(refused[0])} could identify people, and a report leaves such "
                "columns out. Choose another, or give show_ids=True."
            )
        averaged = [
            n for n in self.variables if is_continuous(records_of(sample).column(n, "variables"))
        ]
        return [
            name for name in self.variables if name not in averaged and _identifies(sample, name)
        ]

    @cached_property
    def overall(self) -> tuple[list[Estimate], list[str]]:
        found, errors = self._estimate(
            [n for n in self.variables if n not in self.withheld], by=None
        )
        reason = "its categories could identify people"
        errors += [f"No estimate for {quoted(name)}: {reason}." for name in self.withheld]
        if errors and not found:
            raise DataError(" ".join(errors))
        if errors:
            warn(" ".join(errors))
        return found, errors

    @cached_property
    def estimated(self) -> list[str]:
        done = {name for estimate in self.overall[0] for name in estimate.failed_replicates}
        return [name for name in self.variables if name in done]

    @cached_property
    def by_subgroup(self) -> list[Estimate]:
        by = self.options["by"]
        if by is None:
            return []
        found, errors = self._estimate([name for name in self.estimated if name != by])
        if errors:
            raise DataError(errors[0])
        return found

    @cached_property
    def diagnostics(self) -> list[Diagnostics]:
        """Of the survey, and then of each variable."""
        size = self.options["population_size"]
        with silenced():
            return [diagnose(self.sample, n, population_size=size) for n in (None, *self.estimated)]

    @cached_property
    def by_estimator(self) -> pl.DataFrame:
        keys = [key for e in self.overall[0] for key in _keys(e) if key[0] in self.estimated]
        columns = [pl.Series(n, [k[at] for k in keys], pl.String) for at, n in enumerate(_KEYS)]
        for name in TITLES:
            with silenced():
                found, _ = self._estimate(self.estimated, by=None, estimator=name, interval=None)
            values = {
                k: v for e in found for k, v in zip(_keys(e), e._frame["estimate"], strict=True)
            }
            columns.append(pl.Series(name, [values.get(key) for key in keys], pl.Float64))
        return pl.DataFrame(columns)

    @cached_property
    def by_prior(self) -> list[tuple[int, SizePosterior]]:
        if self.size is not None and not self.size._fit.prior.known:
            with suppress(HiddenPopError), silenced():
                return refits(self.size)
        return []


_KEYS = ("variable", "category")


def _keys(estimate: Estimate) -> list[tuple[str, str | None]]:
    return list(zip(*(estimate._frame[name] for name in _KEYS), strict=True))


def _identifies(sample: Sample, name: str) -> bool:
    """Whether a column's categories are ids, or so many that each is a person or two."""
    with silenced():
        found = categories(records_of(sample).column(name, "the report"))
    labels, answers = found.labels, int((found.codes >= 0).sum())
    # Codes such as 1 and 2 are ids too, by chance.
    are_codes = len(labels) <= FEW_VALUES and all(len(label) < 3 for label in labels)
    holds_ids = not are_codes and set(records_of(sample).people.ids).issuperset(labels)
    return (
        name in records_of(sample).identifying
        or holds_ids
        or len(labels) > max(_MANY_CATEGORIES, answers / 5)
    )
