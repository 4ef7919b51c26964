"""The `SizePosterior` of a whole country."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from hiddenpop._common.arrays import Floats
from hiddenpop._common.notes import Notes, Severity
from hiddenpop._common.tables import Column, TypedTable
from hiddenpop.errors import EstimationError
from hiddenpop.messages.message import Message
from hiddenpop.size.bounds import Bounds
from hiddenpop.size.estimate import headline
from hiddenpop.size.models.fit import Fit
from hiddenpop.size.posterior import SizePosterior
from hiddenpop.size.prior import ResolvedPrior
from hiddenpop.size.rounding import SIZE_COLUMNS, rounded_row, rounded_size


@dataclass(frozen=True, eq=False, kw_only=True)
class NationalFit(Fit):
    """The total follows from the areas, so its `prior` only holds the number of people seen."""

    method = "extrapolation"

    options: Mapping[str, object]

    def log_likelihood(self, sizes: Floats) -> Floats:
        raise EstimationError(Message("size_lacks.prior"))

    def with_prior(self, prior: ResolvedPrior) -> Fit:
        raise EstimationError(Message("size_lacks.prior"))

    def settings(self) -> dict[str, object]:
        return dict(self.options)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class NationalSize(SizePosterior):
    """The sum over all the areas, surveyed or not."""

    #: The proportion of the total that is in areas without a survey: its posterior median.
    extrapolated: float
    _areas: pl.DataFrame
    _seed: int
    #: Whether the data set the upper limit of every site.
    _is_bounded: bool

    @property
    def areas(self) -> pl.DataFrame:
        """A row for each area, in the order of their names.

        The columns are `area`, `surveyed`, the reference `population`, `estimate`, `lower`, `upper`
        and `unlike_sites`, which marks an area that is unlike every surveyed one.
        """
        return self._areas.clone()

    @property
    def seed(self) -> int:
        return self._seed

    @property
    def _bounds(self) -> Bounds:
        return Bounds(self._is_bounded, ())

    @property
    def _doubts(self) -> Notes:
        notes = self._fit.notes + self._data_notes
        return tuple(note for note in notes if note.severity == Severity.GRAVE)

    @property
    def _notes(self) -> Notes:
        return tuple(sorted(self._fit.notes + self._data_notes, key=lambda note: -note.severity))

    def _figures(self) -> dict[str, object]:
        return super()._figures() | {"extrapolated": self.extrapolated}

    def _title(self) -> Message:
        size = headline(*rounded_size(self.median, self.lower, self.upper), self.level)
        areas, sites = self._areas.height, sum(self._areas["surveyed"])
        return Message("size_title.national", size=size, sites=sites, areas=areas)

    def _shown(self) -> TypedTable:
        sizes = [Column(name, "size") for name in ("population", *SIZE_COLUMNS)]
        rows = [row if row["surveyed"] else rounded_row(row) for row in self._areas.to_dicts()]
        rows.sort(key=lambda row: -row["estimate"])
        return TypedTable([Column("area"), Column("surveyed"), *sizes], rows)

    def _contents(self) -> dict[str, object]:
        settings = {"method": self._fit.method, **self._fit.settings()}
        return {**self._figures(), "areas": self._areas, "settings": settings, "seed": self.seed}
