"""The `SiteSizes` class: each site's population size, and their sum."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Note, Notes, grave, remark
from hiddenpop._common.result import Result, notes_of
from hiddenpop._common.size import distribution_of, known_size
from hiddenpop._common.tables import Row, TypedTable
from hiddenpop.design.sizes import PopulationSize, by_site
from hiddenpop.messages.message import Message
from hiddenpop.sample.sample import Sample, records_of
from hiddenpop.size.estimate import SizeEstimate, headline
from hiddenpop.size.models.fit import KnownFit
from hiddenpop.size.posterior import SizePosterior, fit_of, second_answer
from hiddenpop.size.prior import resolve
from hiddenpop.size.priors import known
from hiddenpop.size.rounding import SIZE_COLUMNS, rounded_row, rounded_size

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWS = 20_000
_SCHEMA = {
    "site": pl.String,
    **dict.fromkeys(("estimate", "lower", "upper"), pl.Int64),
    "level": pl.Float64,
    "bounded_above": pl.Boolean,
    "n": pl.Int64,
    "method": pl.String,
}


@dataclass(frozen=True, repr=False, eq=False)
class SiteSizes(Result, Mapping[str, SizePosterior]):
    """A `SizePosterior` for each site by its name, and their `total`.

    Pass it whole as `population_size`, for pooled estimates.
    """

    _sizes: Mapping[str, SizePosterior]
    _errors: Mapping[str, Message]
    level: float = 0.95

    def __getitem__(self, site: str) -> SizePosterior:
        return self._sizes[site]

    def __iter__(self) -> Iterator[str]:
        return iter(self._sizes)

    def __len__(self) -> int:
        return len(self._sizes)

    @property
    def errors(self) -> dict[str, str]:
        """Why each site that is left out has no size."""
        return {site: str(reason) for site, reason in self._errors.items()}

    @cached_property
    def total(self) -> SizeEstimate | None:
        """The sum of the sites' draws. None unless every site has a size."""
        return None if self._errors else _total(list(self.values()), self.level)

    @cached_property
    def _second_answer(self) -> "SiteSizes | None":
        others = {site: second_answer(size) for site, size in self.items()}
        if not any(others.values()):
            return None
        return SiteSizes(
            {s: other or self[s] for s, other in others.items()}, self._errors, self.level
        )

    @property
    def _notes(self) -> Notes:
        notes = [no_size(site, reason) for site, reason in self._errors.items()]
        of_site = {site: notes_of(size) for site, size in self.items()}
        first, *others = of_site.values()
        shared = [note for note in first if all(note in other for other in others)]
        notes += [n.under(site) for site in self for n in of_site[site] if n not in shared]
        notes += shared
        if not self._errors:
            notes.append(remark("pooled.total_size"))
        return tuple(sorted(notes, key=lambda note: -note.severity))

    def to_frame(self) -> pl.DataFrame:
        """`site`, `estimate`, `lower`, `upper`, `level`, `bounded_above`, `n` and `method`. The
        last row, whose `site` is null, is the total.
        """
        rows: list[dict[str, object]] = []
        for site, size in [*self.items(), (None, self.total)]:
            if size is not None:
                figures = size.to_frame().row(0, named=True)
                rows.append(
                    figures
                    | {n: round(figures[n]) for n in ("estimate", "lower", "upper")}
                    | {"site": site}
                )
        return pl.DataFrame(rows + [{"site": site} for site in self._errors], _SCHEMA)

    def plot(self, *, ax: "Axes | None" = None) -> "Axes":
        """Draws each site's size, and the total, with their intervals."""
        from hiddenpop.plot import size

        return size(self, ax=ax)

    def _title(self) -> Message:
        if self.total is None:
            return Message("size_title.no_total")
        size = _headline(self.total)
        if self._second_answer is None or self._second_answer.total is None:
            return Message("size_title.sites", count=len(self), size=size)
        second = _headline(self._second_answer.total)
        return Message("size_title.sites_two_models", count=len(self), size=size, second=second)

    def _shown(self) -> TypedTable:
        columns = [series for series in self.to_frame().get_columns() if series.name != "level"]
        if self._second_answer is not None:
            others = self._second_answer.to_frame().get_columns()[1:4]
            columns += [series.alias(f"misreports_{series.name}") for series in others]
        table = TypedTable.of(pl.DataFrame(columns))
        return table.with_rows(row if row["site"] else _total_row(row) for row in table.rows)

    def _contents(self) -> dict[str, object]:
        return {
            "sites": {site: size.to_dict() for site, size in self.items()},
            "total": self.total and self.total.to_dict(),
            "errors": self.errors,
            "settings": {"level": self.level},
        }


def no_size(site: str, reason: Message) -> Note:
    return grave("no_size.site", error=reason).under(site)


def _total_row(row: Row) -> Row:
    """Named, and rounded for a reader."""
    for names in (SIZE_COLUMNS, tuple(f"misreports_{name}" for name in SIZE_COLUMNS)):
        if names[0] in row:
            row = rounded_row(row, names)
    return {**row, "site": Message("size_row.total")}


def _headline(size: SizeEstimate) -> Message:
    return headline(*rounded_size(size.estimate, size.lower, size.upper), size.level)


def _total(sizes: list[SizePosterior], level: float) -> SizeEstimate:
    """Each site's quantiles are paired at random, in the same way on every run."""
    sums = np.zeros(_DRAWS)
    for number, size in enumerate(sizes):
        order = np.argsort(np.random.PCG64(number).random_raw(_DRAWS))
        sums += distribution_of(size).strata(_DRAWS)[order]
    return SizeEstimate(
        estimate=round(float(np.median(sums))),
        level=level,
        bounded_above=all(size.bounded_above or fit_of(size).prior.known for size in sizes),
        _notes=(),
        _limits=partial(_percentiles, sums),
        _people=sum(fit_of(size).prior.people for size in sizes),
        _settings={"method": "sum"},
    )


def _percentiles(draws: Floats, level: float) -> tuple[float, float]:
    lower, upper = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2]).round().tolist()
    return lower, upper


def at_level(sample: Sample, size: PopulationSize, level: float) -> PopulationSize:
    """Estimated sizes with their intervals at this level. Sites' sizes become `SiteSizes`, unless
    one is to be taken as "unknown".
    """
    if isinstance(size, SizePosterior):
        return size if size.level == level else replace(size, level=level)
    if not isinstance(size, Mapping):
        return size
    given: dict[str, Any] = by_site(records_of(sample), size, "population_size")
    given = {site: at_level(sample, one, level) for site, one in given.items()}
    if any(isinstance(one, str) for one in given.values()) or not any(given.values()):
        return given
    sizes = {
        s: _as_posterior(one, len(sample.sites[s]), level)
        for s, one in given.items()
        if one is not None
    }
    reasons = size._errors if isinstance(size, SiteSizes) else {}
    not_given = Message("site_size.no_size")
    errors = {site: reasons.get(site, not_given) for site in given if site not in sizes}
    return SiteSizes(sizes, errors, level)


def _as_posterior(size: object, people: int, level: float) -> SizePosterior:
    if isinstance(size, SizePosterior):
        return size
    prior = resolve(known(known_size(size, people)), people)
    return SizePosterior(KnownFit(prior=prior, distribution=prior.distribution), level=level)


def second_answers(sizes: SiteSizes) -> SiteSizes | None:
    return sizes._second_answer
